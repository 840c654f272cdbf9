"""Letting a new building, from its rules to a vacancy six months on. The building and its people are synthetic.

The officer's first page in the manual tells this story. It offers the same two files, and `pictures.py` illustrates it.
"""

import csv
import random
import re
from pathlib import Path

from playwright.sync_api import expect

from tests.server.harness import Setup, submit
from tests.server.harness.importing import Import, ImportedSale, exported
from tests.server.harness.mail import address
from tests.server.harness.office import answer, check_receipt, keep_receipt
from tests.server.harness.proof import PDF
from tests.server.harness.visitor import DESKTOP, PHONE

GUIDE = Path(__file__).parents[3] / "docs" / "officer"
FLATS = (GUIDE / "flats.csv").read_text("utf-8")
# Those of the story who win have the first priority, whatever the draw. The crowd has the second, and Ann has none.
APPLICATIONS = (GUIDE / "applications.csv").read_text("utf-8")
TYPES = [("Studio", 1, 2), ("1 bedroom", 1, 3), ("2 bedrooms", 2, 5), ("3 bedrooms", 3, 7)]
BANDS = {"Lower": [42000, 48000, 54000, 60000], "Middle": [63000, 72000, 81000, 90000]}
LIST = """Id,Household size,Income,Date of birth,First choice
A1,1,40000,1960-05-01,Studio (lower)
A2,4,99000,1990-05-01,
"""
SIZE, INCOME = "How many people will live in the home?", "What is your household's income in a year?"
LOCAL, STEPS = "Do you live in the local area now?", "Does anyone in your household need a home without steps?"
STUDIO, SMALL, FAMILY = "Studio (lower)", "1 bedroom (lower)", "2 bedrooms (lower)"
ONE, TWO, THREE = "1 bedroom (middle)", "2 bedrooms (middle)", "3 bedrooms (middle)"
NEXT_STEPS = "Have your last two payslips ready."
NEWCOMERS = {"ben": "Ben Ford", "cat": "Cat Ruiz"}


def test_a_building_is_let_and_its_waiting_list_outlasts_the_sale(office):
    enter_the_rules(office)
    take_applications_on_paper(office)
    apply_on_phones(office)
    forty_apply_from_a_library(office)
    change_the_open_sale(office)
    receipt = keep_receipt(office.phone("mia"), office.folder)
    office.draw_and_publish()
    read_the_results(office)
    office.start_round()
    check_the_winners(office)
    answer_by_telephone(office)
    decline_by_mistake(office)
    everyone_else_accepts(office)
    never_sign_the_lease(office)
    late_receipt = six_months_on(office)
    download_who_lives_where(office)
    mia, lee = office.verified(receipt, late_receipt)
    assert (mia["item"], lee["item"]) == (STUDIO, None)


