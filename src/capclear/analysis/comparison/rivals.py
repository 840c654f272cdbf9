"""The mechanisms that MAPR is compared with: the paper's two (section 4.2), and a plain lottery."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, groupby, permutations, product, repeat
from operator import mul

import numpy as np

from capclear.analysis.choices import choice_of_entries
from capclear.analysis.comparison.measures import Holdings, Means
from capclear.analysis.odds.declines import Decliners, Declining
from capclear.analysis.odds.expectations import BUDGET
from capclear.analysis.odds.reach import OfferSample
from capclear.analysis.odds.runs import run_keys
from capclear.engine.compiler.costs import expecting
from capclear.engine.turn.run import TurnPlayer, plain_seconds
from capclear.model.ids import Ids, Indices, Integers
from capclear.model.market import NO_PRIORITY, Market
from capclear.model.progress import Progress, silent
from capclear.model.queue.numbers import numbers_in
from capclear.model.queue.terms import QueueTerms
from capclear.model.rows import Rows
from capclear.rules.queue import Queue
from capclear.rules.turn import Turn

# With this many buyers or fewer, the lottery tries every order.
MOST_LISTED_BUYERS = 7


def english_auction(market: Market) -> Means:
    """Sell each item apart to its highest bidders, ignoring its cap. One buyer can win several items.

    The price is a tick above the best losing value, but not above the least winning one, nor below the floor.
    Bidders who tie at the margin share the remaining units by lot.
    """
    owners = np.repeat(np.arange(len(market.buyers)), np.diff(market.starts))
    bids = np.flatnonzero(market.values >= market.floor[market.columns])
    bids = bids[np.argsort(market.columns[bids], kind="stable")]
    ends = np.searchsorted(market.columns[bids], np.arange(len(market.items) + 1))
    prices, unserved = market.floor.tolist(), np.ones(len(market.buyers))
    value = revenue = sold = by_lot = 0
    for item, units in enumerate(market.quantity.tolist()):
        entries = bids[ends[item] : ends[item + 1]]
        offers, count = market.values[entries], min(units, len(entries))
        if not count:
            continue
        ranked = np.sort(offers)[::-1]
        least = int(ranked[count - 1])
        if count < len(ranked):
            prices[item] = min(least, int(ranked[count]) + 1)
        shared, sharers = count - int((offers > least).sum()), int((offers == least).sum())
        unserved[owners[entries[offers > least]]] = 0
        unserved[owners[entries[offers == least]]] *= 1 - shared / sharers
        value, revenue = value + sum(ranked[:count].tolist()), revenue + count * prices[item]
        sold, by_lot = sold + count, by_lot + shared * (shared < sharers)
    holdings = Holdings(np.arange(len(unserved)), None, 1 - unserved)
    return Means(value, revenue, float(holdings.chances.sum()), sold, by_lot, prices, holdings)


def sequential_picking(
    market: Market, seed: str = "", runs: int = 1, progress: Progress = silent, declines: Declining | None = None
) -> Means:
    """Buyers, in listed order, each take the item they value most, at its floor, even if that is above their value.

    It has no lots, so it needs runs only with `declines`.
    """
    order = np.arange(len(market.buyers), dtype=np.int32)
    scores = market.values - market.floor[market.columns] if market.ranked else market.values
    if declines is not None:
        # The scores stand for gains, and there is no price to fall.
        free = np.zeros_like(market.floor)
        scored = replace(market, floor=free, values=np.maximum(scores + 1, 0))
        rounds = _Rounds(scored, free, declines, seed, runs)
        return replace(
            _picked(market, scores, market.floor, repeat(order, runs), runs, progress, rounds), by_lot=0, runs=runs
        )
    return replace(_picked(market, scores, market.floor, [order], 1, silent), by_lot=0)


def plain_lottery(
    market: Market, prices: Integers, seed: str, runs: int, progress: Progress, declines: Declining | None = None
) -> Means:
    """Buyers, by priority and then in a random order, each take what gains them most at fixed prices.

    An item counts as allocated by lot if it ran out before someone who would have taken it.
    """
    scores = np.where(market.values > 0, market.values - prices[market.columns], -1)
    if len(market.buyers) <= MOST_LISTED_BUYERS and declines is None:
        every = list(_every_order(market))
        return _picked(market, scores, prices, every, len(every), progress)
    rounds = None if declines is None else _Rounds(market, prices, declines, seed, runs)
    return replace(
        _picked(market, scores, prices, _random_orders(market, seed, runs), runs, progress, rounds), runs=runs
    )


class _Rounds:
    """The rounds of offers after each run of picking at some prices, in which the turns are the queue."""

    def __init__(self, market: Market, prices: Integers, declines: Declining, seed: str, runs: int) -> None:
        self._prices = prices
        self._market = replace(_bare(market), cap=prices)
        rule = Queue if market.terms.parties is None else Turn
        self._decliners = Decliners(self._market, declines, BUDGET // runs, rule.name)
        self._keys = run_keys(seed, range(runs))
        self.sample: OfferSample | None = None

    def kept(self, numbers: Integers, first: Indices) -> tuple[Indices, Integers]:
        """Play the next run, given each buyer's pick. Return their items at its end, and how far prices fell."""
        after = self._decliners.follow(next(self._keys), self._prices, first, numbers)
        self.sample = OfferSample.of(self._market, after).merged(self.sample)
        return after.kept, self._prices - after.prices


