"""Correcting groups and priorities, for better or worse."""

import json

from capclear import Item, Market
from tests.server.harness import words
from tests.server.harness.deciding import pending, standing_list, verify_last_round
from tests.server.harness.proof import told


def test_a_group_and_a_priority_that_are_corrected_before_the_close_count_in_the_draw(operator):
    sale = operator.draft().opened()
    receipt = sale.me("di")["receipt"]
    sale.do(sale.of("di", "admit"), group="seniors", reason="Her card")
    assert "no other group" in sale.refusal(sale.of("di", "admit"), group="seniors", reason="Twice")
    sale.do(sale.of("ed", "priority"), priority=0, reason="A typing error")
    assert "priority already" in sale.refusal(sale.of("ed", "priority"), priority=0, reason="Twice")
    assert "corrected your priority to 0. Your receipt has changed" in told(sale, "ed")
    assert sale.me("di")["receipt"] != receipt
    sale.published()
    assert [sale.me(name)["result"]["item"] for name in ("di", "ed")] == ["hill", "park"]


def test_a_better_claim_takes_nothing_from_anyone_and_gets_the_next_unit(published, tmp_path):
    sale = standing_list(published)
    assert "Nobody else's offer changes" in words(sale.post(sale.of("ed", "priority"), priority=0, reason="Medical"))
    sale.do(sale.of("ed", "priority"), priority=0, reason="Medical")
    assert "Priority 0 Correct" in sale.text(sale.of("ed"))
    assert sale.do(sale.of("bo", "release"), reason="Moved out").holders()["ed"] == "park"
    sale.do(sale.of("di", "admit"), group="seniors", reason="Her card")
    assert "seniors Corrected" in sale.text(sale.of("di"))
    verify_last_round(sale, tmp_path, sale.me("di")["receipt"])


def test_a_worse_priority_for_one_item_costs_only_that_item(published, tmp_path):
    form = {"priority": "", "item": "hill", "reason": "No proof"}
    assert "ann hill park bo park hill" in words(published.post(published.of("ann", "priority"), **form))
    sale = published.do(published.of("ann", "priority"), **form)
    assert "Priority park: 1" in sale.text(sale.of("ann"))
    assert sale.start_round().end_round(1).holders() == {"ann": "park", "bo": "hill", "cy": "hill"}
    verify_last_round(sale, tmp_path)


def test_pending_corrections_of_claims_can_be_taken_back(published):
    sale = published.do(published.of("cy", "reject"), group="seniors", reason="No card")
    sale.do(sale.of("ann", "priority"), priority=9, reason="No proof")
    for page in pending(sale):
        sale.do(page, reason="The wrong file")
    assert "took back the finding about the group seniors" in told(sale, "cy")
    assert "seniors Member" in sale.text(sale.of("cy"))
    assert sale.start_round().end_round(1).holders() == {"ann": "hill", "bo": "park", "cy": "hill"}
    assert "True" not in sale.text("records")


def test_a_sale_whose_record_has_no_conditions_withdraws_no_valid_winner(operator):
    bids = {"x": {"a": 9, "b": 2}, "y": {"b": 9}}
    sale = operator.draft(Market.from_values([Item("a", 1, 1), Item("b", 1, 1)], bids), rule="queue")
    sale.change("item", name="b", groups=["seniors"])
    sale.change("auction", commits_conditions=0)
    for buyer in bids:
        sale.claims(buyer, "seniors")
    sale.opened().published()
    for buyer in bids:
        sale.do(sale.of(buyer, "reject"), group="seniors", reason="A forged card")
    assert (sale.listed(state="withdrawn"), sale.start_round().end_round(1).holders()) == (["y"], {"x": "a"})
    assert sale.do(sale.of("y", "reinstate"), reason="The card is real").holders() == {"x": "a", "y": "b"}
    assert sale.me("y")["groups"] == ["seniors"]
    assert sale.do(sale.of("y", "reject"), group="seniors", reason="A forged card").holders() == {"x": "a"}
    last = json.loads(sale.file("offers-3-record.json"))["rounds"][-1]
    assert [(made["fact"], made["value"]) for made in last.get("corrections", ())] == [("group:seniors", "no")]