def enter_the_rules(office):
    """Sizes, income tables, an age and shares of all the units take no arithmetic."""
    setup = Setup(office.operator, "Mill Stret").go("title").send(title="Mill Stret", subject="letting")
    setup.send(agency="Housing Office (synthetic)", contacts="555 0100", next_steps=NEXT_STEPS)
    setup.send(rule="queue").send(bidding="ranks").send(currency="$").send()
    officer = office.officer
    officer.open(f"/operator/{setup.slug}/edit/questions")
    officer.screens = [DESKTOP, PHONE]
    page = officer.page
    officer.submit("Add the housing questions")
    officer.follow("Add a question")
    officer.fill({"Question": "Do you rent or own your home?", "Short name": "tenure"})
    officer.tick("One of a list")
    officer.fill({"Answers to choose from": "Rent\nOwn"})
    officer.tick("for monitoring only")
    officer.look("question")
    officer.submit("Save the question")
    officer.look("questions")

    setup.go("files/items").take(FLATS, "flats.csv").send(who="both").upload(LIST).match()
    while setup.at.endswith("question"):
        setup.answer("That is right")
    page.goto(str(setup.page.url))
    officer.look("choices-in-list")
    for button in ("Use this list", "Continue"):
        officer.submit(button)
    officer.look("groups")
    officer.submit("Continue")
    for group, share in (("local residents", "40%"), ("step-free access", "5%")):
        page.get_by_label("Group", exact=True).select_option(group)
        officer.fill({"a share of all": share})
        officer.submit("Add")
    officer.look("set-asides")
    for _ in range(3):
        officer.submit("Continue")

    officer.follow("Income, in a table by household size")
    for band, limits in BANDS.items():
        page.get_by_label("Home types").select_option(label=f"{band} (4 home types)")
        officer.fill({f"Row {size}, at most": f"{limit:,}" for size, limit in enumerate(limits, 1)})
        officer.tick("any higher answer")
        if band == "Lower":
            officer.fill({"Row 2, at least": "50,000"})
            officer.submit("Save")
            officer.complains("is above the upper limit")
            officer.look("table")
            officer.fill({"Row 2, at least": ""})
        officer.submit("Save, and add another" if band == "Lower" else "Save")
    officer.follow("Date of birth, or age")
    page.get_by_label("Home types").select_option("all")
    officer.fill({"Aged at least": "18", "On this day": "2027-03-31"})
    officer.look("age")
    officer.submit("Save")
    officer.sees("date of birth: 2009-03-31 or earlier")
    officer.look("conditions")
    for link, name in (("Upload a table", "file"), ("Take limits from a column", "column")):
        officer.follow(link)
        officer.look(name)
        officer.follow("Back")
    for _ in range(3):
        officer.submit("Continue")
    officer.sees("24 homes for local residents, 3 homes for step-free access")
    officer.sees("1 applicant on the list can have nothing: A2")
    officer.look("answers")
    officer.follow("See all")
    officer.look("closed")
    page.goto(f"/operator/{setup.slug}/edit/questions/remove?name=income")
    officer.look("remove-question")
    officer.screens = [DESKTOP]
    setup.go("draw").finish()
    office.sale = ImportedSale(office.operator, setup.slug)
    office.desk().follow("Settings for offers")
    officer.tick("An acceptance waits")
    officer.submit("Save the settings")


def crowd(count):
    """Yield the answers and the first two choices of some households. Each can have what it chooses."""
    chance = random.Random(count)
    for at in range(count):
        size = 1 + at % 4
        band, limits = chance.choice(list(BANDS.items()))
        fitting = [f"{name} ({band.lower()})" for name, least, most in TYPES if least <= size <= most]
        facts = {
            "household size": str(size),
            "income": str(limits[size - 1] - chance.randrange(9000)),
            "date of birth": "1985-01-01",
            "lives locally": "yes" if chance.random() < 0.7 else "no",
            "needs step-free access": "yes" if at % 9 == 0 else "no",
            "telephone": f"555 {at:04}",
        }
        yield facts, chance.sample(fitting, 2)


def take_applications_on_paper(office):
    sale = office.sale
    Import(sale, APPLICATIONS).done()
    for key, name in NEWCOMERS.items():
        sale.do("applicants/add", name=key, full_name=name, email=address(key), chances=1)
    sale.with_links()
    officer = office.desk()
    officer.follow("Open the letting")
    officer.submit("Yes, open the letting")


def reply(phone, question, text=None, choice=None):
    phone.heading(question)
    if text:
        phone.page.locator("#ask-inputs :is(input, textarea)").fill(text)
    if choice:
        phone.box(choice).check()
    phone.press("Continue")


def answer_the_questions(phone, income):
    reply(phone, SIZE, "2")
    reply(phone, INCOME, income)
    phone.fill({"Day": "27", "Month": "3", "Year": "1990"})
    phone.press("Continue")
    for question in (LOCAL, STEPS):
        reply(phone, question, choice="No")
    for question in ("Where do you live now?", "What is your telephone number?", "Do you rent or own"):
        reply(phone, question)
    phone.heading("Check your answers")


def rank(phone, *flats):
    phone.shortlist(*flats)
    phone.press("Continue")
    phone.press("Send my application")
    phone.sees("Application sent")


