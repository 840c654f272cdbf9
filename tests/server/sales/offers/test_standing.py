"""What an applicant reads, and can do, after each change to a published sale."""

import json

from capclear import Item, Market, verify
from tests.server.harness.proof import asking_sale, stamp


def settled(sale):
    """End the first round of `FLATS` with ann and cy in hill and bo in park. di and ed are in line."""
    sale.start_round()
    for name in ("ann", "bo", "cy"):
        sale.respond(name, "accept").raise_for_status()
    return sale.end_round(1)


def places(standing):
    return [(line["item"], line["place"]) for line in standing["waiting"]]


def news(sale, name):
    return sale.offers(name)["history"][-1]["text"]


def leave(sale, name, item=None):
    return sale.call(name, "PUT", "/leaving", json={"item": item}).status_code


def test_a_loser_has_their_places_with_the_result_and_not_before_it_is_published(operator):
    sale = operator.draft().opened()
    sale.do("close").reach("committed").do("seed", number=1, randomness="1").reach("cleared")
    assert [sale.me("di")[key] for key in ("result", "offers", "next_steps")] == [None, None, []]
    sale.do("publish")
    assert places(sale.me("di")["result"]) == [("hill", 2), ("park", 1)]
    assert sale.me("ann")["next_steps"] == ["There is nothing to answer yet. The agency will tell you when there is."]


def test_waiting_is_put_only_to_those_with_something_to_wait_for_though_anyone_may_send_it(published):
    sale = published.start_round()
    assert [sale.offers(name)["choices"] for name in ("ann", "bo", "di")] == [
        ["accept", "decline"],
        ["accept", "decline", "wait"],
        ["decline", "wait"],
    ]
    assert sale.respond("ann", "wait").json()["offers"]["choices"] == ["accept", "decline", "wait"]


def test_a_finished_sale_shows_places_and_a_single_offer_takes_one_answer_to_itself_alone(published):
    sale = settled(published).do("finish")
    assert (places(sale.offers("ed")), sale.offers("ed")["can_leave"]) == ([("park", 2)], True)
    assert "You are on a waiting list" in sale.offers("ed")["summary"]

    sale.do(sale.of("bo", "release"), reason="Moved out")
    assert (sale.offers("bo")["final"], sale.offers("bo")["item"]) == ("release", None)
    assert news(sale, "bo") == "park, which you had accepted, was released, and your application ended."
    assert not sale.me("bo")["result"]["stands"]
    assert places(sale.offers("ed")) == [("park", 1)]
    offer = sale.offers("di")
    assert [offer[key] for key in ("item", "single", "open", "round", "silence")] == ["park", True, True, 2, "decline"]
    assert (offer["answers"], offer["waiting"]) == (["accept", "decline"], [])
    assert offer["history"][-1]["time"]

    # Pages that were opened before the offer came.
    assert [sale.respond("di", "decline", round=1).status_code, leave(sale, "di")] == [409, 409]
    assert [sale.respond("di", answer, round=2).status_code for answer in ("accept", "accept", "decline")] == [
        200,
        200,
        409,
    ]
    assert sale.offers("di")["final"] == "accept"


def test_someone_who_leaves_the_line_can_be_put_back_with_their_number(published):
    sale = published.start_round()
    assert leave(sale, "di") == 409
    sale.end_round(1)
    number = sale.offers("di")["number"]
    assert [leave(sale, "flo"), leave(sale, "ann"), leave(sale, "di"), leave(sale, "di")] == [409, 409, 200, 200]
    assert (sale.offers("di")["final"], places(sale.offers("ed"))) == ("decline", [("park", 1)])
    assert "put you back in line" in sale.me("di")["next_steps"][0]

    sale.do(sale.of("di", "reinstate"), reason="A mistake")
    back = sale.offers("di")
    assert (back["final"], back["number"], places(back)) == (None, number, [("hill", 2), ("park", 1)])
    assert news(sale, "di").startswith("You were put back in line")
    assert leave(sale, "ann", "hill") == 200
    assert news(sale, "ann") == "You gave up hill, which ended your application."


def test_a_correction_marks_what_it_closed_and_leaves_the_receipt_as_it_was(operator, tmp_path):
    sale = asking_sale(operator).published()
    for fact in ("income", "household size"):
        assert "subject to checks" in sale.me("cy")["next_steps"][0]
        sale.do(sale.of("cy", "answers/confirm"), fact=fact, stamp=stamp(sale, "cy"))
    assert ["subject to checks" in sale.me(name)["next_steps"][0] for name in ("ann", "cy")] == [True, False]
    (receipt := tmp_path / "receipt.json").write_text(sale.me("ann")["receipt"])
    sale.start_round()
    sale.do(
        sale.of("ann", "answers/correct"), fact="household size", value="1", reason="Alone", stamp=stamp(sale, "ann")
    )
    assert "has not taken effect yet" in sale.me("ann")["next_steps"][0]
    me = sale.end_round(1).me("ann")
    assert (me["closed_choices"], me["offers"]["item"], me["receipt"]) == (["park"], "hill", receipt.read_text())
    assert "You are no longer eligible for park. You kept your offer of hill." in news(sale, "ann")
    assert [item["eligible"] for item in sale.call("ann", path="/terms").json()["items"]] == [True, False]
    assert verify(sale.file("offers-1-public.json", tmp_path), receipt=receipt).receipt["item"] == "hill"


def test_a_late_applicant_has_no_result_but_a_place_and_a_receipt_of_their_own(published, tmp_path):
    sale = published.start_round()
    sale.do("applicants/late", name="gus", full_name="Gus Roy", item1="park", figure1="9", reason="Just arrived")
    sale.link_for("gus")
    me = sale.me("gus")
    assert [me[key] for key in ("late", "result", "offers", "record")] == [True, None, None, None]
    assert me["next_steps"][0].startswith("You applied after the draw.")

    me = sale.end_round(1).me("gus")
    assert (me["result"], me["queue"]["number"], places(me["offers"])) == (None, 7, [("park", 3)])
    assert news(sale, "gus").startswith("You applied late, and have the queue number 7.")
    (record := tmp_path / "record.json").write_bytes(sale.anyone.get(me["record"]).content)
    (receipt := tmp_path / "receipt.json").write_text(me["receipt"])
    assert verify(record, receipt=receipt).receipt["late"] == 1
    assert json.loads(me["receipt"])["bid"]["values"] == {"park": 9}


def test_someone_who_had_accepted_reads_the_lower_price_and_no_longer_the_first(operator):
    market = Market.from_values([Item("lot", 10, 90, 2)], {"ann": {"lot": 80}, "bo": {"lot": 70}, "cy": {"lot": 50}})
    sale = operator.draft(market).opened().published().start_round()
    first = sale.offers("ann")["price"]
    for name, answer in (("ann", "accept"), ("bo", "decline"), ("cy", "decline")):
        sale.respond(name, answer)
    sale.end_round(1).do("offers/fall", step="100%", reason="To fill it")
    me = sale.me("ann")
    assert (first > 10, me["offers"]["price"], me["result"]["stands"]) == (True, 10, False)
    assert news(sale, "ann").endswith(f"It now costs 10, down from {first}. You pay the lower amount.")
    assert me["result"]["headline"] == f"At first you were offered lot at {first}. You have accepted lot."
