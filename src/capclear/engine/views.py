"""Views of a kernel's arrays that plain Python reads quickly. They share the arrays' memory.

NumPy wraps each number that is read in an object of its own, and arithmetic on those is slow. A `memoryview` and a
`ctypes` structure give Python's own integers.
"""

import ctypes
from functools import cache, lru_cache
from typing import Any, cast

import numpy as np


def viewed(argument: Any) -> Any:
    """Return an argument with a view in place of each array, also inside named tuples."""
    if isinstance(argument, np.ndarray):
        if argument.dtype.names:
            return _structures(argument.dtype, len(argument)).from_buffer(argument)
        # Hashes and generators rely on NumPy's unsigned arithmetic, which wraps.
        return argument if argument.dtype.kind == "u" else argument.data
    if isinstance(argument, tuple):
        return tuple.__new__(type(argument), map(viewed, argument))
    return argument


@lru_cache(maxsize=256)
def _structures(record: np.dtype[np.void], count: int) -> Any:
    return _structure(record) * count


@cache
def _structure(record: np.dtype[np.void]) -> type[ctypes.Structure]:
    structure: type[ctypes.Structure] = cast(Any, np.ctypeslib).as_ctypes_type(record)
    return structure