def apply_on_phones(office):
    sale = office.sale
    ann = office.phone("ann", f"{office.server.address}/auctions/{sale.slug}/")
    ann.follow("Apply now")
    ann.fill({"E-mail address": address("ann")})
    ann.submit("Continue")
    ann.open(office.mailed_link("ann", "Confirm your e-mail address"))
    ann.submit("Confirm and continue")
    ann.fill({"Full name": "Ann Tan"})
    for button in ("Continue", "Accept and send", "Answer the questions"):
        ann.submit(button)
    sale.links["ann"] = office.mailed_link("ann", "Your private link")
    answer_the_questions(ann, "65,000")
    ann.press("Save my answers")
    expect(ann.page.locator("#items h2")).to_have_text(["Studio (middle)", ONE, TWO])
    assert ONE not in " ".join(ann.page.locator("#items .item-details").all_inner_texts())
    ann.look("can-have")
    rank(ann, ONE, TWO)

    ben = office.phone("ben")
    ben.press("Start now")
    answer_the_questions(ben, "150,000")
    ben.sees("With these answers, you cannot have anything")
    ben.look("over-every-limit")

    facts, choices = next(crowd(1))
    sale.call("cat", "PUT", "/facts", json={"facts": facts | {"lives locally": "no"}}).raise_for_status()
    sale.rank("cat", {choices[0]: 1}).raise_for_status()
    cat = office.phone("cat")
    cat.press("Change my answers")
    cat.press(f"Change {LOCAL}")
    reply(cat, LOCAL, choice="Yes")
    cat.press("Save my answers")
    expect(cat.page.locator("#own-facts")).to_contain_text("local residents")


def forty_apply_from_a_library(office):
    sale = office.sale
    apply = f"/apply/{sale.slug}/"
    with office.server.client(**{"X-Forwarded-For": "127.0.7.1"}) as library:

        def ask(at):
            return submit(library, apply, {"email": address(f"reader{at}")}, follow=False).status_code

        assert [ask(at) for at in range(21)] == [302] * 20 + [429]
        officer = office.desk()
        officer.look("turned-away")
        officer.follow("Raise the limit")
        officer.page.locator("#id_most").fill("100")
        officer.submit("Save")
        officer.page.goto("about:blank")
        assert {ask(at) for at in range(20, 40)} == {302}
        for at in range(40):
            code = office.mailed_link(f"reader{at}", "Confirm")
            for page, typed in (("confirm", {"code": code}), ("name", {"full_name": f"Reader {at}"}), ("check", {})):
                submit(library, apply + page, typed, follow=False)
    for at, (facts, choices) in enumerate(crowd(40)):
        name = f"reader{at}"
        sale.links[name] = office.mailed_link(name, "Your private link")
        sale.call(name, "PUT", "/facts", json={"facts": facts}).raise_for_status()
        sale.rank(name, {choices[0]: 1, choices[1]: 2}).raise_for_status()


def change_the_open_sale(office):
    ann = office.phone("ann")
    officer = office.desk()
    officer.follow("Change the letting")
    for link, typed in (("Title", {"Title": "Mill Street"}), ("Help", {"get help": "555 0199"})):
        officer.follow(re.compile(f"Change.*{link}", re.IGNORECASE))
        officer.fill(typed)
        officer.submit(re.compile("Save|Continue"))
    office.desk("edit/items").follow(TWO)
    officer.fill({"Number of homes": "7"})
    officer.submit("Save the home type")
    office.desk("edit").fill({"Reason": "One flat has water damage."})
    officer.look("changes")
    officer.submit("Make these changes")
    office.desk().follow("Extend the deadline")
    officer.fill({"New deadline": "2099-06-01T17:00", "Reason": "The library was closed for a week."})
    officer.submit("Extend")
    for said in ("One flat has water damage.", "The library was closed for a week."):
        office.is_mailed("ann", said)
        expect(ann.page.locator("#changes")).to_contain_text(said)
    ann.heading("Mill Street")
    ann.sees("555 0199")
    ann.look("changed")

    office.desk("applicants").follow("Registered but chose nothing")
    officer.follow("Write to these applicants")
    officer.fill({"Subject": "You have not chosen a flat yet", "Message": "Choose before 1 June."})
    officer.submit("Continue")
    officer.submit("Send")
    ben = office.phone("ben")
    ben.sees("Choose before 1 June.")
    ben.look("reminded")


