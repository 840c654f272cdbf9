"""Examples 1 to 4 and Table 3 of the paper. In the tables below, o is the dummy item and - the empty set."""

import pytest

from capclear import Outcome, check
from capclear.protocol import (
    constrained_demand,
    indirect_utility,
    maximum_matching,
    minimal_overdemanded_set,
    run_auction,
)
from tests.markets import PAPER, PAPER_VALUES

UNITS = dict.fromkeys("abcd", 1)


def items(cell):
    return {None if letter == "o" else letter for letter in cell.strip("-")}


def test_example_1_is_an_equilibrium_with_the_utilities_and_demands_of_table_2():
    prices = {"a": 5, "b": 4, "c": 4, "d": 7}
    rationing = {"1": ["c"], "2": [], "3": ["c"], "4": [], "5": []}
    situations = [(PAPER_VALUES[buyer], prices, rationing[buyer]) for buyer in "12345"]
    assert [indirect_utility(*situation) for situation in situations] == [0, 4, 1, 4, 3]
    assert [constrained_demand(*situation) for situation in situations] == list(map(items, ["od", *"cbad"]))
    allocation = {"1": None, "2": "c", "3": "b", "4": "a", "5": "d"}
    assert check(PAPER, Outcome("paper", "any", prices, allocation, [], rationing)) == []


def test_examples_2_and_3_give_the_matching_and_the_minimal_set():
    prices = {"a": 5, "b": 4, "c": 3, "d": 5}
    demands = {buyer: constrained_demand(values, prices) for buyer, values in PAPER_VALUES.items()}
    assert list(demands.values()) == list(map(items, ["cd", *"ccad"]))
    matching = maximum_matching(demands, UNITS)
    assert matching == {"1": "c", "4": "a", "5": "d"}
    assert minimal_overdemanded_set(demands, UNITS, matching) == {"c"}


# t | prices of a b c d | X_min | U_1 to U_5 | N' | D_1 to D_5 (. is blank) | X'
COMMON = [
    "0 | 5 4 1 5 | c | - - - - - | - | c c c a d | -",
    "1 | 5 4 2 5 | c | - - - - - | - | c c c a d | -",
    "2 | 5 4 3 5 | c | - - - - - | - | cd c c a d | -",
    "3 | 5 4 4 5 | c | - - - - - | - | d c c a d | -",
]
FIRST = [
    "4 | 5 4 4 5 | d | - - c - - | 2 | d . d a d | c",
    "5 | 5 4 4 6 | d | c - c - - | 2 | d . bd a d | c",
    "6 | 5 4 4 7 | - | c - c - - | 2 | od . b a d | c",
]
SECOND = [
    "4 | 5 4 4 5 | d | - c - - - | 3 | d ab . a d | c",
    "5 | 5 4 4 6 | d | c c - - - | 3 | d ab . a d | c",
    "6 | 5 4 4 7 | - | c c - - - | 3 | od ab . a d | c",
]


@pytest.mark.parametrize(
    ("seed", "table", "allocation"),
    [("5", COMMON + FIRST, [None, *"cbad"]), ("demo", COMMON + SECOND, [None, *"bcad"])],
)
def test_example_4_gives_every_cell_of_table_3(seed, table, allocation):
    rounds = []
    outcome = run_auction(PAPER, seed=seed, rule="paper", on_round=rounds.append)
    for state, row in zip(rounds, table, strict=True):
        number, prices, chosen, rationed, winners, demands, sold = (cell.strip() for cell in row.split("|"))
        assert state.number == int(number)
        assert list(state.prices.values()) == list(map(int, prices.split()))
        assert state.overdemanded == items(chosen)
        assert [state.rationed.get(buyer, set()) for buyer in "12345"] == list(map(items, rationed.split()))
        assert set(state.sold) == items(winners)
        assert [state.demands.get(buyer, {"."}) for buyer in "12345"] == list(map(items, demands.split()))
        assert set(state.sold.values()) == items(sold)
    assert list(outcome.allocation.values()) == allocation
    assert check(PAPER, outcome) == []
