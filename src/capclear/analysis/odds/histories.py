"""The tree of an auction's histories (section 5 of the paper). It branches only at draws.

The moves are the seller's own. This works out from the values what sincere agents would report.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import NamedTuple

from capclear.algorithms.demand import Wanted, best_options, gains
from capclear.analysis.odds.expectations import OverBudget
from capclear.model.market import Market
from capclear.rules import Rule
from capclear.rules.moves import Lottery, Move, Raise
from capclear.rules.rule import Book

Gains = Mapping[str | None, int]

# A draw's branches meet the same few prices, so the answers to so many are kept.
MOST_KEPT_PRICES = 64


class Situation(NamedTuple):
    """All that the future depends on. Prices and units are those of the items on offer, in listed order."""

    prices: tuple[int, ...]
    units: tuple[int, ...]
    buyers: frozenset[str]


@dataclass(frozen=True, eq=False)
class Node:
    """A situation in which no price rises: a draw is due, or the auction settles."""

    situation: Situation
    prices: Mapping[str, int]
    units: Mapping[str, int]
    demands: Mapping[str, Wanted]
    move: Move


class Branch(NamedTuple):
    chance: Fraction
    winners: tuple[str, ...]
    situation: Situation


class Histories:
    """Walks one market's tree. `work` counts values read and branches made; past `budget` it raises OverBudget.

    With a `manipulator`, their entry in `values` may be replaced between walks, which share all other work.
    """

    def __init__(self, market: Market, rule: Rule, budget: float, manipulator: str | None = None) -> None:
        self.rule, self.budget, self.manipulator, self.work = rule, budget, manipulator, 0
        self.values = {buyer: market.row(at) for at, buyer in enumerate(market.buyers)}
        self.priority: dict[str, int] = dict(zip(market.buyers, market.priority.tolist(), strict=True))
        offered = market.quantity > 0
        self.items = [item for item, has_units in zip(market.items, offered, strict=True) if has_units]
        self.floor: dict[str, int] = dict(zip(self.items, market.floor[offered].tolist(), strict=True))
        self.cap: dict[str, int] = dict(zip(self.items, market.cap[offered].tolist(), strict=True))
        units = tuple(market.quantity[offered].tolist())
        self.start = Situation(tuple(self.floor.values()), units, frozenset(market.buyers))
        self.auctioneer = rule.auctioneer_for(market)
        self._rounds: dict[tuple[Situation, Wanted | None], tuple[Node, int]] = {}
        self._answers: dict[object, tuple[dict[str, Gains], dict[str, Wanted]]] = {}
        self._branches: dict[Node, list[Branch]] = {}

    def spend(self, work: int) -> None:
        """Count some work against the budget."""
        self.work += work
        if self.work > self.budget:
            raise OverBudget

    def walk(self) -> Iterator[tuple[Fraction, Node]]:
        """Yield each node with its chance. Histories that reach the same situation are merged."""
        levels: dict[int, dict[Situation, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        levels[sum(self.start.units)][self.start] = Fraction(1)
        while levels:
            nodes: dict[Situation, tuple[Fraction, Node]] = {}
            for situation, chance in levels.pop(max(levels)).items():
                node = self.run(situation)
                nodes[node.situation] = chance + nodes.get(node.situation, (0,))[0], node
            for chance, node in nodes.values():
                yield chance, node
                for branch in self._merged_branches(node):
                    levels[sum(branch.situation.units)][branch.situation] += chance * branch.chance

    def run(self, situation: Situation) -> Node:
        """Raise prices until they stop, skipping the rounds in which no demand changes."""
        while True:
            self.spend(20)
            own = None
            if self.manipulator is not None and self.manipulator in situation.buyers:
                own = gains(self.values[self.manipulator], self._on_sale(situation), ())
            key = situation, best_options(own) if own else None
            node, rise = self._rounds.get(key) or self._round(situation)
            if self.manipulator is not None:
                self._rounds[key] = node, rise
            if not isinstance(node.move, Raise):
                return node
            rising = node.move.items
            if own and self.manipulator is not None:
                rise = min(rise, self._steady(own, node.demands[self.manipulator], rising, rise))
            prices = tuple(price + rise * (item in rising) for item, price in node.prices.items())
            situation = Situation(prices, situation.units, situation.buyers)

    def _on_sale(self, situation: Situation) -> dict[str, int]:
        return {item: price for item, price, left in zip(self.items, *situation[:2], strict=True) if left}

    def _round(self, situation: Situation) -> tuple[Node, int]:
        """Return the seller's move and, for a raise, how far everyone but the manipulator lets it go."""
        prices = self._on_sale(situation)
        present = [buyer for buyer in self.values if buyer in situation.buyers]
        self.spend(50 + sum(len(self.values[buyer]) + 5 for buyer in present))
        options, wanted_by = self._answers_at(prices, present)
        demands = {buyer: wanted_by[buyer] for buyer in present}
        units = {item: left for item, left in zip(self.items, situation.units, strict=True) if left}
        move = self.auctioneer.next_move(Book.at(prices, self.floor, self.cap, demands, units))
        rise = 0
        if isinstance(move, Raise):
            rise = min(self.cap[item] - prices[item] for item in move.items)
            for buyer, wanted in demands.items():
                if buyer != self.manipulator:
                    rise = min(rise, self._steady(options[buyer], wanted, move.items, rise))
        return Node(situation, dict(zip(self.items, situation.prices, strict=True)), units, demands, move), rise

    def _answers_at(self, prices: Mapping[str, int], buyers: list[str]) -> tuple[dict[str, Gains], dict[str, Wanted]]:
        """Return the gains and the demands of some buyers, and of any others who have met the same prices."""
        if len(self._answers) > MOST_KEPT_PRICES:
            self._answers.clear()
        options, demands = self._answers.setdefault(tuple(prices.items()), ({}, {}))
        for buyer in buyers:
            # The demand is stored last, so a thread that finds it finds the gains too.
            if buyer not in demands or buyer == self.manipulator:
                options[buyer] = gains(self.values[buyer], prices, ())
                demands[buyer] = best_options(options[buyer])
        return options, demands

    def _steady(self, options: Gains, wanted: Wanted, rising: frozenset[str], most: int) -> int:
        """Return how far a set can rise before one buyer's new demand could change the seller's move."""
        if wanted <= rising:
            return max(options.values()) - max(gain for item, gain in options.items() if item not in rising)
        return most if self.rule.takes_long_steps or rising.isdisjoint(wanted) else 1

    def book(self, node: Node) -> Book:
        """Return what the seller knows at a node."""
        return Book.at(node.prices, self.floor, self.cap, node.demands, node.units)

    def classes(self, lottery: Lottery) -> tuple[list[str], list[str], int]:
        """Return the entrants whom priority makes sure to win, the class that shares the rest, and its units."""
        margin = sorted(self.priority[buyer] for buyer in lottery.entrants)[lottery.units - 1]
        sure = [buyer for buyer in lottery.entrants if self.priority[buyer] < margin]
        return sure, [buyer for buyer in lottery.entrants if self.priority[buyer] == margin], lottery.units - len(sure)

    def win_chances(self, lottery: Lottery) -> dict[str, Fraction]:
        """Return the chance of each entrant who has one."""
        sure, sharing, units = self.classes(lottery)
        return dict.fromkeys(sure, Fraction(1)) | dict.fromkeys(sharing, Fraction(units, len(sharing)))

    def after(self, node: Node, lottery: Lottery, gone: Collection[str]) -> Situation:
        """Return the situation once a draw's units are sold and some buyers have left."""
        prices, units, buyers = node.situation
        left = tuple(
            count - lottery.units * (item == lottery.item) for item, count in zip(self.items, units, strict=True)
        )
        return Situation(prices, left, buyers.difference(gone))

    def branches(self, node: Node, lottery: Lottery, leaving: Collection[str] = ()) -> list[Branch]:
        """Return a draw's results. Those that differ only among buyers who are `leaving` either way are one."""
        sure, sharing, units = self.classes(lottery)
        named = [buyer for buyer in sharing if buyer not in leaving]
        found = []
        for count in range(max(0, units - len(sharing) + len(named)), min(units, len(named)) + 1):
            self.spend(comb(len(named), count) * (20 + len(node.demands)))
            chance = Fraction(comb(len(sharing) - len(named), units - count), comb(len(sharing), units))
            for lucky in combinations(named, count):
                found.append(Branch(chance, (*sure, *lucky), self.after(node, lottery, [*sure, *lucky, *leaving])))
        return found

    def _merged_branches(self, node: Node) -> list[Branch]:
        if not isinstance(node.move, Lottery):
            return []
        if node in self._branches:
            self.spend(10 * len(self._branches[node]))
            return self._branches[node]
        remaining = self._on_sale(self.after(node, node.move, ()))
        leaving = {
            buyer
            for buyer in node.demands
            if buyer != self.manipulator
            and all(value < remaining[item] for item, value in self.values[buyer].items() if item in remaining)
        }
        found = self.branches(node, node.move, leaving)
        if self.manipulator is not None:
            self._branches[node] = found
        return found
