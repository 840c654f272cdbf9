"""What a buyer is told of each kind of change."""

import pytest

from capclear import Condition, Item, Market, Offers, clear
from capclear.analysis.explanation.offers import RoundTeller, Storyteller
from tests.offers.rounds import random_sequences


@pytest.fixture
def offers():
    """Ann has accepted a flat at 8 and Bo holds the other. Cy would pay 7, and the loft is closed to her."""
    market = Market.from_values(
        [Item("flat", 5, 9, 2), Item("loft", 1, 1)],
        {"Ann": {"flat": 20}, "Bo": {"flat": 20}, "Cy": {"flat": 7, "loft": 2}, "Di": {"flat": 8}},
        facts={"Ann": {"income": 1}, "Bo": {"income": 1}, "Cy": {"income": 15}, "Di": {"income": 1}},
        conditions=[Condition({"max income": 20}, item="flat"), Condition({"max income": 10}, item="loft")],
    )
    first = Offers.of(market, clear(market, seed=1, rule="queue"))
    assert first.prices["flat"] == 8
    return first.after({"Ann": "accept", "Di": "decline"})


def last(offers, buyer):
    return Storyteller(offers).of(buyer).rounds[-1]


def test_one_who_had_accepted_hears_only_of_rounds_that_bear_on_them(offers):
    assert last(offers.after({"Bo": "decline"}), "Ann") == "Round 1: You accepted flat."
    assert last(offers.after({"Bo": "decline"}, fall=1), "Ann") == (
        "Round 2: You keep flat, which you accepted. It now costs 7, down from 8. You pay the lower amount."
    )


def test_a_release_and_a_reinstatement_are_told(offers):
    offers = offers.after({"Ann": "release"})
    assert last(offers, "Ann") == "Round 2: flat, which you had accepted, was released, and your application ended."
    assert last(offers.after({"Ann": "reinstate"}), "Ann") == (
        "Round 3: You were put back in line, with the queue number that you had. You were offered flat."
    )


def test_a_correction_is_told_with_its_whole_reason_and_what_it_closed_or_opened(offers):
    reason = "The payslips of the last twelve months, " * 5 + "and a letter"
    offers = offers.after(
        corrections=[("Ann", "income", 25000, "Tax"), ("Bo", "income", None, reason), ("Cy", "income", 9, "Tax")]
    )
    assert last(offers, "Ann") == (
        'Round 2: Your answer for "income" was corrected to 25,000. The reason given is "Tax". '
        "You are no longer eligible for flat. You keep flat, which you accepted."
    )
    assert f'was struck out. The reason given is "{reason}".' in last(offers, "Bo")
    assert last(offers, "Bo").endswith("Your offer of flat was withdrawn.")
    assert last(offers, "Cy").endswith(
        "You kept your queue number. You are now eligible for loft. You were offered loft."
    )


def test_everyone_whom_a_round_changes_is_told_of_it():
    for _, played in random_sequences(30):
        for before, _, _, offers in played:
            teller = RoundTeller(offers)
            touched = {change.buyer for change in offers.changes} | {row.buyer for row in offers.amendments.corrections}
            touched |= {buyer for buyer, item in offers.allocation.items() if item in offers.fallen}
            for at, buyer in enumerate(offers.market.buyers):
                news = str(teller.of(at) or "")
                assert news or not (buyer in touched or at in offers.admitted)
                assert ("late" in news) == (buyer not in before.market.buyers)
                assert ("It now costs" in news) == (offers.allocation[buyer] in offers.fallen)
