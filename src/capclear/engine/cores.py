"""Share a pass over the buyers among the cores. No part reads what another writes, so their number changes nothing."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, TypeVar

from capclear.engine.jit import Entry

Result = TypeVar("Result")

# A thread is worth starting for about this many values.
LEAST_PART = 100_000


def core_count() -> int:
    """Return NUMBA_NUM_THREADS, or else how many cores this process may use."""
    if (given := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal():
        return max(1, int(given))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parts(kernel: Entry[Any, Any], count: int, work: int, call: Callable[[int, int], Result]) -> list[Result]:
    """Return `call(first, last)` for consecutive parts of `range(count)`. In all, `kernel` reads `work` values."""
    parts = min(core_count(), count, work // LEAST_PART)
    if parts <= 1 or not kernel.runs_compiled():
        return [call(0, count)]
    # Any compile happens here, where Ctrl-C can stop it.
    if not kernel.is_loaded:
        call(0, 0)
    own, *others = pairwise(count * part // parts for part in range(parts + 1))
    with ThreadPoolExecutor(parts - 1) as pool:
        waiting = [pool.submit(call, *span) for span in others]
        return [call(*own), *(future.result() for future in waiting)]
