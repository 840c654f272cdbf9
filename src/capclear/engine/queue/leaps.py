"""Raise levels by many claims at once, where searches would read every tied holder to turn each one away.

Levels are cut into spans of one length. A buyer's *options* are their open pools of greatest gain, in the lowest span
that has any. An option is *weak* if it closes within that span, and otherwise strong. Take a set of pools, and the
buyers who have no option outside it. If each part of the set is a strong option of more of them than it has units, no
part can end within its span, since they would all demand it. So the whole set can rise to the end of its span.

No price changes between leaps. So each buyer's pools of greatest gain are listed once, until they have all closed, and
each leap starts from the matching of the last.
"""

from typing import NamedTuple

import numpy as np

from capclear.engine.jit import Records, entry, inline, kernel, record_type, unsigned, widened
from capclear.engine.matching import (
    Matching,
    augment_all,
    clear_matching,
    room_for_matching,
    stride_for,
    truncate_queue,
    unmatch,
)
from capclear.engine.queue.options import best_option, is_open, strength
from capclear.engine.queue.state import FAR, NO_POOL, State
from capclear.engine.sentinels import NOTHING
from capclear.engine.shortlists import SHORT
from capclear.model.ids import Indices, Integers

# A set that is still shrinking after this many tries is given up.
MOST_TRIES = 8

# A buyer's pairs start where their edges do: first the strong options, then the weak, then those in higher spans.
LISTING = record_type(("weak_end", "i8"), ("end", "i8"), ("is_out", "i8"))


class Options(NamedTuple):
    """Each buyer's open pools of greatest gain. The matching's edges are the strong options among them."""

    matching: Matching
    closing: Integers  # Beside the edges, the level at which each pair closes.
    listings: Records
    listed: Integers  # One number: how many pairs have been listed. Each is listed once at most.
    unmatched: Indices


def room_for_options(s: State) -> Options:
    """Return the room that the leaps at one set of prices share."""
    buyers, pools_by_item = len(s.rows), np.bincount(s.pools["of_item"])
    pairs = pools_by_item @ np.bincount(s.columns, minlength=len(pools_by_item))
    matching = room_for_matching(buyers, len(s.pools), np.empty(pairs, np.int32), stride_for(s.pools["units"]))
    matching.items["spare"] = s.pools["units"]
    return Options(
        matching=matching,
        closing=np.empty(pairs, np.int64),
        listings=np.zeros(buyers, LISTING),
        listed=np.zeros(1, np.int64),
        unmatched=np.empty(buyers, np.int32),
    )


@entry
def leap(s: State, found: Options, span: int, top: int) -> bool:
    """Raise the largest set that can rise by a span, no further than `top`, and say whether there was one.

    A span is a power of two. Holders are left as they were, so all must be inserted anew.
    """
    if not found.listed[0]:
        clear_matching(found.matching)
    return _raise_blocked(s, found, _update_options(s, found, span, top), span)


@inline
def _end_of_span(level: int, span: int) -> int:
    """Return the weakest claim that is still open at the end of a level's span."""
    return ((level + 1) | (span - 1)) + 1


@kernel
def _update_options(s: State, found: Options, span: int, top: int) -> int:
    """Sort out everyone's options. List the unmatched buyers who have a strong one, and return their number."""
    matching, count = found.matching, 0
    for buyer in range(len(s.rows)):
        if found.listings[buyer].is_out:
            continue
        lowest = _drop_closed(s, found, buyer)
        if lowest == FAR:
            lowest = _list_best(s, found, buyer)
        if not _sort_out(s, found, buyer, _end_of_span(lowest, span) if lowest + 1 < top else 0):
            unmatch(matching, buyer)
            found.unmatched[count] = buyer
            count += matching.buyers[buyer].last > matching.buyers[buyer].first
    return count


