import json
import logging
from datetime import date

import pytest

from capclear import Condition, InputError, read_market
from capclear.cli.options import Files, ReaderOptions
from capclear.files.read import read_items
from capclear.model.progress import silent
from tests.files.read.formats.spreadsheets import Shown, xlsx

BUYERS = "buyer,income,size,born,veteran,groups\nAnn,40000,1,1960-03-25,yes,local\nBo,60000,2,1990-02-01,no,\n"


def stated(market):
    return market.screening.conditions.stated()


def counted(market):
    return {buyer: "".join(market.row(at)) for at, buyer in enumerate(market.buyers)}


def test_rows_are_for_an_item_a_group_or_everything(desk):
    conditions = (
        "Item,Group,Min. size,Maximum_income,maxBorn,Veteran,Only for,Notes\n"
        ",,1,,,,,everyone needs a size\n"
        "A,,,$52450,,,,\n"
        "a,,2,,,N,,\n"
        "b,,,,,,senior; local,\n"
        ",senior,,,31 Dec 1964,,,\n"
    )
    market = desk.market(buyers=BUYERS, conditions=conditions)
    assert stated(market) == [
        Condition({"min size": "1"}),
        Condition({"max born": "1964-12-31"}, group="senior"),
        Condition({"max income": "52450"}, item="a"),
        Condition({"min size": "2", "veteran": "no"}, item="a"),
        Condition({"only for": "local;senior"}, item="b"),
    ]
    assert market.groups_of(0) == ["local", "senior"]
    assert desk.notices() == 'conditions.csv: ignored the column "Notes" in clearing.'


@pytest.mark.parametrize(
    ("conditions", "said"),
    [
        (
            "item,max incom\nb,\na,5\n",
            'row 3, column "max incom": no buyer has the fact "incom". Did you mean "income"?',
        ),
        ("item,min size,max size\na,1,2\nb,3,2\n", 'row 3, column "min size": For size, the lower limit, 3, is above'),
        (
            "group,max born\nold,01/02/1964\n",
            'row 2, column "max born": "01/02/1964" could be read two ways. Use --dates',
        ),
        ("group,max born\nold,1964\n", 'row 2, column "max born": this is not a date, and buyers.csv, row 1'),
        ("item,max income\na,low\n", 'row 2, column "max income": "low" is not a number.'),
        ("item,max income\nc,5\n", 'row 2, column "item": there is no item "c" in items.csv.'),
        ("item,group,max income\na,local,5\n", 'row 2, column "group": A condition is for an item or for a group'),
        ("group,only for\nold,local\n", 'row 2, column "only for": The conditions of the group "old" cannot test'),
        ("group,max income\nold;poor,5\n", 'row 2, column "group": "old;poor" names several groups.'),
        ("item,max size,Maximum size\na,1,2\n", 'row 1, column "Maximum size": column B has the same test.'),
        ("item,group\na,\n", "row 1: found no column of tests"),
    ],
)
def test_a_faulty_condition_is_named_by_its_cell(desk, conditions, said):
    assert desk.problem(buyers=BUYERS, conditions=conditions).startswith(f"conditions.csv, {said}")


def test_a_fact_that_is_blank_for_all_is_one_that_nobody_has(desk):
    said = desk.problem(buyers="buyer,income\nAnn,\nBo,\n", conditions="item,max income\na,5\n")
    assert said.startswith('conditions.csv, row 2, column "max income": no buyer has the fact')


@pytest.mark.parametrize("option", [{"columns": {"keep": "veteran"}}, {"leave_out": "veteran=unknown"}])
def test_an_option_for_the_buyers_column_never_drops_its_test(desk, option):
    assert counted(desk.market(buyers=BUYERS, conditions="item,veteran\na,yes\n", **option)) == {"Ann": "ab", "Bo": ""}


def test_a_row_with_no_tests_that_undoes_others_is_questioned(desk):
    market = desk.market(buyers=BUYERS, conditions="item,max income\na,5\na,\n")
    assert counted(market) == {"Ann": "ab", "Bo": "a"}
    assert "conditions.csv, row 3: this row has no tests, so every buyer meets it." in desk.notices()


def test_the_items_table_holds_tests_beside_its_price_limits(desk):
    items = "item,min price,max rent,max income,only for\na,5,60,50000,\nb,4,70,,veteran\n"
    market = desk.market(items, buyers="buyer,income,rent,groups\nAnn,40000,1,\nBo,60000,1,veteran\n")
    assert (market.floor.tolist(), market.cap.tolist()) == ([5, 4], [60, 70])
    assert stated(market) == [
        Condition({"max income": "50000"}, item="a", required=True),
        Condition({"only for": "veteran"}, item="b", required=True),
    ]
    assert counted(market) == {"Ann": "a", "Bo": ""}


def test_a_test_is_not_taken_for_a_missing_cap_or_quantity(desk):
    market = desk.market("item,max income,max size\na,50000,2\nb,70000,3\n", buyers=BUYERS)
    assert counted(market) == {"Ann": "ab", "Bo": ""}


