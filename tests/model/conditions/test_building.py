"""Facts and conditions as a program passes them in."""

from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

from capclear import Condition, InputError, Item, Market, SetAside, clear
from tests.conditions import CONDITIONS, FACTS, FLATS, RANKS, building, priced_building

ROWS = [{"item": c.item, "group": c.group, **c.tests} for c in CONDITIONS]
BUYERS = [{"buyer": buyer, **own} for buyer, own in reversed(FACTS.items())]
OPEN = {"Ann": {"Garden"}, "Bo": {"Studio"}, "Cy": {"Garden", "Family"}, "Di": set()}


def open_items(market):
    return {buyer: set(market.row(at)) for at, buyer in enumerate(market.buyers)}


@pytest.mark.parametrize(
    ("facts", "conditions"),
    [
        (FACTS, CONDITIONS),
        (FACTS, ROWS),
        (pd.DataFrame(BUYERS), pd.DataFrame(ROWS)),
        (pd.DataFrame(BUYERS).astype({"date of birth": "datetime64[ns]"}).set_index("buyer"), ROWS),
        (pd.DataFrame.from_dict(FACTS, orient="index").convert_dtypes(), pd.DataFrame(ROWS).convert_dtypes()),
        (pl.DataFrame(BUYERS), pl.DataFrame(ROWS)),
        (pl.DataFrame(list(FACTS.values())), ROWS),
        ({name.upper().replace(" ", "_"): [own[name] for own in FACTS.values()] for name in FACTS["Ann"]}, ROWS),
    ],
)
def test_every_form_gives_the_same_market(facts, conditions):
    assert open_items(Market.from_ranks(FLATS, RANKS, facts=facts, conditions=conditions)) == OPEN


def test_amounts_and_arrays_take_conditions_too():
    assert open_items(priced_building()) == OPEN
    facts = {"income": np.ma.masked_invalid([0.1 + 0.2, 70_000.5, np.nan]), "local": np.array([False, True, True])}
    conditions = [Condition({"max income": 70_000}, item=0), Condition({"local": "Yes"}, item=1)]
    market = Market.from_arrays(np.ones((3, 2), int), facts=facts, conditions=conditions)
    assert open_items(market) == {"0": {"0"}, "1": {"1"}, "2": {"1"}}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_items_holds_conditions_that_must_pass_as_well(frame):
    items = frame(
        {
            "item": ["Studio", "Garden", "Family"],
            "Only for": [None, "staff; local", None],
            "max_income": [55_200, None, None],
            "max pets": ["two", "one", None],
        }
    )
    rows = [Condition({"min household size": 2}, item="Garden")]
    market = Market.from_ranks(items, RANKS, facts=FACTS, groups={"Ann": "local", "Bo": "local"}, conditions=rows)
    assert open_items(market) == {
        "Ann": {"Studio", "Family"},
        "Bo": {"Garden", "Family"},
        "Cy": {"Family"},
        "Di": {"Family"},
    }
    assert list(market.item_details) == ["max pets"]


