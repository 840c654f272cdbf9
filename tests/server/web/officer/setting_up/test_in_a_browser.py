"""The officer's pages that the walk through a whole sale does not reach, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.markets import PAPER_FILES
from tests.server.harness import Setup
from tests.server.harness.samples import FILES, PEOPLE


@pytest.fixture
def officer(visit, served):
    return visit(f"{served.server.address}/operator/new", "officer", signed_in=served)


def test_an_officer_answers_doubts_and_edits_and_previews_hdb(shared, served, officer, tmp_path):
    setup = Setup(served).up_to_items().upload((shared / "hdb" / "items.csv").read_bytes())
    setup.match({"flatType": "id name", "proj_id": "id"}).send()
    setup.send(who="both").upload(PEOPLE.replace("Passport", "Priority")).match()
    page = officer.page
    page.goto(str(setup.page.url))
    page.get_by_role("radio", name="Serve the priorities").check()
    page.get_by_role("textbox").fill("X2;X1;X3")
    officer.look("question")
    for button in ("Continue", "Use this list", "Continue", "Add"):
        officer.submit(button)
    officer.complains("Name one group")
    officer.look("error")
    page.get_by_label("Group", exact=True).select_option("veterans")
    officer.fill({"How many of each": "30%"})
    officer.submit("Continue")
    page.get_by_label("Items", exact=True).select_option('["flatType","2-Room Flexi"]')
    officer.tick("seniors")
    officer.look("eligibility")
    officer.submit("Continue")
    officer.sees("An open record is not recommended here")
    officer.submit("Continue")
    expect(page.get_by_label("The event", exact=True)).to_be_hidden()
    officer.submit("Continue")
    officer.look("answers")
    officer.submit("Save the sale")

    officer.follow("Edit the draft")
    officer.follow("Change Items")
    officer.fill({"Find an item": "5-room"})
    officer.submit("Search")
    officer.look("items")
    officer.follow("5-Room (1)")
    officer.fill({"Name that applicants see": "Corner flat by the park"})
    page.screenshot(path=tmp_path / "flat.png")
    page.get_by_label("Picture").set_input_files(tmp_path / "flat.png")
    officer.look("item")
    officer.submit("Save the item")
    officer.submit("Continue")
    officer.follow("See it as an applicant will")
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    officer.look("preview")


def test_a_refused_whole_sale_can_be_mended_and_saved_in_a_browser(officer):
    page = officer.page
    page.locator("main form").evaluate("form => form.action = '/operator/new'")
    officer.fill({"Title": "All at once"})
    officer.submit("Continue")
    officer.look("whole-sale")
    for table, content in zip(("items", "buyers", "set_asides"), FILES, strict=True):
        page.locator(f"#id_{table}").set_input_files({"name": f"{table}.csv", "mimeType": "", "buffer": content})
    for label in ("queue: one number", "Sealed bids", "drand beacon"):
        officer.tick(label)
    officer.fill({"Seconds to answer": "60"})
    officer.submit("Preview")
    officer.look("whole-sale-preview")
    officer.submit("Save the sale")
    officer.heading("All at once")


def test_an_officer_invites_a_colleague_and_watches_a_what_if(served, officer):
    page = officer.page
    page.goto(f"{served.server.address}/operator/colleagues")
    officer.fill({"Their name": "The auditor"})
    officer.tick("Auditor:")
    officer.submit("Make an invitation")
    officer.look("invited")
    officer.follow("Back to colleagues")
    officer.look("colleagues")
    officer.submit("Withdraw The auditor")
    officer.follow("What if")
    officer.tick("other ways")
    page.get_by_label("Items").set_input_files(PAPER_FILES[0])
    page.get_by_label("Applications").set_input_files(PAPER_FILES[1])
    officer.look("what-if")
    officer.submit("Work it out")
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("heading", name="Download").wait_for()
    officer.look("compared")
