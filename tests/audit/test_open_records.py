"""Open records: honest ones pass with every receipt, and show what the rule used and no more."""

import csv
import json

import pytest

import capclear
from capclear import Condition, InputError, Item, Limit, Market, Response, SetAside, verify
from capclear.audit.committing.disclosure import rare_tickets
from capclear.audit.formats import storing
from capclear.audit.formats.documents import UsedBid
from capclear.audit.formats.offers import OffersRecord, PublicOffers
from capclear.audit.offers.chain import Chain
from capclear.audit.offers.public import verify_public_offers
from capclear.audit.offers.receipts import check_receipt_in_rounds
from capclear.audit.offers.resuming import resumed, saved
from capclear.audit.offers.table import open_table
from capclear.offers.amendments import Amendments
from tests.audit.chains import random_chain
from tests.audit.forging import committed_run
from tests.markets import DATA

SAMPLES = DATA / "formats" / "open"
SOURCES = DATA / "formats" / "conditions"
DICE = "31662541325461123455"


def opened(market, rule="queue"):
    return Chain.of(committed_run(market, rule=rule, is_open=True)[0])


def amended(chain, responses=None, **given):
    return chain.after(responses or {}, amendments=Amendments.of(chain.offers.market, **given))


def followed(chain, *buyers):
    """Verify a chain's open record as it is stored, and return what each of some receipts finds."""
    public = storing.decoded(storing.encoded(chain.public_record()), "record", PublicOffers)
    found = verify_public_offers(public)
    receipts = {}
    for buyer in buyers:
        check_receipt_in_rounds(chain.head.receipt(buyer), public, found)
        receipts[buyer] = found.receipt
    return receipts


@pytest.mark.parametrize("seed", range(15))
def test_honest_rounds_pass_in_the_open_with_every_receipt_and_in_full(seed):
    chain = random_chain(seed, is_open=True)
    held = dict(chain.offers.allocation.items())
    assert {buyer: found["item"] for buyer, found in followed(chain, *held).items()} == held
    stored = storing.decoded(storing.encoded(chain.record()), "record", OffersRecord)
    assert (stored.format, stored.sale.format, Chain.of(stored).results) == (3, 4, chain.results)
    table = open_table(chain.public_record())
    rows = [dict(zip(table.header, row, strict=True)) for row in table.rows]
    by_ticket = {chain.head.receipt(buyer).ticket: item for buyer, item in held.items() if item}
    assert {row["ticket"]: row["item"] for row in rows if row["gets"] == "yes"} == by_ticket
    assert len(rows) == table.length


def building(choices, income, **terms):
    """The garden is only for an income of up to 10."""
    return Market.from_ranks(
        [Item("attic", quantity=3), Item("garden", quantity=3), Item("studio", quantity=3)],
        {"Ann": {item: rank for rank, item in enumerate(choices, 1)}},
        facts={"Ann": {"income": income}},
        conditions=[Condition({"max income": 10}, item="garden")],
        **terms,
    )


def without_hashes(record):
    text = storing.encoded(record).decode()
    return "".join(part for part in text.split('"') if len(part) != 64)


@pytest.mark.parametrize(
    ("rule", "with_garden", "without"),
    [
        ("queue", {"priority": {"Ann": {"attic": 2, "garden": 1, "studio": 2}}}, {"priority": {"Ann": 2}}),
        ("turn", {"party_size": {"Ann": {"attic": 2, "garden": 3, "studio": 2}}}, {"party_size": {"Ann": 2}}),
    ],
)
def test_a_closed_choice_a_fact_and_an_unused_group_leave_no_trace(rule, with_garden, without):
    hiding = building(["attic", "garden", "studio"], 98765, groups={"Ann": ["refugee"]}, **with_garden)
    plain = building(["attic", "studio"], 1, **without)
    records = [committed_run(market, rule=rule, is_open=True)[1] for market in (hiding, plain)]
    assert without_hashes(records[0]) == without_hashes(records[1])
    assert records[0].tickets[0].used.values == {"attic": 2, "studio": 1}


def test_a_strike_does_not_name_a_closed_choice():
    chain = opened(building(["attic", "garden"], 99, priority={"Ann": {"attic": 2, "garden": 1}}))
    chain = chain.after({"Ann": Response(priority_for="garden", reason="No papers")})
    assert b"garden" not in storing.encoded(chain.shown[0])
    assert followed(chain, "Ann")["Ann"]["rounds"][0]["struck"] == ["a claim that the record does not name"]


def test_an_accepted_item_that_closes_still_takes_its_partys_units():
    market = Market.from_ranks(
        [Item("garden", quantity=3), Item("studio")],
        {"Ann": {"garden": 1, "studio": 2}, "Bo": {"garden": 1}},
        priority={"Ann": 1, "Bo": 2},
        party_size={"Ann": {"garden": 2, "studio": 1}, "Bo": 2},
        facts={"Ann": {"income": 1}, "Bo": {"income": 1}},
        conditions=[Condition({"max income": 10}, item="garden")],
    )
    chain = amended(opened(market, "turn").after({"Ann": "accept"}), corrections=[("Ann", "income", 99, "Payslips")])
    assert chain.shown[-1].revised[0].used == UsedBid({"studio": 1}, 1, sizes={"studio": 1, "garden": 2})
    assert [found["item"] for found in followed(chain, "Ann", "Bo").values()] == ["garden", None]


