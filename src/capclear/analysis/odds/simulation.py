"""Average many runs. Batches are fixed by the number of runs and merged in order, so workers change no figure."""

import asyncio
import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capclear.analysis.choices import best_gains
from capclear.analysis.odds.declines import Decliners, Declining
from capclear.analysis.odds.methods import method_for
from capclear.analysis.odds.reach import Histogram, OfferSample
from capclear.analysis.odds.runs import expecting_runs, run_keys
from capclear.engine.compiler.costs import stays_plain
from capclear.model.errors import InputError
from capclear.model.ids import Integers
from capclear.model.market import Market
from capclear.model.outcome import Run, units_taken
from capclear.model.progress import Progress
from capclear.rules import Rule
from capclear.rules.rule import Player

Floats = NDArray[np.float64]

MOST_BATCHES = 200
LEAST_BATCH, MOST_BATCH = 25, 2_000
CONNECT_SECONDS = 10

_PREPARING = Lock()


@dataclass
class Moments:
    """The running mean of a vector, and its summed squared deviations."""

    count: Any  # One for the whole vector, or one for each entry.
    mean: Floats
    squares: Floats

    @classmethod
    def of(cls, size: int) -> "Moments":
        return cls(0, np.zeros(size), np.zeros(size))

    def add(self, sample: NDArray[Any]) -> None:
        self.count += 1
        shift = sample - self.mean
        self.mean += shift / self.count
        self.squares += shift * shift * (1 - 1 / self.count)

    def merged(self, other: "Moments") -> "Moments":
        count, shift = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + shift * shift * (self.count * other.count / count)
        return Moments(count, self.mean + shift * (other.count / count), squares)


@dataclass
class Sample:
    """What some runs came to. `pairs` holds buyer x items + item, sorted, for each pair that `counts` counts."""

    profit: Moments
    price: Moments
    totals: Moments  # Value, units sold by lot, revenue and, in a ranked market, first choices.
    pairs: Integers
    counts: Integers
    offers: OfferSample | None = None  # With declines. The rest then tell of the end of the last round.

    def merged(self, other: "Sample") -> "Sample":
        pairs, counts = Histogram(self.pairs, self.counts).merged(Histogram(other.pairs, other.counts))
        moments = self.profit.merged(other.profit), self.price.merged(other.price), self.totals.merged(other.totals)
        return Sample(*moments, pairs, counts, self.offers and self.offers.merged(other.offers))


class _Job:
    """A market to simulate. Each process that gets one prepares its player once."""

    def __init__(self, market: Market, rule: Rule, seed: str, plain_work: int, declines: Declining | None) -> None:
        self.market = market = rule.honoured(market)
        self.rule = rule
        self.seed = seed
        self.method = method_for(market, rule)
        self.first_gains = best_gains(market) if market.ranked else None
        self._player: Player | None = None
        self._decliners = None if declines is None else Decliners(market, declines, plain_work, rule.name)

    def player(self) -> Player:
        with _PREPARING:
            self._player = self._player or self.method.player()
            return self._player

    def after_declines(self, key: int, sale: Run) -> tuple[Run, OfferSample | None]:
        """Return where a run ends. A unit that is offered from a waiting list counts as won by lot."""
        if self._decliners is None:
            return sale, None
        after = self._decliners.follow(key, sale.prices, sale.assigned, self.method.queue(key))
        profit = self.market.values_of(after.kept) - np.append(after.prices, 0)[after.kept]
        won = (after.kept >= 0) & (sale.won | (after.kept != sale.assigned))
        return Run(after.prices, after.kept, profit, won), OfferSample.of(self.market, after)


def _batch(job: _Job, numbers: range) -> Sample:
    buyers, items = len(job.market.buyers), len(job.market.items)
    profit, price, totals, pairs = Moments.of(buyers), Moments.of(items), Moments.of(4), []
    keys, offers = list(run_keys(job.seed, numbers)), None
    for key, sale in zip(keys, job.player().play(keys), strict=True):
        run, rounds = job.after_declines(key, sale)
        offers = rounds and rounds.merged(offers)
        served = np.flatnonzero(run.assigned >= 0)
        held = run.assigned[served]
        profit.add(run.profit)
        price.add(run.prices)
        units = units_taken(job.market, run.assigned, parties=True).astype(float)
        revenue = (run.prices[held] * units[served]).sum()
        firsts = 0 if job.first_gains is None else (run.profit == job.first_gains)[served].sum()
        totals.add(np.array([(run.profit * units).sum() + revenue, units[run.won].sum(), revenue, firsts]))
        pairs.append(served * items + held)
    held_pairs = Histogram.of(np.concatenate(pairs))
    return Sample(profit, price, totals, held_pairs.keys, held_pairs.counts, offers)


def simulate(
    market: Market,
    rule: Rule,
    seed: str,
    runs: int,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
    budget: int = 0,
    declines: Declining | None = None,
) -> Sample:
    """Return the figures of `runs` runs, made on this machine's cores or on a Dask cluster.

    With `declines`, a run goes on through its rounds of offers. Those are played without compiling if all of them
    take about `budget` steps or fewer.
    """
    size = min(MOST_BATCH, max(LEAST_BATCH, runs // MOST_BATCHES))
    batches = [range(start, min(start + size, runs)) for start in range(0, runs, size)]
    job = _Job(market, rule, seed, budget // runs, declines)
    progress("Simulating", 0, runs)

    def merge(first: Sample, second: Sample) -> Sample:
        progress("Simulating", first.profit.count + second.profit.count, runs)
        return first.merged(second)

    with expecting_runs(market, runs, with_rounds=declines is not None):
        return reduce(merge, _on_cluster(job, batches, scheduler) if scheduler else _on_cores(job, batches, workers))


def _on_cores(job: _Job, batches: list[range], workers: int | None) -> Iterator[Sample]:
    """Compiled kernels release the interpreter, so threads serve; plain ones would only wait for each other.

    A rule without an engine needs processes.
    """
    from joblib import Parallel, delayed

    job.player()
    backend = "threading" if job.rule.engine else "loky"
    count = 1 if len(batches) == 1 or (job.rule.engine and stays_plain()) else workers or -1
    yield from Parallel(count, backend=backend, return_as="generator")(delayed(_batch)(job, batch) for batch in batches)


@contextmanager
def _closing_quietly() -> Iterator[None]:
    """Drop the traceback that Dask logs when a client is closed while it tries to find a lost scheduler."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))

    log = logging.getLogger("distributed.client")
    log.addFilter(is_news)
    try:
        yield
    finally:
        log.removeFilter(is_news)


def _on_cluster(job: _Job, batches: list[range], address: str) -> Iterator[Sample]:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError('A scheduler needs Dask. Install capclear with its extra: pip install ".[cluster]".') from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot use the Dask scheduler at {address}: {str(error) or 'no answer'}.") from None
    with _closing_quietly(), client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            shared = client.scatter(job, broadcast=True, hash=False)
            futures = deque(client.submit(_batch, shared, batch, pure=False) for batch in batches)
            while futures:
                yield futures.popleft().result()
        except (CancelledError, KilledWorker, CommClosedError):
            raise InputError(
                f"The cluster at {address} lost its workers or its scheduler before the runs were done. "
                "See its logs, and run this again."
            ) from None
        except (OSError, ImportError) as error:
            raise InputError(f"The cluster at {address} needs a worker, with capclear installed: {error}") from None
