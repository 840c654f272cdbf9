"""The records of rounds that correct, refill and reprice a sale."""

import json
import re

import pytest
from msgspec.structs import replace

import capclear
from capclear import Correction, Discrepancy, Item, Market, Response, SetAside, UnitChange, verify
from capclear.audit.formats import storing
from capclear.audit.formats.offers import OffersRecord, PublicOffers
from capclear.audit.offers.chain import Chain
from capclear.audit.offers.public import verify_public_offers
from capclear.audit.offers.receipts import check_receipt_in_rounds
from capclear.audit.verifying.findings import Findings
from capclear.offers.amendments import Amendments
from tests.audit.chains import random_chain
from tests.audit.forging import by_script, committed_run
from tests.audit.test_tampering import changes, complaint
from tests.markets import DATA
from tests.offers.rounds import changing_sale

SAMPLES = DATA / "formats" / "amended"
RELEASED = DATA / "formats" / "conditions"


def followed(chain, buyer):
    public = chain.public_record()
    found = verify_public_offers(public)
    check_receipt_in_rounds(chain.head.receipt(buyer), public, found)
    return found


def amended(chain, responses=None, **given):
    return chain.after(responses or {}, amendments=Amendments.of(chain.offers.market, **given))


def test_every_chain_of_rounds_verifies_in_full_in_public_and_with_every_receipt():
    for seed in range(100):
        chain = random_chain(seed, rounds=4)
        stored = storing.decoded(storing.encoded(chain.record()), "", OffersRecord)
        public = storing.decoded(storing.encoded(chain.public_record()), "", PublicOffers)
        found = verify_public_offers(public)
        assert (Chain.of(stored).findings().result, found.warnings) == (found.result, []), seed
        for buyer, item in chain.offers.allocation.items():
            check_receipt_in_rounds(chain.head.receipt(buyer), public, found)
            assert (found.receipt["item"], found.receipt["number"]) == (item, chain.offers.queue[buyer]), seed


def test_a_ticket_that_is_dropped_from_a_rounds_offers_fails_its_receipt():
    dropped = 0
    for seed in range(30):
        chain = random_chain(seed, sale=changing_sale(seed))
        public = chain.public_record()
        *earlier, last = public.rounds
        for buyer in () if chain.head.is_live else [chain.offers.market.buyers[at] for at in chain.offers.placed[:2]]:
            receipt = chain.head.receipt(buyer)
            others = [offer for offer in last.offers if offer.ticket != receipt.ticket]
            forged = replace(public, rounds=[*earlier, replace(last, offers=others, cutoffs=[])])
            with pytest.raises(Discrepancy, match=r"was skipped|free unit|more tickets than"):
                check_receipt_in_rounds(receipt, forged, Findings(""))
            dropped += 1
    assert dropped > 10


def write_sample(folder):
    """Go on from a released round with every kind of change."""
    sale = capclear.open_offers(RELEASED / "offers-1.json").market
    facts = {"household size": 1, "income": 40000, "date of birth": "1990-01-01", "lives in town": "yes"}
    late = Market.from_values(
        [Item(item) for item in sale.items],
        {"L1": {"Studio": 340}},
        facts={"L1": facts},
        conditions=sale.screening.conditions.stated(),
    )
    corrections = [
        Correction("A6", "lives in town", "yes", "Tenancy agreement"),
        Correction("A5", "priority", 3, "No papers"),
        Correction("A1", "household size", 1, "Register"),
    ]
    capclear.offer(
        RELEASED / "offers-1.json",
        {"A2": "accept", "A3": "keep", "A5": "reinstate"},
        units=[UnitChange("Two-bed", 3), UnitChange("Studio", 1, "veteran")],
        corrections=corrections,
        late=late,
        record=folder / "second.json",
        receipts=folder / "late.csv",
    )
    written = {"record": folder / "offers-2.json", "public_record": folder / "public-offers-2.json"}
    capclear.offer(
        folder / "second.json", {"A2": "release", "A4": "decline"}, units={"Two-bed": -1}, fall="5%", **written
    )


def test_the_sample_is_what_these_changes_give_and_keeps_the_released_rounds_hash(tmp_path):
    write_sample(tmp_path)
    released = verify(RELEASED / "offers-1.json").result
    for name in ("offers-2.json", "public-offers-2.json"):
        assert (tmp_path / name).read_bytes() == (SAMPLES / name).read_bytes()
        assert "The result hash of round 1 is the one that you gave." in verify(SAMPLES / name, result=released).proved
    assert verify(SAMPLES / "public-offers-2.json", receipt=tmp_path / "late.csv").receipt["late"] == 2


@pytest.mark.parametrize("name", ["offers-2.json", "public-offers-2.json"])
def test_any_change_to_the_samples_rounds_is_caught(name, tmp_path):
    tree = json.loads((SAMPLES / name).read_bytes())
    sale = {"sale": tree.pop("sale")}
    passing = [
        place
        for place, changed in changes(tree)
        if not complaint(tmp_path / "changed.json", json.dumps(changed | sale).encode())
    ]
    assert passing == []


def test_the_public_sample_holds_no_id_fact_value_or_reason():
    rounds = json.dumps(json.loads((SAMPLES / "public-offers-2.json").read_bytes())["rounds"])
    assert not re.search(r'"[AL]\d"|town|household|Tenancy|papers|Register|\b(40000|340)\b', rounds)
    assert {len(sealed) for sealed in re.findall(r'"sealed": "(\w+)"', rounds)} == {1024}