@pytest.mark.parametrize(
    ("condition", "said"),
    [
        (Condition({"max incme": 1}), '2, "max incme": no buyer has the fact "incme". Did you mean "income"?'),
        (Condition({"min income": 3, "max income": 2}), '2, "min income": For income, the lower limit, 3, is above'),
        (Condition({"max income": 1}, item="Loft"), '2, "item": there is no item "Loft".'),
        (Condition({"max income": date(2000, 1, 1)}), 'is a date, but the "income" of the buyer "Ann" is "55123".'),
        (Condition({"max date of birth": 1964}), 'is a number, but the "date of birth" of the buyer "Ann" is'),
        (Condition({"max income": "a lot"}), '2, "max income": "max income" needs a number, or a date'),
        (Condition({"max income": 1, "Max_Income": 2}), '2, "Max_Income": Each test needs a header of its own'),
        (Condition({"only for": "a"}, group="b"), '2, "only for": The conditions of the group "b" cannot test groups.'),
        (Condition({}, item="Studio", group="b"), '2, "group": A condition is for an item or for a group, not both.'),
        (Condition({"max income": 1}, group="Everyone"), '2, "group": Everyone is in the group "everyone" already.'),
        (Condition({"max income": [1]}), '2, "max income": A fact is a number, a date or a word, not [1].'),
        ({"item": None}, "Condition 2 is blank."),
        ("max income", "Condition 2: expected one such as"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused_by_place(condition, said):
    with pytest.raises(InputError) as error:
        Market.from_ranks(FLATS, RANKS, facts=FACTS, conditions=[CONDITIONS[0], condition])
    assert said in str(error.value)


def test_limits_in_a_frame_of_items_are_checked_against_each_other():
    items = pl.DataFrame({"item": ["Studio"], "min income": [5], "max income": [4]})
    with pytest.raises(InputError, match='Item "Studio", "max income": For income, the lower limit, 5, is above'):
        Market.from_values(items, {"Ann": {}}, facts={"Ann": {"income": 1}})


@pytest.mark.parametrize(
    ("facts", "said"),
    [
        (None, 'no buyer has the fact "income"'),
        ({"Ann": {"income": None}}, 'no buyer has the fact "income"'),
        ({"Ann": {"income": 1}, "Cy": {"income": "n/a"}}, 'the "income" of the buyer "Cy" is "n/a"'),
        ({"Zed": {"income": 1}}, 'facts: there is no buyer "Zed"'),
        ({"Ann": {"income": [1]}}, 'The fact "income" takes one number, date or word'),
        ({"Ann": {"income": 1}, "Bo": {"Income": 1}}, 'facts: "income" is given twice'),
        ({"income": [1, 2]}, 'facts: "income" needs 4 entries'),
        (pl.DataFrame({"buyer": ["Ann", "Ann"], "income": [1, 2]}), 'facts: The buyer "Ann" is listed twice'),
        (pl.DataFrame({"income": [1, 2]}), 'facts: expected a column "buyer", or 4 rows'),
        ([1, 2, 3, 4], "facts: expected a frame"),
    ],
)
def test_facts_that_do_not_fit_are_refused(facts, said):
    with pytest.raises(InputError, match=said):
        Market.from_ranks(FLATS, RANKS, facts=facts, conditions=[Condition({"max income": 5})])


def test_what_may_close_items_by_mistake_is_warned_of(caplog):
    facts = pd.DataFrame({"income": [1, None], "local": ["yes", "no"], "notes": [[], []]}, index=["Ann", "Bo"])
    conditions = [Condition({"max income": 5}), Condition({"local": "y", "only for": "staf"}, item="Garden")]
    market = Market.from_ranks(FLATS, RANKS, facts=facts, conditions=conditions)
    assert open_items(market) == {"Ann": {"Studio", "Family"}, "Bo": set(), "Cy": set(), "Di": set()}
    assert '3 buyers (first: "Bo") lack the fact "income", and so fail every test of it.' in caplog.messages
    assert 'Some items are only for the group "staf", and nobody is in it.' in caplog.messages
    assert 'No buyer\'s "local" is "y". The buyers have "no", "yes".' in caplog.messages


def test_a_group_from_facts_has_its_set_aside_and_no_warning(caplog):
    market = Market.from_ranks(
        FLATS, RANKS, facts=FACTS, conditions=CONDITIONS[-1:], set_asides=[SetAside("senior", 2, "Studio")]
    )
    assert caplog.messages == []
    assert {buyer for buyer, item in clear(market, seed=1).allocation.items() if item == "Studio"} == {"Ann", "Cy"}
    assert building().terms.group_names == ("senior",)


def test_only_for_counts_under_standard_and_only_other_groups_are_said_to_be_ignored(caplog):
    def cleared(groups):
        values = {"Ann": {"Garden": 1}, "Bo": {"Garden": 9}}
        conditions = [Condition({"only for": "senior"}, item="Garden")]
        return clear(Market.from_values([Item("Garden")], values, groups=groups, conditions=conditions), seed=1)

    outcome = cleared({"Ann": "senior"})
    assert (outcome.rule, outcome.allocation["Ann"], caplog.messages) == ("standard", "Garden", [])
    cleared({"Ann": "senior;local"})
    assert caplog.messages[0].startswith('The standard rule ignores the groups that no item is only for: "local".')
