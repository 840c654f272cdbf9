"""The auction's main loop, in slices between which Python draws the lots and notices Ctrl-C."""

from capclear.engine.choosing import Chooser, find_overdemand, withdraw
from capclear.engine.heaps import heat, pop_hottest, remove_holder
from capclear.engine.jit import allocating, entry, inline, kernel, prefetch
from capclear.engine.lists import unlink
from capclear.engine.parking import free_pages, list_parked, touch
from capclear.engine.pruning import name_draw
from capclear.engine.raising import insert
from capclear.engine.shortlists import warm
from capclear.engine.state import GONE, LOOKAHEAD, NOTHING, State
from capclear.model.ids import Indices

BUSY, DRAW, DONE = range(3)

# Buyers read in one slice: about a tenth of a second.
SLICE = 1_000_000


@entry
def resume(s: State, c: Chooser, winners: Indices) -> int:
    """Sell to the winners of the draw that was due, if any, and go on."""
    if len(winners):
        award(s, c, winners)
    return advance(s, c)


@allocating
def advance(s: State, c: Chooser) -> int:
    """Work until a draw is due, nothing is over-demanded, or a slice is used up."""
    if not _insert_pending(s):
        return BUSY
    if s.tally[0].hot:
        _name_single_draw(s)
    elif find_overdemand(s, c):
        name_draw(s, c)
    else:
        return DONE
    return DRAW


@kernel
def _insert_pending(s: State) -> bool:
    tally = s.tally[0]
    stop = tally.work + SLICE
    while tally.pending and tally.work < stop:
        tally.pending -= 1
        tally.work += 1
        coming = s.pending[max(0, tally.pending - LOOKAHEAD)]
        warm(s.bids, coming)
        prefetch(s.buyers, coming, 0)
        insert(s, s.pending[tally.pending])
    return not tally.pending


@kernel
def _name_single_draw(s: State) -> None:
    tally, item = s.tally[0], pop_hottest(s)
    tally.item, tally.units, tally.entrants = item, s.items[item].units, 0
    for at in range(list_parked(s, item, s.entrants)):
        buyer = s.entrants[tally.entrants] = s.entrants[at]
        tally.entrants += not s.tied[buyer]


@kernel
def award(s: State, c: Chooser, winners: Indices) -> None:
    """Sell a unit of the drawn item to each winner. If it sells out, those parked there become pending."""
    tally = s.tally[0]
    item = tally.item
    tally.draws += 1
    for winner in winners:
        _release(s, winner)
        s.buyers[winner].seat, s.buyers[winner].won = item, tally.draws
        s.items[item].units -= 1
        withdraw(c, winner, item)
    if s.items[item].units:
        heat(s, item)
        return
    s.items[item].closed, s.bids.prices[item] = tally.draws, GONE
    parked = list_parked(s, item, s.pending)
    for at in range(parked):
        prefetch(s.buyers, s.pending[min(at + LOOKAHEAD, parked - 1)], 0)
        loser = s.pending[at]
        if s.tied[loser]:
            unlink(s.watchers, loser)
        if not s.buyers[loser].won:
            s.buyers[loser].seat, s.pending[tally.pending] = NOTHING, loser
            tally.pending += 1
    free_pages(s, item)
    touch(s, item)


@inline
def _release(s: State, winner: int) -> None:
    """Take a winner from their seat, which in a draw on several items need not be the item drawn."""
    buyer = s.buyers[winner]
    seat, price = s.items[buyer.seat], s.bids.prices[buyer.seat]
    if price == seat.cap:
        # The winner stays on their seat's pages. Counting as tied keeps them out of its draws.
        if s.tied[winner]:
            unlink(s.watchers, winner)
        else:
            seat.sole, s.tied[winner] = seat.sole - 1, True
    else:
        buyer.gain = remove_holder(s, buyer.seat, winner) - price
        seat.spare += 1
