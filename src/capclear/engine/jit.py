"""How kernels are written. Each is a plain function on NumPy arrays, and gives the same result when it is compiled."""

import os
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, partial, update_wrapper
from operator import itemgetter
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from capclear.engine.compiler import costs
from capclear.engine.compiler.folder import is_stored, note_stored
from capclear.engine.views import viewed

Function = TypeVar("Function", bound=Callable[..., Any])
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# An array of a `record_type`, or one of its records. Kernels read the fields as attributes.
Records = Any

# Numba drops a block under `if DEBUGGING:` before it compiles, so checks there are free and may call any Python.
DEBUGGING = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

# Numba is told that this is false, so a block under it can take a way that is quicker in plain Python.
IS_PLAIN = True

# Numba's options for each kernel that other kernels call.
OPTIONS: dict[Callable[..., Any], dict[str, bool]] = {}

# About how many buyers a kernel reads in a tenth of a second. It then returns, so that Python can notice Ctrl-C.
COMPILED_SLICE, PLAIN_SLICE = 1_000_000, 2_000

MOST_TRIFLES = 100


def record_type(*fields: tuple[str, str] | tuple[str, str, int]) -> np.dtype[np.void]:
    """Return a structured type whose fields are attributes in plain Python too, as they are in compiled code."""

    def attribute(name: str) -> property:
        return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))

    # NumPy's own `record` takes several times as long to find a field.
    scalar = type("Record", (np.void,), {field[0]: attribute(field[0]) for field in fields})
    return np.dtype((scalar, np.dtype(list(fields))))


def kernel(function: Function) -> Function:
    """Mark a function that allocates nothing, which spares it all reference counting."""
    OPTIONS[function] = {"_nrt": False, "forceinline": False}
    return function


def inline(function: Function) -> Function:
    """Mark a small kernel, to be compiled into its callers."""
    OPTIONS[function] = {"_nrt": False, "forceinline": True}
    return function


def allocating(function: Function) -> Function:
    """Mark a function that makes arrays."""
    OPTIONS[function] = {"_nrt": True, "forceinline": False}
    return function


class Entry(Generic[Arguments, Result]):
    """A kernel that Python calls. Each call runs it as it is or as machine code, whichever `costs` says is cheaper.

    Both work on the same arrays, so an auction can change from one to the other between two calls.
    """

    def __init__(self, plain: Callable[Arguments, Result]) -> None:
        self.plain, self.name, self.is_loaded = plain, f"{plain.__module__}.{plain.__name__}", False
        self.trifles = 0
        update_wrapper(self, plain)

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not self.runs_compiled():
            with costs.spending():
                return self.plain(*(arguments if DEBUGGING else viewed(arguments)), **keywords)
        result = self.compiled(*arguments, **keywords)
        if not self.is_loaded:
            self.is_loaded = True
            note_stored(self.name)
        return result

    def given(self, *first: Any) -> Callable[..., Result]:
        """Return this with its first arguments fixed, for many short calls. They all run as the next would."""
        if DEBUGGING or self.runs_compiled():
            return partial(self, *first)
        return costs.spending()(partial(self.plain, *viewed(first)))

    def runs_compiled(self) -> bool:
        """Say whether the next call will run as machine code."""
        return not DEBUGGING and costs.compiling_pays(self.is_loaded, self._is_stored)

    def for_trifle(self) -> Callable[Arguments, Result]:
        """Return what to call for work that takes no time either way. A few such calls are not worth a compile."""
        self.trifles += 1
        return self if self.is_loaded or self.trifles > MOST_TRIFLES or self._is_stored() else self.plain

    def _is_stored(self) -> bool:
        return is_stored(self.name)

    def slice(self) -> int:
        """Return how much work the next call should do at most."""
        return COMPILED_SLICE if self.runs_compiled() else PLAIN_SLICE

    @cached_property
    def compiled(self) -> Callable[Arguments, Result]:
        """Numba's form of it, which is loaded or compiled at its first call."""
        from capclear.engine.compiler.building import compiled_entry

        dispatcher: Callable[Arguments, Result] = compiled_entry(self.plain)
        return dispatcher


def entry(function: Callable[Arguments, Result]) -> Entry[Arguments, Result]:
    """Mark a function that Python calls. It is kept on disk together with all that it calls."""
    return Entry(function)


def _from_the_start(index: int) -> int:
    assert index >= 0, "machine code would read outside an array here"
    return int(index)


# widened(index) is an index in 64 bits, so that a kernel that is given one of either size is compiled once.
widened: Callable[[Any], int] = partial(int)

# unsigned(index) spares machine code its test of whether an index counts from the end.
unsigned: Callable[[Any], int] = partial(_from_the_start if DEBUGGING else int)

# unpadded(items, padding) is the length of a shortlist before its padding, which is above every item. In machine code
# it is the whole length, as a loop of fixed length is quicker there.
unpadded: Callable[[Any, int], int] = partial(bisect_left)

# as_given(arrays) gives what a kernel has just made the form of its arguments, which in plain Python are views.
as_given: Callable[[Any], Any] = partial((lambda arrays: arrays) if DEBUGGING else viewed)

# word(number) is a number's last 64 bits, unsigned.
word: Callable[[Any], int] = partial(lambda number: int(number) & 0xFFFF_FFFF_FFFF_FFFF)


def prefetch(array: Any, index: int, offset: int) -> None:
    """In machine code, ask the processor to start loading the byte at `offset` in `array[index]`."""


def lowest_bit(mask: int) -> int:
    """Return the place of the lowest bit that is set. In machine code that is one instruction."""
    return int(mask & -mask).bit_length() - 1
