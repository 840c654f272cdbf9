"""Play one auction many times from its first draw, with a fast generator in place of the public draw."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from capclear.engine.sentinels import NOTHING
from capclear.engine.shortlists import SHORTLIST, aligned
from capclear.engine.standard.closing import Order, close
from capclear.engine.standard.draws.picking import Picks, picker_for
from capclear.engine.standard.opening import open_auction
from capclear.engine.standard.state import BUYER, ITEM, Search, State, empty_search
from capclear.engine.standard.steps import NO_WINNERS, Status, resume
from capclear.model.market import Market
from capclear.model.outcome import Endings, Run


class EnginePlayer:
    """Holds an auction at its first draw. Several threads may play it at once."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.state, self.finder = open_auction(market)
        picker = picker_for(market, self.state.bids.rows, None)
        picker.status["picks"] = Picks.NONE
        while (status := resume(self.state, self.finder, picker, NO_WINNERS, False, resume.slice())) == Status.BUSY:
            pass
        self.status = status

    def play(self, keys: Iterable[int]) -> Iterator[Run]:
        """Yield a run for each key."""
        for key, state in self._last_states(keys):
            closed = close(self.market, state, _random_order(key), rationing=False)
            profit = np.where(state.buyers["assigned"] == NOTHING, 0, state.buyers["gain"])
            won = state.buyers["won_in"] > 0
            yield Run(closed.prices, closed.assigned, profit[closed.numbers], won[closed.numbers])

    def endings(self, keys: Sequence[int], rows: Sequence[int]) -> Endings:
        """Return how the same runs stand before settling, which is most of a small run's time."""
        market, numbers = self.market, self.state.bids.rows.argsort()[rows]
        prices, items, buyers = [], [], []
        for _, state in self._last_states(keys):
            prices.append(state.bids.prices.copy())
            items.append(state.items.tobytes())
            buyers.append(state.buyers.take(numbers).tobytes())
        units = np.frombuffer(b"".join(items), ITEM)["units"].reshape(len(keys), -1)
        own = np.frombuffer(b"".join(buyers), BUYER).reshape(len(keys), -1)
        final = np.where(market.quantity > 0, np.minimum(np.array(prices)[:, :-1], market.cap), market.floor)
        return Endings(final, units, np.where(own["won_in"], own["assigned"], NOTHING))

    def _last_states(self, keys: Iterable[int]) -> Iterator[tuple[int, State]]:
        """Yield each key with its auction once nothing is over-demanded. The next run uses the same arrays."""
        workspace = _Workspace(self.market, (self.state, self.finder))
        state, finder = workspace.copies
        picker, work = picker_for(self.market, state.bids.rows, None), resume.slice()
        go_on = resume.given(state, finder, picker)
        for key in keys:
            workspace.reset()
            picker.generator[0], status = key, self.status
            while status != Status.DONE:
                status = go_on(NO_WINNERS, False, work)
            yield key, state


def _random_order(key: int) -> Order:
    """Many runs end with no tie, and so need no generator."""
    generator = cache(lambda: np.random.default_rng(key))
    return lambda kind, positions: generator().permutation(positions)


class _Workspace:
    """One thread's working copies of some named tuples of arrays. They lie in one block, so one copy resets them."""

    def __init__(self, market: Market, originals: Iterable[Any]) -> None:
        self.market, self.used = market, 0
        self.block = aligned(sum(map(self._lines, originals)), SHORTLIST).view(np.uint8)
        self.copies = [self._copy(original) for original in originals]
        self.start = self.block.copy()

    def _lines(self, original: Any) -> int:
        if isinstance(original, tuple):
            return 0 if isinstance(original, Search) else sum(map(self._lines, original))
        return 0 if _is_shared(original) else -(-int(original.nbytes) // SHORTLIST.itemsize)

    def _copy(self, original: Any) -> Any:
        if isinstance(original, Search):
            return empty_search(len(self.market.buyers), len(self.market.items))
        if isinstance(original, tuple):
            return type(original)(*map(self._copy, original))
        if _is_shared(original):
            return original
        room = self.block[self.used : self.used + original.nbytes]
        self.used += self._lines(original) * SHORTLIST.itemsize
        # As bytes, because NumPy copies records one field at a time.
        room[:] = original.reshape(-1).view(np.uint8)
        return room.view(original.dtype).reshape(original.shape)

    def reset(self) -> None:
        """Make every working copy equal its original."""
        self.block[:] = self.start


def _is_shared(original: Any) -> bool:
    return not isinstance(original, np.ndarray) or not original.flags.writeable
