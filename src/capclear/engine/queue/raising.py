"""Raise the charges until nobody is pending: by searches, and by coarser methods where those prove slow."""

from enum import Enum, auto

import numpy as np

from capclear.engine.bounds import losers_limits
from capclear.engine.cores import in_parts
from capclear.engine.queue.leaps import leap, room_for_options
from capclear.engine.queue.opening import Pooling
from capclear.engine.queue.state import NO_POOL, State
from capclear.engine.queue.steps import advance, note_gains_at_caps, shortlist_buyers
from capclear.engine.scaling.run import patience_for, scaled_prices
from capclear.engine.shortlists import SHORT
from capclear.model.market import Market
from capclear.model.progress import Progress

# Bidding stops once this many rounds in a row have left nearly as many buyers pending as before.
IDLE_ROUNDS, LEAST_FALL = 3, 0.02

# A slice may be cut short to see whether its work is wasted, but not below the first. Less than the second is no waste.
LEAST_SLICE, LEAST_WASTE = 10_000, 5_000

# Below the least span, searches are as quick as leaps.
MOST_LEAPS, LEAST_SPAN = 150, 16


class _Ending(Enum):
    """Why inserting stopped."""

    DONE = auto()
    SLOW_TO_RAISE = auto()
    SLOW_TO_CLOSE = auto()


def raise_charges(pooling: Pooling, state: State, progress: Progress, most_scalings: int | None = None) -> bool:
    """Take a new auction to its end, and say so. Give up once scaling has raised prices so many times."""
    market = pooling.market
    may_leap = _start(pooling, state, progress) or not pooling.has_one_order
    raising = patience_for(market, compiled=advance.runs_compiled())
    closing, scalings = LEAST_WASTE + len(state.rows), 0
    while (ending := _insert(state, raising, closing, progress)) is not _Ending.DONE:
        has_risen = raising is not None and _scale_prices(market, state, progress)
        scalings += has_risen
        if scalings == most_scalings:
            return False
        if has_risen:
            _line_up(state)
            _bid_while_it_helps(state, progress)
        elif ending is _Ending.SLOW_TO_CLOSE and may_leap:
            _leap_while_it_helps(pooling, state, progress)
        _line_up(state)
        # With one order, inserting in turn was the first remedy for ties.
        may_leap = True
        # Inserting everyone anew has a cost of its own, which must not set off new starts for ever.
        raising = raising and (raising + raising // 8 if has_risen else 3 * raising)
        closing += closing // 8 if has_risen else closing // 2
    return True


def _insert(state: State, raising: int | None, closing: int, progress: Progress) -> _Ending:
    """Insert the pending buyers, with at most so much work by searches that raise prices and that only close."""
    counters, buyers = state.counters[0], len(state.rows)
    counters["work"] = counters["closing"] = 0
    while counters["pending"]:
        if counters["closing"] > closing:
            return _Ending.SLOW_TO_CLOSE
        if raising is not None and counters["work"] - counters["closing"] > raising:
            return _Ending.SLOW_TO_RAISE
        progress("Raising prices", buyers - int(counters["pending"]), buyers)
        advance(state, False, min(advance.slice(), LEAST_SLICE + int(counters["work"]) // 8))
    return _Ending.DONE


def _scale_prices(market: Market, state: State, progress: Progress) -> bool:
    """Raise prices as if each pool at its cap took all to whom it is open. Say whether any rose."""
    prices, pools, assured = state.prices[:-1], state.pools, np.zeros(len(market.buyers), np.int64)
    if (prices >= market.cap).all():
        return False
    note_gains_at_caps(state, assured)
    prices[:] = scaled_prices(market, prices, assured, progress)
    risen = prices[pools["of_item"]] > pools["price"]
    pools["price"][risen] = prices[pools["of_item"][risen]]
    pools["level"][risen] = 0
    return bool(risen.any())


def _start(pooling: Pooling, state: State, progress: Progress) -> bool:
    """Make the shortlists and do what spares the searches work. Say whether everyone is left pending in turn."""
    market, buyers = pooling.market, len(state.rows)
    by_turn = pooling.has_one_order and bool((market.floor == market.cap).all())
    by_bids = not by_turn and _bidding_pays(market)
    gains = np.empty(0 if by_turn or by_bids else buyers, np.int64)
    in_parts(shortlist_buyers, buyers, len(market.values), lambda *span: shortlist_buyers(state, gains, *span))
    if by_turn:
        _line_up(state)
        return True
    if by_bids:
        _bid_while_it_helps(state, progress)
        return False
    if (limits := losers_limits(market, state.rows, gains)) is not None:
        np.maximum(state.prices[:-1], limits, out=state.prices[:-1])
        state.pools["price"] = state.prices[state.pools["of_item"]]
    # The last is inserted first. Starting with the keenest leaves most of the others nothing to gain.
    state.pending[:] = np.argsort(-gains, kind="stable")[::-1]
    return False


def _line_up(state: State) -> None:
    """Make everyone pending, strongest first, at the present charges.

    Among tied pools, a search reads every holder to find the weakest. In turn, that is the newcomer, and one such
    search closes those pools to all who come later.
    """
    state.pools["held"], state.pools["moves"], state.pool_of[:] = 0, 0, NO_POOL
    state.pending[:], state.counters["pending"] = np.arange(len(state.rows) - 1, -1, -1), len(state.rows)


def _leap_while_it_helps(pooling: Pooling, state: State, progress: Progress) -> None:
    """Halve the span after a leap that raised nothing, and double it after two that did."""
    options = room_for_options(state)
    span, in_a_row = pooling.top, 0
    for _ in range(MOST_LEAPS):
        progress("Raising prices", 0, len(state.rows))
        in_a_row = in_a_row + 1 if leap(state, options, span, pooling.top) else 0
        span = span // 2 if not in_a_row else min(pooling.top, 2 * span) if in_a_row > 1 else span
        if span < LEAST_SPAN:
            return


def _bidding_pays(market: Market) -> bool:
    """Bids read long rows again and again, while what they spare the searches grows with an item's units."""
    row = len(market.values) / max(1, len(market.buyers))
    return row <= 2 * SHORT * int(market.quantity.sum()) / max(1, len(market.items))


def _bid_while_it_helps(state: State, progress: Progress) -> None:
    """Take rounds of bids, and leave whoever is still pending to be inserted in turn."""
    counters, idle = state.counters[0], 0
    state.pending[: counters["pending"]].sort()
    while (before := int(counters["pending"])) and idle < IDLE_ROUNDS:
        progress("Raising prices", len(state.rows) - before, len(state.rows))
        advance(state, True, 0)
        idle = idle + 1 if counters["pending"] > before * (1 - LEAST_FALL) else 0
    state.pending[: counters["pending"]] = np.sort(state.pending[: counters["pending"]])[::-1]
