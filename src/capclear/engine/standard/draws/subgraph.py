"""Copy the blocked part of the auction's matching, so that pruning can change it and pays only for its size."""

from typing import NamedTuple

import numpy as np

from capclear.engine.jit import allocating, as_given, kernel, prefetch, unsigned, widened
from capclear.engine.lists import after, front, head
from capclear.engine.matching import Matching, clear_matching, demands, match, room_for_matching
from capclear.engine.sentinels import NOTHING
from capclear.engine.shortlists import LOOKAHEAD
from capclear.engine.sorting import sort_below
from capclear.engine.standard.draws.overdemanded_sets import SetFinder
from capclear.engine.standard.state import State
from capclear.model.ids import Indices


class Subgraph(NamedTuple):
    """The blocked items, numbered in id order, and the buyers who demand only those, with the unmatched first."""

    matching: Matching
    items: Indices  # Each item's number in the auction.
    buyers: Indices  # Each buyer's number in the auction.


@allocating
def blocked_subgraph(state: State, finder: SetFinder) -> Subgraph:
    items = as_given(_blocked_in_id_order(state, finder))
    size = finder.status[0].unmatched
    for item in range(len(items)):
        finder.in_subgraph[items[item]] = item
        size += state.items[items[item]].units
    buyers = as_given(np.empty(size, np.int32))
    most_edges = _list_buyers(finder, items, buyers)
    matching = as_given(room_for_matching(size, len(items), np.empty(most_edges, np.int32), finder.matching.stride))
    clear_matching(matching)
    _copy_matching(finder, buyers, matching)
    state.counts[0].work += most_edges
    finder.status[0].work += most_edges
    return Subgraph(matching, items, buyers)


@allocating
def _blocked_in_id_order(state: State, finder: SetFinder) -> Indices:
    ranks = np.empty(finder.matching.queued[0], np.int32)
    for at in range(len(ranks)):
        ranks[at] = state.items[finder.matching.queue[at]].rank
    sort_below(ranks, len(state.items))
    items = np.empty(len(ranks), np.int32)
    for at in range(len(ranks)):
        items[at] = finder.by_id[ranks[at]]
    return items


@kernel
def _list_buyers(finder: SetFinder, items: Indices, buyers: Indices) -> int:
    """List the unmatched buyers, then those matched to the items. Return at least how many edges they have in all."""
    whole, count = finder.matching, finder.status[0].unmatched
    for at in range(count):
        buyers[at] = finder.unmatched[at]
    for item in items:
        buyer = front(whole.links, item)
        while buyer != head(whole.links, item):
            buyers[count] = buyer
            count, buyer = count + 1, after(whole.links, buyer)
    edges = 0
    for buyer in buyers:
        edges += whole.buyers[buyer].last - whole.buyers[buyer].first
    return edges


@kernel
def _copy_matching(finder: SetFinder, buyers: Indices, copy: Matching) -> None:
    """Copy the buyers' edges and mates."""
    whole, edges = finder.matching, 0
    for buyer in range(len(buyers)):
        prefetch(whole.buyers, buyers[min(buyer + 2 * LOOKAHEAD, len(buyers) - 1)], 0)
        coming = whole.buyers[buyers[min(buyer + LOOKAHEAD, len(buyers) - 1)]]
        prefetch(whole.edges, coming.first, 0)
        prefetch(whole.edges, coming.last, 0)
        original, copy.buyers[buyer].first = whole.buyers[buyers[buyer]], edges
        for edge in range(original.first, original.last):
            if demands(whole, widened(buyers[buyer]), edge):
                copy.edges[unsigned(edges)] = finder.in_subgraph[unsigned(whole.edges[unsigned(edge)])]
                edges += 1
        copy.buyers[buyer].last = edges
        if original.mate != NOTHING:
            # A blocked item is full, so it has one unit for each of its buyers.
            item = finder.in_subgraph[original.mate]
            copy.items[item].spare += 1
            match(copy, buyer, item)
