"""Changing a sale that has opened."""

import io
import re

import pytest
from PIL import Image

from capclear import Item, Market, SetAside, verify
from capclear.model.errors import Discrepancy
from tests.markets import PAPER
from tests.server.harness import TOMORROW, Setup, complaint, submit, words
from tests.server.harness.catcher import text_of
from tests.server.harness.editing import announce, change_item, item_page, resend
from tests.server.harness.mail import address, give_addresses
from tests.server.harness.postgres import on_both_databases
from tests.server.harness.questions import INCOME, SIZE, ask, set_conditions

FIXED = "fixed, because people have applied"
RANKS = {"ann": {"hill": 1, "Hill": 2, "park": 3}, "bo": {"park": 1, "Hill": 2}, "cy": {}}
SHED = {"title": "Shed", "quantity": 2, "floor": 7}


def ranked(operator):
    items = [Item("hill", 10, 10, 2), Item("Hill", 20, 20), Item("park", 5, 5, 3)]
    market = Market.from_values(items, {name: {} for name in RANKS}, set_asides=[SetAside("local", 1, "hill")])
    return give_addresses(operator.draft(market, ranked=True))


def with_applications(sale):
    sale.do("open", **TOMORROW)
    for name in ("ann", "bo"):
        sale.rank(name, RANKS[name]).raise_for_status()
    return sale


@pytest.fixture
def sale(operator):
    return with_applications(ranked(operator))


def public(sale):
    return words(sale.anyone.get(f"/auctions/{sale.slug}/"))


def items(sale, buyer="ann"):
    return {item["item"]: item for item in sale.call(buyer, path="/terms").json()["items"]}


def news(sale, buyer):
    return " ".join(event["text"] for event in sale.call(buyer, path="?history=true").json()["events"])


def verify_receipt(sale, receipt, folder):
    (folder / "receipt.json").write_text(receipt)
    verify(sale.file("public.json", folder), receipt=folder / "receipt.json")


def test_a_typo_is_private_until_it_is_announced_and_is_mailed_only_if_asked(sale):
    assert resend(sale, "edit/title", title="Quay flats", about="Near the quay.") == ""
    change_item(sale, "park", title="Park view")
    assert "Quay" not in public(sale)
    assert "not made yet" in sale.text()
    assert "required" in resend(sale, "edit")
    announce(sale, "A typo.")
    said = "The title was changed. The description was changed. park is now called Park view."
    assert f"{said} The reason given: A typo." in public(sale)
    assert said in news(sale, "cy")
    assert sale.actions()[-1] == "sale_changed"
    assert "Before: “Flats”" in sale.text("records")
    assert "Flats" not in sale.anyone.get(f"/auctions/{sale.slug}/log.csv").text
    assert "not made yet" not in sale.text()
    assert "No change is waiting" in sale.refusal("edit", reason="Again.")
    assert sale.mailed("change") == set()

    resend(sale, "edit/agency", contacts="555 0199")
    assert announce(sale, tell_everyone="on").mailed("change") == set(RANKS)


def test_only_the_changes_that_were_checked_are_made_and_any_can_be_discarded(sale):
    resend(sale, "edit/title", title="Quay flats")
    stamp = re.search(r'name="stamp" value="(\w+)"', sale.get("edit").text)[1]
    sale.do(item_page(sale, "park", "remove"))
    assert "changed this list meanwhile" in sale.refusal("edit", stamp=stamp, reason="A typo.")
    sale.do("edit", discard="1")
    assert "Check these changes" not in sale.text("edit")
    assert (sale.overview()["terms"]["title"], items(sale)["park"]["quantity"]) == ("Flats", 3)


@on_both_databases
def test_a_withdrawal_reaches_those_who_chose_the_item_last_and_changes_no_receipt(operator, tmp_path):
    sale = with_applications(ranked(operator))
    sale.rank("cy", {"hill": 1}).raise_for_status()
    sale.rank("cy", {"park": 1}, 1).raise_for_status()
    before = sale.me("ann")
    announce(sale.do(item_page(sale, "hill", "remove")), "A flood.")
    assert sale.mailed("change") == {"ann"}
    now = sale.me("ann")
    assert (now["bid"], now["receipt"], now["closed_choices"]) == (before["bid"], before["receipt"], ["hill"])
    assert now["stamp"] != before["stamp"]
    assert "hill was withdrawn. The reason given: A flood." in public(sale)
    assert "has withdrawn this option" in sale.rank("cy", {"hill": 1}, 2).json()["detail"]
    assert sale.published().me("ann")["result"]["item"] == "Hill"
    verify_receipt(sale, before["receipt"], tmp_path)


