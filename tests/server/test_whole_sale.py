"""One sale of hdb's 645 kinds of flat to synthetic applicants, on phones, from the upload to the erasure."""

import csv
import re

import pytest
from playwright.sync_api import expect

from capclear import verify
from tests.server.harness import PASSWORD, everything_stored
from tests.server.harness.catcher import link_in, text_of
from tests.server.harness.mail import QUICK_MAIL
from tests.server.harness.postgres import on_postgres

STEP = 10
# Priorities fix the order, whatever the draw. Zoe is not on the list, and so comes last.
LIST = """Applicant,Name,Email,Priority,Groups
bo,Bo Lee,bo@example.org,1,seniors
cy,Cy Ng,cy@example.org,2,
ann,Ann Tan,ann@example.org,3,first-timers
di,Di Rao,di@example.org,4,seniors
"""
# Which of three single flats each wants, best first.
WISHES = {"bo": [0], "cy": [1], "ann": [0, 1, 2], "di": [0, 2], "zoe": [0, 2]}
BY_API = ("bo", "cy", "di")


class Walk:
    """The officer, Ann and Zoe each have a phone. The other applicants use the API."""

    def __init__(self, server, catcher, folder, officer, ann, zoe):
        self.server, self.catcher, self.folder = server, catcher, folder
        self.officer, self.ann, self.zoe = officer, ann, zoe
        self.slug, self.tokens, self.flats = "", {}, []

    def mail(self, name, subject):
        return self.catcher.take(f"{name}@example.org", subject, seconds=120)

    def call(self, name, method="GET", path="", **body):
        with self.server.client(self.tokens[name]) as client:
            return client.request(method, f"/api/v1/me{path}", json=body or None).raise_for_status().json()

    def bids_of(self, name):
        """Return flats with amounts in price steps, all a little above the cap."""
        return [(self.flats[at], self.flats[at]["cap"] + 30 - 10 * rank) for rank, at in enumerate(WISHES[name])]

    def title(self, at):
        return self.flats[at]["title"]


@pytest.fixture
def sale(shared, new_server, catcher, visit, tmp_path):
    with new_server(env=catcher.env | {"CAPCLEAR_TIME_ZONE": "Asia/Singapore"}, prelude=QUICK_MAIL) as server:
        people = [visit(f"{server.address}/", name) for name in ("officer", "ann", "zoe")]
        yield Walk(server, catcher, tmp_path, *people)
        assert server.log.read_text() == server.printed


@on_postgres
def test_a_sale_goes_from_the_upload_through_two_rounds_of_offers_to_its_erasure(sale, shared):
    set_up(sale, shared / "hdb" / "items.csv")
    mail_the_links_and_open(sale)
    apply_from_the_list(sale)
    apply_without_being_listed(sale)
    draw_and_publish(sale)
    read_the_results(sale)
    first_round(sale)
    second_round(sale)
    check_the_records(sale)
    finish_and_erase(sale)


def set_up(sale, items):
    officer, page = sale.officer, sale.officer.page

    def step(name, answers=None, button="Continue"):
        officer.fill(answers or {})
        officer.look(name)
        officer.submit(button)

    officer.open(re.search(r"http\S+/setup#\w+", sale.server.printed)[0])
    step("account", {"Username": "officer", "Password": PASSWORD, "confirmation": PASSWORD}, "Create account")
    officer.look("no-sales")
    officer.follow("Set up an allocation")
    step("title", {"Title": "Balance flats, May", "should know": "Flats that were left over from earlier sales."})
    sale.slug = page.url.split("/")[4]
    step("agency", {"Name of your agency": "Housing Office", "get help": "555 0100\nhelp@example.org"})
    step("rule")
    step("bidding")
    step("money", {"Currency": "S$", "Price step": str(STEP)})
    step("questions")
    page.get_by_label("File").set_input_files(items)
    step("items-file", button="Upload")
    page.get_by_label("flatType").select_option("id name")
    page.get_by_label("proj_id").select_option("id")
    step("items-columns")
    officer.sees("has 645 items")
    step("items", button="Use these items")
    officer.tick("and anyone else")
    step("who")
    page.get_by_label("File").set_input_files({"name": "list.csv", "mimeType": "text/csv", "buffer": LIST.encode()})
    step("list-file", button="Upload")
    step("list-columns")
    step("list", button="Use this list")
    step("claims", {"Name of the group": "first-timers", "What it takes": "You have never owned a home."})
    page.get_by_label("Group", exact=True).select_option("first-timers")
    step("set-asides", {"How many of each": "30%"})
    page.get_by_label("Items", exact=True).select_option('["flatType","2-Room Flexi"]')
    officer.tick("seniors")
    step("eligibility")
    step("record")
    page.get_by_role("radio", name="A public event").check()
    officer.box("The event").fill("Six dice, rolled in the town hall")
    step("draw", {"The shape": "6 digits from 1 to 6"})
    step("answers", button="Save the sale")


