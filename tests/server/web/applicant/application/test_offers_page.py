"""An applicant answers rounds of offers on their page."""

import re

from playwright.sync_api import expect

from capclear import Item, Market
from tests.server.harness import TOMORROW
from tests.server.harness.office import check_receipt

PLAIN = Market.from_values([Item("park", 5, 5)], {"ann": {"park": 9}, "bo": {"park": 9}}, priority={"ann": 1})


def test_final_answers_ask_first_and_a_stale_page_answers_nothing(served, visit):
    sale = served.draft().opened().published().start_round("decline").seen_by("cy")
    ann, bo, di = (visit(sale.links[name]) for name in ("ann", "bo", "di"))
    ann.sees("If you do not answer by the deadline, you lose this offer")
    ann.press("Continue")
    ann.complains("Choose one of the answers")
    ann.page.get_by_label("Decline, and end").check()
    ann.press("Continue")
    ann.heading("Do you want to decline this offer?")
    ann.look("offer-confirm")
    assert sale.offers("ann")["response"] is None
    ann.press("Yes, end my application")
    ann.sees("Your answer is saved")
    bo.page.get_by_label("Keep it, and wait").check()
    bo.press("Continue")
    bo.sees("Your answer is saved")
    bo.look("offer-waiting")
    expect(di.page.locator("#places")).to_contain_text("parkNumber 1")
    expect(di.page.get_by_label("Accept this offer")).to_have_count(0)

    sale.end_round(1).start_round()
    sale.do(sale.of("bo", "answer"), round=2, answer="wait")
    di.page.get_by_label("Leave the waiting lists").check()
    di.press("Continue")
    di.press("Yes, end my application")
    di.complains("That round of offers has ended")
    di.sees("You have an offer of hill.")
    assert sale.offers("di")["response"] is None
    bo.come_back()
    bo.sees("An officer entered your answer for round 2")
    bo.sees("Your first result")
    bo.page.get_by_label("Accept this offer").check()
    bo.press("Continue")
    bo.press("Yes, accept it")
    bo.sees("Your answer is saved: “Accept this offer”")
    bo.look("offer-accepted")
    assert (sale.offers("bo")["item"], sale.offers("bo")["response"]) == ("hill", "accept")
    assert "offers-1-public.json" in sale.anyone.get(f"/auctions/{sale.slug}/checks").text


def test_someone_in_line_answers_a_roll_call_and_a_stale_page_gives_up_no_offer(served, visit):
    sale = served.draft().opened().published().start_round()
    for name in ("ann", "bo", "cy"):
        sale.respond(name, "accept").raise_for_status()
    sale.end_round(1).do("finish")
    di, ed = (visit(sale.links[name], name) for name in ("di", "ed"))
    di.press("Leave the waiting list")
    di.look("leaving")
    sale.do(sale.of("bo", "release"), reason="Moved out")
    served.server.until(lambda: sale.offers("di")["item"])
    di.press("Yes, end my application")
    di.complains("That cannot be done now")
    di.sees("You have an offer of park.")

    sale.do("roll-calls/new", silence="leave", **TOMORROW)
    ed.come_back()
    ed.sees("Do you still want to be?")
    ed.look("roll-call")
    assert not sale.me("ed")["roll_call"]["told"]
    ed.press("Leave the waiting list")
    served.server.until(lambda: sale.me("ed")["roll_call"]["told"])
    ed.press("Yes, end my application")
    ed.sees("Your answer: you leave the waiting list.")
    ed.press("Stay on the waiting list")
    ed.sees("Your answer: you stay on the waiting list.")
    assert sale.me("ed")["roll_call"]["answer"] == "stay"


def test_a_late_receipt_is_checked_against_its_round_and_a_changed_record_fails(served, visit):
    sale = served.draft(rule="standard", market=PLAIN).opened().published().start_round()
    sale.do("applicants/late", name="gus", full_name="Gus Roy", item1="park", figure1="9", reason="Just arrived")
    sale.respond("ann", "decline").raise_for_status()
    gus = visit(sale.end_round(1).link_for("gus"), "gus")
    check_receipt(gus)
    gus.sees("No round of offers skipped you")
    record = sale.anyone.get(sale.me("gus")["record"]).json()
    record["rounds"][0]["responses"] = []
    gus.page.route("**/offers-1-public.json", lambda route: route.fulfill(json=record))
    gus.press("Check my receipt")
    gus.sees("The check failed.")


def test_nobody_who_is_out_is_shown_a_green_panel_or_told_what_they_get(served, visit):
    def is_out(name, said):
        phone = visit(sale.links[name])
        phone.sees(said)
        expect(phone.page.locator(".confirmation:visible")).to_have_count(0)
        assert not re.search("You get|you gain", phone.page.inner_text("main"))
        assert phone.page.inner_text("main").count("has been withdrawn") == (name == "ann")
        phone.look(f"out-{name}")

    sale = served.draft().opened().published()
    expect(visit(sale.links["ann"]).page.locator(".confirmation:visible")).to_contain_text("You are offered hill")
    sale.do(sale.of("ann", "withdraw"), ground="ineligible", reason="Owns a flat")
    is_out("ann", "At first you were offered hill.")
    sale.start_round().respond("bo", "decline").raise_for_status()
    is_out("ann", "At first you were offered hill.")
    is_out("bo", "You have declined park.")
    sale.end_round(1)
    is_out("bo", "Your application has ended.")