def test_a_withdrawn_item_can_be_put_back_as_it_was(sale):
    before = items(sale)
    announce(change_item(sale, "hill", quantity=0))
    assert (items(sale)["hill"]["set_asides"], items(sale)["hill"]["eligible"]) == ([], False)
    sale.rank("ann", {"hill": 1, "park": 2}, 1).raise_for_status()
    announce(sale.do(item_page(sale, "hill", "put-back")))
    assert items(sale) == before
    assert "hill is on offer again, with 2 available." in news(sale, "bo")
    assert sale.mailed("change") == set(RANKS)
    assert sale.published().me("ann")["result"]["item"] == "hill"


def test_the_message_says_what_changed_why_and_which_choice_it_costs(postmaster, catcher):
    sale = with_applications(ranked(postmaster))
    announce(sale.do(item_page(sale, "hill", "remove")), "A flood.")
    said = text_of(catcher.take(address("ann"), "Something has changed"))
    assert "hill was withdrawn. The reason given: A flood." in said
    assert "do not count" in said


def test_the_outbox_does_not_tell_an_officer_who_chose_a_withdrawn_item(sale):
    sale.server.sql("DELETE FROM server_mail")
    announce(sale.do(item_page(sale, "hill", "remove")))
    page = sale.text("outbox", state="filed")
    assert "Change to the sale" in page
    assert not re.search(r"\bann\b", page)


def test_an_added_item_needs_its_conditions_and_takes_bids_at_once(operator):
    sale = set_conditions(ask(ranked(operator), INCOME), "item,max income\nHill,50000\n")
    for name, income in (("ann", "40000"), ("bo", "45000"), ("cy", "90000")):
        sale.call(name, "PUT", "/facts", json={"facts": {"income": income}}).raise_for_status()
    receipt = with_applications(sale).me("ann")["receipt"]
    assert "Its conditions" in sale.refusal("edit/items/new", **SHED)
    sale.do("edit/items/new", like=item_page(sale, "Hill").rpartition("/")[2], **SHED)
    assert sale.rank("cy", {"Shed": 1}).status_code == 422
    announce(sale)
    assert [items(sale, name)["Shed"]["eligible"] for name in ("ann", "cy")] == [True, False]
    assert sale.me("ann")["receipt"] == receipt
    assert sale.mailed("change") == set(RANKS)
    sale.rank("ann", {"Shed": 1}, 1).raise_for_status()
    assert sale.published().me("ann")["result"]["item"] == "Shed"


def test_a_new_items_conditions_that_change_receipts_send_everyone_a_new_one(sale, tmp_path):
    before = sale.me("ann")["receipt"]
    sale.server.sql("DELETE FROM server_mail")
    sale.do("edit/items/new", groups="seniors", **SHED)
    assert "change every receipt" in sale.text("edit")
    receipt = announce(sale).me("ann")["receipt"]
    assert receipt != before
    assert sale.mailed("receipt") == {"ann", "bo"}
    assert "keep your new one" in news(sale, "ann")
    assert not items(sale)["Shed"]["eligible"]
    verify_receipt(sale.published(), receipt, tmp_path)
    with pytest.raises(Discrepancy):
        verify_receipt(sale, before, tmp_path)


def test_an_item_that_a_new_file_lacks_is_withdrawn_and_not_deleted(sale, operator):
    officer = Setup(operator)
    officer.slug = sale.slug
    officer.go("files/items").take("item,floor,cap,quantity\npark,5,5,4\nShed,7,7,1\nhill,10,10,2\n", "items.csv")
    found = items(announce(sale))
    assert [(name, item["quantity"]) for name, item in found.items()] == [
        ("hill", 2),
        ("Hill", 0),
        ("park", 4),
        ("Shed", 1),
    ]


def test_a_picture_waits_with_its_change(sale):
    Image.new("RGB", (40, 30), "teal").save(picture := io.BytesIO(), "PNG")
    change_item(sale, "park", {"picture": ("a.png", picture.getvalue())})
    waiting = re.search(r'src="([^"]*/edit/pictures/\w+)"', sale.get("edit").text)[1]
    content = sale.client.get(waiting).content
    assert (sale.anyone.get(waiting).status_code, items(sale)["park"]["picture"]) == (302, None)
    assert sale.anyone.get(items(announce(sale))["park"]["picture"]).content == content
    assert items(announce(change_item(sale, "park", no_picture="on")))["park"]["picture"] is None