def mail_the_links_and_open(sale):
    officer = sale.officer
    officer.look("draft")
    officer.follow("Send the links")
    officer.look("outbox")
    officer.follow("Send e-mails")
    officer.submit("Continue")
    officer.submit("Send")
    links = {name: link_in(sale.mail(name, "Your private link")) for name in ("ann", *BY_API)}
    sale.tokens = {name: links[name].partition("#")[2] for name in BY_API}
    officer.sees("The mail server took these")
    officer.look("sent")
    sale.ann.open(links["ann"])
    sale.ann.look("not-open")
    officer.follow("Overview")
    officer.look("to-open")
    officer.follow("Open the sale")
    officer.submit("Yes, open the sale")

    items = sale.call("bo", path="/terms")["items"]
    sale.flats = [item for item in items if item["quantity"] == 1 and not item["groups"]][:3]
    assert (len(items), len(sale.flats)) == (645, 3)
    for name in BY_API:
        sale.call(name, "PUT", "/bid", replaces=0, values={flat["item"]: ticks for flat, ticks in sale.bids_of(name)})


def choose(phone, bids, look):
    phone.press("Start now")
    look("browse")
    for flat, _ticks in bids:
        phone.type("Search", flat["title"])
        phone.press(f"Add to shortlist {flat['title']}")
    phone.press("Continue")
    for flat, ticks in bids:
        phone.type(flat["title"], f"{ticks * STEP:,}")
    look("amounts")
    phone.press("Continue")
    look("review")
    phone.press("Send my application")
    phone.sees("Application sent")


def apply_from_the_list(sale):
    ann = sale.ann
    ann.sees("17:00 GMT+8")
    ann.look_in_each_language("start")
    choose(ann, sale.bids_of("ann"), ann.look_in_each_language)
    assert ann.taps <= 15
    message = sale.mail("ann", "We have your choices")
    for flat, ticks in sale.bids_of("ann"):
        assert f"{flat['title']}: up to S${ticks * STEP:,}" in text_of(message)
    (receipt,) = message.iter_attachments()
    (sale.folder / "receipt.json").write_bytes(receipt.get_payload(decode=True))
    ann.look_in_each_language("sent")


def apply_without_being_listed(sale):
    zoe, look = sale.zoe, sale.zoe.look_in_each_language
    zoe.open("/")
    look("sales")
    zoe.follow("Balance flats, May")
    look("public")
    zoe.follow("Apply now")
    zoe.sees("17:00 GMT+8")
    look("address")
    zoe.press("Continue")
    zoe.sees("There is a problem")
    zoe.look("no-address")
    zoe.fill({"E-mail address": "zoe@example.org"})
    zoe.submit("Continue")
    look("check-mail")
    zoe.open(link_in(sale.mail("zoe", "Confirm your e-mail address")))
    look("confirm")
    zoe.submit("Confirm and continue")
    assert "#" not in zoe.page.url
    look("name")
    zoe.fill({"Full name": "Zoë Lim"})
    zoe.submit("Continue")
    look("groups")
    zoe.tick("first-timers")
    zoe.submit("Continue")
    look("check")
    zoe.submit("Accept and send")
    look("registered")
    reference = re.search(r"Your reference: (\S+)", zoe.page.inner_text("main"))[1]
    with zoe.page.expect_request("**/api/v1/me*") as asked:
        zoe.submit("Choose what you want")
    sale.tokens["zoe"] = asked.value.headers["authorization"].split()[1]
    assert sale.call("zoe")["buyer"] == reference
    choose(zoe, sale.bids_of("zoe"), look=lambda name: None)
    zoe.open(f"/lost-link/{sale.slug}/")
    zoe.heading("Get your link again")
    zoe.look("lost-link")
    zoe.open(link_in(sale.mail("zoe", "Your private link")))
    zoe.sees("Application sent")