@pytest.mark.parametrize(
    ("header", "columns"),
    [("max height", {}), ("max value", {}), ("max monthly rent", {}), ("max income", {"keep": "max income"})],
)
def test_other_columns_of_the_items_stay_details(desk, header, columns):
    values = "buyer,item,value,monthly rent,income\nAnn,a,10,7,7\n"
    market = desk.market(f"item,floor,cap,{header}\na,5,60,1\n", values, columns=columns)
    assert market.screening is None and list(market.item_details) == [header]


def test_a_misspelt_test_of_the_items_is_questioned(desk):
    assert desk.market("item,cap,max incom\na,60,1\nb,60,1\n", buyers=BUYERS).screening is None
    assert 'this is no test, since no buyer has the fact "incom". Did you mean "income"?' in desk.notices()


def test_the_units_of_an_item_share_their_tests(desk):
    items = "item,cap,max income\na,60,50000\nb,60,\na,60,{}\n"
    market = desk.market(items.format("$50000"), buyers=BUYERS, count_rows=True)
    assert stated(market) == [Condition({"max income": "50000"}, item="a", required=True)]
    said = desk.problem(items.format(""), buyers=BUYERS, count_rows=True)
    assert said.startswith('items.csv, row 4: the tests of "a" are not the ones in row 2.')


def test_faulty_groups_stop_any_rule_once_an_item_is_only_for_some(desk):
    said = desk.problem("item,cap,only for\na,60,local\nb,60,\n", buyers="buyer,groups\nAnn,#REF!\nBo,local\n")
    assert said.startswith('buyers.csv, row 2, column "groups"')


def test_a_group_from_conditions_claims_its_set_aside_without_a_warning(desk):
    conditions = "group,max born\nsenior,1964-12-31\n"
    desk.market(buyers=BUYERS, set_asides="group,units\nsenior,1\n", conditions=conditions)
    assert "senior" not in desk.notices()


def test_items_alone_keep_their_conditions(desk):
    market = read_items(desk.save("items.csv", desk.ITEMS), conditions=desk.save("c.csv", "item,max income\na,5\n"))
    assert stated(market) == [Condition({"max income": "5"}, item="a")]


SHEETS = {
    "Flats": [["item", "cap", "only for", "max income"], ["a", 60, "senior", None], ["b", 70, None, 50000.5]],
    "Bids": [["buyer", "a", "b"], ["Ann", 10, 20], ["Bo", 30, 40]],
    "People": [
        ["buyer", "income", "born", "resident"],
        ["Ann", 60000, Shown(date(1964, 1, 2), "dd/mm/yyyy", ""), True],
        ["Bo", 50000.5, Shown(date(1964, 2, 1), "mm/dd/yy", ""), True],
    ],
}


def test_a_workbook_holds_conditions_and_its_own_dates(desk):
    conditions = [["group", "max born", "resident"], ["senior", Shown(date(1964, 1, 2), "d/m/yy", ""), True]]
    assert counted(read_market(xlsx(SHEETS | {"Conditions": conditions}, {}, ()))) == {"Ann": "a", "Bo": "b"}
    named = read_market(xlsx(SHEETS | {"Rules": conditions}, {}, ()), sheet={"conditions": "Rules"})
    assert counted(named) == {"Ann": "a", "Bo": "b"}


def test_a_sheet_of_prose_called_conditions_is_still_ignored(desk):
    sheets = {"items": [["item", "cap"], ["a", 60], ["b", 70]], "values": SHEETS["Bids"]}
    prose = [["Clause", "Text"], [1, "Rent is due monthly."]]
    assert read_market(xlsx(sheets | {"Conditions": prose}, {}, ())).screening is None
    assert 'ignored the sheet "Conditions"' in desk.notices()


def test_json_holds_conditions_with_lists_and_truth_values(desk):
    document = {
        "items": [{"item": "a", "cap": 9, "max income": 1.234}, {"item": "b", "cap": 9}],
        "values": {"Ann": {"a": 7, "b": 4}, "Bo": {"a": 6, "b": 5}},
        "buyers": {"Ann": {"income": 1.235, "ward": "North", "owner": False}, "Bo": {"income": 1, "ward": "East"}},
        "conditions": [{"item": "b", "ward": ["north", "south"], "owner": False}],
    }
    assert counted(read_market(desk.save("market.json", json.dumps(document)))) == {"Ann": "b", "Bo": "a"}


def test_files_committed_with_no_conditions_open_though_a_detail_now_reads_as_a_faulty_test(desk):
    items = desk.save("items.csv", "item,cap,max income\na,60,see the leaflet\nb,70,\n")
    files = Files(items, desk.save("values.csv", desk.VALUES), desk.save("buyers.csv", BUYERS))
    market = files.read(ReaderOptions(), silent, untested=True)
    assert market.screening is None and market.item_details.row(0) == {"max income": "see the leaflet"}
    assert desk.notices(logging.INFO).count("no floor column") == 1
    with pytest.raises(InputError, match="is not a number"):
        files.read(ReaderOptions(), silent)