def read_the_results(office):
    mia = office.phone("mia", office.mailed_link("mia", "Your result"))
    mia.sees(f"You are offered {STUDIO}")
    mia.sees("This offer is subject to checks.")
    mia.sees(NEXT_STEPS)
    mia.look("won")
    ann = office.phone("ann", office.mailed_link("ann", "Your result"))
    expect(ann.page.locator("#places")).to_contain_text(re.compile(rf"{re.escape(ONE)}Number \d+"))
    ann.look("in-line")


def correct(office, name, fact, answers, *foreseen):
    officer = office.file_of(name)
    officer.follow(f"Correct {fact}")
    office.decide(f"correct-{name}", answers, *foreseen)


def pass_papers(office, name):
    officer = office.file_of(name)
    officer.follow("Pass their documents")
    officer.submit("Yes, pass the documents")


def check_the_winners(office):
    office.desk().look("round-open")
    officer = office.desk("documents")
    officer.follow("Ask all who hold an offer")
    officer.fill({"What must they send?": "Your last two payslips."})
    for button in ("Continue", "Send the request"):
        officer.submit(button)
    mia = office.phone("mia", office.mailed_link("mia", "Answer your offer"))
    expect(mia.page.get_by_label("Keep it")).to_have_count(0)
    mia.look("asked")
    answer(mia, "Accept this offer", "Yes, accept it")
    mia.press("Send documents")
    payslip = {"name": "payslip.pdf", "mimeType": "application/pdf", "buffer": PDF}
    mia.page.get_by_label("Choose files").set_input_files(payslip)
    mia.press("Send these files")
    mia.sees("reached the agency")

    office.sale.respond("rex", "accept").raise_for_status()
    assert office.file_of("mia").download("payslip.pdf", office.folder).read_bytes() == PDF
    correct(office, "mia", "household size", {SIZE: "1", "Reason": "You live alone."}, FAMILY)
    correct(
        office, "rex", "income", {INCOME: "99,000", "Reason": "Your payslips show more."}, f"Rex Hall {TWO} Nothing"
    )


def answer_by_telephone(office):
    officer = office.file_of("pat")
    officer.look("no-e-mail")
    officer.follow("Print their letter")
    officer.submit("Make the letters")
    officer.sees(f"You have an offer of {FAMILY}")
    expect(officer.page.locator(".letterhead span")).to_have_text(re.compile(r"^\d\d? [A-Z][a-z]+ \d{4}$"))
    officer.look("letter")
    office.file_of("pat").follow("Enter a paper answer")
    officer.tick("Accept:")
    officer.submit("Save the answer")
    office.standing("pat", response="accept")


def decline_by_mistake(office):
    oli = office.phone("oli")
    oli.tick("Decline, and end")
    oli.press("Continue")
    oli.heading("Do you want to decline this offer?")
    oli.look("decline")
    oli.press("Yes, end my application")
    oli.sees("You have declined")


def accept_and_pass(office, round, *, but=()):
    """Have all who hold an offer accept it, with papers that are in order. Return who they are."""
    sale = office.sale
    names = [
        row["id"] for row in exported(office.sale, "allocation") if row["state"] == "offered" and row["id"] not in but
    ]
    for name in names:
        submit(sale.client, sale.path + sale.of(name, "papers/pass"), follow=False)
        submit(sale.client, sale.path + sale.of(name, "answer"), {"round": round, "answer": "accept"}, follow=False)
    return names


