"""The `turn` rule over every queue that can end differently.

Buyers who share no item and no limit, even through others, are separate contests. Those with the same order of
choices, sizes and limits are of one kind. Numbers are compared only within a priority class.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache

import numpy as np

from capclear.analysis.odds.expectations import round_work
from capclear.analysis.odds.orders import BuyerKind, Contest, bids_at_least
from capclear.analysis.odds.queues import Queues
from capclear.analysis.odds.ties import linked_groups
from capclear.engine.turn.run import TurnPlayer
from capclear.model.ids import Integers, locate
from capclear.model.market import Market
from capclear.model.outcome import Run
from capclear.model.turn.limits import NO_LIMITS

# The steps that one queue takes, however short it is.
QUEUE_WORK = 200


def turn_work(market: Market) -> int:
    """Return the steps of one queue, in which each bid can meet every limit on its item."""
    covered = (market.terms.limits or NO_LIMITS).covered.columns
    met = np.bincount(covered, minlength=len(market.items))[market.columns].sum()
    return QUEUE_WORK + round_work(market) + int(met)


def turn_contests(market: Market, manipulator: str | None = None) -> list[Contest]:
    """Split a market into contests, as `contests` does for the `queue` rule."""
    prices = dict(zip(market.items, market.floor.tolist(), strict=True))
    units = dict(zip(market.items, market.quantity.tolist(), strict=True))
    bids = bids_at_least({buyer: market.row(at) for at, buyer in enumerate(market.buyers)}, prices, units)
    terms, positions = market.terms, market.buyers.positions
    limits = terms.limits or NO_LIMITS
    by_item = limits.by_item(len(market.items))

    @cache
    def stocks(item: str, groups: tuple[str, ...]) -> tuple[str, ...]:
        """Name what someone in these groups uses up by taking an item."""
        covering = by_item.columns[by_item.span(market.items.positions[item])].tolist()
        return f"item {item}", *(f"limit {limit}" for limit in covering if limits.quotas[limit].counts(groups))

    def stocks_of(buyer: str) -> tuple[str, ...]:
        groups = tuple(terms.groups_of(positions[buyer]))
        return tuple(stock for item in bids[buyer] for stock in stocks(item, groups))

    def traits(buyer: str) -> Hashable:
        row = bids[buyer]
        gains = [value - prices[item] for item, value in row.items()]
        order = np.unique(gains, return_inverse=True)[1]
        sizes = terms.sizes(np.full(len(row), positions[buyer]), locate(market.items, row))
        return buyer == manipulator, stocks_of(buyer), tuple(order.tolist()), tuple(sizes.tolist())

    def contest(buyers: list[str]) -> Contest:
        classes: dict[int, dict[tuple[int, Hashable], list[str]]] = defaultdict(lambda: defaultdict(list))
        for buyer in buyers:
            at = positions[buyer]
            chances = 1 if terms.chances is None else terms.chances.item(at)
            classes[market.priority.item(at)][chances, traits(buyer)].append(buyer)
        kinds = [[BuyerKind(tuple(members), key[0]) for key, members in found.items()] for found in classes.values()]
        return Contest({buyer: bids[buyer] for buyer in buyers}, kinds)

    return [contest(buyers) for buyers in linked_groups({buyer: stocks_of(buyer) for buyer in bids})]


class TurnQueues(Queues):
    """Has the buyers pick in every such queue."""

    def _split(self) -> Iterator[Contest]:
        self._spend(turn_work(self.market))
        yield from turn_contests(self.market)

    def _least_work(self, alone: Market) -> int:
        return turn_work(alone)

    def _player(self, alone: Market) -> Callable[[Integers], Run]:
        player = TurnPlayer(alone)
        return lambda numbers: player.run(player.pick(numbers))
