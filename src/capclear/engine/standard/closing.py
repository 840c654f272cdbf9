"""End an auction in which nothing is over-demanded."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from capclear.engine.cores import in_parts
from capclear.engine.sentinels import NOTHING
from capclear.engine.settling.settle import Choosers, settle, wanted_items
from capclear.engine.standard.state import State
from capclear.engine.standard.survey import Survey, survey
from capclear.model.ids import Indices, Integers
from capclear.model.market import Market

# Puts the positions of some of the "buyer"s or "item"s in the order that breaks ties.
Order = Callable[[str, Integers], Integers]


class Closed(NamedTuple):
    """A result, by the market's rows and items. `rationed` is empty unless it was asked for."""

    prices: Integers
    assigned: Indices
    numbers: Indices  # Each row's buyer.
    ration_starts: Integers
    rationed: Indices


def close(market: Market, state: State, order: Order, *, rationing: bool) -> Closed:
    """Return the result. This ends the auction: sold-out items get their caps back as prices."""
    rationing &= bool(state.draw[0]["completed"])
    np.copyto(state.bids.prices[:-1], market.cap, where=state.items["sold_out_in"] > 0)
    prices = np.where(market.quantity > 0, state.bids.prices[:-1], market.floor)
    found = _empty_survey(market, state, rationing)
    read = survey.given(state, found)
    read(0, 0, True)
    spans = in_parts(survey, len(market.buyers), len(market.values), lambda first, last: read(first, last, False))
    _settle(market, found, prices, order)
    if not rationing:
        return Closed(prices, found.assigned, found.numbers, found.rations, found.rationed)
    rationed = np.concatenate([found.rationed[start:end] for start, end in spans])
    return Closed(prices, found.assigned, found.numbers, found.rations.cumsum(out=found.rations), rationed)


def _empty_survey(market: Market, state: State, rationing: bool) -> Survey:
    buyers, values = len(market.buyers), len(market.values)
    return Survey(
        numbers=np.empty(buyers, np.int32),
        assigned=np.empty(buyers, np.int32),
        content=np.empty(buyers, bool),
        option_ends=np.empty(buyers, np.int32),
        option_counts=np.empty(buyers, np.int32),
        options=np.empty(values, np.int32),
        rations=np.zeros(buyers + 1, np.int64),
        rationed=np.empty(values if rationing else 0, np.int32),
    )


def _settle(market: Market, found: Survey, prices: Integers, order: Order) -> None:
    """Give an item to the buyers who have a choice."""
    rows = np.flatnonzero(found.option_counts)
    if not len(rows):
        return
    turns = order("buyer", rows)
    if market.has_priorities:
        turns = turns[np.argsort(market.priority[turns], kind="stable")]
    last = found.option_ends[turns].astype(np.int64)
    choosers = Choosers(last - found.option_counts[turns], last, found.options, found.content[turns])
    items, ranks = order("item", np.flatnonzero(wanted_items(choosers, len(prices)))), np.zeros(len(prices), np.int64)
    ranks[items] = np.arange(len(items))
    spare = market.quantity - np.bincount(found.assigned[found.assigned != NOTHING], minlength=len(prices))
    found.assigned[turns] = settle(choosers, spare, prices == market.floor, ranks)
