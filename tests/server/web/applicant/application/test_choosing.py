"""Finding items, and giving amounts or an order, on a phone."""

import csv
import io
import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from capclear import Item, Market
from tests.server.harness import ROOT

HDB = ROOT.parent / "shared" / "data" / "hdb" / "items.csv"
PEOPLE = Market.from_values([Item("a", 1, 9)], {"x": {}, "y": {}, "z": {}})
LOADED_BYTES = """() => ['navigation', 'resource'].flatMap(kind => performance.getEntriesByType(kind))
    .reduce((sum, entry) => sum + entry.transferSize, 0)"""

# What is typed, and the ticks that it is read as with a tick of 1 and of 0.01.
AMOUNTS = {
    "250000": (250_000, 25_000_000),
    "S$ 250,000": (250_000, 25_000_000),
    "250 000": (250_000, 25_000_000),
    "2,50,000": (250_000, 25_000_000),
    "1.250.000": (1_250_000, 125_000_000),
    "２５０，０００": (250_000, 25_000_000),
    "٢٥٠٬٠٠٠٫٥": (250_000, 25_000_050),
    "२५००००": (250_000, 25_000_000),
    "25.5万": (255_000, 25_500_000),
    "1,200.75": (1_200, 120_075),
    "1.200,75": (None, 120_075),
    "25,00": (None, 2_500),
    **dict.fromkeys(
        ["25,0000", "25.0000", "250.000", "25 00", "2,5,0", "25²", "-5", "1e5", "25k", "", "9" * 16], (None, None)
    ),
}


@pytest.fixture(scope="module")
def flats(served):
    """The 645 kinds of flat, with made-up names."""
    if not HDB.exists():
        pytest.skip("../shared/data/hdb is absent")
    rows, file = list(csv.DictReader(HDB.read_text().splitlines())), io.StringIO()
    terms = ("price_range_lower", "price_range_upper", "supply")
    csv.writer(file).writerows(
        [("item", "floor", "cap", "quantity")]
        + [(f"{row['proj_id']} / {row['flatType']}", *map(row.get, terms)) for row in rows]
    )
    auction = served.sealed(PEOPLE, files=(file.getvalue().encode(), b"buyer\nx\ny\nz\n"), rule="queue")
    auction.change("auction", title="Sale of balance flats", agency="Example Housing", currency="S$", contacts="Desk 4")
    served.server.sql(
        "UPDATE server_item SET title = 'Block ' || (id - (SELECT min(id) FROM server_item AS own "
        "WHERE own.auction_id = server_item.auction_id) + 101) || ', ' || substr(name, instr(name, ' / ') + 3), "
        "details = json_array(json_array('Flat type', substr(name, instr(name, ' / ') + 3)), "
        "json_array('Project', substr(name, 1, instr(name, ' / ') - 1))) WHERE name LIKE '2021-05%'"
    )
    return auction


def test_three_of_645_flats_take_at_most_15_taps_from_a_first_page_under_300_kb(flats, visit):
    items = flats.call("x", path="/terms").json()["items"]
    wanted = [items[at] for at in (40, 333, 644)]
    phone = visit(flats.links["x"])
    phone.sees(re.compile(r"Closes on 1 January 2099.* 00:00 (GMT\+8|SGT)"))
    loaded = phone.page.evaluate(LOADED_BYTES)
    phone.look("start")
    phone.press("Start now")
    phone.sees("645 to choose from")
    phone.look("browse")
    for item in wanted:
        phone.type("Search", item["title"].split(",")[0].lower())
        phone.press(f"Add to shortlist {item['title']}")
    phone.look("found")
    phone.press("Continue")
    for item in wanted:
        phone.type(item["title"], item["cap"])
    phone.look("amounts")
    phone.press("Continue")
    phone.sees(f"S${wanted[0]['cap']:,}")
    phone.look("review")
    phone.press("Send my application")
    phone.sees("Application sent")
    phone.look("sent")
    assert flats.me("x")["bid"]["values"] == {item["item"]: item["cap"] for item in wanted}
    print(f"{phone.taps} taps; the first page is {loaded:,} bytes")
    assert phone.taps <= 15
    assert 10_000 < loaded < 300_000
    phone.page.get_by_role("link", name="Public page").click()
    phone.sees("Page 1 of 43")
    phone.look("public")


