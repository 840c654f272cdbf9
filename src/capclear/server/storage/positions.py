"""The library's offers as rows. They are stored in short transactions, and a last one makes them current."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When
from numpy.typing import NDArray

from capclear.model.ids import Integers, locate
from capclear.offers.offers import Offers
from capclear.offers.responses import ANSWERS, RELEASE, WAITING
from capclear.server.models import Auction, Footing, Position, Ruling

BATCH = 2_000
ASKED = (Footing.HOLDING, Footing.IN_LINE)


def positions_of(offers: Offers, names: Collection[str]) -> Integers:
    """Return where some buyers are in the market. For a few, searching is far quicker than listing everyone."""
    buyers = offers.market.buyers
    found = locate(buyers, names) if 5 * len(names) > len(buyers) else [buyers.find(name) for name in names]
    return np.array(found, np.int64)


def footings(offers: Offers, promised: Collection[str] = ()) -> NDArray[np.str_]:
    """Return each buyer's `Footing`. The library does not know who has `promised`."""
    standing = offers.standing
    everyone = np.arange(len(standing.answers))
    holds = standing.assigned >= 0
    keeps = holds & np.isin(everyone, positions_of(offers, promised))
    tests = [standing.answers != WAITING, keeps, holds, np.isin(everyone, standing.wishes.buyers)]
    final = np.array(ANSWERS)[standing.answers]
    return np.select(tests, [final, Footing.PROMISED, Footing.HOLDING, Footing.IN_LINE], Footing.IDLE)


def shown_footing() -> Case:
    """Select a position's footing as officers know it. The library takes the release of a promise as a decline."""
    release = Ruling.objects.filter(buyer=OuterRef("buyer"), round=OuterRef("round"), answer=RELEASE)
    was_released = Q(footing=Footing.DECLINED) & Exists(release)
    return Case(When(was_released, then=Value(Footing.RELEASED.value)), default=F("footing"))


def batches(
    auction: Auction, offers: Offers, footing: NDArray[np.str_], buyers: Integers
) -> Iterator[list[tuple[str, Position]]]:
    """Yield the name and the position of some buyers, with nothing yet of how they came to it."""
    for batch in _rows(auction, offers, footing, buyers):
        yield [(name, Position(**row)) for name, row in batch.items()]


def _rows(
    auction: Auction, offers: Offers, footing: NDArray[np.str_], buyers: Integers
) -> Iterator[dict[str, dict[str, Any]]]:
    standing = offers.standing
    keys = dict(auction.items.values_list("name", "pk"))
    item_keys = [*(keys[name] for name in offers.market.items), None]
    prices = [*standing.prices.tolist(), None]
    sizes = standing.sizes
    for start in range(0, len(buyers), BATCH):
        own = buyers[start : start + BATCH]
        names = [offers.market.buyers[at] for at in own.tolist()]
        buyer_keys = dict(auction.buyers.filter(name__in=names).values_list("name", "pk"))
        columns: Sequence[Any] = [each[own].tolist() for each in (footing, standing.numbers, standing.assigned, sizes)]
        yield {
            name: {
                "auction_id": auction.pk,
                "buyer_id": buyer_keys[name],
                "round": offers.round,
                "footing": stands,
                "number": number,
                "item_id": item_keys[item],
                "price": prices[item],
                "units": units,
                "asked": stands in ASKED,
                "unanswered": stands == Footing.HOLDING,
            }
            for name, stands, number, item, units in zip(names, *columns, strict=True)
        }


def first_positions(auction: Auction, offers: Offers) -> Iterator[list[dict[str, Any]]]:
    """Yield everyone's position after the sale's own result, in batches for `add_missing`."""
    for batch in _rows(auction, offers, footings(offers), np.arange(len(offers.market.buyers))):
        yield list(batch.values())


def make_current(auction: Auction, round: int) -> None:
    """Have the positions that are stored for a locked sale's round take the place of their applicants' earlier ones."""
    new = auction.positions.filter(round=round)
    if round:
        Position.objects.filter(buyer__in=new.values("buyer"), current=True).update(current=False)
    new.update(current=True)
