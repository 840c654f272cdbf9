import logging

import pytest

from capclear.files.read import read_items


@pytest.mark.parametrize(
    "header",
    [
        "Item,Floor,Cap,Quantity",
        "FLAT,Min Price,Max Price,Units",
        "unit_id,reserve,ceiling,supply",
        "ProjectID,minRent,maxRent,Capacity",
        'Name,Price floor ($),"Price\ncap in EUR",No. of units',
        "Wohnung,Rent (min),Max rent per month,qty",
    ],
)
def test_common_header_spellings_are_known(desk, header):
    assert desk.read(f"{header}\na,1,2,3\nb,4,5,0\n")["items"] == [("a", 1, 2, 3), ("b", 4, 5, 0)]


def test_used_and_ignored_columns_are_announced(desk):
    desk.read("Flat,Name,Ceiling,Street\na,x,5,y\nb,z,6,w\n")
    assert 'items.csv: item = "Flat", cap = "Ceiling".' in desk.notices(logging.INFO)
    assert desk.notices() == 'items.csv: ignored the columns "Name", "Street".'


def test_a_missing_cap_is_never_silent(desk):
    assert desk.read("item\na\nb\n")["items"] == [("a", 0, None, 1), ("b", 0, None, 1)]
    assert "prices have no cap" in desk.notices()
    desk.read("item,cap\na,5\nb,\n")
    assert "the cap is blank for 1 item (first: row 3); that means no cap" in desk.notices()


@pytest.mark.parametrize("name", ["price_range_upper", "Rent", "celing", "legalCap", "Cap ($000)"])
def test_an_unused_column_that_may_be_the_cap_stops_the_run(desk, name):
    items = f"item,{name}\na,5\nb,6\n"
    assert f'--column cap="{name}"' in desk.problem(items)
    assert desk.read(items, columns={"cap": name})["items"][0] == ("a", 0, 5, 1)
    assert desk.read(items, columns={"ignore": name})["items"][0] == ("a", 0, None, 1)


def test_two_columns_for_one_role_need_a_choice(desk):
    items = "item,floor,min price,cap\na,12,5,9\nb,3,6,9\n"
    assert '"floor", "min price" could each be the floor' in desk.problem(items)
    assert desk.read(items, columns={"floor": "Min Price"})["items"][0] == ("a", 5, 9, 1)


def test_a_named_column_must_exist(desk):
    assert desk.problem(columns={"cap": "caps"}).endswith('no file has that column. Did you mean "cap"?')
    assert desk.problem(columns={"priority": "rank"}).startswith("--column priority=rank: no file")
    assert desk.problem(columns={"ignore": "floor+zzz"}).startswith("--column ignore=zzz: no file")


def test_columns_join_into_one_id_in_every_file(desk):
    items, columns = "block,type,cap\nN,2,5\nN,3,6\n", {"item": "block+type"}
    for values in ("buyer,block,type,bid\nAnn,N,3,9\n", "buyer,item,bid\nAnn,N / 3,9\n", "buyer,N / 3\nAnn,9\n"):
        assert desk.read(items, values, columns=columns)["values"] == {"Ann": {"N / 3": 9}}


def test_a_header_that_holds_a_plus_wins_over_joining(desk):
    market = desk.read("x,y,x+y\n1,2,a\n3,4,b\n", columns={"item": "x+y"})
    assert [item[0] for item in market["items"]] == ["a", "b"]


def test_options_fill_missing_columns_and_blank_cells(desk):
    market = desk.read("item,cap,units\na,,2\nb,70,3\n", floor=1, cap="$1,200", quantity=9)
    assert market["items"] == [("a", 1, 1200, 2), ("b", 1, 70, 3)]
    assert "every item has --floor 1" in desk.notices(logging.INFO)
    assert "--quantity had no effect" in desk.notices()


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("c,1200,900,1", 'column "cap": 900 is below the floor, 1,200.'),
        ("a,1,2,1", 'column "item": the item "a" is listed twice; see row 2.'),
        ("c,1,2,1.5", 'column "units": 1.5 is not a whole number.'),
        ("c,1,2,2000000000", 'column "units": 2,000,000,000 is not a whole number from 0'),
        ("Total,2,4,2", 'column "item": "Total" looks like a totals row'),
        (",2,4,2", 'column "item": the item is blank'),
        ("#REF!,2,4,2", 'column "item": the cell holds the spreadsheet error #REF!'),
        ("x" * 501 + ",1,2,1", 'column "item": the id has 501 characters'),
    ],
)
def test_a_bad_item_is_refused_with_its_place_and_cause(desk, row, problem):
    items = f"item,floor,cap,units\na,1,2,1\nb,1,2,1\n{row}\n"
    assert desk.problem(items).startswith(f"items.csv, row 4, {problem}")


def test_a_floor_above_the_cap_option_names_its_row(desk):
    problem = desk.problem("item,floor\na,0\nb,4\n", cap=0)
    assert problem == 'items.csv, row 3, column "floor": 4 is above --cap, 0.'


def test_a_file_without_a_header_is_refused(desk):
    assert "found no item column" in desk.problem("a,5,60\nb,4,70\n")


def test_items_can_be_read_alone_or_with_their_buyers(desk):
    items = desk.save("items.csv", desk.ITEMS)
    assert desk.plain(read_items(items))["buyers"] == []
    market = desk.plain(read_items(items, buyers=desk.save("buyers.csv", "buyer,priority\nBo,2\nAnn,\n")))
    assert market["items"] == [("a", 5, 60, 1), ("b", 4, 70, 1)]
    assert (market["values"], market["priority"]) == ({"Bo": {}, "Ann": {}}, {"Bo": 2})
