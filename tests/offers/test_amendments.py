"""Each change after the result, by example."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from capclear import Condition, Correction, InputError, Item, Market, Offers, Response, SetAside, UnitChange, clear
from capclear.messages import Place
from capclear.model.details import Details
from capclear.model.queue.terms import Pool
from capclear.rules import RULES

CONDITIONS = [
    Condition({"max income": 50_000}, item="flat"),
    Condition({"only for": "senior"}, item="garden"),
    Condition({"max born": date(1964, 12, 31)}, group="senior"),
]
YOUNG = {"income": 30_000, "born": date(1990, 1, 1)}
OLD = {"income": 30_000, "born": date(1950, 1, 1)}
ITEMS = [Item("flat", 9, 9, 2), Item("garden", 7, 7, 0)]


def sale():
    """Seed `demo` orders these C, B, E, A, D. C takes the set-aside and B the open flat."""
    market = Market.from_ranks(
        ITEMS,
        {buyer: {"garden": 1, "flat": 2} for buyer in "ABCDE"},
        groups={buyer: ["local"] for buyer in "BCD"},
        set_asides=[SetAside("local", 1, "flat")],
        facts={buyer: OLD if buyer == "A" else YOUNG for buyer in "ABCDE"},
        conditions=CONDITIONS,
    )
    return Offers.of(market, clear(market, seed="demo"))


def late(names, facts=YOUNG, rank=1, **terms):
    ranks = {name: {"flat": rank, "garden": 2} for name in names}
    items = [Item("garden"), Item("flat")]
    return Market.from_ranks(items, ranks, facts=dict.fromkeys(names, facts), conditions=CONDITIONS, **terms)


def holders(offers, item="flat"):
    return "".join(buyer for buyer, held in offers.allocation.items() if held == item)


def causes(offers):
    return {change.buyer: change.cause for change in offers.changes}


def test_a_released_unit_goes_down_the_line_and_its_holder_is_out():
    offers = sale().after({"B": "accept"}).after({"B": "release"})
    assert (causes(offers), offers.answers) == ({"B": "released", "E": "offered"}, {"B": "release"})
    assert offers.after({"B": "release", "E": "decline"}).allocation["B"] is None


def test_one_who_is_reinstated_has_their_number_and_takes_nothing_from_anyone():
    offers = sale().after({"B": "decline"}).after({"B": "reinstate"})
    assert (holders(offers), offers.waitlist("flat"), offers.answers) == ("CE", ("B", "A", "D"), {})
    assert holders(offers.after({"B": "reinstate", "E": "decline"})) == "BC"
    assert offers.after({"B": "decline"}).answers == {"B": "decline"}


def test_one_who_keeps_their_offer_is_not_moved_up_in_that_round():
    offers = sale().after({"B": "decline", "E": "decline"}).after({"A": "keep"}, units={"garden": 1})
    assert (offers.allocation["A"], offers.free, offers.waitlist("garden")) == ("flat", {"garden": 1}, ())
    assert offers.after().allocation["A"] == "garden"


def test_added_units_join_their_groups_pool_or_a_new_one_before_the_open_one():
    offers = sale().after(units=[UnitChange("flat", 1, "senior"), ("flat", 1, "local"), ("garden", 1, "local")])
    assert offers.market.terms.pools(0, 4) == (Pool("local", 2), Pool("senior", 1), Pool("everyone", 1))
    assert (holders(offers), holders(offers, "garden")) == ("BCDE", "A")


def test_a_unit_that_is_freed_can_go_in_the_same_round():
    offers = sale().after({"C": "decline"}, units={("flat", "local"): -1})
    assert (holders(offers), offers.market.terms.set_asides, offers.free) == ("B", {}, {})
    assert holders(sale().after(corrections=[("B", "income", 60_000, "Payslips")], units={"flat": -1})) == "C"


def test_a_held_unit_cannot_go_and_the_error_names_its_holders():
    offers = sale().after(units={"flat": 1}).after({"B": "accept"})
    with pytest.raises(InputError, match=r'which has 0 free. Its holders are "B", "E"'):
        offers.after(units={"flat": -1})
    with pytest.raises(InputError, match='name its group: "local"'):
        offers.after({"C": "decline"}, units={"flat": -1})


def test_a_holder_keeps_their_unit_if_it_is_open_to_them_and_their_claim_is_no_weaker():
    offers = sale().after(corrections=[("E", "priority", 1, "Homeless"), ("B", "local", "no", "Moved")])
    assert (holders(offers), offers.unseated) == ("BC", [])
    offers = offers.after(corrections=[("C", "groups", "", "Moved")])
    assert causes(offers) == {"C": "corrected", "D": "offered"}
    assert offers.waitlist("flat") == ("E", "C", "A")


@pytest.mark.parametrize("rule", RULES)
def test_a_fact_closes_and_opens_an_item_under_every_rule(rule):
    facts = {"Ann": YOUNG, "Bo": OLD | {"income": 50_001}}
    values = {"Ann": {"flat": 20}, "Bo": {"flat": 20}}
    market = Market.from_values([Item("flat", 9, 9), Item("garden", 0, 0)], values, facts=facts, conditions=CONDITIONS)
    rows = [Correction("Ann", "Income", 50_000.5, "Payslips"), Correction("Bo", "income", "50000", "A slip of the pen")]
    offers = Offers.of(market, clear(market, seed="demo", rule=rule)).after(corrections=rows)
    assert causes(offers) == {"Ann": "corrected", "Bo": "offered"}
    assert [offers.effects[at].stronger for at in (0, 1)] == [(), (rows[1],)]
    assert offers.market.screening.facts["income"].value(0) == Decimal("50000.5")


def test_an_accepted_unit_is_freed_only_by_release():
    offers = sale().after({"B": "accept"}).after(corrections=[("B", "income", 60_000, "Payslips")])
    assert (holders(offers), offers.newly_closed(1), list(offers.breaches())) == ("BC", ["flat"], [])
    assert offers.after({"B": "release"}).after({"B": "reinstate"}).waitlist("flat") == ("A", "D")


def test_ranks_keep_their_numbers_when_an_item_opens():
    offers = sale()
    assert offers.market.choices(1) == {"flat": 2}
    assert offers.after(corrections=[("B", "born", "1960-01-01", "Passport")]).market.choices(1) == {
        "garden": 1,
        "flat": 2,
    }


def test_a_group_that_was_struck_out_stays_out_until_a_correction_gives_it_back():
    offers = sale().after({"A": Response(strike_groups="senior", reason="No proof")}, units={"garden": 1})
    offers = offers.after(corrections=[("A", "income", 1, "Payslips"), ("A", "born", "1951-01-01", "Says so")])
    assert offers.free == {"garden": 1}
    assert holders(offers.after(corrections=[("A", "senior", True, "Passport")]), "garden") == "A"


@pytest.mark.parametrize(
    ("strike", "given_back"),
    [({"strike_groups": "local"}, ("local", True)), ({"strike_priority": True}, ("priority", 1))],
)
def test_a_claim_that_was_given_back_is_struck_out_again_for_a_new_reason(strike, given_back, caplog):
    def struck(offers, reason):
        return offers.after({"C": Response(**strike, reason=reason)})

    def claims(offers):
        return offers.market.groups_of(2), offers.market.priority[2]

    correction = [("C", *given_back, "Appeal")]
    once = struck(sale().after(corrections=correction), "No proof")
    back = once.after(corrections=correction)
    assert claims(struck(back, "Forged")) == claims(struck(once, "Forged")) == claims(once) != claims(back)
    assert "give a new reason" not in caplog.text
    assert claims(struck(back, "No proof")) == claims(back)
    assert "give a new reason" in caplog.text


def test_in_a_growing_table_the_later_row_holds_and_old_ones_change_nothing():
    table = [("B", "income", 60_000, "Payslips")]
    offers = sale().after(corrections=table)
    table.append(("B", "income", 40_000, "Appeal"))
    offers = offers.after(corrections=table)
    assert offers.amendments.corrections == (Correction("B", "income", "40000", "Appeal"),)
    assert not offers.after(corrections=table).amendments


def test_late_buyers_get_the_next_numbers_in_their_order_and_their_claims_count():
    offers = sale().after(late=late("ZYX", groups={"X": ["local"]}, priority={"Y": 1}))
    assert [offers.queue[name] for name in "ZYX"] == [6, 7, 8]
    assert (offers.waitlist("flat"), offers.waitlist("flat", "local")) == (tuple("YEADZX"), ("D", "X"))
    assert offers.market.choices(5, closed=True) == {"flat": 1, "garden": 2}
    again = offers.after(late=late("ZW"), corrections=[("W", "born", "1950-01-01", "Passport")], units={"garden": 2})
    assert (again.queue["W"], holders(again, "garden")) == (9, "AW")


def test_late_values_are_counted_in_the_sales_ticks_and_details_are_kept():
    market = Market.from_values([Item("flat", 5, quantity=2)], {"Ann": {"flat": 9}}, tick="0.5")
    offers = Offers.of(market, clear(market, seed="demo"))
    finer = replace(
        Market.from_values([Item("flat")], {"Bo": {"flat": "7.75"}}), buyer_details=Details({"Name": ["B"]})
    )
    after = offers.after(late=finer).after(late={"Cy": {"flat": "7.75"}})
    assert [after.market.row(at) for at in (1, 2)] == [{"flat": 15}] * 2
    assert after.market.buyer_details["Name"].to_list() == [None, "B", None]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"late": late(["\u0410"])}, 'looks like the buyer "A"'),
        ({"late": late("b")}, 'looks like the buyer "B"'),
        ({"units": {("flat", "staff"): 1}}, 'Nobody is in the group "staff"'),
        ({"corrections": [("A", "groups", "Local", "Moved")]}, 'does not count as "local"'),
    ],
)
def test_what_may_be_a_slip_is_warned_of(changes, words, caplog):
    sale().after(**changes)
    assert words in caplog.text


def test_one_error_lists_the_faults_of_every_table_with_their_places():
    with pytest.raises(InputError) as refusal:
        sale().after(
            {"B": "release"},
            units=[UnitChange("hut", 1, place=Place("units.csv", row=2))],
            corrections=[Correction("A", "incom", 1, "Payslips", place=Place("corrections.csv", row=3))],
            late=late("A"),
            fall="0",
        )
    places = ['The late buyer "A"', 'The response of "B"', "corrections.csv, row 3", "units.csv, row 2", "`fall`"]
    assert [problem.split(":")[0] for problem in refusal.value.problems] == places
    assert 'You can correct "income"' in str(refusal.value)


def test_earlier_rounds_keep_nothing_that_was_worked_out_for_them():
    offers = sale()
    offers.waitlist("flat")
    earlier = offers.after().previous
    assert "wishes" in vars(offers.standing)
    assert "wishes" not in vars(earlier.standing)
    assert earlier.waitlist("flat") == offers.waitlist("flat")
