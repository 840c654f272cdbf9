import json
from collections import Counter
from fractions import Fraction

import pytest

from capclear import InputError, Item, Market, clear, odds
from capclear.engine.compiler.costs import insisting
from tests.analysis.queues import ROOMS, every_outcome, small_market
from tests.markets import PAPER, PAPER_FILES


def test_the_papers_example_over_all_120_queues(run):
    found = json.loads(run("odds", *PAPER_FILES, "--rule", "queue", "--json").stdout)
    assert list(found["expected_profit"].values()) == ["1/3", "7/3", "5/3", "359/120", "39/20"]
    assert (found["rule"], found["exact"], found["chances_exact"]) == ("queue", True, True)


def test_exact_odds_are_those_of_every_queue_by_its_chance():
    for seed in range(60):
        market, chances, prices = small_market(seed), Counter(), Counter()
        for chance, outcome in every_outcome(market):
            chances.update({pair: chance for pair in outcome.allocation.items() if pair[1]})
            prices.update({item: chance * price for item, price in outcome.prices.items()})
        found = odds(market, rule="queue")
        assert {(b, item): chance for b, row in found.chances.items() for item, chance in row.items()} == chances
        assert found.expected_price == prices


def test_many_buyers_who_are_alike_are_still_exact():
    found = odds(Market.from_arrays([[5]] * 20, cap=1, chances=[6] + [1] * 19), rule="queue")
    assert (found.exact, found.chance_of_any["0"], found.chance_of_any["7"]) == (True, Fraction(6, 25), Fraction(1, 25))


def test_chances_weigh_as_they_do_in_real_draws():
    won = sum(clear(ROOMS, seed=seed).allocation["ann"] == "dale" for seed in range(300))
    assert won / 300 == pytest.approx(odds(ROOMS).chances["ann"]["dale"], abs=0.07)


def test_sampled_odds_hold_the_exact_ones_and_do_not_depend_on_compiling():
    with insisting(compiled=False):
        plain = odds(ROOMS, runs=300, seed="s")
    compiled = odds(ROOMS, runs=300, seed="s")
    assert plain.to_dict() == compiled.to_dict()
    low, high = plain.intervals["chance_of_choice"]["ann"][2]
    assert 0.65 < low < 3 / 4 < high < 0.85


def test_too_many_queues_are_sampled_and_that_is_said(caplog):
    found = odds(PAPER, rule="queue", budget=10_000, seed="s")
    assert (found.exact, found.runs) == (False, 1_000)
    assert found.expected_profit["2"] == pytest.approx(7 / 3, abs=0.1)
    assert "too many queues" in caplog.text


def test_a_ranked_market_has_choices_and_no_profits():
    found = odds(ROOMS).to_dict()
    assert found["chance_of_choice"] == {"ann": {"1": "0", "2": "3/4"}, "bo": {"1": "0", "2": "1/4"}, "cy": {"1": "1"}}
    assert (found["rule"], "expected_profit" in found) == ("queue", False)
    with pytest.raises(InputError, match="cannot honour ranked choices"):
        odds(ROOMS, rule="standard")


def test_a_buyer_who_ranks_nothing_has_no_chance_of_a_first_choice():
    market = Market.from_ranks([Item("a")], {"x": {}, "y": {"a": 1}})
    for found in (odds(market), odds(market, runs=5)):
        assert [found.estimate("chance_of_first", buyer)[0] for buyer in "xy"] == [0, 1]


def test_a_queue_has_no_tree(run):
    assert "no tree of histories" in run("odds", *PAPER_FILES, "--rule", "queue", "--tree", status=2).stderr
