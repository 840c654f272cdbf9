"""Which rule a market is cleared under, and what that rule would overlook in it."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from capclear.messages import Message, Option, Plural, Problem, Quoted, Text, comma_separated, sentences
from capclear.model.building.queue_terms import tell
from capclear.model.errors import InputError
from capclear.model.ids import Integers
from capclear.model.market import NO_CAP, Market
from capclear.rules import DEFAULT_RULE, Rule, rule_named
from capclear.rules.queue import Queue
from capclear.rules.rule import ByDraws
from capclear.rules.turn import Turn

log = logging.getLogger("capclear")

MOST_NAMED = 10

_QUEUE = Option("rule", Queue.name)
_TURN = Option("rule", Turn.name)


class Need(NamedTuple):
    """Something in a market that it cannot be cleared without, and what `turn` takes in its place."""

    words: Text
    instead: Text | None = None


def rule_for(market: Market, name: str | None) -> Rule:
    """Return the rule named, or else the one that the market calls for. Say what it cannot honour."""
    rule = implied_rule(market) if name is None else rule_named(name)
    if rule.honours.buyer_terms and market.terms.faults:
        raise InputError(*market.terms.faults)
    if needs := _unmet_needs(market, rule):
        words = comma_separated([need.words for need in needs])
        cause = Message("The {rule} rule cannot honour {needs}.", rule=rule.name, needs=words)
        raise InputError(Problem(None, cause, _remedy(market, rule)))
    if name is None and rule.name != DEFAULT_RULE:
        said = Message(
            "Using the {rule} rule, because the default one cannot honour {needs}.",
            rule=rule.name,
            needs=_calls_for(market, rule),
        )
        tell(logging.INFO, Problem(None, said))
    for overlooked in _overlooked(market, rule):
        tell(logging.WARNING, overlooked)
    return rule


def implied_rule(market: Market) -> Rule:
    """Return the rule that a market calls for, if none is named."""
    default, turn = rule_named(DEFAULT_RULE), rule_named(Turn.name)
    if market.terms.limits or (market.terms.parties and not _unmet_needs(market, turn)):
        return turn
    return rule_named(Queue.name) if _unmet_needs(market, default) else default


def _calls_for(market: Market, rule: Rule) -> Text:
    """Return what made a rule the implied one."""
    if not rule.honours.limits:
        return comma_separated([need.words for need in _unmet_needs(market, rule_named(DEFAULT_RULE))])
    found = ((market.terms.limits, Message("limits")), (market.terms.parties, Message("party sizes")))
    return comma_separated([words for present, words in found if present])


def _remedy(market: Market, rule: Rule) -> Text:
    """Name the rule that would do, or else say what to give in the place of each need that stands in its way."""
    other = rule_named(Turn.name if market.terms.limits else Queue.name)
    if in_the_way := _unmet_needs(market, other):
        return sentences(*(need.instead for need in in_the_way))
    option = Option("rule", other.name)
    if not isinstance(rule, Turn):
        return Message("Use {rule}.", rule=option)
    instead = [need.instead for need in _unmet_needs(market, rule)]
    return sentences(*instead, Message("Or use {rule}, which gives each buyer one unit.", rule=option))


def _unmet_needs(market: Market, rule: Rule) -> list[Need]:
    """Return what a market cannot be cleared without, and a rule does not honour."""
    terms, honours, needs = market.terms, rule.honours, []
    if market.ranked and not honours.ranks:
        needs.append(Need(Message("ranked choices")))
    if terms.limits and not honours.limits:
        needs.append(Need(Message("limits")))
    if terms.set_asides and not honours.set_asides:
        remedy = Message('In the place of a set-aside, put a limit on everyone else: its group is "not GROUP".')
        needs.append(Need(Message("set-asides"), remedy))
    if terms.item_priorities and not honours.item_priorities:
        remedy = Message("In the place of priorities by item, give each buyer one priority for everything.")
        needs.append(Need(Message("priorities that differ by item"), remedy))
    if not honours.moving_prices and (movable := (market.cap != market.floor) & (market.quantity > 0)).any():
        words = Message(
            "prices that can move, such as that of {item}", item=Quoted(market.items[int(movable.argmax())])
        )
        remedy = Message('Give each item one fixed price, in a column "price". A free item has the price 0.')
        needs.append(Need(words, remedy))
    return needs


def _overlooked(market: Market, rule: Rule) -> list[Problem]:
    problems = []
    if market.terms.faults:
        fault = market.terms.faults[0]
        left_out = Message("So all chances and groups were left out. Only the queue rule uses them.")
        problems.append(Problem(fault.place, sentences(fault.cause, left_out)))
    problems += ignored_terms(market, rule)
    if isinstance(rule, ByDraws) and not rule.clearance and len(at_cap := _bids_of_the_cap(market)):
        first = int(at_cap[0])
        cause = Plural(
            "{count} bid is exactly its item's cap (buyer {buyer}, item {item}), and loses to any higher.",
            "{count} bids are exactly their item's cap (first: buyer {buyer}, item {item}), and lose to any higher.",
            len(at_cap),
            buyer=Quoted(market.buyers[int(np.searchsorted(market.starts, first, "right")) - 1]),
            item=Quoted(market.items[int(market.columns[first])]),
        )
        problems.append(
            Problem(None, cause, Message("Under {queue}, a bid of the cap has the same chance.", queue=_QUEUE))
        )
    return problems


def ignored_terms(market: Market, rule: Rule) -> list[Problem]:
    """Return a doubt for the buyers' chances, one for their groups and one for their sizes, if a rule ignores them."""
    causes: list[Text] = []
    if market.terms.chances is not None and not rule.honours.chances:
        causes.append(Message("The {rule} rule ignores the buyers' chances.", rule=rule.name))
    if market.terms.groups is not None and not rule.honours.groups:
        causes += _ignored_groups(market, rule)
    doubts = [Problem(None, cause, Message("They count under {queue}.", queue=_QUEUE)) for cause in causes]
    if market.terms.parties is not None and not rule.honours.parties:
        ignored = Message("The {rule} rule ignores party sizes, and gives each buyer one unit.", rule=rule.name)
        if in_the_way := _unmet_needs(market, rule_named(Turn.name)):
            remedy = sentences(Message("Only the turn rule counts them."), *(need.instead for need in in_the_way))
        else:
            remedy = Message("They count under {turn}.", turn=_TURN)
        doubts.append(Problem(None, ignored, remedy))
    return doubts


def _ignored_groups(market: Market, rule: Rule) -> Iterator[Text]:
    """A group that some item is only for counts under every rule."""
    tested = market.screening.conditions.tested_groups if market.screening else set()
    ignored = [group for group in market.terms.group_names if group not in tested]
    if len(ignored) == len(market.terms.group_names):
        yield Message("The {rule} rule ignores the buyers' groups.", rule=rule.name)
    elif ignored:
        named = comma_separated([*map(Quoted, ignored[:MOST_NAMED]), *["..."] * (len(ignored) > MOST_NAMED)])
        yield Message(
            "The {rule} rule ignores the groups that no item is only for: {groups}.", rule=rule.name, groups=named
        )


def _bids_of_the_cap(market: Market, block: int = 1 << 16) -> Integers:
    """Return the entries of the values that equal a cap above 0. Blocks keep the work in the processor's cache."""
    caps = np.where((market.cap > 0) & (market.quantity > 0), market.cap, NO_CAP)
    starts = range(0, len(market.values) if (caps != NO_CAP).any() else 0, block)
    found = [
        start + np.flatnonzero(market.values[start : start + block] == caps.take(market.columns[start : start + block]))
        for start in starts
    ]
    return np.concatenate([np.empty(0, np.int64), *found])
