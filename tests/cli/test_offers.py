"""`offer`, `waitlist` and `explain`, from a result to a second sale."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from capclear import offer, read_market

CHOICES = "buyer,item,rank\nA,flat,1\nA,studio,2\nB,studio,1\nC,flat,1\nD,studio,1\nE,flat,1\nE,studio,2\nE,loft,3\n"


@pytest.fixture
def sale(run):
    """The queue is C, B, E, A, D. C gets the flat, A the studio for locals, B the other, and E the loft."""
    Path("items.csv").write_text(
        "item,price,quantity,address\nflat,900,1,1 Quay\nstudio,500,2,2 Quay\nloft,700,1,3 Quay\n"
    )
    Path("choices.csv").write_text(CHOICES)
    Path("buyers.csv").write_text("buyer,groups,email\nA,local,=a@example.org\nB,,\nC,,\nD,local,\nE,,\n")
    Path("aside.csv").write_text("item,group,units\nstudio,local,1\n")
    files = ["items.csv", "choices.csv", "--buyers", "buyers.csv", "--set-asides", "aside.csv"]
    return json.loads(run("clear", *files, "--seed", "demo", "--record", "sale.json", "--json").stdout)


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines(keepends=True)))


def offered(run, table, *more, status=0, record="sale.json"):
    Path("responses.csv").write_text(table)
    return run("offer", record, "responses.csv", *more, status=status)


def test_a_round_says_who_gets_an_offer_who_moves_up_and_what_is_free(run, sale):
    assert sale["allocation"] == {"A": "studio", "B": "studio", "C": "flat", "D": None, "E": "loft"}
    told = json.loads(offered(run, "buyer,response\nC,no\nA,Withdrawn\nB,YES\n", "--json", "--record", "1.json").stdout)
    assert (told["round"], told["prices"], told["free"]) == (1, sale["prices"], {"loft": 1})
    assert told["allocation"] == {"A": None, "B": "studio", "C": None, "D": "studio", "E": "flat"}
    assert told["changes"][1] == {"buyer": "E", "before": "loft", "after": "flat", "cause": "moved_up"}
    assert offer("sale.json", "responses.csv").to_dict().items() <= told.items()
    said = run("offer", "sale.json", "responses.csv")
    assert "Changes: 1 new offer; 1 moved up\nFree:    1 unit" in said.stdout
    assert "was not recorded" in said.stderr
    assert told["result"] in run("verify", "1.json").stdout


def test_the_allocation_the_changes_and_the_letters_are_written_with_details(run, sale):
    outputs = ["--out", "all.xlsx", "--changes", "changes.csv", "--letters", "letters.csv", "--record", "1.json"]
    details = ["--items", "items.csv", "--buyers", "buyers.csv"]
    offered(run, "buyer,response\nC,no\nE,ineligible\n", *outputs, *details)
    assert openpyxl.load_workbook("all.xlsx").sheetnames == ["Allocation", "Changes", "Items"]
    moved = rows("changes.csv")[2]
    assert (moved["change"], moved["email"], moved["address"]) == ("moved up", "'=a@example.org", "1 Quay")
    letters = {row["buyer"]: row["explanation"] for row in rows("letters.csv")}
    assert letters["A"].splitlines()[1] == "Round 1: You moved up from studio to flat."
    assert letters["C"] == "Your application has ended.\nRound 1: You gave up flat, which ended your application."
    run("explain", "1.json", "--out", "again.csv", *details)
    assert rows("again.csv") == rows("letters.csv")
    run("waitlist", "1.json", "--out", "lists.csv", *details)
    assert {Path(name).stat().st_mode & 0o077 for name in ("all.xlsx", "changes.csv", "lists.csv")} == {0}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("buyer,response\nC,no\nZ,yes\n", 'row 3, column "buyer": there is no buyer "Z"'),
        ("buyer,response\nC,no\nD,yes\n", 'row 3: "D" holds no offer to accept'),
        ("buyer,response\nB,no\n", 'row 2: the answer of "B" in an earlier round was "accept"'),
        ("buyer,response\nC,perhaps\n", 'row 2, column "response": "perhaps" is not a response'),
        ("buyer,response\nC,yes\nc,no\n", 'row 3: "C" has another response in row 2'),
        ("buyer,item,response\nC,loft,yes\n", 'row 2: "C" accepts "loft", but now holds "flat"'),
        ("buyer,strike\nA,local\n", "row 2: striking out a claim needs a reason"),
        ("buyer,strike,true priority,reason\nA,priority,soon,x\n", 'row 2, column "true priority"'),
        ("buyer,colour\nC,red\n", "found no response column"),
    ],
)
def test_a_faulty_row_is_named_and_nothing_is_written(run, sale, table, words):
    offer("sale.json", {"B": "accept"}, record="1.json")
    assert words in offered(run, table, "--record", "2.json", status=2, record="1.json").stderr
    assert not Path("2.json").exists()


def test_yes_is_not_taken_for_an_acceptance_under_a_header_that_asks_the_opposite(run, sale):
    said = offered(run, "buyer,Declined?\nC,yes\n", "--column", "response=Declined?", status=2).stderr
    assert "could mean either" in said


def test_responses_are_found_in_a_workbook_in_json_and_in_a_column_added_to_the_result(run, sale):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Round one")
    for row in (["Replies to the first offers"], [], ["Applicant ID", "Decision"], ["C", "Declined"], ["B", None]):
        sheet.append(row)
    book.save("responses.xlsx")
    Path("responses.json").write_text('[{"buyer": "C", "response": "decline"}]')
    Path("by-id.json").write_text('{"C": "decline"}')
    run("offer", "sale.json", "--out", "holders.csv")
    cells = {"buyer": "response", "C": "no"}
    added = [f"{line},{cells.get(line.split(',')[0], '')}" for line in Path("holders.csv").read_text().splitlines()]
    Path("responses.csv").write_text("\n".join(added))
    for name in ("responses.xlsx", "responses.json", "by-id.json", "responses.csv"):
        assert offer("sale.json", name).answers == {"C": "decline"}


def test_a_group_is_struck_out_and_its_owner_is_told_why(run, sale):
    offered(run, "buyer,response,strike,reason\nA,,local,Lives elsewhere\n", "--record", "1.json")
    told = json.loads(run("explain", "1.json", "A", "--json").stdout)
    assert (told["item"], told["sale"]["item"], told["number"]) == (None, "studio", 4)
    assert 'group "local" was struck out. The reason given is "Lives elsewhere"' in told["rounds"][0]
    assert "flat: you are in place 2 on its waiting list. 2 people are on it." in run("explain", "1.json", "A").stdout


def test_the_waiting_lists_are_given_by_item_and_by_buyer(run, sale):
    told = json.loads(run("waitlist", "sale.json", "--json", "--out", "lists.xlsx").stdout)
    assert told["waitlists"] == {"flat": ["E", "A"], "studio": ["E", "D"], "loft": []}
    assert (told["group_waitlists"], told["places"]["E"]) == ({"local": {"studio": ["D"]}}, {"flat": 1, "studio": 1})
    by_buyer = list(openpyxl.load_workbook("lists.xlsx")["By buyer"].values)
    assert by_buyer[-2:] == [("D", 5, None, "studio", "everyone", 2), ("D", 5, None, "studio", "local", 1)]
    assert "In line: 3 buyers" in run("waitlist", "sale.json").stdout
    waiting = json.loads(run("explain", "sale.json", "A", "--json").stdout)["waiting"]
    assert waiting == [{"item": "flat", "group": "everyone", "place": 2, "waiting": 2}]


def test_the_leftover_reads_back_as_a_second_sale_and_replaces_nothing(run, sale):
    offered(run, "buyer,response\nE,no\n", "--leftover", "second")
    left = read_market("second/items.csv", "second/choices.csv", buyers="second/buyers.csv")
    assert (list(left.items), list(left.buyers), left.floor.tolist()) == (["loft"], ["D"], [700])
    refusal = offered(run, "buyer,response\nE,no\nD,no\n", "--leftover", "second", "--record", "1.json", status=2)
    assert "is left alone" in refusal.stderr
    assert not Path("1.json").exists()
