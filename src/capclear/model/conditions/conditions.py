"""Conditions: rows of tests that say who may have an item, and who is in a group.

This is their definition, for one buyer. `screening.py` works out the same for all of a market's buyers at once.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

from capclear.messages import Message, Problem, Quoted, Text
from capclear.model.building.queue_terms import group_name
from capclear.model.conditions.facts import FactKind, FactValue, OwnFacts, fact_name, fact_text, fact_value, kind_of
from capclear.model.errors import InputError
from capclear.model.ids import normal
from capclear.model.queue.terms import EVERYONE

# So many rows are enough to tell whether they form a table. That bears only on which failure is named.
_MOST_COMPARED = 50


@dataclass(frozen=True)
class Condition:
    """Some `tests` by header, such as {"max income": 52450}, that are met when all of them pass.

    Meeting them opens an `item` or puts a buyer in a `group`; with neither, it lets a buyer have any item at all.
    Conditions on the same thing are alternatives, except that an item's `required` ones must be met as well.
    """

    tests: Mapping[str, Any]
    _: KW_ONLY
    item: str | int | None = None
    group: str | None = None
    required: bool = False


class ConditionError(InputError):
    """A condition that cannot be meant. `header` is the key of the test at fault, or "item" or "group"."""

    def __init__(self, header: str, cause: Text, remedy: Text | None = None) -> None:
        super().__init__(Problem(None, cause, remedy))
        self.header = header


class Comparison(StrEnum):
    MIN = "min"
    MAX = "max"
    ONE_OF = "one of"
    ONLY_FOR = "only for"


class Criterion(NamedTuple):
    """One test. A `MIN` or a `MAX` has a `bound`; the others have `words`, sorted. `ONLY_FOR` names no fact."""

    comparison: Comparison
    fact: str = ""
    bound: Decimal | date | None = None
    words: tuple[str, ...] = ()

    @classmethod
    def of(cls, header: str, cell: Any) -> "Criterion | None":
        """Return the test that a cell under a header stands for. A blank one stands for none."""
        comparison, fact = tested_by(header)
        if comparison in (Comparison.MIN, Comparison.MAX):
            if isinstance(bound := fact_value(cell), str):
                cause = Message(
                    "{header} needs a number, or a date such as 1964-12-31, not {cell}.",
                    header=Quoted(header),
                    cell=Quoted(str(cell)),
                )
                raise ConditionError(header, cause)
            return None if bound is None else cls(comparison, fact, bound)
        entries = cell if isinstance(cell, Collection) and not isinstance(cell, str) else [cell]
        parts = [part for entry in entries for part in (entry.split(";") if isinstance(entry, str) else [entry])]
        known = [(part, value) for part in parts if (value := fact_value(part)) is not None]
        if comparison == Comparison.ONLY_FOR:
            words = {group_name(str(part), header) for part, _ in known}
        else:
            words = {fact_text(value) for _, value in known}
        return cls(comparison, fact, words=tuple(sorted(words))) if words else None

    @property
    def header(self) -> str:
        """With `cell`, what `of` takes. Both are in their one spelling, which is stored and hashed."""
        return self.fact if self.comparison == Comparison.ONE_OF else f"{self.comparison} {self.fact}".strip()

    @property
    def cell(self) -> str:
        return ";".join(self.words) if self.bound is None else fact_text(self.bound)

    def passes(self, facts: OwnFacts, groups: Collection[str]) -> bool:
        """Say whether a buyer passes. One who lacks the fact does not."""
        if self.comparison == Comparison.ONLY_FOR:
            return any(group == EVERYONE or group in groups for group in self.words)
        own: Any = facts.get(self.fact)
        if self.comparison == Comparison.ONE_OF:
            return own is not None and fact_text(own) in self.words
        if own is None or self.bound is None or kind_of(own) != kind_of(self.bound):
            return False
        return bool(own >= self.bound if self.comparison == Comparison.MIN else own <= self.bound)


@lru_cache(maxsize=1024)
def tested_by(header: str) -> tuple[Comparison, str]:
    """Return how the cells under a header test, and which fact."""
    name = fact_name(header)
    if found := re.fullmatch(r"(min|max) (.+)", name):
        return Comparison(found[1]), found[2]
    return (Comparison.ONLY_FOR, "") if name == Comparison.ONLY_FOR else (Comparison.ONE_OF, name)


# The tests of one row.
Criteria = tuple[Criterion, ...]


class Failure(NamedTuple):
    """A test that a buyer failed, and the fact that failed it, if they have it.

    `set_by` names the facts that chose its row of a table, as household size chooses an income limit.
    `causes` is why they are not in the one group that `only for` names, if conditions say who is.
    """

    criterion: Criterion
    own: FactValue | None
    set_by: tuple[str, ...] = ()
    causes: tuple["Failure", ...] = ()


class Conditions:
    """A sale's conditions, by what they decide. Items go by their ids in NFC."""

    def __init__(self, given: Iterable[Condition] = ()) -> None:
        self.general: list[Criteria] = []
        self.of_groups: dict[str, list[Criteria]] = {}
        self.of_items: dict[str, list[Criteria]] = {}
        self.required: dict[str, Criteria] = {}
        for condition in given:
            self.add(condition)

    def add(self, condition: Condition) -> Criteria:
        """Take in one more condition, before any is applied. Return its tests."""
        row = criteria_of(condition)
        if condition.group is not None:
            self.of_groups.setdefault(_group_of(condition), []).append(row)
        elif condition.item is None:
            self.general.append(row)
        elif not condition.required:
            self.of_items.setdefault(normal(str(condition.item)), []).append(row)
        elif row:
            item = normal(str(condition.item))
            whole = (*self.required.get(item, ()), *row)
            _check_bounds(whole, condition)
            self.required[item] = tuple(sorted(whole, key=_place_in_row))
        for worked_out in ("criteria", "tested_facts", "tested_groups", "limited_kinds"):
            vars(self).pop(worked_out, None)
        return row

    def __bool__(self) -> bool:
        return bool(self.general or self.of_groups or self.of_items or self.required)

    def stated(self) -> list[Condition]:
        """Return the same conditions in their one spelling."""

        def cells(row: Criteria) -> dict[str, str]:
            return {test.header: test.cell for test in row}

        return [
            *(Condition(cells(row)) for row in self.general),
            *(Condition(cells(row), group=group) for group, rows in sorted(self.of_groups.items()) for row in rows),
            *(Condition(cells(row), item=item) for item, rows in sorted(self.of_items.items()) for row in rows),
            *(
                Condition(cells((test,)), item=item, required=True)
                for item, row in sorted(self.required.items())
                for test in row
            ),
        ]

    @cached_property
    def criteria(self) -> frozenset[Criterion]:
        """Every test."""
        alternatives = [self.general, *self.of_groups.values(), *self.of_items.values(), self.required.values()]
        return frozenset(test for rows in alternatives for row in rows for test in row)

    @cached_property
    def tested_facts(self) -> list[str]:
        """The names of the facts that some test reads, sorted."""
        return sorted({test.fact for test in self.criteria} - {""})

    @cached_property
    def tested_groups(self) -> set[str]:
        """The groups that some item is only for."""
        return {group for test in self.criteria if not test.fact for group in test.words} - {EVERYONE}

    @cached_property
    def limited_kinds(self) -> dict[str, set[FactKind]]:
        """For each fact that has a `min` or a `max`, whether those are numbers or dates."""
        kinds: dict[str, set[FactKind]] = {}
        for test in self.criteria:
            if test.bound is not None:
                kinds.setdefault(test.fact, set()).add(kind_of(test.bound))
        return kinds

    def groups_for(self, facts: OwnFacts) -> set[str]:
        """Return the groups that some facts put a buyer in."""
        return {group for group, rows in self.of_groups.items() if _meets_any(rows, facts, ())}

    def failures(self, item: str, facts: OwnFacts, groups: Collection[str]) -> list[Failure]:
        """Return why an item is closed to a buyer, which is nothing if it is open. `groups` are all of theirs."""
        item = normal(item)
        failed = _nearest(self.general, facts, groups) or [
            *_nearest([self.required.get(item, ())], facts, groups),
            *_nearest(self.of_items.get(item, []), facts, groups),
        ]
        return [self._with_causes(failure, facts) for failure in dict.fromkeys(failed)]

    def _with_causes(self, failure: Failure, facts: OwnFacts) -> Failure:
        test = failure.criterion
        if test.comparison != Comparison.ONLY_FOR or len(test.words) > 1:
            return failure
        return failure._replace(causes=tuple(_nearest(self.of_groups.get(test.words[0], []), facts, ())))


