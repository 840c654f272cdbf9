"""Sort buyers' or items' numbers inside a kernel."""

import numpy as np

from capclear.engine.jit import IS_PLAIN, allocating, kernel, unsigned
from capclear.model.ids import Indices


@allocating
def sort_below(numbers: Indices, limit: int) -> None:
    """Sort numbers from 0 up to a limit, in place. In machine code this is a radix sort with two digits."""
    if IS_PLAIN:
        np.asarray(numbers).sort()
        return
    bits = 0
    while limit >> (2 * bits):
        bits += 1
    scratch, places = np.empty(len(numbers), np.int32), np.empty((1 << bits) + 1, np.int32)
    for digit in range(2):
        _by_digit(scratch if digit else numbers, numbers if digit else scratch, places, digit * bits)


@kernel
def _by_digit(source: Indices, target: Indices, places: Indices, shift: int) -> None:
    mask = len(places) - 2
    for digit in range(len(places)):
        places[digit] = 0
    for number in source:
        places[unsigned((number >> shift & mask) + 1)] += 1
    for digit in range(mask):
        places[digit + 1] += places[digit]
    for number in source:
        own = unsigned(number >> shift & mask)
        target[unsigned(places[own])] = number
        places[own] += 1