def _bare(market: Market) -> Market:
    """Return a market in which the turns alone decide. Of its terms, only the party sizes are left."""
    no_priority = np.full(len(market.buyers), NO_PRIORITY)
    return replace(market, priority=no_priority, terms=QueueTerms(parties=market.terms.parties), ranked=False)


def _player(market: Market, scores: Integers) -> TurnPlayer:
    """Return what gives each buyer the item of highest score that fits, the first listed on ties. None is below 0."""
    free = np.zeros_like(market.floor)
    as_listed = Ids((f"{at:010}" for at in range(len(free))), "item")
    return TurnPlayer(replace(_bare(market), items=as_listed, floor=free, cap=free, values=np.maximum(scores + 1, 0)))


def _every_order(market: Market) -> Iterator[Indices]:
    classes = [list(members) for _, members in groupby(market.draw_order().tolist(), market.priority.item)]
    for lines in product(*map(permutations, classes)):
        yield np.array(list(chain(*lines)), np.int32)


def _random_orders(market: Market, seed: str, runs: int) -> Iterator[Indices]:
    for key in run_keys(seed, range(runs)):
        order = np.random.default_rng(key).permutation(market.buyers.order)
        yield order[np.argsort(market.priority[order], kind="stable")]


def _picked(
    market: Market,
    scores: Integers,
    prices: Integers,
    orders: Iterable[Indices],
    count: int,
    progress: Progress,
    rounds: _Rounds | None = None,
) -> Means:
    """Return the means over `count` orders of turns."""
    player = _player(market, scores)
    bids = Rows(market.starts, market.columns)
    sizes = market.terms.sizes(bids.owners, market.columns)
    taken = np.zeros(len(scores), np.int64)
    is_first = choice_of_entries(market) == 1 if market.ranked else np.zeros(len(scores), bool)
    values, first_choices, revenue, by_lot = [], [], 0, 0
    all_falls = np.zeros(len(prices), object)
    for order in orders:
        numbers = numbers_in(order.astype(np.int64))
        with expecting(count * plain_seconds(market)):
            first = player.pick(numbers)
            contested = player.contested(player.passed(first))
        kept, falls = rounds.kept(numbers, first.assigned) if rounds else (first.assigned, np.zeros_like(prices))
        all_falls += falls
        holders = np.flatnonzero(kept >= 0)
        items = kept[holders]
        entries = bids.find(holders, items)
        units = sizes[entries].tolist()
        taken[entries] += 1
        values.append(sum(map(mul, market.values[entries].tolist(), units)))
        first_choices.append(int(is_first[entries].sum()))
        revenue += sum(map(mul, (prices - falls)[items].tolist(), units))
        by_lot += int(sizes[entries] @ contested[items])
        progress("Drawing plain lotteries", len(values), count)
    held = np.flatnonzero(taken)
    holdings = Holdings(bids.owners[held], market.columns[held], taken[held] / count)
    headline = first_choices if market.ranked else values
    squares = sum(figure * figure for figure in headline) - Fraction(sum(headline) ** 2, count)
    return Means(
        value=Fraction(sum(values), count),
        revenue=Fraction(revenue, count),
        served=Fraction(int(taken.sum()), count),
        sold=Fraction(int(taken @ sizes), count),
        by_lot=Fraction(by_lot, count),
        prices=[price - Fraction(fall, count) for price, fall in zip(prices.tolist(), all_falls, strict=True)],
        holdings=holdings,
        squares=float(squares),
        offers=rounds.sample if rounds else None,
    )
