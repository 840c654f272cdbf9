"""A script sends a whole sale to /operator/new, and saves it at /operator/save."""

import json
import re

import pytest

from tests.server.harness import Setup, complaint, submit, words
from tests.server.harness.samples import FILES

SEALED = {"kind": "sealed", "rule": "queue", "seeding": "event", "shape": "6 digits from 1 to 6"}
PRIORITIES = b"buyer,item,priority\ndi,park,2\n"


def save(operator, preview):
    return submit(operator.client, "/operator/save", {"key": re.search(r'name="key" value="(\w+)"', preview.text)[1]})


def stored(operator, slug):
    """Return all that decides a sale."""
    sale = f"(SELECT id FROM server_auction WHERE slug = '{slug}')"
    own = f"WHERE auction_id = {sale}"
    queries = [
        f"SELECT kind, rule, ranked, tick, seeding, event, shape, buyer_count FROM server_auction WHERE id = {sale}",
        f"SELECT name, floor, cap, quantity FROM server_item {own} ORDER BY id",
        f'SELECT name, "group", units FROM server_setaside JOIN server_item ON server_item.id = item_id {own}',
        f"SELECT name, priority, chances, groups, priorities FROM server_buyer {own} ORDER BY id",
        f"SELECT members FROM server_listedgroups {own}",
    ]
    return [[list(map(_parsed, row)) for row in operator.server.sql(query)] for query in queries]


def _parsed(cell):
    """SQLite gives a JSON column as text."""
    return json.loads(cell) if str(cell).startswith(("[", "{")) else cell


def test_a_script_and_the_steps_make_the_same_sale_of_the_same_files(operator):
    saved = save(operator, operator.upload(*FILES, PRIORITIES, **SEALED))
    officer = Setup(operator).up_to_items().upload(FILES[0]).match().send()
    officer.send(who="list").upload(FILES[1]).match().send().upload(FILES[2])
    officer.go("priorities").upload(PRIORITIES).go("eligibility").finish()
    by_script = stored(operator, saved.url.path.split("/")[2])
    assert by_script == stored(operator, officer.slug)
    assert list(map(len, by_script)) == [1, 2, 1, 6, 1]


def test_the_preview_shows_the_answers_the_first_rows_and_what_is_odd(operator):
    page = words(operator.upload(*FILES, PRIORITIES, rule="queue", kind="sealed", seeding="event"))
    for shown in (
        "2 items 3 units",
        "6 applicants locals (2), seniors (1)",
        "1 unit for seniors",
        "Priorities by item priorities.csv",
        "hill 10 to 12 2",
        "bo 3 cy 1 locals; seniors di by item 1 locals",
        '50% for "seniors" comes to 1 unit',
        "no stated shape",
    ):
        assert shown in page
    assert "Not answered" not in page


@pytest.mark.parametrize(
    ("buyers", "options", "said"),
    [
        (FILES[1], {"seeding": "held"}, "need a public seed"),
        (FILES[1], {"event": ""}, "Describe the event"),
        (b'[{"buyer": "a\\u0000b"}]', {}, "zero byte"),
    ],
)
def test_what_cannot_be_saved_gets_no_preview(operator, buyers, options, said):
    form = {"title": "Flats", "round_seconds": 60, "event": "Dice"} | SEALED | options
    files = {"items": ("items.csv", FILES[0]), "buyers": ("buyers.json" if b"[" in buyers else "buyers.csv", buyers)}
    refused = submit(operator.client, "/operator/new", form, files)
    assert refused.status_code == 422
    assert said in complaint(refused)


def test_two_files_can_have_one_name(operator):
    form = {"title": "Flats", "kind": "sealed", "seeding": "drand", "round_seconds": 60}
    files = {"items": ("export.csv", FILES[0]), "buyers": ("export.csv", FILES[1])}
    page = words(submit(operator.client, "/operator/new", form, files))
    assert "2 items" in page
    assert "6 applicants" in page
    assert re.findall(r"\S+export\.csv", page) == []


def test_a_preview_is_saved_once_and_only_the_latest(operator):
    first, second = (operator.upload(*FILES[:2], title=title) for title in ("Replaced preview", "Latest preview"))
    assert "saved or replaced" in complaint(save(operator, first))
    assert complaint(save(operator, second)) == ""
    assert "saved or replaced" in complaint(save(operator, second))
    assert operator.server.sql("SELECT title FROM server_auction") == [("Latest preview",)]


def test_a_preview_that_a_release_left_unsaved_asks_for_the_files_again(operator):
    preview = operator.upload(*FILES[:2])
    plan = {"options": {"title": "Flats"}, "tick": "1", "items": [["hill", 10, 12, 2]], "buyers": [["ann", None]]}
    operator.server.sql(f"UPDATE server_preview SET plan = '{json.dumps(plan)}'")
    assert "Send the files again" in complaint(save(operator, preview))
    assert operator.server.sql("SELECT plan FROM server_preview") == []
