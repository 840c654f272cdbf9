"""Timing, memory and tables for the benchmarks."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(call: Callable[[], Result]) -> tuple[float, Result]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def median_times(calls: Sequence[Callable[[], Any]], runs: int) -> list[float]:
    """Return each call's median time. They take turns, so that a change in the machine's speed meets them all."""
    turns = [[timed(call)[0] for call in calls] for _ in range(runs)]
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def median_time(call: Callable[[], Any], runs: int) -> float:
    return median_times([call], runs)[0]


def megabytes(max_rss: int) -> float:
    return max_rss / 1e6 * (1 if sys.platform == "darwin" else 1024)


def peak_megabytes() -> float:
    return megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def alone(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in a new process, for a peak of memory of its own.

    On Linux that peak starts from the parent's, so the parent must never make a large market itself.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def require(holds: bool, claim: str) -> None:
    if not holds:
        raise SystemExit(f"Wrong result: it is not true that {claim}.")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