def test_items_are_filtered_and_sorted_and_a_bid_on_all_of_them_is_paged(flats, visit):
    items = flats.call("y", path="/terms").json()["items"]
    flats.bid("y", {item["item"]: item["cap"] for item in items}).raise_for_status()
    phone = visit(flats.links["y"])
    phone.look("all-sent")
    phone.press("Change my application")
    phone.look("all-amounts")
    phone.press("Continue")
    phone.look("all-review")
    phone.page.go_back()
    phone.press("Add more choices")
    phone.page.get_by_text("Filter and sort").click()
    phone.box("Flat type").select_option("4-Room")
    phone.box("Your budget").fill("300,000")
    phone.box("Sort by").select_option("Most expensive first")
    phone.look("filtered")
    phone.page.reload()
    fitting = [item for item in items if item["title"].endswith("4-Room") and item["floor"] <= 300_000]
    fitting.sort(key=lambda item: -item["floor"])
    phone.sees(f"Showing {len(fitting)} of 645")
    phone.press("Next page")
    expect(phone.page.locator("#items h2")).to_have_text([item["title"] for item in fitting[15:30]])


def test_an_amount_is_read_in_any_script_or_refused_but_never_misread(served, visit):
    read = visit(served.sealed(PEOPLE).links["x"]).page.evaluate(
        """async (texts) => {
            const { Money } = await import("/static/applicant/application/page/money.js");
            return texts.map((text) => ["1", "0.01"].map((tick) => new Money(tick, "S$").parse(text)?.ticks ?? null));
        }""",
        list(AMOUNTS),
    )
    assert dict(zip(AMOUNTS, map(tuple, read), strict=True)) == AMOUNTS


def test_slips_are_caught_before_sending_and_closed_items_are_not_shown(served, visit):
    items = [Item(name, 200_000, 290_000) for name in ("hill", "park", "lodge")]
    auction = served.sealed(Market.from_values(items, {"x": {}}))
    auction.change("item", name="lodge", groups=["seniors"])
    phone = visit(auction.links["x"])
    phone.press("Start now")
    expect(phone.page.locator("#items h2")).to_have_text(["hill", "park"])
    phone.press("Continue")
    phone.complains("Add at least one choice")
    phone.enter(hill="25,0000", park="")
    phone.press("Continue")
    phone.complains("hill: Write the amount in digits")
    phone.look("errors")
    phone.page.get_by_role("link", name="park: Enter an amount").click()
    expect(phone.box("park")).to_be_focused()
    phone.enter(hill="2,500,000", park="25")
    phone.press("Continue")
    phone.sees("hill: 2,500,000 is far above the most that it can cost, 290,000.")
    phone.sees("park: 25 is below the least that it can cost")
    phone.press("Send my application")
    phone.complains("confirm that you mean them")
    phone.look("questioned")
    assert auction.me("x")["bid"]["revision"] == 0
    phone.enter(park="250,000.75")
    phone.press("Continue")
    phone.sees("Rounded down to a multiple of 1.")
    phone.send(park="２５万")
    phone.sees("Application sent")
    assert auction.me("x")["bid"]["values"] == {"hill": 2_500_000, "park": 250_000}


