"""`capclear.clear` beside the assignment solvers, in memory."""

import logging
import signal
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import capclear
from benchmarks.measure import alone, peak_megabytes, print_table, require, timed
from benchmarks.workloads import WORKLOADS, housing, ticked
from capclear.engine.warming import warm_up
from capclear.model.outcome import assigned_items
from capclear.protocol import run_auction

RULES = ("standard", "queue")

# Each of these is a tenth of the size of the market that it is listed for.
TENTHS = {
    "city-tight": WORKLOADS["town-tight"],
    "city-loose": WORKLOADS["town-loose"],
    "ticked-either": partial(ticked, 10_000, 2, 2_500, 2),
    "ticked-half": partial(ticked, 10_000, 50, 100, 25),
    "ticked-five": partial(ticked, 10_000, 5_000, 1, 5),
}

# The rule itself makes this one quadratic, so it runs at a tenth and a hundredth of its size.
OUT_OF_REACH = ("ticked-five", "standard")

# No further run of one thing starts once its runs have taken this long.
ENOUGH_SECONDS = 5


class Figures(NamedTuple):
    seconds: float
    dearer_seconds: float
    tenth_seconds: float | None
    peak: float
    total: int | None  # Of value less floor, where there are no caps.


def _median(prepare: Callable[[], Callable[[], Any]], runs: int) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < runs and sum(times) < ENOUGH_SECONDS:
        result = None
        seconds, result = timed(prepare())
        times.append(seconds)
    return statistics.median(times), result


def _time(workload: dict[str, Any], rule: str, runs: int) -> tuple[float, capclear.Market, capclear.Outcome]:
    market = capclear.Market.from_arrays(**workload)
    seconds, outcome = _median(lambda: partial(capclear.clear, market, seed="bench", rule=rule), runs)
    return seconds, market, outcome


def _clear(maker: Any, tenth: Any, rule: str, seed: int, runs: int) -> Figures:
    warm_up()
    logging.getLogger("capclear").setLevel(logging.ERROR)
    workload = maker(seed)
    seconds, market, outcome = _time(workload, rule, runs)
    peak, assigned = peak_megabytes(), assigned_items(market, outcome)
    require(not capclear.check(market, outcome), "the result is an equilibrium")
    total = int(market.values_of(assigned).sum() - market.floor[assigned[assigned >= 0]].sum())
    multiplied = {key: given if key == "quantity" else given * 1000 for key, given in workload.items()}
    dearer = _time(multiplied, rule, runs)[0]
    return Figures(
        seconds, dearer, tenth and _time(tenth(seed), rule, runs)[0], peak, None if "cap" in workload else total
    )


def _peer(maker: Any, peer: str, seed: int, runs: int, patience: float) -> tuple[float, str, int]:
    """Return a peer's median time, its name and its optimum. A solve that outlasts `patience` ends the process."""
    from benchmarks.peers import peers_for

    workload = maker(seed)

    def prepare() -> Callable[[], int]:
        signal.setitimer(signal.ITIMER_REAL, 0)
        solve = peers_for(workload)[peer](**workload)
        signal.setitimer(signal.ITIMER_REAL, patience)
        return solve

    seconds, optimum = _median(prepare, runs)
    signal.setitimer(signal.ITIMER_REAL, 0)
    return seconds, peer, optimum


def _peer_names(maker: Any, seed: int) -> list[str]:
    from benchmarks.peers import peers_for

    return list(peers_for(maker(seed)))


@cache
def fastest_peer(name: str, seed: int, runs: int, *, tenth: bool = False) -> tuple[float, str, int]:
    """A peer is given up once it has taken half as long again as the fastest so far."""
    maker, results = (TENTHS if tenth else WORKLOADS)[name], []
    for peer in alone(_peer_names, maker, seed):
        with suppress(BrokenProcessPool):
            results.append(alone(_peer, maker, peer, seed, min(runs, 3), 1.5 * min(results)[0] if results else 0))
    require(len({optimum for *_, optimum in results}) == 1, "the peers agree")
    return min(results)


def in_memory(seed: int, runs: int) -> None:
    def rows() -> Iterator[list[str]]:
        for name, rule in product(WORKLOADS, RULES):
            is_cut = (name, rule) == OUT_OF_REACH
            sizes = (TENTHS[name], partial(ticked, 1_000, 500, 1, 5)) if is_cut else (WORKLOADS[name], TENTHS.get(name))
            own = alone(_clear, *sizes, rule, seed, runs)
            peer_seconds, peer, optimum = fastest_peer(name, seed, runs, **{"tenth": True} if is_cut else {})
            require(own.total in (None, optimum), f"{name} reaches the peer's optimum under {rule}")
            growth = f"{own.seconds / own.tenth_seconds:.0f}" if own.tenth_seconds else ""
            times = [f"{own.seconds:.3f}", f"{peer_seconds:.3f} ({peer})", f"{own.seconds / peer_seconds:.2f}"]
            others = [growth, f"{own.dearer_seconds / own.seconds:.2f}", f"{own.peak:,.0f}"]
            yield [name + ", a tenth" * is_cut, rule, *times, *others]

    header = ["capclear, s", "Fastest peer, s", "Ratio", "÷ a tenth the size", "Amounts × 1,000", "Peak MB"]
    print_table(["Market", "Rule", *header], rows())


def rounds(seed: int, runs: int) -> None:
    market = capclear.Market.from_arrays(**housing(40, 6, 3, 1.3, seed, top=60_000))
    ways: dict[str, Any] = {
        "`paper`": {"rule": "paper"},
        "`standard`, one tick a round": {"long_steps": False},
        "`standard`, long steps": {},
    }
    rows = []
    for way, options in ways.items():
        numbers: list[int] = []
        outcome = run_auction(market, seed="bench", on_round=lambda r, to=numbers: to.append(r.number), **options)
        require(not capclear.check(market, outcome), f"{way} gives an equilibrium")
        rows.append([way, f"{len(numbers):,}"])
    print_table(["Rule", "Rounds"], rows)