def everyone_else_accepts(office):
    number = office.sale.offers("oli")["number"]
    assert len(accept_and_pass(office, 1, but=("mia", "rex", "oli"))) == 56
    office.close_round()

    rex = office.phone("rex")
    rex.sees(f"Your offer of {TWO} was withdrawn.")
    rex.look("earns-too-much")
    mia = office.phone("mia")
    mia.sees(f"You have accepted {STUDIO}, subject to checks.")
    mia.sees(f"You are no longer eligible for {FAMILY}.")
    mia.sees('The reason given is "You live alone". You kept your queue number.')
    check_receipt(mia)
    mia.look("keeps-the-studio")
    office.file_of("mia").look("papers-wait")
    pass_papers(office, "mia")
    office.is_mailed("mia", f"Your acceptance of {STUDIO} became final.")

    office.file_of("oli").follow("Reinstate the applicant")
    office.decide("reinstate", {"Reason": "You pressed the wrong button."}, f"With queue number {number},")
    office.standing("oli", final=None, number=number)
    oli = office.phone("oli")
    oli.sees("You were put back in line, with the queue number that you had.")
    oli.look("back-in-line")

    office.start_round()
    assert len(accept_and_pass(office, office.sale.offers("oli")["round"])) == 2
    office.close_round()


def release(office, name, reason, *foreseen):
    office.file_of(name).follow("Release the home")
    office.decide(f"release-{name}", {"Reason": reason}, *foreseen)
    office.standing(name, final="release")


def never_sign_the_lease(office):
    release(office, "nev", "You never signed the lease.", f"Oli Park oli Nothing {ONE}")
    office.phone("nev").look("released")
    pass_papers(office, "oli")
    oli = office.phone("oli")
    oli.look("single-offer")
    answer(oli, "Accept this offer", "Yes, accept it")
    oli.sees(f"You have accepted {ONE}.")
    officer = office.desk()
    officer.follow("Finish the letting")
    officer.submit("Yes, finish the letting")
    officer.look("finished")


def six_months_on(office):
    """Return the late applicant's receipt."""
    officer = office.desk("offers")
    officer.follow("Enter a late applicant")
    who = {"Full name": "Lee Wong", "Id (optional)": "lee", "E-mail address": address("lee")}
    officer.fill(who | {SIZE: "4", INCOME: "80000", "date of birth": "1991-02-03", "Home type 1": THREE, "Rank 1": "1"})
    officer.look("late")
    office.decide("late-check", {"Reason": "You moved here after the draw."})
    office.sale.links["lee"] = office.mailed_link("lee", "Your private link")
    (before,) = office.standing("lee")["waiting"]
    in_line = [
        row for row in exported(office.sale, "waiting-lists") if (row["item"], row["list for"]) == (THREE, "everyone")
    ]
    assert (in_line[-1]["id"], before["place"]) == ("lee", len(in_line))

    release(office, "tom", "You moved out.", f"Tom Diaz {THREE} Nothing")
    office.desk("offers").follow("Add or withdraw homes")
    officer.page.get_by_label("Home type").select_option(label=THREE)
    officer.tick("They are added")
    office.decide("units", {"How many": "2", "Reason": "The top floor is finished."})
    office.standing("lee", waiting=[before | {"place": before["place"] - 3}])
    lee = office.phone("lee")
    lee.sees("You applied late, so your queue number is")
    check_receipt(lee)
    lee.look("late")
    return keep_receipt(lee, office.folder)


def download_who_lives_where(office):
    officer = office.desk()
    officer.follow("Export")
    table = officer.download("allocation.csv", office.folder).read_text("utf-8-sig")
    rows = {row["id"]: row for row in csv.DictReader(table.splitlines())}
    assert len(rows) == 61
    assert not rows.keys() & {"rex", "nev", "tom", "lee"}
    assert sum(row["state"] == "offered" for row in rows.values()) == 3
    columns = ("name", "email", "telephone", "item", "price", "state")
    assert [[rows[name][column] for column in columns] for name in ("mia", "oli", "pat")] == [
        ["Mia Chen", address("mia"), "555 9000", STUDIO, "900", "accepted"],
        ["Oli Park", address("oli"), "555 9000", ONE, "1300", "accepted"],
        ["Pat Moss", "", "555 9001", FAMILY, "1300", "accepted"],
    ]
