"""After the result, an officer adds or withdraws units, or lets the prices of free ones fall."""

from django.utils.translation import gettext as _

from capclear.server.models import Action, Auction, Item, Ruling, RulingKind, Stage
from capclear.server.sales.applicants.sale_changes import supply_in_log
from capclear.server.sales.casework.decisions.decision import (
    Decision,
    awaited_round,
    has_ended,
    refuse,
    require_published,
)
from capclear.server.sales.offers import rulings, steps
from capclear.server.sales.offers.resuming import stock_of
from capclear.server.sales.offers.standing import latest_round
from capclear.server.storage.log import log


def log_ruling(ruling: Ruling, reason: str, actor: str, *, taken_back: bool = False) -> None:
    """Log a ruling about units or prices. The public sees what it orders, and only officers see why."""
    action = Action.UNITS if ruling.item else Action.SALE_CHANGED
    log(ruling.auction, action, supply_in_log(ruling, taken_back=taken_back), actor=actor, private=reason)


def change_of_units(auction: Auction, item: Item, change: int, pool: str, reason: str, actor: str) -> Decision:
    """Add units of an item, or withdraw free ones: in a group's `pool`, or with "" in the open one."""
    require_published(auction)
    ruling = Ruling(
        auction=auction, kind=RulingKind.UNITS, item=item, change=change, pool=pool, reason=reason, actor=actor
    )
    return Decision(auction, None, lambda: log_ruling(ruling, reason, actor), [ruling])


def why_no_fall(auction: Auction) -> str | None:
    """Say why no price can fall now, if that is so. While a round is open, any unit may yet come free."""
    round = latest_round(auction)
    if has_ended(auction):
        return _("This sale has ended.")
    if (round.stage == Stage.OPENING) if round else not auction.finished:
        return _("Prices can fall once a round of offers is open.")
    is_open = awaited_round(auction) is not None
    floors = dict(auction.items.values_list("name", "floor"))
    if not any(stock.price > floors[item] and (is_open or stock.free) for item, stock in stock_of(auction).items()):
        return _("No price can fall: no unit that is free costs more than its lowest price.")
    return None


def fall(auction: Auction, step: str, reason: str, actor: str, *, closes_round: bool = False) -> Decision:
    """Let prices fall by an amount or a percentage at a time, in place of any fall that is pending."""
    refuse(why_no_fall(auction))
    ruling = Ruling(auction=auction, kind=RulingKind.FALL, value=step, reason=reason, actor=actor)
    pending = list(rulings.pending(auction).filter(kind=RulingKind.FALL))
    decision = Decision(auction, None, lambda: log_ruling(ruling, reason, actor), [ruling], pending)
    if closes_round:
        number = awaited_round(auction)
        decision.then = lambda: steps.close_round(auction.pk, number, actor)
    return decision