def draw_and_publish(sale):
    officer = sale.officer
    officer.page.locator("#applied", has_text="5").wait_for()
    officer.look("open")
    officer.follow("Applicants")
    officer.look("applicants")
    officer.follow("Zoë Lim")
    officer.look("claim")
    officer.submit("Confirm first-timers")
    officer.open(f"/operator/{sale.slug}/")
    officer.follow("Close early")
    officer.sees("17:00 GMT+8")
    officer.look("close")
    officer.submit("Yes, close now")
    officer.fill({"The seed": "3 1 4 1 5 6"})
    officer.look("committed")
    sale.ann.look("closed")
    officer.submit("Continue")
    officer.look("seed")
    officer.submit("Yes, hold the draw")
    officer.follow("Publish the result")
    officer.look("publish")
    officer.submit("Yes, publish")
    officer.look("published")


def read_the_results(sale):
    result = sale.mail("ann", "Your result")
    assert sale.title(2) in text_of(result)
    sale.ann.open(link_in(result))
    sale.ann.press("Check my receipt")
    sale.ann.sees("Your receipt matches the public record.")
    sale.ann.look("checked")
    sale.zoe.open(link_in(sale.mail("zoe", "Your result")))
    sale.zoe.sees("You have no offer yet")
    sale.zoe.look_in_each_language("result")


def start_round(officer):
    officer.follow("Start a round of offers")
    officer.tick("They lose it")
    officer.look("start-round")
    officer.submit("Start the round")


def close_round(officer):
    officer.follow("Close the round early")
    officer.look("close-round")
    officer.submit("Yes, close the round")
    officer.page.get_by_role("link", name="Start a round of offers").wait_for()
    officer.look("round-done")


def answer(phone, reply):
    """Choose an answer by its value, which is the same in every language."""
    phone.page.locator(f"#answer-{reply}").check()
    phone.page.locator("#respond button").click()


def first_round(sale):
    start_round(sale.officer)
    for phone, subject in ((sale.ann, "Answer your offer"), (sale.zoe, "You are on a waiting list")):
        phone.open(link_in(sale.mail(phone.name, subject)))
        phone.wait_until_drawn()
        phone.look_in_each_language("round-1")
        answer(phone, "wait")
        phone.sees("Your answer is saved")
    for name, reply in (("bo", "decline"), ("cy", "accept"), ("di", "decline")):
        sale.call(name, "PUT", "/response", answer=reply, round=1)
    close_round(sale.officer)


def second_round(sale):
    ann, zoe = sale.ann, sale.zoe
    start_round(sale.officer)
    for phone, flat in ((ann, 0), (zoe, 2)):
        phone.open(link_in(sale.mail(phone.name, "Answer your offer")))
        phone.sees(f"You have an offer of {sale.title(flat)}")
    ann.look("round-2")
    ann.look_in_each_language("accept", reach=lambda: answer(ann, "accept"))
    ann.press("Yes, accept it")
    answer(zoe, "decline")
    zoe.look("decline")
    zoe.press("Yes, end my application")
    for phone in (ann, zoe):
        phone.sees("Your answer is saved")
    close_round(sale.officer)
    for phone in (ann, zoe):
        phone.page.reload()
    ann.sees(f"You have accepted {sale.title(0)}")
    expect(ann.page.locator("#why :is(h2, strong)").filter(has_text=sale.title(1)).first).to_be_attached()
    ann.look_in_each_language("accepted")
    zoe.sees("Your application has ended")
    zoe.look("declined")


def check_the_records(sale):
    officer, zoe = sale.officer, sale.zoe
    officer.follow("Offers")
    officer.look("offers")
    officer.page.get_by_text("Figures and files").first.click()
    table = officer.download("offers-2.csv", sale.folder).read_text("utf-8-sig")
    held = {row["buyer"]: row["item"] for row in csv.DictReader(table.splitlines()) if row["item"]}
    assert held == {"ann": sale.flats[0]["item"], "cy": sale.flats[1]["item"]}
    full = verify(officer.download("offers-2-record.json", sale.folder))

    zoe.follow("See the public page")
    zoe.look_in_each_language("public-result")
    zoe.follow("How the result is checked")
    zoe.look_in_each_language("checks", plain=False)
    public = verify(zoe.download("offers-2-public.json", sale.folder), receipt=sale.folder / "receipt.json")
    assert public.result == full.result
    assert public.receipt
    officer.sees(public.result)


def finish_and_erase(sale):
    officer = sale.officer
    officer.follow("Finish the sale")
    officer.submit("Yes, finish the sale")
    assert "@example.org" in str(sale.server.sql("SELECT * FROM server_buyer"))
    officer.follow("Erase the personal details")
    officer.tick("I have saved")
    officer.submit("Erase for good")
    officer.sees("were erased")
    assert not re.search("Zoë|Ann Tan|(ann|bo|zoe)@example", everything_stored(sale.server))
