"""Pick a draw's winners without returning to Python: by the public draw, or in a simulation by a fast generator."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from capclear.engine.hashing.sha256 import LANES, NUMBER, Hasher, finish, hasher_for, pad, write_number
from capclear.engine.jit import Records, allocating, inline, kernel, record_type, unsigned, widened, word
from capclear.engine.sorting import sort_below
from capclear.engine.standard.state import State
from capclear.model.ids import Indices, Integers
from capclear.model.lottery.picks import draw_prefix
from capclear.model.market import Market


class Picks(IntEnum):
    """Which draws the engine holds by itself."""

    NONE = 0
    WHOLE_ITEMS = 1  # Those for all the units left of an item, as `model.lottery.picks` does. Only compiled code can.
    SIMULATED = 2  # All of them.


PICKER_STATUS = record_type(("picks", "i8"), ("logged", "i8"), ("listed", "i8"))

# A draw's entrants, and then its winners, are `Picker.listed[start:end]`.
LOGGED = record_type(("number", "i8"), ("for_item", "i8"), ("units", "i8"), ("start", "i8"), ("end", "i8"))


class Picker(NamedTuple):
    """What the engine needs to hold draws, and the log of the public ones."""

    status: Records
    priorities: Integers  # Each buyer's. Buyers are numbered in draw order, so these never fall.
    generator: NDArray[np.uint64]  # One number: the state of SplitMix64.
    hasher: Hasher
    log: Records
    listed: Indices  # Rows of the market.


def picker_for(market: Market, rows: Indices, seed: str | None) -> Picker:
    """Return a picker for the public draws of a seed, or with None for simulated ones."""
    # An item is drawn whole only once, so each value gives one entrant at most. Unused room costs no memory.
    items, listed = (0, 0) if seed is None else (len(market.items), len(market.values) + len(rows))
    picker = Picker(
        status=np.zeros(1, PICKER_STATUS),
        priorities=market.priority[rows] if market.has_priorities else np.zeros(len(rows), np.int64),
        generator=np.zeros(1, np.uint64),
        hasher=hasher_for(draw_prefix(seed or ""), 2 * NUMBER),
        log=np.empty(items, LOGGED),
        listed=np.empty(listed, np.int32),
    )
    picker.status["picks"] = Picks.SIMULATED if seed is None else Picks.NONE
    return picker


@inline
def holds_draw(picker: Picker, draw: Records) -> bool:
    """Say whether the draw that is due is for the engine to hold."""
    picks = picker.status[0].picks
    return bool(picks == Picks.SIMULATED.value or (picks == Picks.WHOLE_ITEMS.value and not draw.in_set))


@allocating
def pick_winners(state: State, picker: Picker) -> Indices:
    """Return the winners of the draw that is due."""
    draw, is_public = state.draw[0], picker.status[0].picks != Picks.SIMULATED.value
    entrants = state.entrants[: draw.entrants]
    if is_public or picker.priorities[0] != picker.priorities[-1]:
        sort_below(entrants, len(state.buyers))
    _shuffle(state, picker, entrants, is_public)
    return entrants[: draw.units]


@kernel
def _shuffle(state: State, picker: Picker, entrants: Indices, is_public: bool) -> None:
    """Swap winners to the front, each from the first priority class left."""
    draw, priorities, start = state.draw[0], picker.priorities, picker.status[0].listed
    class_end = len(entrants) if priorities[0] == priorities[-1] else 0
    if is_public:
        _list(state, picker, entrants)
    for pick in range(draw.units):
        while class_end < len(entrants) and priorities[entrants[class_end]] == priorities[entrants[pick]]:
            class_end += 1
        among = word(class_end - pick)
        step = _hash_modulo(picker.hasher, draw, pick, among) if is_public else splitmix64(picker.generator) % among
        other = pick + widened(step)
        entrants[pick], entrants[other] = entrants[other], entrants[pick]
    if is_public:
        _list(state, picker, entrants[: draw.units])
        line = picker.log[picker.status[0].logged]
        line.number, line.for_item, line.units = draw.completed + 1, draw.for_item, draw.units
        line.start, line.end = start, picker.status[0].listed
        picker.status[0].logged += 1


@inline
def _list(state: State, picker: Picker, buyers: Indices) -> None:
    listed = picker.listed[picker.status[0].listed :]
    for at in range(len(buyers)):
        listed[at] = state.bids.rows[unsigned(buyers[at])]
    picker.status[0].listed += len(buyers)


@inline
def _hash_modulo(hasher: Hasher, draw: Records, pick: int, among: int) -> int:
    """Return the remainder of a pick's hash. The picks must be asked for in order, as they are hashed in batches."""
    if not pick % LANES:
        lanes = min(LANES, draw.units - pick)
        for lane in range(lanes):
            message = hasher.messages[lane]
            end = write_number(message, hasher.start, draw.completed + 1)
            message[end] = ord("\n")
            pad(hasher, lane, write_number(message, end + 1, pick + lane))
        finish(hasher, lanes)
    remainder = word(0)
    for part in range(8):
        remainder = ((remainder << word(32)) | word(hasher.digests[part, pick % LANES])) % among
    return remainder


@inline
def splitmix64(generator: NDArray[np.uint64]) -> int:
    """Return the next output of SplitMix64 (Steele, Lea and Flood, 2014)."""
    generator[0] = bits = word(word(generator[0]) + word(0x9E3779B97F4A7C15))
    bits = word((bits ^ (bits >> word(30))) * word(0xBF58476D1CE4E5B9))
    bits = word((bits ^ (bits >> word(27))) * word(0x94D049BB133111EB))
    return bits ^ (bits >> word(31))