def test_a_round_sets_no_units_aside_for_a_group_that_the_record_does_not_show():
    market = building(["attic"], 1, groups={"Ann": ["local", "refugee"]}, set_asides=[SetAside("local", 1, "attic")])
    head = opened(market).head
    head = resumed(saved(head), head.result)
    assert head.after({}, amendments=Amendments.of(market, units={("studio", "local"): 1})).made.shown.units
    with pytest.raises(InputError, match='does not show who is in the group "refugee"'):
        head.after({}, amendments=Amendments.of(market, units={("studio", "refugee"): 1}))


def test_tickets_are_rare_by_their_shown_groups_and_priority():
    names = [f"p{n}" for n in range(12)]
    groups = {name: ["red"] for name in names[:4]} | {names[4]: ["unused"]}
    terms = {"groups": groups, "priority": dict.fromkeys(names[-3:], 1), "limits": [Limit(1, "red")]}
    market = Market.from_ranks([Item("flat")], {name: {"flat": 1} for name in names}, **terms)
    public = committed_run(market, rule="turn", is_open=True)[1]
    assert rare_tickets(ticket.used for ticket in public.tickets) == 4 + 3


def write_sample(folder):
    """The sale of `conditions/`, open, with a round of answers and one of changes."""
    tables = {name: SOURCES / f"{name.replace('_', '-')}.csv" for name in ("buyers", "conditions", "set_asides")}
    market = capclear.read_market(SOURCES / "items.csv", SOURCES / "values.csv", **tables)
    secret = SOURCES / "commitment-3.secret.json"
    commitment, record = folder / "commitment-4.json", folder / "record-4.json"
    capclear.commit(market, commitment, event="Dice", shape="20 digits from 1 to 6", secret=secret, open=True)
    outputs = {"record": record, "public_record": folder / "public-4.json"}
    capclear.open_commitment(market, commitment, seed=DICE, secret=secret, **outputs)
    answers = {"A2": Response(strike_priority=True, reason="No papers"), "A5": "decline"}
    capclear.offer(record, answers, record=folder / "first.json")
    facts = {"household size": 1, "income": 40000, "date of birth": "1990-01-01", "lives in town": "yes"}
    items, conditions = [Item(item) for item in market.items], market.screening.conditions.stated()
    capclear.offer(
        folder / "first.json",
        {"A4": "decline"},
        units={("Studio", "senior"): 1},
        corrections=[("A6", "lives in town", "yes", "Tenancy agreement"), ("A1", "household size", 1, "Register")],
        late=Market.from_values(items, {"L1": {"Studio": 340}}, facts={"L1": facts}, conditions=conditions),
        fall="5%",
        record=folder / "offers-3.json",
        public_record=folder / "public-offers-3.json",
    )
    (folder / "first.json").unlink()


def test_the_samples_are_what_this_release_writes_and_pass_with_a_receipt(tmp_path):
    write_sample(tmp_path)
    for sample in SAMPLES.iterdir():
        assert (tmp_path / sample.name).read_bytes() == sample.read_bytes()
    full = verify(SAMPLES / "offers-3.json")
    assert verify(SAMPLES / "public-offers-3.json", receipt=SOURCES / "receipt-3.json").result == full.result
    assert verify(SAMPLES / "public-4.json").result == verify(SAMPLES / "record-4.json").result
    text = (SAMPLES / "public-offers-3.json").read_text()
    assert [word for word in ('"A1"', '"L1"', "61000", "Tenancy", '"claim"') if word in text] == []
    assert {group for t in json.loads(text)["sale"]["tickets"] for group in t["used"].get("groups", [])} == {"senior"}


def test_the_commands_go_from_an_open_commitment_to_its_table(run, tmp_path):
    (tmp_path / "items.csv").write_text("item,price,quantity\n=flat,5,1\nroom,2,1\n")
    (tmp_path / "ranks.csv").write_text("buyer,item,rank,priority\nAnn,=flat,1,1\nBo,room,2,2\nBo,=flat,1,2\n")
    files = "items.csv", "ranks.csv"
    told = run("commit", *files, "--open", "--event", "Dice", "--shape", "20 digits from 1 to 6")
    assert "fewer than 5 share: 2 of 2." in told.stderr
    outputs = "--public-record", "public.json", "--report", "report.html"
    run("clear", *files, "--commitment", "commitment.json", "--seed", DICE, *outputs)
    assert "The public record is open." in (tmp_path / "report.html").read_text()
    assert "No other result could pass." in run("verify", "public.json").stdout
    run("table", "public.json", "--out", "table.csv")
    rows = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert sorted((row["priority"], row["rank"], row["item"], row["gets"]) for row in rows) == [
        ("1", "1", "'=flat", "yes"),
        ("2", "1", "'=flat", "no"),
        ("2", "2", "room", "yes"),
    ]
    assert "not open" in run("table", SOURCES / "public-3.json", "--out", "other.csv", status=2).stderr
    assert not (tmp_path / "other.csv").exists()
