"""What a script that sends a whole sale to /operator/new is shown, and what it is refused."""

import json
import re

import pytest

from tests.server.harness import TOMORROW, complaint, submit, words
from tests.server.harness.samples import ESTATE, FILES, VALUES
from tests.server.sales.bidding.test_ranks import FILES as SCHOOL_FILES


def test_uploads_get_the_readers_messages_and_nothing_is_saved_before_the_preview(operator):
    before = operator.server.sql("SELECT count(*) FROM server_auction")
    refused = operator.upload(b"item,floor,cap\na,9,5\n", b"buyer\nx\nx\n")
    assert refused.status_code == 422
    assert '<li>items.csv, row 2, column "cap": 5 is below the floor, 9.' in complaint(refused)
    assert "<li>buyers.csv, row 3" in complaint(refused)
    crowd = b"buyer\n" + b"".join(b"%d\n" % n for n in range(10_001))
    assert "at most 10,000" in complaint(operator.upload(b"item\na\n", crowd))
    preview = operator.upload(b"flat,top,colour\na,5,red\n", b"buyer\nx\n", column="cap=top").text
    assert "cap = &quot;top&quot;" in preview
    assert "colour" in preview
    assert "saved or replaced" in complaint(submit(operator.client, "/operator/save", {"key": "stale"}))
    assert operator.server.sql("SELECT count(*) FROM server_auction") == before


def test_a_shape_that_is_none_is_refused(operator):
    assert "is not a shape" in complaint(operator.upload(b"item\na", b"buyer\nx", seeding="event", shape="some dice"))


def test_the_rule_is_standard_unless_queue_is_chosen(operator):
    preview = operator.upload(*FILES[:2], kind="sealed", seeding="event")
    saved = submit(operator.client, "/operator/save", {"key": re.search(r'name="key" value="(\w+)"', preview.text)[1]})
    auction = operator.with_links(saved.url.path.split("/")[2], ESTATE).do("open", **TOMORROW)
    me = auction.bid("cy", VALUES["cy"]).json()
    assert (auction.overview()["terms"]["rule"], me["queue"]) == ("standard", None)
    assert json.loads(me["receipt"])["bid"] == {"buyer": "cy", "priority": None, "values": VALUES["cy"]}
    assert "paper is not one of the available choices" in complaint(operator.upload(*FILES[:2], rule="paper"))


def test_standard_says_what_it_cannot_honour_in_the_words_of_the_form(operator):
    assert 'cannot honour set-asides. Use "queue" under "Rule"' in complaint(operator.upload(*FILES))
    assert 'applicants\' chances. They count under "queue" under "Rule"' in words(operator.upload(*FILES[:2]))


def test_set_asides_for_nobody_are_questioned_and_too_many_are_refused(operator):
    misspelt = operator.upload(*FILES[:2], b"group,units\nseniours,1\n", rule="queue")
    assert 'nobody is in the group "seniours"' in words(misspelt)
    too_many = complaint(operator.upload(*FILES[:2], b"item,group,units\nhill,seniors,3\n", rule="queue"))
    assert re.search(r"<li>set-asides.csv, row 2.*cannot be set aside", too_many)


@pytest.mark.parametrize(
    ("items", "options", "cause"),
    [
        (SCHOOL_FILES[0], {"kind": "live"}, "A live auction does not take them"),
        (SCHOOL_FILES[0], {"rule": "standard"}, "cannot honour ranked choices"),
        (b"item,floor,cap\nnorth,1,2\n", {}, "Give each item one fixed price"),
        (b"item,floor,cap\nnorth,999999999999999,999999999999999\n", {}, "room for ranks"),
    ],
)
def test_ranks_need_a_sealed_queue_at_fixed_prices(operator, items, options, cause):
    form = {"kind": "sealed", "seeding": "event", "rule": "queue", "ranked": "on"} | options
    assert cause in complaint(operator.upload(items, SCHOOL_FILES[1], **form))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("anne,north,1", 'there is no buyer "anne". Did you mean "ann"?'),
        ("ann,east,1", 'there is no item "east"'),
        ("ann,,1", "the item is blank"),
        ("ann,north,1.5", "Write the priorities as whole numbers"),
        ("ann,north,1\nann,north,2", "are listed twice; see row 2"),
    ],
)
def test_a_faulty_priority_is_named_with_its_place(operator, rows, said):
    told = complaint(operator.upload(*SCHOOL_FILES[:3], f"buyer,item,priority\n{rows}\n".encode(), rule="queue"))
    assert "<li>priorities.csv, row " in told
    assert said in told


def test_the_preview_warns_of_a_priority_that_will_not_count(operator):
    page = operator.upload(*SCHOOL_FILES[:3], b"buyer,item,priority\ndi,north,1\n", rule="queue").text
    assert "1 applicant also has a priority" in page
    assert "cannot honour priorities that differ by item" in complaint(operator.upload(*SCHOOL_FILES))
