"""Whether a kernel should run as machine code, which has to be loaded or compiled first.

Plain Python needs no wait and is about a hundred times slower. A job is compiled for if the time that the process has
spent in plain Python, and expects to spend on that job, is worth the wait. One that proves far longer than its forecast
changes over part of the way, so a poor forecast costs at most about one more wait.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from time import thread_time

from capclear.model.market import Market

# About how long it takes to load stored code, and to compile.
LOAD_SECONDS, COMPILE_SECONDS = 1.0, 45.0

# A compile serves all later runs too, so a new job needs to take only this long to be worth one.
WORTH_COMPILING = 10.0

# The most that a usual auction takes in plain Python, on a 2 GHz core.
BUYER_SECONDS, VALUE_SECONDS = 4e-4, 1e-5

log = logging.getLogger("capclear")

_spent = 0.0
_expected: dict[object, float] = {}
_insisted: bool | None = None


def plain_seconds(market: Market) -> float:
    """Forecast how long one auction of a market takes without compiling."""
    return BUYER_SECONDS * len(market.buyers) + VALUE_SECONDS * len(market.values)


@contextmanager
def expecting(seconds: float) -> Iterator[None]:
    """Say that a job would take about so long in plain Python. That holds for every thread until it ends."""
    job = object()
    _expected[job] = _spent + seconds
    try:
        yield
    finally:
        del _expected[job]


@contextmanager
def insisting(*, compiled: bool) -> Iterator[None]:
    """Run every kernel in one way, whatever that costs."""
    global _insisted
    before, _insisted = _insisted, compiled
    try:
        yield
    finally:
        _insisted = before


def spend(seconds: float) -> None:
    """Count some time in plain Python."""
    global _spent
    _spent += seconds


@contextmanager
def spending() -> Iterator[None]:
    """Count some work in plain Python, without the time that it waits for other threads and processes."""
    started = thread_time()
    yield
    spend(thread_time() - started)


def compiling_pays(is_loaded: bool, is_stored: Callable[[], bool]) -> bool:
    """Say whether to run a kernel as machine code."""
    if _insisted is not None or is_loaded:
        return _insisted is not False
    forecast = max([*_expected.values()], default=_spent)
    if forecast >= WORTH_COMPILING or _spent >= COMPILE_SECONDS:
        return has_numba() or _do_without()
    # Most of the loading is that of Numba itself.
    return (max(forecast, _spent) >= LOAD_SECONDS or "numba" in sys.modules) and is_stored()


def stays_plain() -> bool:
    """Say whether no machine code is loaded, and the present job is not worth a compile."""
    return not compiling_pays("numba" in sys.modules, lambda: False)


@cache
def has_numba() -> bool:
    """Say whether anything can be compiled here."""
    return find_spec("numba") is not None


@cache
def _do_without() -> bool:
    log.warning("Numba has no build for this Python here, so this will be slow. Python 3.13 has one.")
    return False