def test_choices_are_ordered_by_keyboard_and_the_result_has_a_number(served, visit):
    files = b"item,floor,cap,quantity\na,900,900,2\nb,0,0,1\nc,5,5,1\n", b"buyer,groups\nx,seniors\ny,\nz,\n"
    terms = b"item,group,units\na,seniors,1\n", b"buyer,item,priority\ny,a,1\n"
    auction = served.sealed(PEOPLE, files=files + terms, rule="queue", ranked="on")
    phone = visit(auction.links["z"])
    phone.shortlist("c", "b", "a")
    phone.button("Up a").focus()
    for key in ("Enter", "Enter"):
        phone.page.keyboard.press(key)
    expect(phone.button("Down a")).to_be_focused()
    phone.page.get_by_label("Just as good as the one above").last.press("Space")
    phone.page.reload()
    expect(phone.page.locator("#order .rank")).to_have_text(["1", "2", "2"])
    phone.look("order")
    phone.button("Continue").press("Enter")
    phone.button("Send my application").press("Enter")
    phone.sees("Application sent")
    assert auction.me("z")["bid"]["ranks"] == {"a": 1, "c": 2, "b": 2}
    for buyer in "xy":
        auction.rank(buyer, {"a": 1}).raise_for_status()
    auction.published()
    phone.page.get_by_text("More about your result").click()
    expect(phone.page.get_by_text(f"Your queue number was {auction.me('z')['queue']['number']}")).to_have_count(1)
    expect(phone.page.locator("#headline")).to_contain_text("2nd choice")
    phone.press("Check my receipt")
    phone.sees("The receipt holds the last application that this browser sent.")
    phone.look("result")
    phone.page.get_by_role("link", name="Public page").click()
    phone.sees("The last offer went to queue number")
    phone.look("public-result")
    phone.page.get_by_role("link", name="How the result is checked").click()
    phone.sees("public.json")
    phone.look("public-checks", plain=False)
    phone.page.locator(".brand").click()
    phone.heading("Apply, or see a result")
    phone.look("public-home")


def test_an_officer_tries_a_draft_as_an_applicant_and_nothing_is_stored(served, visit):
    draft, picture = served.draft(PEOPLE), io.BytesIO()
    draft.change("item", title="Hill Court", description="A flat by the park.", details=[["Rooms", "3"]])
    Image.new("RGB", (400, 300), "teal").save(picture, "PNG")
    served.server.sql(
        f"INSERT INTO server_picture (item_id, media_type, content) "
        f"SELECT max(id), 'image/png', x'{picture.getvalue().hex()}' FROM server_item"
    )
    bids = "SELECT count(*) FROM server_bid"
    before = served.server.sql(bids)
    phone = visit(f"{served.server.address}{draft.path}preview", signed_in=served)
    phone.press("Start now")
    expect(phone.page.locator("#items img")).to_have_js_property("naturalWidth", 400)
    phone.look("preview")
    phone.send(**{"Hill Court": 5})
    phone.sees("Application sent")
    assert served.server.sql(bids) == before


def test_a_live_question_about_645_flats_is_searched_and_paged(served, visit):
    auction = served.live(Market.from_values([Item(f"flat {n}", 1, 9) for n in range(645)], {"x": {}, "y": {}}))
    phone = visit(auction.links["x"])
    phone.box("flat 3 at 1").check()
    phone.look("live-many")
    phone.type("Search", "600")
    phone.box("flat 600 at 1").check()
    phone.press("Send my answer")
    phone.says("Your answer stands: flat 3, flat 600")
    expect(phone.page.locator("#price-rows th").nth(1)).to_have_text("flat 600")


def test_a_language_is_remembered_for_the_applicants_other_browsers(served, visit):
    auction = served.sealed(PEOPLE)
    phone = visit(auction.links["x"])
    phone.enter(a=7)
    with phone.page.expect_response(lambda sent: "es" in (sent.request.post_data or "")):
        phone.page.get_by_role("link", name="Español").click()
    expect(phone.box("a")).to_have_value("7")
    assert auction.me("x")["language"] == "es"
    expect(visit(auction.links["x"]).page.locator("html")).to_have_attribute("lang", "es")
