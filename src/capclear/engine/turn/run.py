"""Drive the kernel from a market to an outcome, once or for many simulated queues."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from capclear.engine.compiler.costs import expecting
from capclear.engine.hashing.orders import fast_queue_numbers
from capclear.engine.turn.picking import Picks, Table, list_passed, take_turns
from capclear.model.ids import Integers
from capclear.model.market import Market
from capclear.model.maxima import NO_PRIORITY
from capclear.model.outcome import Allocation, Outcome, Prices, QueueNumbers, Rationing, Run
from capclear.model.progress import Progress, silent
from capclear.model.queue.cutoffs import Cutoff
from capclear.model.queue.numbers import sampled_numbers
from capclear.model.queue.terms import EVERYONE
from capclear.model.rows import Rows
from capclear.model.turn.limits import NO_LIMITS

# What a buyer and a value take in plain Python, on a 2 GHz core.
BUYER_SECONDS, VALUE_SECONDS = 1e-5, 5e-6


def plain_seconds(market: Market) -> float:
    """Forecast how long one run takes without compiling."""
    return BUYER_SECONDS * len(market.buyers) + VALUE_SECONDS * len(market.values)


def solve(market: Market, seed: str, progress: Progress = silent) -> Outcome:
    """Return the outcome of the `turn` rule."""
    with expecting(plain_seconds(market)):
        progress("Drawing the queue", 0, None)
        numbers = fast_queue_numbers(seed, market.drawn_as, market.terms.chances)
        player = TurnPlayer(market)
        picks = player.pick(numbers, progress)
        passed = player.passed(picks)
    limits = market.terms.limits or NO_LIMITS
    cut_off = np.flatnonzero(player.contested(passed)[:-1] & (picks.left == 0))
    return Outcome(
        rule="turn",
        seed=seed,
        prices=Prices(market.items, market.tick, market.floor),
        allocation=Allocation(market.buyers, market.items, picks.assigned),
        draws=(),
        rationing=Rationing(market.buyers, market.items, passed.starts, passed.columns),
        queue=QueueNumbers(market.buyers, numbers),
        cutoffs=_cutoffs(market, numbers, cut_off, picks.last_takers[cut_off]),
        limits=limits.uses(limits.units - picks.room, np.append(numbers, 0)[picks.last_counted]),
    )


def _cutoffs(market: Market, numbers: Integers, items: Integers, last_takers: Integers) -> tuple[Cutoff, ...]:
    """Return the last claim served by each of some items that sold out."""
    names, quantities = market.items.names, market.quantity.tolist()
    claims = zip(items.tolist(), market.priority[last_takers].tolist(), numbers[last_takers].tolist(), strict=True)
    return tuple(
        Cutoff(names[item], 0, EVERYONE, quantities[item], True, None if priority == NO_PRIORITY else priority, number)
        for item, priority, number in claims
    )


class TurnPlayer:
    """Plays one market for any queue."""

    def __init__(self, market: Market) -> None:
        self.market = market
        terms, buyers = market.terms, len(market.buyers)
        self._limits = terms.limits or NO_LIMITS
        by_item = self._limits.by_item(len(market.items))
        groups = terms.groups or Rows.empty(buyers)
        sizes = (terms.parties and terms.parties.by_item) or Rows.empty(buyers)
        self._table = Table(
            market.starts,
            market.columns,
            market.values,
            market.floor,
            market.quantity,
            _fixed(market.items.rank, np.int32),
            _fixed(terms.parties.own if terms.parties else np.ones(buyers, np.int64), np.int64),
            _fixed(sizes.starts, np.int64),
            _fixed(sizes.columns, np.int32),
            _fixed(sizes.figures, np.int64),
            _fixed(groups.starts, np.int64),
            _fixed(groups.columns, np.int32),
            _fixed(by_item.starts, np.int64),
            _fixed(by_item.columns, np.int32),
            _fixed(self._limits.group_numbers(terms.group_names), np.int32),
            _fixed(self._limits.outside, np.bool_),
        )

    def pick(self, numbers: Integers, progress: Progress = silent) -> Picks:
        """Let the buyers pick, by priority and then by these queue numbers."""
        market, buyers = self.market, len(numbers)
        order = np.empty(buyers, np.int64)
        order[numbers - 1] = np.arange(buyers)
        if market.has_priorities:
            order = order[np.argsort(market.priority[order], kind="stable")]
        picks = Picks(
            left=market.quantity.copy(),
            room=self._limits.units.copy(),
            last_takers=np.full(len(market.items), -1),
            last_counted=np.full(len(self._limits), -1),
            assigned=np.full(buyers, -1, np.int32),
            gains=np.zeros(buyers, np.int64),
        )
        done = 0
        while done < buyers:
            progress("Taking turns", done, buyers)
            turns = order[done : done + take_turns.slice()]
            take_turns(self._table, picks, turns)
            done += len(turns)
        return picks

    def passed(self, picks: Picks) -> Rows:
        """Return the items that each buyer would rather have had."""
        starts, items = np.zeros(len(picks.assigned) + 1, np.int64), np.empty(len(self.market.values) + 1, np.int32)
        list_passed(self._table, picks, starts, items)
        return Rows(starts, items[: starts[-1]])

    def contested(self, passed: Rows) -> Any:
        """Say which items someone had to pass, with a last False for no item."""
        contested = np.zeros(len(self.market.items) + 1, bool)
        contested[passed.columns] = True
        return contested

    def play(self, keys: Iterable[int]) -> Iterator[Run]:
        """Yield a run for each key."""
        for key in keys:
            yield self.run(self.pick(sampled_numbers(self.market, key)))

    def run(self, picks: Picks) -> Run:
        """Return how some picks end. A unit of an item that someone had to pass counts as won by lot."""
        contested = self.contested(self.passed(picks))
        return Run(self.market.floor, picks.assigned, picks.gains, contested[picks.assigned])


def _fixed(array: Any, kind: type) -> Any:
    """Return an array in the one form that the kernel is compiled for."""
    view: Any = np.ascontiguousarray(array, kind).view()
    view.flags.writeable = False
    return view
