"""Shrink the blocked items to the rule's minimal over-demanded set, and name its draw.

As in the paper's MODS (Huang, Liu, Dai and Abraham, Algorithm 1), an item is dropped if the rest still hold an
over-demanded set. They do if someone stays unmatched when that item takes any number of buyers. The set kept is always
the smallest of greatest excess, so each item dropped lowers the excess, and at an excess of one the set is minimal.
The excess is the number of its buyers who are unmatched.
"""

import numpy as np

from capclear.engine.jit import DEBUGGING, allocating, as_given, inline, kernel, widened
from capclear.engine.lists import back
from capclear.engine.matching import Matching, augment_all, match, truncate_queue, unmatch
from capclear.engine.sentinels import NOTHING
from capclear.engine.standard.draws.overdemanded_sets import UNLIMITED, SetFinder
from capclear.engine.standard.draws.subgraph import Subgraph, blocked_subgraph
from capclear.engine.standard.state import State
from capclear.model.ids import Indices


@allocating
def name_draw_in_set(state: State, finder: SetFinder, is_trial: bool) -> bool:
    """Set the item and the entrants of the draw that is due, once `find_overdemand` has found that one is.

    A trial names nothing, and only says whether the set is the one that was last named.
    """
    graph = blocked_subgraph(state, finder)
    # How many drops each item has outlasted. It is kept while that is all of them.
    survived = as_given(np.zeros(len(graph.items), np.int32))
    drops = _prune(graph.matching, survived, as_given(np.empty(finder.status[0].unmatched, np.int32)))
    if DEBUGGING:
        _check_overdemanded(state, graph, survived == drops)
    if is_trial:
        return _is_last_named(finder, graph, survived, drops)
    _name_draw(state, finder, graph, survived, drops)
    return True


@kernel
def _prune(matching: Matching, survived: Indices, unmatched: Indices) -> int:
    """Try to drop each item, from last to first. Return how many were dropped."""
    excess, drops = len(unmatched), 0
    for buyer in range(excess):
        unmatched[buyer] = buyer
    for item in range(len(matching.items) - 1, -1, -1):
        if excess == 1:
            break
        if survived[item] != drops:
            continue
        matching.items[item].spare += UNLIMITED
        excess_left = augment_all(matching, unmatched, _match_demanders(matching, item, unmatched[:excess]))
        if excess_left:
            excess, drops = excess_left, drops + 1
            for at in range(matching.queued[0]):
                survived[matching.queue[at]] = drops
            truncate_queue(matching, 0)
        else:
            matching.items[item].spare -= UNLIMITED
            # Any of its buyers would do. The latest are still in the processor's cache.
            for at in range(excess):
                unmatched[at] = back(matching.links, item)
                unmatch(matching, widened(unmatched[at]))
    return drops


@inline
def _match_demanders(matching: Matching, item: int, buyers: Indices) -> int:
    """Match to an item those of some buyers who demand it. Move the others to the front, and return their number."""
    others = 0
    for at in range(len(buyers)):
        buyer = buyers[others] = buyers[at]
        if _wants(matching, widened(buyer), item):
            match(matching, widened(buyer), item)
        else:
            others += 1
    return others


@kernel
def _is_last_named(finder: SetFinder, graph: Subgraph, survived: Indices, drops: int) -> bool:
    """The set last named is still over-demanded and this one is minimal, so it is enough that this holds all of it."""
    shared = 0
    for item in range(len(graph.items)):
        shared += survived[item] == drops and finder.named_at[graph.items[item]] == finder.status[0].named_at
    return bool(shared == finder.status[0].named)


@kernel
def _name_draw(state: State, finder: SetFinder, graph: Subgraph, survived: Indices, drops: int) -> None:
    """The draw is for one unit of the first kept item that is at its cap."""
    draw, status, matching, drawn = state.draw[0], finder.status[0], graph.matching, NOTHING
    status.named_at, status.named = status.epoch, 0
    for item in range(len(graph.items) - 1, -1, -1):
        if survived[item] == drops:
            finder.named_at[graph.items[item]] = status.epoch
            status.named += 1
            drawn = item if state.bids.prices[graph.items[item]] == state.items[graph.items[item]].cap else drawn
    draw.for_item, draw.units, draw.entrants, draw.in_set = graph.items[drawn], 1, 0, True
    for buyer in range(len(graph.buyers)):
        mate = matching.buyers[buyer].mate
        if (mate == NOTHING or survived[mate] == drops) and _wants(matching, buyer, drawn):
            state.entrants[draw.entrants] = graph.buyers[buyer]
            draw.entrants += 1


@inline
def _wants(matching: Matching, buyer: int, item: int) -> bool:
    found = False
    edges = matching.edges[matching.buyers[buyer].first : matching.buyers[buyer].last]
    for at in range(len(edges)):
        found |= edges[at] == item
    return found


def _check_overdemanded(state: State, graph: Subgraph, kept: Indices) -> None:
    confined = [node for node in graph.matching.buyers if node.mate == NOTHING or kept[node.mate]]
    assert all(kept[graph.matching.edges[node.first : node.last]].all() for node in confined), "demand leaves the set"
    assert len(confined) > state.items["units"][graph.items[kept]].sum(), "the set is not over-demanded"
