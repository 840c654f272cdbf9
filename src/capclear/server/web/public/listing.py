"""A sale's items as its public page lists them: searched, a page at a time, each with its price and its cut-offs."""

import unicodedata
from dataclasses import dataclass

from django.utils.translation import gettext as _

from capclear.model.money import Tick
from capclear.server.models import Auction
from capclear.server.sales.applicants.amounts import with_currency
from capclear.server.storage.vocabulary import vocabulary_of
from capclear.server.web.api.schemas import Cutoff, ItemTerms, Overview, PublicDraw
from capclear.server.web.public.conditions import needs_of


@dataclass(frozen=True)
class Card:
    """`price` is empty until the item has one, and `range` where nothing costs anything."""

    terms: ItemTerms
    range: str
    price: str
    sold: int
    cutoffs: list[Cutoff]
    draws: list[PublicDraw]
    needs: list[list[str]]
    limits: list[str]

    @property
    def details(self) -> list[tuple[str, str]]:
        """The item's details, but for one that only repeats the card's heading."""
        return [(header, text) for header, text in self.terms.details if text != (self.terms.title or self.terms.item)]


def _folded(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)).casefold()


def matching(items: list[ItemTerms], query: str) -> list[ItemTerms]:
    """Return the items that have every word of a query somewhere, whatever its case and accents."""
    words = _folded(query).split()

    def has_all(item: ItemTerms) -> bool:
        text = _folded(" ".join([item.item, item.title, item.description, *(text for _header, text in item.details)]))
        return all(word in text for word in words)

    return list(filter(has_all, items)) if words else items


def card_of(auction: Auction, view: Overview, item: ItemTerms) -> Card:
    """Return what the public page says of an item."""

    def money(ticks: int) -> str:
        return with_currency(auction, Tick.of(auction.tick).text(ticks))

    priced = vocabulary_of(auction).priced
    price = ""
    if not view.terms.words.any_prices:
        price_range = ""
    elif item.floor == item.cap or auction.ranked:
        price_range = priced(money(item.floor)) if item.floor else _("Free")
    else:
        price = priced(money(view.prices[item.item])) if item.item in view.prices else ""
        if item.cap is None:
            price_range = _("From %(floor)s") % {"floor": priced(money(item.floor))}
        else:
            price_range = priced(_("%(floor)s to %(cap)s") % {"floor": money(item.floor), "cap": money(item.cap)})
    cutoffs = [cutoff for cutoff in view.cutoffs if cutoff.item == item.item]
    draws = [draw for draw in view.draws if draw.item == item.item]
    needs = needs_of(auction, item)
    limits = [view.terms.limits[at].text for at in item.limits]
    return Card(item, price_range, price, view.sold.get(item.item, 0), cutoffs, draws, needs, limits)