def test_the_receipt_from_before_the_draw_shows_a_correction_and_what_it_closed():
    found = verify(SAMPLES / "public-offers-2.json", receipt=RELEASED / "receipt-3.json")
    assert found.receipt["rounds"][1]["corrected"] == ["household size from 2 to 1"]
    assert 'From then on, "Two-bed" is closed to it: household size must be at least 2, and is 1.' in found.proved


def test_both_records_name_the_tickets_whose_claims_grew_stronger(run):
    ticket = json.loads(run("receipt", SAMPLES / "offers-2.json", "A6").stdout)["ticket"]
    for name in ("offers-2.json", "public-offers-2.json"):
        assert (
            f"In round 2, corrections make these tickets' claims stronger: {ticket}." in verify(SAMPLES / name).proved
        )


def test_a_late_buyers_receipt_is_printed_from_a_rounds_record(run, tmp_path):
    (tmp_path / "own.json").write_text(run("receipt", SAMPLES / "offers-2.json", "L1").stdout)
    assert verify(SAMPLES / "public-offers-2.json", receipt=tmp_path / "own.json").receipt["number"] == 8
    run("receipt", SAMPLES / "offers-2.json", "--out", tmp_path / "all.csv")
    assert [row.split(",")[0] for row in (tmp_path / "all.csv").read_text("utf-8").splitlines()[-2:]] == ["A7", "L1"]


def test_the_standalone_script_says_that_it_checks_no_round(tmp_path):
    public = storing.load(SAMPLES / "public-offers-2.json", PublicOffers)
    assert "only capclear verify checks" in by_script(public, tmp_path)


def three_in_line(rule="queue", **terms):
    """One flat, with floor 5 and cap 10, and three buyers in the order of their priorities."""
    values = {"A": {"flat": 20}, "B": {"flat": 20}, "C": {"flat": 20}}
    market = Market.from_values([Item("flat", 5, 10)], values, priority={"A": 1, "B": 2, "C": 3}, **terms)
    return Chain.of(committed_run(market, rule=rule)[0])


def test_a_chain_is_of_format_2_only_from_the_round_that_needs_it():
    chain = amended(three_in_line(), {"A": "accept"}, corrections=[("B", "priority", 2, "As it was")])
    assert (chain.record().format, chain.public_record().format) == (1, 1)
    later = chain.after({"A": "release"}).after({})
    assert (later.record().format, later.public_record().format, later.results[:2]) == (2, 2, chain.results)


@pytest.mark.parametrize("rule", ["queue", "standard"])
def test_strikes_and_corrections_of_one_ticket_follow_each_other(rule):
    chain = amended(three_in_line(rule), corrections=[("C", "priority", -5, "Medical need")])
    chain = chain.after({"C": Response(true_priority=-4, reason="Less urgent")})
    chain = amended(chain, {"A": "decline"}, corrections=[("C", "priority", 0, "Reviewed")])
    found = followed(chain, "C")
    assert [(made["struck"], made.get("corrected"), made["item"]) for made in found.receipt["rounds"]] == [
        ([], ["its priority from 3 to -5"], None),
        (["its priority, now -4"], None, None),
        ([], ["its priority from -4 to 0"], "flat"),
    ]
    (offer,) = chain.shown[-1].offers
    assert [[fact.priority for fact in shown.facts] for shown in (offer.claim, offer.uncorrected)] == [[0], [-5]]


def test_an_accepted_unit_stays_through_a_correction_and_its_price_falls_with_the_others():
    chain = amended(three_in_line(), {"A": "accept", "B": "decline", "C": "decline"})
    chain = amended(chain, corrections=[("A", "priority", None, "No papers")], units={"flat": 1}, fall=2)
    assert followed(chain, "A").receipt["rounds"][1] == {
        "round": 2,
        "response": None,
        "struck": [],
        "corrected": ["its priority from 1 to none"],
        "item": "flat",
        "price": 5,
    }


def test_a_unit_can_go_from_the_earlier_of_a_groups_two_pools():
    values = {buyer: {"flat": 20} for buyer in "ABC"}
    market = Market.from_values(
        [Item("flat", 5, 10, 2)], values, priority={"A": 1, "B": 2, "C": 3}, set_asides=[SetAside("everyone", 1)]
    )
    chain = amended(Chain.of(committed_run(market, rule="queue")[0]), {"A": "decline"}, units={"flat": -1})
    assert chain.shown[-1].pools == {"flat": [0, 1]}
    assert followed(chain, "B").receipt["item"] == "flat"


def test_offer_reads_each_change_from_a_file(tmp_path):
    storing.save(tmp_path / "sale.json", three_in_line().sale.record)
    tables = {
        "units": "item,change\nflat,3\n",
        "corrections": "buyer,fact,value,reason\nC,priority,0,Medical need\n",
        "late": "buyer,flat\nD,7\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    files = {name: tmp_path / f"{name}.csv" for name in tables}
    offers = capclear.offer(tmp_path / "sale.json", **files, fall=1, record=tmp_path / "next.json")
    assert (offers.prices["flat"], offers.allocation["D"]) == (7, "flat")
    assert capclear.open_offers(tmp_path / "next.json").to_dict() == offers.to_dict()
    with pytest.raises(capclear.InputError, match=r"late\.csv"):
        capclear.offer(tmp_path / "sale.json", **files, receipts=files["late"])
    assert files["late"].read_text() == tables["late"]
