"""A market's items and buyers, without its values, in the form that a server saves as an auction."""

from typing import Any

from msgspec import Struct

from capclear.model.errors import InputError
from capclear.model.market import NO_CAP, NO_PRIORITY, Market

MOST_ITEMS = 2_000
MOST_BUYERS = {"sealed": 250_000, "live": 10_000}


class Plan(Struct, frozen=True):
    """`options` holds the fields of an `Auction` that its operator chooses."""

    options: dict[str, Any]
    tick: str
    items: list[tuple[str, int, int | None, int]]
    buyers: list[tuple[str, int | None]]


def plan_for(market: Market, options: dict[str, Any]) -> Plan:
    """Return the plan for a market's items and buyers. It takes none of the values."""
    for count, most, noun in (
        (len(market.items), MOST_ITEMS, "items"),
        (len(market.buyers), MOST_BUYERS[options["kind"]], "buyers"),
    ):
        if count > most:
            raise InputError(f"There are {count:,} {noun}; a {options['kind']} auction takes at most {most:,}.")
    if "\0" in "".join([*market.items, *market.buyers]):
        raise InputError("An id holds a zero byte, which cannot be stored.")
    caps = [None if cap == NO_CAP else cap for cap in market.cap.tolist()]
    ranks = [None if rank == NO_PRIORITY else rank for rank in market.priority.tolist()]
    items = list(zip(market.items, market.floor.tolist(), caps, market.quantity.tolist(), strict=True))
    return Plan(options, str(market.tick), items, list(zip(market.buyers, ranks, strict=True)))
