"""Queues of a small market, played in plain Python while the engine is not worth loading or compiling."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from math import inf

import numpy as np

from capclear.algorithms.charges import Auction, Tariff
from capclear.analysis.odds.histories import Histories
from capclear.clearing import is_small
from capclear.engine.compiler.costs import spending
from capclear.engine.queue.simulation import QueuePlayer
from capclear.engine.queue.steps import advance
from capclear.model.ids import Integers
from capclear.model.market import Market
from capclear.model.outcome import Run
from capclear.model.queue.numbers import sampled_numbers
from capclear.model.rows import Rows
from capclear.rules import RULES
from capclear.rules.standard import Standard


def plays_plainly(market: Market) -> bool:
    """Say whether a market's next queues are best played without the engine."""
    return is_small(market) and not advance.runs_compiled()


class SmallQueues:
    """Gives the same run for a key as the engine's player does, and hands over to that once it is worth its wait."""

    def __init__(self, market: Market) -> None:
        self.market = market

    @cached_property
    def tariff(self) -> Tariff:
        """Whatever the queue, prices reach those at which the `standard` rule would hold its first draw."""
        tree = Histories(self.market, RULES[Standard.name], inf)
        return Tariff(self.market, tree.run(tree.start).prices)

    @cached_property
    def _engine(self) -> QueuePlayer:
        return QueuePlayer(self.market)

    @cached_property
    def _bidders(self) -> Integers:
        return Rows(self.market.starts, self.market.columns).owners

    def auction(self, numbers: Integers) -> Auction:
        """Return the finished auction of one queue."""
        return self.tariff.auction(dict(zip(self.market.buyers.names, numbers.tolist(), strict=True)))

    def play(self, keys: Iterable[int]) -> Iterator[Run]:
        """Yield a run for each key."""
        if not plays_plainly(self.market):
            yield from self._engine.play(keys)
            return
        for key in keys:
            with spending():
                auction = self.auction(sampled_numbers(self.market, key))
                prices = np.array(list(map(auction.price, self.market.items.names)), np.int64)
                run = self._run(prices, auction.settled())
            yield run

    def _run(self, prices: Integers, sold: Mapping[str, str]) -> Run:
        """The units of an item that turned someone away count as won by lot."""
        market, bidders, columns = self.market, self._bidders, self.market.columns
        assigned = np.full(len(market.buyers), -1, np.int32)
        buyers, items = market.buyers.positions, market.items.positions
        assigned[[buyers[buyer] for buyer in sold]] = [items[item] for item in sold.values()]
        gains = market.values - prices[columns]
        own = np.full(len(assigned), -1)
        own[assigned >= 0] = gains[columns == assigned[bidders]]
        contested = np.zeros(len(prices) + 1, bool)
        contested[columns[(gains > own[bidders]) & (prices == market.cap)[columns] & (market.values > 0)]] = True
        return Run(prices, assigned, np.maximum(own, 0), contested[assigned])