def _meets_any(rows: Sequence[Criteria], facts: OwnFacts, groups: Collection[str]) -> bool:
    return not rows or any(all(test.passes(facts, groups) for test in row) for row in rows)


def _nearest(rows: Sequence[Criteria], facts: OwnFacts, groups: Collection[str]) -> list[Failure]:
    """Return the failures in the alternative that a buyer comes nearest to meeting, if they meet none.

    In a table, that is the row that their keys choose. If they choose none, only the keys are at fault.
    """
    if _meets_any(rows, facts, groups):
        return []
    keys = _keys_of(tuple(rows))

    def distance(failed: list[Criterion]) -> tuple[int, float, int, float]:
        on_keys = [_miss(test, facts) for test in failed if test.fact in keys]
        return len(on_keys), sum(on_keys), len(failed), sum(_miss(test, facts) for test in failed)

    failed = min(([test for test in row if not test.passes(facts, groups)] for row in rows), key=distance)
    if on_keys := [test for test in failed if test.fact in keys]:
        return [Failure(_widened(test, rows, facts), facts.get(test.fact)) for test in on_keys]
    common = set(rows[0]).intersection(*rows)
    return [Failure(test, facts.get(test.fact), () if test in common else keys) for test in failed]


@lru_cache(maxsize=1024)
def _keys_of(rows: tuple[Criteria, ...]) -> tuple[str, ...]:
    """Return the facts by which some rows form a table: each row tests them, and no value passes two ways."""
    keys = []
    for fact in sorted({test.fact for test in rows[0]} - {""}):
        ways = list(dict.fromkeys(tuple(test for test in row if test.fact == fact) for row in rows))[:_MOST_COMPARED]
        if len(ways) > 1 and not any(can_pass((*one, *other)) for one, other in combinations(ways, 2)):
            keys.append(fact)
    return tuple(keys)


