"""How each family of rules has its odds worked out: over the tree of histories, or over queues."""

from typing import Any

from capclear.analysis.odds.exact import history_tree, over_histories
from capclear.analysis.odds.expectations import Expectations, OverBudget, within_reach
from capclear.analysis.odds.queues import ProtocolPlayer, Queues
from capclear.analysis.odds.runs import player_for
from capclear.analysis.odds.small_queues import SmallQueues
from capclear.analysis.odds.turns import TurnQueues
from capclear.messages import Message, Option, Problem
from capclear.model.errors import InputError
from capclear.model.ids import Integers
from capclear.model.market import Market
from capclear.model.queue.numbers import sampled_numbers
from capclear.rules.rule import ByDraws, ByQueue, Player, Rule
from capclear.rules.turn import Turn


class OverHistories:
    def __init__(self, market: Market, rule: Rule) -> None:
        self.market, self.rule = market, rule

    def expectations(self, budget: int) -> Expectations | None:
        """Return the exact expectations, or None if they take more than the budget."""
        return over_histories(self.market, self.rule, budget) if within_reach(self.market, budget) else None

    def tree(self) -> list[dict[str, Any]]:
        return history_tree(self.market, self.rule)

    def player(self) -> Player:
        return player_for(self.market, self.rule)

    def queue(self, key: int) -> Integers | None:
        return None

    def prices_are_certain(self, mean: Any, squares: Any, won_by_lot: float) -> bool:
        """Say whether some runs show that no other could end with other prices or profits: none had a draw."""
        return not won_by_lot


class OverQueues:
    queues = Queues

    def __init__(self, market: Market, rule: Rule) -> None:
        self.market, self.rule = market, rule

    def expectations(self, budget: int) -> Expectations | None:
        if not within_reach(self.market, budget):
            return None
        try:
            return self.queues(self.market, self.rule, budget).expectations()
        except OverBudget:
            return None

    def tree(self) -> list[dict[str, Any]]:
        cause = Message("The {rule} rule has no tree of histories: it draws once, before round 1.", rule=self.rule.name)
        remedy = Message(
            "Leave out {tree} for the odds over all queues. To follow one queue, use clear with {trace}.",
            tree=Option("tree"),
            trace=Option("trace"),
        )
        raise InputError(Problem(None, cause, remedy))

    def player(self) -> Player:
        if self.rule.engine is None or not len(self.market.items):
            return ProtocolPlayer(self.market, self.rule)
        return SmallQueues(self.market)

    def queue(self, key: int) -> Integers:
        return sampled_numbers(self.market, key)

    def prices_are_certain(self, mean: Any, squares: Any, won_by_lot: float) -> bool:
        """A queue can turn someone away at a cap where others did not, so every price has to stay below its cap."""
        return not squares.any() and bool((mean < self.market.cap)[self.market.quantity > 0].all())


class OverTurns(OverQueues):
    queues = TurnQueues

    def tree(self) -> list[dict[str, Any]]:
        cause = Message("The {rule} rule has no tree of histories: it draws one queue.", rule=self.rule.name)
        raise InputError(Problem(None, cause, Message("Leave out {tree} for the odds.", tree=Option("tree"))))

    def player(self) -> Player:
        return player_for(self.market, self.rule)


def method_for(market: Market, rule: Rule) -> OverHistories | OverQueues:
    """Return what works out a market's odds under a rule."""
    methods: dict[type[Rule], type[OverHistories | OverQueues]] = {
        ByDraws: OverHistories,
        ByQueue: OverQueues,
        Turn: OverTurns,
    }
    return rule.pick(methods)(market, rule)