@inline
def _drop_closed(s: State, found: Options, buyer: int) -> int:
    """Drop a buyer's pairs that have closed. Return the lowest level among the rest, or FAR."""
    pools, lowest, kept = found.matching.edges, FAR, found.matching.buyers[buyer].first
    for at in range(kept, found.listings[buyer].end):
        pool, closing = pools[at], found.closing[at]
        level = s.pools[unsigned(pool)].level
        pools[kept], found.closing[kept] = pool, closing
        kept += closing > level
        lowest = min(lowest, level if closing > level else FAR)
    found.listings[buyer].end = kept
    return lowest


@kernel
def _list_best(s: State, found: Options, buyer: int) -> int:
    """List a buyer's open pools of greatest gain. Return the lowest level among them, or FAR."""
    listing, short = found.listings[buyer], s.shortlists[buyer]
    best, value, _, _ = best_option(s, buyer)
    if best == NO_POOL:
        listing.is_out = True
        return FAR
    gain = value - s.pools[best].price
    found.matching.buyers[buyer].first = found.listed[0]
    if short.bound < gain:
        for slot in range(SHORT):
            _list_pools(s, found, buyer, widened(short.items[slot]), short.values[slot], gain)
    else:
        for at in range(s.starts[s.rows[buyer]], s.starts[s.rows[buyer] + 1]):
            _list_pools(s, found, buyer, widened(s.columns[at]), s.values[at], gain)
    listing.end = found.listed[0]
    return int(s.pools[best].level)


@inline
def _list_pools(s: State, found: Options, buyer: int, item: int, value: int, gain: int) -> None:
    pool = item if value - s.prices[unsigned(item)] == gain else NO_POOL
    while pool != NO_POOL:
        state, at = s.pools[unsigned(pool)], found.listed[0]
        if value - state.price == gain and is_open(s, buyer, pool, value):
            found.matching.edges[at] = pool
            found.closing[at] = strength(s, buyer, pool) if state.price == min(value, state.cap) else FAR
            found.listed[0] += 1
        pool = state.next


@inline
def _sort_out(s: State, found: Options, buyer: int, end: int) -> bool:
    """Put a buyer's pairs in order, for the span with some end. Say whether they are matched to a strong option."""
    node, listing = found.matching.buyers[buyer], found.listings[buyer]
    pools, closings = found.matching.edges, found.closing
    strong, weak, keeps_mate = node.first, node.first, False
    for at in range(node.first, listing.end):
        pool, closing = pools[at], closings[at]
        if s.pools[unsigned(pool)].level + 1 < end:
            place = strong if closing >= end else weak
            pools[at], closings[at] = pools[weak], closings[weak]
            pools[weak], closings[weak] = pools[place], closings[place]
            pools[place], closings[place] = pool, closing
            strong, weak = strong + (closing >= end), weak + 1
            keeps_mate |= closing >= end and pool == node.mate
    node.last, listing.weak_end = strong, weak
    return keeps_mate


@kernel
def _raise_blocked(s: State, found: Options, count: int, span: int) -> bool:
    matching = found.matching
    for _ in range(MOST_TRIES):
        count = augment_all(matching, found.unmatched, count)
        if not matching.queued[0]:
            break
        if not _release_unconfined(found):
            for pool in matching.queue[: matching.queued[0]]:
                s.pools[pool].level = _end_of_span(s.pools[pool].level, span) - 1
            truncate_queue(matching, 0)
            return True
        truncate_queue(matching, 0)
    return False


@inline
def _release_unconfined(found: Options) -> bool:
    """Take out the buyers of the blocked pools who have a weak option elsewhere. Say whether there were any."""
    matching, released = found.matching, False
    for buyer in range(len(matching.buyers)):
        node = matching.buyers[buyer]
        if node.last > node.first and (node.mate == NOTHING or matching.items[node.mate].visited):
            for pool in matching.edges[node.last : found.listings[buyer].weak_end]:
                if not matching.items[unsigned(pool)].visited:
                    unmatch(matching, buyer)
                    node.last, released = node.first, True
                    break
    return released
