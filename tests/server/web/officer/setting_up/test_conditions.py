"""An officer sets conditions and groups with no arithmetic, and reads them back."""

import json
import re
from html import unescape

import pytest

from tests.server.harness import Setup, complaint, submit, words
from tests.server.harness.questions import BIRTH, INCOME, LOCAL, SIZE, ask, send_to, set_conditions
from tests.server.harness.samples import ITEM_USES, ITEMS

THREE_ROOM = '["Type","3-room"]'
GRID = {"by": "household size", "key_0": 1, "most_0": "52,450", "key_1": 2, "most_1": "$59,950", "key_2": 3}


@pytest.fixture
def officer(operator):
    return ask(Setup(operator).up_to_items(), SIZE, INCOME, BIRTH, LOCAL).with_items().send(who="anyone").finish()


def add(officer, question, step="conditions", status=200, **fields):
    return send_to(officer, f"{step}/add", fields, status=status, question=question)


def closed(officer, **facts):
    """Return the stored sale's items that are closed to someone."""
    from capclear.model.conditions.facts import fact_name, fact_value
    from capclear.server.models import Auction
    from capclear.server.storage.facts import conditions_of

    auction = Auction.objects.get(slug=officer.slug)
    conditions = conditions_of(auction)
    own = {fact_name(name): fact_value(value) for name, value in facts.items()}
    names = auction.items.order_by("pk").values_list("name", flat=True)
    return [name for name in names if conditions.failures(name, own, conditions.groups_for(own))]


def test_an_age_on_a_date_passes_on_the_birthday_and_its_group_can_have_items_kept(officer):
    page = add(officer, "date of birth", "groups", group="seniors", youngest=62, oldest=70, on="2026-12-31")
    assert "date of birth: from 1956-01-01 to 1964-12-31" in words(page)
    officer.go("eligibility").send(scope='["Type","2-room"]', groups=["seniors"])
    births = ("1955-12-31", "1956-01-01", "1964-12-31", "1965-01-01")
    assert [len(closed(officer, date_of_birth=birth)) for birth in births] == [1, 0, 0, 1]

    add(officer, "local", "groups", group="seniors", answers="yes")
    assert closed(officer, date_of_birth="1960-01-01", local="no") == ["R / 2-room"]
    add(officer, "income", "groups", group="seniors", most=100, is_enough=1)
    assert closed(officer, date_of_birth="1999-01-01", income=100) == []


def test_a_table_and_plain_limits_must_all_be_met_and_each_is_changed_or_removed_alone(officer):
    send_to(officer, "conditions/add", GRID | {"scope": "all"}, table="income")
    add(officer, "local", scope="all", answers="yes")
    add(officer, "household size", scope=THREE_ROOM, least=2)
    read_back = "household size: 1; income: at most 52,450 household size: 2; income: at most 59,950"
    assert read_back in officer.go("conditions").text
    households = [(1, 52450, "yes"), (1, 52451, "yes"), (2, 59950, "yes"), (2, 1, "no"), (3, 1, "yes")]

    def counts():
        return [len(closed(officer, household_size=n, income=pay, local=local)) for n, pay, local in households]

    assert counts() == [2, 3, 0, 3, 3]
    _local, table, _size = map(unescape, re.findall(r'href="([^"]*change=\w+)"', officer.page.text))
    assert 'value="59950"' in officer.client.get(table).text
    submit(officer.client, table, GRID | {"most_0": 53000, "or_more": 1})
    assert counts() == [2, 2, 0, 3, 0]
    assert "changed or removed meanwhile" in officer.client.get(table, follow_redirects=True).text
    local = re.search(r'name="remove" value="(\w+)"', officer.go("conditions").page.text)[1]
    assert "Removed: Every item" in officer.send(remove=local).text
    assert counts() == [2, 2, 0, 0, 0]
    assert "meanwhile" in officer.refused(remove=local)


def test_a_mistake_is_refused_where_it_was_made_and_nothing_is_retyped(officer):
    page = add(officer, "income", status=422, scope=THREE_ROOM, least="9,000", most="800")
    assert "For income, the lower limit, 9000, is above the upper limit, 800." in complaint(page)
    assert 'value="9,000"' in page.text
    assert "at least one limit" in complaint(add(officer, "income", status=422, scope="all"))
    assert "the day on which" in complaint(add(officer, "date of birth", status=422, scope="all", youngest=62))
    assert "everyone" in complaint(add(officer, "local", "groups", 422, group="Everyone", answers="yes"))
    for cells, said in [({"key_1": 1}, "same answer"), ({"most_1": "lots"}, "Row 2, at most: Write the amount")]:
        page = send_to(officer, "conditions/add", GRID | cells | {"scope": "all"}, status=422, table="income")
        assert said in complaint(page)
        assert 'value="52,450"' in page.text
    file = {"file": ("rules.csv", "item,max incom\nR / 2-room,5\n")}
    assert 'rules.csv, row 2, column "max incom"' in complaint(send_to(officer, "conditions/file", None, file, 422))
    add(officer, "household size", scope="all", most=6)
    page = send_to(officer, "conditions/add", GRID | {"scope": "all"}, status=422, table="income")
    assert "would both set a limit on household size" in complaint(page)
    add(officer, "household size", scope=THREE_ROOM, least=3)
    page = add(officer, "household size", status=422, scope=THREE_ROOM, most=2)
    assert "Riverside, 3-room: For household size, the lower limit, 3, is above the upper limit, 2." in complaint(page)


