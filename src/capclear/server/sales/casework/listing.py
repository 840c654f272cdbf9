"""Pages of applicants. Each is found through an index from the key before it, so a long list costs no more."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from capclear.server.models import (
    BUYER_STATES,
    Auction,
    Award,
    Buyer,
    Duplicate,
    Footing,
    Item,
    Kind,
    LetterOwed,
    OfferAnswer,
    Position,
    ProofRequest,
    Reply,
    Stage,
    Status,
)
from capclear.server.sales.casework import filters, proof
from capclear.server.sales.offers import positions
from capclear.server.sales.offers.standing import latest_round
from capclear.server.storage.positions import shown_footing

PAGE = 25
# Things to do are counted up to this many.
MANY = 100
MOST_WITHOUT_ADDRESS = 1_000


@dataclass(frozen=True)
class Page:
    """Some keys in rising order. `before` and `after` lead to the pages beside it, if there are any."""

    keys: list[int]
    before: int | None
    after: int | None


@dataclass(frozen=True)
class Row:
    """An applicant, with their state as (text, colour) tags, and the label of what they hold."""

    buyer: Buyer
    tags: list[tuple[str, str]]
    item: str


def page_of(rows: QuerySet[Any], key: str, *, after: int | None, before: int | None, size: int = PAGE) -> Page:
    """Return the values of a column that follow one value, or else that come before another."""
    keys = rows.values_list(key, flat=True)
    if before is not None:
        found = list(keys.filter(**{f"{key}__lt": before}).order_by(f"-{key}")[: size + 1])
        shown = found[:size][::-1]
        return Page(shown, shown[0] if len(found) > size else None, shown[-1] if shown else None)
    found = list(keys.filter(**{f"{key}__gt": after or 0}).order_by(key)[: size + 1])
    return Page(found[:size], found[0] if after and found else None, found[size - 1] if len(found) > size else None)


def applicants_in(
    auction: Auction, state: str, *, after: int | None, before: int | None, size: int = PAGE
) -> tuple[Page, list[Buyer]]:
    """Return a page of the applicants in one of the `FILTERS`; else of all."""
    shown = filters.FILTERS.get(state, filters.FILTERS[""])
    page = page_of(shown.rows(auction).distinct(), shown.key, after=after, before=before, size=size)
    found = Buyer.objects.in_bulk(page.keys)
    return page, [found[key] for key in page.keys if key in found]


def things_to_check(auction: Auction) -> dict[str, int]:
    """Return how many applicants have unchecked claims or documents, or may be duplicates, each up to `MANY`."""
    sent = proof.with_progress(proof.requests_in(auction)).filter(progress=proof.Progress.SENT)
    return {
        "documents": len(sent.values("pk")[:MANY]),
        "claims": len(auction.buyers.filter(BUYER_STATES["unchecked"]).order_by("id").values("id")[:MANY]),
        "duplicates": len(auction.duplicates.order_by("cluster").values("cluster")[:MANY]),
    }


def without_address(auction: Auction) -> dict[str, int]:
    """Return the `number` of applicants who have no e-mail address, and whether there are `more` than were counted."""
    found = auction.buyers.filter(BUYER_STATES["no_address"]).order_by("id")[: MOST_WITHOUT_ADDRESS + 1].count()
    return {"number": min(found, MOST_WITHOUT_ADDRESS), "more": found > MOST_WITHOUT_ADDRESS}


def rows_of(auction: Auction, buyers: Sequence[Buyer]) -> list[Row]:
    """Return some applicants' states. Nothing of a sealed bid is in them."""
    keys, round = [buyer.pk for buyer in buyers], latest_round(auction)
    flagged = set(Duplicate.objects.filter(buyer__in=keys).values_list("buyer", flat=True))
    requests = proof.with_progress(ProofRequest.objects.filter(buyer__in=keys).exclude(wanted=""))
    documents = dict(requests.order_by("pk").values_list("buyer", "progress"))
    untold = set(positions.untold(auction).filter(buyer__in=keys).values_list("buyer", flat=True))
    owed = set(LetterOwed.objects.filter(buyer__in=keys, printed=None).values_list("buyer", flat=True))
    held: dict[int, str | None] = {}
    footings: dict[int, str] = {}
    if round and round.stage != Stage.OPENING:
        # Given the sale too, SQLite would read the index of all its positions.
        current = Position.objects.filter(buyer__in=keys, current=True)
        for key, item, footing in current.values_list("buyer", "item__name", shown_footing()):
            held[key] = item
            footings[key] = footing
    elif auction.status in (Status.CLEARED, Status.PUBLISHED):
        held = {award.pk: award.explanation["item"] for award in Award.objects.filter(pk__in=keys)}
    replies: dict[int, str] = {}
    if round and round.stage != Stage.DONE:
        replies = dict(Reply.objects.filter(buyer__in=keys, round=round).values_list("buyer", "answer"))
    items = Item.objects.filter(auction=auction, name__in=[item for item in held.values() if item])
    labels = {name: title or name for name, title in items.values_list("name", "title")}
    rows = []
    for buyer in buyers:
        label = "" if buyer.withdrawn else labels.get(held.get(buyer.pk) or "", "")
        tags = [_state(auction, buyer, buyer.pk in held, bool(label), footings.get(buyer.pk, ""))]
        if buyer.pk in replies:
            tags.append((_("Answered: %(answer)s") % {"answer": OfferAnswer(replies[buyer.pk]).label}, "blue"))
        if buyer.pk in untold:
            tags.append((_("Not told"), "yellow"))
        if buyer.pk in owed:
            tags.append((_("Needs a letter"), "yellow"))
        if buyer.unchecked and not buyer.withdrawn:
            tags.append((_("Claim to check"), "yellow"))
        if buyer.pk in documents and not buyer.withdrawn:
            tags.append(proof.tag_of(documents[buyer.pk]))
        if buyer.pk in flagged:
            tags.append((_("Likely duplicate"), "yellow"))
        rows.append(Row(buyer, tags, label))
    return rows


def _state(auction: Auction, buyer: Buyer, has_result: bool, holds: bool, footing: str) -> tuple[str, str]:
    if buyer.withdrawn:
        return _("Withdrawn"), "red"
    settled: dict[str, tuple[str, str]] = {
        Footing.ACCEPTED: (_("Accepted"), "green"),
        Footing.PROMISED: (_("Accepted, subject to checks"), "green"),
        Footing.DECLINED: (_("Declined"), ""),
        Footing.INELIGIBLE: (_("Not eligible"), ""),
        Footing.RELEASED: (_("Released"), ""),
        Footing.IN_LINE: (_("Waiting"), "blue"),
    }
    if footing in settled:
        return settled[footing]
    if holds:
        return _("Has an offer"), "green"
    if auction.kind == Kind.SEALED and not buyer.applied:
        return _("No application"), ""
    if has_result:
        return _("No offer"), ""
    return (_("Applied"), "green") if buyer.applied else (_("Listed"), "")
