from dataclasses import replace

import pytest

from capclear import Item, Market, Outcome, check, clear
from tests.markets import PAPER

GOOD = clear(PAPER, seed="demo")


def altered(**changes):
    return replace(GOOD, **{field: {**getattr(GOOD, field), **cells} for field, cells in changes.items()})


@pytest.mark.parametrize(
    ("outcome", "condition", "words"),
    [
        (altered(prices={"a": 4}), 1, '"a" is priced below its floor'),
        (altered(prices={"d": 8}), 1, '"d" is priced above its cap'),
        (altered(prices={"d": 6.5}), 1, "whole ticks"),
        (altered(prices={"z": 1}), 1, 'no item "z"'),
        (altered(rationing={"1": ["z"]}), 1, "rationing names an item"),
        (altered(allocation={"1": "d"}), 2, '"d" is oversold'),
        (altered(allocation={"2": "d", "5": "b"}), 2, '"5" gains -2 but could gain 3'),
        (altered(allocation={"4": None}), 2, '"4" gains 0 but could gain 4'),
        (altered(allocation={"4": "z"}), 2, "unknown item"),
        (altered(rationing={"2": []}), 2, '"2" gains 2 but could gain 4'),
        (altered(rationing={"3": ["c"]}), 2, "though rationed"),
        (altered(allocation={"5": None}), 3, '"d" has unsold units'),
        (altered(rationing={"2": ["a", "c"]}), 4, '"a" is rationed but is not at its cap'),
        (altered(allocation={"3": None}), 4, '"c" is rationed but is not sold out'),
        (altered(rationing={"4": ["c"]}), 5, '"4" is rationed from "c" but would not demand it'),
    ],
)
def test_the_checker_names_a_breach_of_each_condition(outcome, condition, words):
    assert any(found.condition == condition and words in found.message for found in check(PAPER, outcome))


def test_an_unaltered_copy_passes():
    assert check(PAPER, altered(prices={}, allocation={}, rationing={})) == []


def test_a_missing_value_is_not_a_value_of_zero():
    outcome = Outcome("standard", "s", {"a": 0}, {"1": "a"}, [], {})
    assert check(Market.from_values([Item("a")], {"1": {"a": 0}}), outcome) == []
    (found,) = check(Market.from_values([Item("a")], {"1": {}}), outcome)
    assert str(found) == 'Condition 2: buyer "1" is not eligible for "a".'