def test_a_date_that_reads_two_ways_is_refused_until_the_officer_says_which(officer):
    file = {"file": ("rules.csv", "item,max date of birth\nR / 2-room,01/02/1964\n")}
    assert "rules.csv, row 2" in complaint(send_to(officer, "conditions/file", None, file, 422))
    assert "1964-02-01 or earlier" in words(send_to(officer, "conditions/file", {"dates": "day-first"}, file))


def test_conditions_stay_with_an_item_that_is_renamed_and_go_with_one_that_is_removed(officer):
    set_conditions(officer, "item,max income\nR / 2-room,10\nH / 3-room,20\n")
    add(officer, "household size", scope='["Type","2-room"]', most=2)
    (first,), _, (last,) = officer.stored("item", "id")
    assert "income: at most 10" in officer.go(f"items/{first}").text
    officer.send(title="Small", name="S", quantity=1, floor=1).go(f"items/{last}/remove").send()
    assert (
        "of their own, and these do not yet: Shed"
        in officer.go("items/new").send(title="Shed", name="H / 3-room", quantity=1, floor=1).text
    )
    assert closed(officer, income=11, household_size=1) == closed(officer, income=1, household_size=3) == ["S"]
    assert closed(officer, income=21, household_size=1) == ["S"]


def test_an_items_files_limits_become_conditions_and_other_columns_can_be_made_so(officer):
    limits = ["Min household size,Max occupants", "1,2", ",4", "3,5"]
    items = "\n".join(map(",".join, zip(ITEMS.splitlines(), limits, strict=True)))
    officer.go("files/items").upload(items).match(ITEM_USES)
    assert "household size: at least 3" in officer.text
    assert "only shown, and close nothing: Max occupants" in officer.send().text
    assert "not a date" in officer.go("conditions/column").refused(column="Max occupants", limit="max date of birth")
    assert "items.json" not in officer.text
    officer.send(column="Max occupants", limit="max household size")
    assert "only shown" not in officer.go().text
    assert [closed(officer, household_size=size) for size in (2, 5)] == [["H / 3-room"], ["R / 2-room", "R / 3-room"]]


def test_an_item_that_no_answers_could_open_is_pointed_out(officer):
    send_to(officer, "conditions/add", GRID | {"scope": "all"}, table="income")
    add(officer, "household size", scope=THREE_ROOM, least=2)
    add(officer, "income", "groups", group="well off", least=55000)
    officer.go("eligibility").send(scope="all", groups=["well off"])
    assert "Nobody could have" not in officer.go().text
    add(officer, "household size", scope='["Type","2-room"]', most=1)
    assert "no answers meet all their conditions: Riverside, 2-room." in officer.go().text


def test_a_share_of_all_is_rounded_once_and_goes_where_there_is_room(operator):
    flats = "item,price,units\n" + "".join(f"t{at},9,{units}\n" for at, units in enumerate([4, 6, 8, 9, 9, 8, 9, 7]))
    officer = Setup(operator).up_to_items().take(flats, "flats.csv").send(who="anyone").send()
    assert "not both" in officer.refused(other="locals", scope="all", units=1, share="5%")
    officer.send(add=1, other="locals", scope="all", share="40").send(add=1, other="ramps", scope="all", share="5%")
    assert re.search("locals 24 units in all.* ramps 3 units in all", officer.text)
    officer.send(add=1, other="others", scope="all", units="55% of all")
    assert "others 33 units in all" in officer.text
    assert "only 0 are not set aside" in officer.refused(other="late", scope="all", share="5%")


def test_a_whole_sale_takes_a_table_of_conditions_and_asks_what_it_tests(operator):
    files = {
        "items": ("items.csv", "item,price,only for,min size\nhill,5,seniors,\npark,5,,2\n"),
        "buyers": ("buyers.csv", "buyer,size,born,tenure,groups\na,1,1950-01-01,rent,x\nb,1,1990-01-01,own,\n"),
        "conditions": ("conditions.csv", "item,group,max born,tenure\n,seniors,1964-12-31,\npark,,,rent;lodge\n"),
    }
    fields = {"title": "All", "kind": "sealed", "seeding": "drand", "round_seconds": 9, "rule": "queue", "ranked": 1}
    preview = submit(operator.client, "/operator/new", fields, files)
    assert "1 applicant on the list can have nothing: b" in words(preview)
    key = re.search(r'name="key" value="(\w+)"', preview.text)[1]
    submit(operator.client, "/operator/save", {"key": key})
    rows = operator.server.sql("SELECT groups, facts FROM server_buyer ORDER BY id")
    assert list(map(json.loads, rows[0])) == [["x"], {"born": "1950-01-01", "size": "1", "tenure": "rent"}]
    sale = Setup(operator)
    sale.slug = key
    assert "tenure: One of a list: lodge, own, rent" in sale.go().text
    assert closed(sale, born="1950-01-01", size=1, tenure="rent") == ["park"]
    assert closed(sale, born="1990-01-01", size=2, tenure="lodge") == ["hill"]