def test_the_terms_can_change_until_someone_applies_even_while_the_change_waits(operator):
    sale = ask(ranked(operator), INCOME).do("open", **TOMORROW)
    assert "Nobody has applied yet" in sale.text("edit")
    set_conditions(change_item(sale, "park", floor="5.5"), "item,max income\nHill,50000\n")
    assert "The conditions were changed. The cost of park was changed." in public(announce(sale))
    assert (items(sale)["park"]["floor"], items(sale)["Hill"]["eligible"]) == (11, False)
    assert sale.mailed("change") == set(RANKS)

    change_item(sale, "park", floor="9")
    sale.rank("bo", {"park": 1}).raise_for_status()
    assert FIXED in resend(sale, "edit", reason="Too cheap.")
    assert items(sale)["park"]["floor"] == 11


def test_what_is_fixed_is_refused_with_its_reason(operator):
    sale = with_applications(ask(ranked(operator), INCOME))
    assert FIXED in sale.text("edit")
    conditions = {"file": ("conditions.csv", "item,max income\nHill,50000\n")}
    refusals = [
        resend(sale, item_page(sale, "park"), floor="6"),
        resend(sale, item_page(sale, "park"), groups="seniors"),
        resend(sale, item_page(sale, "park"), set_asides="local: 1"),
        sale.refusal("edit/bidding", bidding="amounts"),
        sale.refusal("edit/draw", seeding="drand"),
        sale.refusal("edit/money", currency="€"),
        sale.refusal("edit/who", who="both"),
        sale.refusal("edit/set-asides", remove="local"),
        sale.refusal("edit/questions/new", **SIZE),
        complaint(submit(sale.client, f"{sale.path}edit/conditions/file", files=conditions)),
    ]
    assert [FIXED in refusal for refusal in refusals] == [True] * len(refusals), refusals
    assert "id cannot change" in resend(sale, item_page(sale, "park"), name="green")
    assert "belong to the list" in sale.refusal("edit/priorities", remove="1")
    assert "can no longer be replaced" in sale.text("edit/files/buyers")
    assert "cannot be set aside" in resend(sale, item_page(sale, "hill"), quantity=1, set_asides="local: 2")
    assert "Check these changes" not in sale.text("edit")
    sale.do(item_page(sale, "hill", "remove")).do(item_page(sale, "Hill", "remove"))
    assert "nothing on offer" in sale.refusal(item_page(sale, "park", "remove"))


def test_what_pages_and_answers_rest_on_is_fixed_even_before_anyone_applies(operator):
    sale = ask(operator.draft(), INCOME).do("open", **TOMORROW)
    sale.call("ann", "PUT", "/facts", json={"facts": {"income": "100"}}).raise_for_status()
    assert "price step stays at 1" in sale.refusal("edit/money", tick="0.5")
    assert "sealed bids and live rounds" in sale.refusal("edit/bidding", bidding="live")
    assert "only its wording" in sale.refusal("edit/questions/remove?name=income")
    announce(sale.do("edit/questions/change?name=income", **INCOME | {"text": "What do you earn?"}))
    assert sale.overview()["terms"]["questions"][0]["text"] == "What do you earn?"
    assert sale.me("ann")["facts"]["income"]["value"] == "100"


def test_a_live_sale_changes_only_in_words_and_still_verifies(operator, tmp_path):
    sale = operator.live(PAPER)
    sale.answer("1", 1, "a").raise_for_status()
    for refusal in (resend(sale, item_page(sale, "a"), quantity=5), sale.refusal("edit/items/new", **SHED)):
        assert "Only words and pictures" in refusal
    assert "has no deadline" in sale.refusal("deadline", reason="More time.", **TOMORROW)
    announce(change_item(sale, "a", title="The attic"))
    assert items(sale, "1")["a"]["title"] == "The attic"
    verify(sale.do("close").reach("cleared").file("record.json", tmp_path))


def test_after_the_close_only_the_agency_can_be_changed(published):
    assert "Applications have closed" in resend(published, "edit/title", title="Late")
    assert "Applications have closed" in published.refusal(item_page(published, "park", "remove"))
    assert "only while the sale takes" in published.refusal("deadline", reason="More time.", **TOMORROW)
    resend(published, "edit/agency", contacts="555 0199")
    assert announce(published).overview()["terms"]["contacts"] == "555 0199"
    assert "The ways to get help were changed." in public(published)


def test_the_deadline_is_extended_without_a_pause(operator):
    sale = ranked(operator).do("open", deadline="2098-01-01T00:00")
    assert "after the present deadline" in sale.refusal("deadline", deadline="2097-01-01T00:00", reason="Soon.")
    sale.do("deadline", reason="The library was shut.", **TOMORROW)
    assert "to 1 January 2099 at 00:00 (UTC). The reason given: The library was shut." in public(sale)
    assert (sale.me("ann")["deadline"][:4], sale.mailed("change")) == ("2099", set(RANKS))
    assert "paused" not in sale.actions()
    assert sale.rank("ann", {"park": 1}).json()["bid"]["revision"] == 1
