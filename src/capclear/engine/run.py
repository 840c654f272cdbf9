"""Drive the kernels from a market to an outcome."""

from collections.abc import Callable, Iterator

import numpy as np

from capclear.engine.choosing import Chooser
from capclear.engine.opening import open_auction
from capclear.engine.settling import Survey, settle, survey
from capclear.engine.state import NOTHING, State
from capclear.engine.steps import BUSY, DONE, resume
from capclear.model.draw import tie_key, winning_positions
from capclear.model.ids import Ids, Integers, Picked
from capclear.model.market import Market
from capclear.model.outcome import Allocation, Draw, Outcome, Prices, Rationing
from capclear.model.progress import Progress, silent

NO_WINNERS = np.empty(0, np.int32)


def solve(
    market: Market, seed: str, progress: Progress = silent, on_draw: Callable[[Integers], None] | None = None
) -> Outcome:
    """Return the outcome of the `standard` rule. `on_draw` is shown the prices at which each draw is held."""
    progress("Raising prices", 0, len(market.buyers))
    state, chooser = open_auction(market)
    draws = []
    for draw in _draws(market, state, chooser, seed, progress):
        draws.append(draw)
        if on_draw:
            on_draw(np.where(market.quantity > 0, np.minimum(state.bids.prices[:-1], market.cap), market.floor))
    progress("Settling", 0, None)
    found = _survey(market, state)
    prices = np.where(market.quantity > 0, state.bids.prices[:-1], market.floor)
    _settle(market, found, prices, seed)
    rationed = found.rationed[: found.ration_starts[-1]].copy()
    return Outcome(
        "standard",
        seed,
        Prices(market.items, market.tick, prices),
        Allocation(market.buyers, market.items, found.assigned),
        tuple(draws),
        Rationing(market.buyers, market.items, found.ration_starts, rationed),
    )


def _draws(market: Market, state: State, chooser: Chooser, seed: str, progress: Progress) -> Iterator[Draw]:
    rows, tally, winners = state.bids.rows, state.tally[0], NO_WINNERS
    number, drawn, stock = 0, 0, int(market.quantity.sum())
    ranked = bool((market.priority != market.priority[:1]).any())
    while (status := resume(state, chooser, winners)) != DONE:
        if status == BUSY:
            winners = NO_WINNERS
            if number:
                progress("Drawing lots", drawn, stock)
            else:
                progress("Raising prices", len(rows) - int(tally["pending"]), len(rows))
            continue
        number += 1
        entrants = np.sort(state.entrants[: tally["entrants"]])
        listed = rows[entrants]
        priorities = market.priority[listed] if ranked else market.priority[: len(listed)]
        picks = winning_positions(seed, number, priorities, int(tally["units"]))
        winners, item = entrants[picks], market.items[tally["item"]]
        yield Draw(number, item, Picked(market.buyers, listed), Picked(market.buyers, rows[winners]))
        drawn += len(picks)
        progress("Drawing lots", drawn, stock)


def _survey(market: Market, state: State) -> Survey:
    buyers, values = len(market.buyers), len(market.values)
    numbers = np.empty(buyers, np.int32)
    numbers[state.bids.rows] = np.arange(buyers, dtype=np.int32)
    found = Survey(
        assigned=np.empty(buyers, np.int32),
        content=np.empty(buyers, bool),
        option_starts=np.zeros(buyers + 1, np.int64),
        options=np.empty(values, np.int32),
        ration_starts=np.zeros(buyers + 1, np.int64),
        rationed=np.empty(values, np.int32),
    )
    survey(state, numbers, found)
    return found


def _settle(market: Market, found: Survey, prices: Integers, seed: str) -> None:
    """Give an item to the buyers who have a choice."""
    counts = np.diff(found.option_starts)
    rows = np.flatnonzero(counts)
    options = found.options[: found.option_starts[-1]]
    turns = _in_seeded_order(market.buyers, rows, seed, "buyer")
    turns = turns[np.argsort(market.priority[turns], kind="stable")]
    items = _in_seeded_order(market.items, np.flatnonzero(np.bincount(options)), seed, "item")
    turn_of, place_of = np.empty(len(counts), np.int64), np.empty(len(prices), np.int64)
    turn_of[turns], place_of[items] = np.arange(len(turns)), np.arange(len(items))
    pairs = np.sort(np.repeat(turn_of[rows], counts[rows]) << 32 | place_of[options])
    spare = market.quantity - np.bincount(found.assigned[found.assigned != NOTHING], minlength=len(prices))
    at_floor = np.flatnonzero((prices == market.floor)[items]).astype(np.int32)
    starts = np.r_[0, counts[turns].cumsum()]
    seats = settle(starts, pairs.astype(np.int32), found.content[turns], spare[items], at_floor)
    found.assigned[turns] = np.append(items, NOTHING)[seats]


def _in_seeded_order(ids: Ids, positions: Integers, seed: str, kind: str) -> Integers:
    keys = b"".join([tie_key(seed, kind, ids.names[at]) for at in positions.tolist()])
    return positions[np.argsort(np.frombuffer(keys, "S32"))]