def can_pass(tests: Criteria) -> bool:
    """Say whether any value passes some tests of one fact. If one does, so does one of their bounds or words."""
    values = (value for test in tests for value in (test.bound, *map(fact_value, test.words)) if value is not None)
    return any(all(test.passes({test.fact: value}, ()) for test in tests) for value in values)


def _miss(test: Criterion, facts: OwnFacts) -> float:
    """Return how far a buyer is from passing a test, from 0 to 1."""
    own, bound = facts.get(test.fact), test.bound
    if isinstance(own, Decimal) and isinstance(bound, Decimal):
        return float(abs(own - bound) / (abs(own) + abs(bound)))
    if isinstance(own, date) and isinstance(bound, date):
        return abs(own - bound) / (date.max - date.min)
    return 1


def _widened(test: Criterion, rows: Sequence[Criteria], facts: OwnFacts) -> Criterion:
    """Return a key's test with the words of every row, unless the buyer has one of them."""
    words = {word for row in rows for other in row if other.fact == test.fact for word in other.words}
    wider = test._replace(words=tuple(sorted(words))) if test.words else test
    return test if wider.passes(facts, ()) else wider


def criteria_of(condition: Condition) -> Criteria:
    """Return a condition's tests, or raise `ConditionError` for one that cannot be meant."""
    if condition.group is not None and condition.item is not None:
        raise ConditionError("group", Message("A condition is for an item or for a group, not both."))
    tests: dict[str, Criterion] = {}
    for header, cell in condition.tests.items():
        try:
            test = Criterion.of(header, cell)
        except InputError as error:
            raise ConditionError(header, error.details[0].cause) from None
        if test is None:
            continue
        if not test.header or test.header in tests:
            raise ConditionError(header, Message("Each test needs a header of its own, such as max income."))
        if condition.group is not None and test.comparison == Comparison.ONLY_FOR:
            cause = Message("The conditions of the group {group} cannot test groups.", group=Quoted(condition.group))
            raise ConditionError(header, cause)
        tests[test.header] = test
    row = tuple(sorted(tests.values(), key=_place_in_row))
    _check_bounds(row, condition)
    return row


def _place_in_row(test: Criterion) -> tuple[str, str, str]:
    return test.fact, test.comparison, test.cell


def _group_of(condition: Condition) -> str:
    try:
        group = group_name(condition.group, "The group")
    except InputError as error:
        raise ConditionError("group", error.details[0].cause) from None
    if group == EVERYONE:
        cause = Message("Everyone is in the group {group} already.", group=Quoted(EVERYONE))
        raise ConditionError("group", cause, Message("For tests that everyone must pass, name no group."))
    return group


def _check_bounds(row: Criteria, condition: Condition) -> None:
    """Refuse a minimum above its maximum."""
    least = {test.fact: test.bound for test in row if test.comparison == Comparison.MIN}
    for test in row:
        if test.comparison != Comparison.MAX or test.bound is None or (lower := least.get(test.fact)) is None:
            continue
        if kind_of(lower) == kind_of(test.bound) and not test.passes({test.fact: lower}, ()):
            cause = Message(
                "For {fact}, the lower limit, {least}, is above the upper limit, {most}.",
                fact=test.fact,
                least=fact_text(lower),
                most=test.cell,
            )
            headers = sorted(condition.tests, key=lambda header: tested_by(header)[0] != Comparison.MIN)
            raise ConditionError(next((h for h in headers if tested_by(h)[1] == test.fact), test.header), cause)
