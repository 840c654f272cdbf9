"""Applications from an agency's own files. All of them are synthetic."""

import io
import json

import pytest
import xlsxwriter

from tests.server.harness import Setup, complaint, submit
from tests.server.harness.catcher import link_in, text_of
from tests.server.harness.importing import FORM, Import, asking, choices, empty_draft, exported, history, take_back
from tests.server.harness.mail import owner
from tests.server.harness.postgres import on_both_databases

RANKS = {"a1": {"hill": 1, "park": 2}, "a2": {"park": 1}}
PEOPLE = "Student no,Full name,Parent email,Groups\na1,Ann Tan,ann@example.org,seniors\na2,Bo Lee,,\na9,Ed Oh,,\n"
LONG = "buyer,item,rank,priority\na1,hill,1,4\na1,park,2,7\na2,park,1,5\n"
SHAPES = {
    "wide.csv": "id,hill,park\na1,1,2\na2,,1\n",
    "turned.csv": "item,a1,a2\nhill,1,\npark,2,1\n",
    "long.csv": LONG,
    "backwards.csv": "id,Second choice,First choice\na1,park,hill\na2,,park\n",
    "list.csv": "id,Choices in order\na1,hill;park\na2,park\n",
    "form.csv": "Timestamp,Your reference number,Rank them [hill],Rank them [park]\n"
    "2026-01-02 10:00:00,a1,1st,2nd\n2026-01-02 11:00:00,a2,,1st\n",
    "bids.json": json.dumps({"values": RANKS}),
}


def stored(sale, columns):
    return sale.server.sql(f"SELECT {columns} FROM server_buyer WHERE auction_id = {sale.id} ORDER BY id")


def test_the_officer_is_warned_that_priorities_go_before_those_who_apply_online(operator):
    sale = empty_draft(operator)
    warning = "4 applicants in this file have a priority. Anyone who applies online has none"
    assert warning not in Import(sale, FORM).match().text
    sale.change("auction", "open_to_all = TRUE")
    assert warning in Import(sale, FORM).match().text


def test_every_shape_gives_the_same_applications(operator):
    sale = empty_draft(operator)
    assert "Import the applications" in sale.text()
    for name, content in SHAPES.items():
        importing = Import(sale, content, name)
        if importing.at == "columns":
            importing.match()
        if "The numbers are ranks" in importing.text:
            importing.answer("The numbers are ranks")
        assert choices(importing.done()) == RANKS, name
        assert stored(take_back(sale), "name") == []
    assert sale.server.sql("SELECT count(*) FROM server_upload") == [(0,)]


def test_amounts_are_counted_in_the_sales_own_step_and_only_a_queue_takes_priorities_by_item(operator):
    sale = empty_draft(operator, "item,floor,cap\nhill,10.50,20\npark,5,9\n", "amounts", "standard")
    importing = Import(sale, LONG.replace("rank", "value")).checked()
    assert "Only a queue takes priorities by item" in importing.text
    Import(sale, "id,Choice 1,Bid 1,Choice 2,Bid 2\na1,hill,12.50,park,7\n").done()
    assert choices(sale) == {"a1": {"hill": 25, "park": 14}}


def test_a_list_comes_from_a_second_file_or_a_second_sheet(operator):
    with xlsxwriter.Workbook(workbook := io.BytesIO()) as book:
        for name, table in (("Choices", LONG), ("Families", PEOPLE)):
            sheet = book.add_worksheet(name)
            for at, line in enumerate(table.splitlines()):
                sheet.write_row(at, 0, line.split(","))
    sale = empty_draft(operator)
    for given in ({"content": LONG, "beside": PEOPLE}, {"content": workbook.getvalue(), "name": "all.xlsx"}):
        importing = Import(sale, **given)
        assert importing.guesses()["Parent email"] == "email"
        assert "Applicants with no choice in the file 1" in importing.checked().text
        assert choices(importing.done()) == RANKS
        assert stored(sale, "name, full_name, email, groups, priority, priorities, applied") == [
            ("a1", "Ann Tan", "ann@example.org", '["seniors"]', None, '{"hill":4,"park":7}', 1),
            ("a2", "Bo Lee", "", "[]", 5, "{}", 1),
            ("a9", "Ed Oh", "", "[]", None, "{}", 0),
        ]
        take_back(sale)


def test_the_officers_word_for_a_column_counts(operator):
    sale = empty_draft(operator)
    table = "Row,Pupil,Wants,Place,Class\n1,a1,hill,1,4B\n2,a1,park,2,4B\n3,a2,park,1,5A\n"
    uses = {"Row": "ignore", "Pupil": "id", "Wants": "item", "Place": "rank", "Class": "detail"}
    assert 'no item "hlil"' in Import(sale, table.replace("hill", "hlil")).checked(uses).text
    corrected = Import(sale, table)
    assert corrected.guesses() == uses
    corrected.done()
    assert choices(sale) == RANKS
    assert exported(sale, "applicants", "id", "Class") == [("a1", "4B"), ("a2", "5A")]


def test_a_bad_file_names_its_cell_and_changes_nothing(operator):
    sale = empty_draft(operator)
    for content, fault in (
        (FORM.replace("Di Wu,di@example.org,hill", "Di Wu,di@example.org,hlil"), "applications.csv, row 5"),
        (b"\x89PNG\r\n\x1a\n\0\0", "applications.csv"),
        ("id,First choice\n", "This file cannot be used yet"),
    ):
        importing = Import(sale, content).checked()
        assert fault in importing.text
        assert "/tmp" not in importing.text
        importing.send(seen="0")
    assert (stored(sale, "name"), "imported" in sale.actions()) == ([], False)


def test_answers_come_with_their_doubts_and_closed_choices_are_counted_and_kept(operator):
    sale = asking(empty_draft(operator), {"item": "hill", "tests": {"max income": "50000"}})
    importing = Import(
        sale,
        "id,Income,Date of birth,Mobile,Faith,First choice,Second choice\n"
        'a1,"$40,000.00",03/04/1960,+1 555 0100,jedi,hill,park\na2,60000,,,,hill,park\na3,,,,,hill,\n',
    ).match()
    text = importing.answer("The day comes first").text
    assert "Choices in the file 5 Closed by the conditions: kept, but they do not count 2" in text
    assert "Applicants whose choices are all closed 1" in text
    assert "1 applicant has no answer about income" in text
    assert "jedi" not in text.lower()
    assert choices(importing.done())["a2"] == {"hill": 1, "park": 2}
    facts, monitoring, details = map(json.loads, stored(sale, "facts, monitoring, details")[0])
    assert facts == {"income": "40000", "date of birth": "1960-04-03", "telephone": "+1 555 0100"}
    assert (monitoring, details) == ({"faith": "jedi"}, [])
    assert 'has "soon" under "Mobile"' in Import(sale, "id,Mobile,First choice\na1,soon,hill\n").checked().text


def test_an_import_is_logged_once_and_shown_and_mailed_when_the_sale_is_open(postmaster, catcher):
    sale = Import(empty_draft(postmaster), FORM).done()
    assert catcher.messages == []
    sale.opened()
    assert "The agency entered your application" in history(sale, "a3")
    assert owner(sale, link_in(catcher.take("ann@example.org", "News"))) == "a1"
    assert "1. hill\n2. park" in text_of(catcher.take("ann@example.org", "We have your choices"))

    catcher.messages.clear()
    importing = Import(sale, FORM.replace("Bo Lee,bo@example.org,hill,park", "Bo Lee,bo@example.org,park,")).checked()
    assert "will be changed 1 The same as before, and left alone 3" in importing.text
    importing.done()
    assert [message.envelope for message in catcher.messages] == [["bo@example.org"]] * 2
    assert sale.actions().count("imported") == 2
    assert "applications.csv" not in sale.anyone.get(f"/auctions/{sale.slug}/log.csv").text


def test_a_link_that_was_mailed_to_a_wrong_address_stops_working(postmaster, catcher):
    sale = Import(empty_draft(postmaster), FORM.replace("ann@", "stranger@")).done().opened()
    strangers = link_in(catcher.take("stranger@example.org", "News"))
    importing = Import(sale, FORM).checked()
    assert "1 applicant gets another e-mail address" in importing.text
    importing.done()
    assert (owner(sale, strangers), owner(sale, link_in(catcher.take("ann@example.org", "News")))) == (None, "a1")
    assert (sale.listed(q="ann@"), sale.listed(q="stranger@")) == (["Ann Tan"], [])


def test_an_applicants_own_application_is_replaced_only_by_choice(operator):
    sale = Import(empty_draft(operator), FORM).done().opened()
    sale.rank("a1", {"park": 1}, replaces=1).raise_for_status()
    swapped = FORM.replace("ann@", "officer@")
    importing = Import(sale, swapped).checked()
    assert "Have applied themselves 1" in importing.text
    assert "Choose one of these" in importing.order(422).text
    assert choices(importing.done(own="keep"))["a1"] == {"park": 1}

    with operator.server.held():
        Import(sale, swapped).checked().order(own="replace")
        sale.rank("a2", {"park": 1}, replaces=1).raise_for_status()
    assert [choices(sale)[name] for name in ("a1", "a2")] == [{"hill": 1, "park": 2}, {"park": 1}]
    assert stored(sale, "email")[0] == ("ann@example.org",)
    assert choices(take_back(sale))["a1"] == {"park": 1}


def test_an_import_undoes_no_decision_and_flags_someone_who_is_there_under_another_id(operator):
    grouped = "id,email,groups,First choice\nJosé,jo@example.org,seniors,hill\na2,bo@example.org,,hill\n"
    sale = Import(empty_draft(operator), grouped + "a3,cy@example.org,,park\n").done().opened()
    sale.do(sale.of("José", "reject"), group="seniors", reason="Aged 30")
    sale.do(sale.of("a2", "withdraw"), reason="Moved away", ground="asked")
    importing = Import(sale, grouped.replace("é", "e\u0301") + "b3,Cy+2@example.org,,hill\n").checked()
    assert "New, and will be added 1" in importing.text
    assert "Withdrawn, and left out 1" in importing.text
    importing.done()
    assert stored(sale, "name, groups, withdrawn")[:2] == [("José", "[]", 0), ("a2", "[]", 1)]
    assert sale.server.sql("SELECT buyer_id FROM server_duplicate") == [(sale.key("a3"),), (sale.key("b3"),)]


@on_both_databases
def test_a_wrong_file_is_taken_back_and_the_right_one_then_goes_in(operator):
    sale = Import(empty_draft(operator), FORM).done().opened()
    before = exported(sale, "applicants"), choices(sale)
    wrong = "Ref,Name,Email,First choice,Priority\na1,Zed,zed@example.org,park,9\nb1,Flo,flo@example.org,hill,1\n"
    take_back(Import(sale, wrong).done())
    assert exported(sale, "applicants")[:4] == before[0]
    assert choices(sale) == before[1] | {"b1": {}}
    assert exported(sale, "applicants", "id", "state")[4] == ("b1", "withdrawn")
    assert "by mistake, and has taken that back" in history(sale, "a1")
    assert "Applicants 5 Have applied 4 Withdrawn 1" in sale.text()
    assert "b1" in sale.mailed("notice")

    Import(sale, "Ref,First choice\nb1,park\n").done()
    assert exported(sale, "applicants", "id", "name", "email", "state")[4] == ("b1", "", "", "applied")
    sale.rank("a2", {"park": 1}, replaces=1).raise_for_status()
    take_back(take_back(sale))
    assert {name: bid for name, bid in choices(sale).items() if bid} == {"a2": {"park": 1}}
    assert "take-back" not in sale.get().text


def test_nothing_opens_closes_or_is_edited_over_an_import_and_bids_are_still_saved(operator):
    sale = Import(empty_draft(operator), FORM).done().with_links()
    with operator.server.held():
        Import(sale, "id,First choice\nb1,hill\n").checked().order()
        assert "<progress" in sale.get().text
        assert "being imported" in sale.refusal("open", deadline="2099-01-01T00:00")
        assert "being imported" in sale.refusal("edit/title", title="Another")
        assert "under way" in complaint(sale.get("import"))
    sale.opened()
    with operator.server.held():
        Import(sale, "id,First choice\nb2,hill\n").checked().order()
        assert "being imported" in sale.refusal("close")
        sale.rank("a1", {"park": 1}, replaces=1).raise_for_status()
        sale.change("auction", deadline="2001-01-01 00:00:00")
    sale.reach("committed").do("seed", number=1, randomness="1")
    assert {bid["buyer"] for bid in json.loads(sale.file("record.json"))["bids"] if bid["values"]} >= {"b1", "b2"}
    assert "has not closed" in complaint(sale.get("import"))


@pytest.mark.parametrize("order", ["import", "take back"])
def test_a_job_that_dies_at_any_turn_ends_as_one_that_did_not(operator, order, monkeypatch, caplog):
    from capclear.server.jobs import scheduler
    from capclear.server.sales.imports import orders, working

    def state():
        events = site.sql("SELECT buyer_id, deed, facts FROM server_event ORDER BY id")
        bids = site.sql('SELECT buyer_id, revision, "values" FROM server_bid ORDER BY id')
        mails = site.sql("SELECT buyer_id, topic FROM server_mail ORDER BY id")
        counts = site.sql("SELECT name, sum(count) FROM server_tally GROUP BY name")
        return exported(sale, "applicants"), events, bids, mails, counts, site.sql("SELECT * FROM server_upload")

    def give_order():
        return Import(sale, FORM).done() if order == "import" else take_back(sale)

    def dying(*given, turn=orders.turn):
        turns.append(given[2])
        # Each run of the job gets one turn further.
        if len(turns) > len(deaths) + 1:
            deaths.append(turns.pop())
            turns.clear()
            raise MemoryError
        return turn(*given)

    site = operator.server
    sale = Import(empty_draft(operator), "Ref,First choice\na2,park\n").done().opened()
    if order == "take back":
        Import(sale, FORM).done()
    for name in ("BATCH", "MAILS_A_TURN"):
        monkeypatch.setattr(working, name, 2)
    monkeypatch.setattr(scheduler, "RETRY_SECONDS", 0)
    start = site.snapshot()
    give_order()
    whole = state()
    site.restore(start)
    turns, deaths = [], []
    monkeypatch.setattr(orders, "turn", dying)
    give_order()
    assert (state(), deaths) == (whole, [50, 95, 95, 100])
    caplog.clear()


def test_an_import_can_be_stopped_half_way_or_its_sale_cancelled(operator, monkeypatch, caplog):
    from capclear.server.sales.imports import entering, working

    def only_once(*given, enter=entering.enter):
        if given[3][0].applicant.name != "a1":
            raise MemoryError
        enter(*given)

    sale = Import(empty_draft(operator), "Ref,First choice\nb1,park\n").done().opened()
    monkeypatch.setattr(working, "BATCH", 2)
    monkeypatch.setattr(entering, "enter", only_once)
    Import(sale, FORM).checked().order()
    assert ("failed and will be repeated" in sale.text(), len(choices(sale))) == (True, 3)
    operator.server.restore(operator.server.snapshot())
    with operator.server.held():
        sale.do(f"import/{operator.server.sql('SELECT max(id) FROM server_logline')[0][0]}/take-back")
    assert (choices(sale), sale.mailed("notice")) == ({"b1": {"park": 1}, "a1": {}, "a2": {}}, set())

    with operator.server.held():
        Import(sale, FORM).checked().order()
        sale.do("cancel", reason="No flats")
    assert "Erase the personal details" in sale.text()
    assert (len(choices(sale)), operator.server.sql("SELECT * FROM server_upload")) == (3, [])
    caplog.clear()


def test_only_what_was_shown_is_imported_and_only_if_there_is_room(operator, monkeypatch):
    from capclear.server.sales.drafts import conflicts

    sale = empty_draft(operator)
    first = Import(sale, FORM).checked()
    Import(sale, "id,First choice\nb1,hill\n").checked()
    assert "changed this import meanwhile" in first.order(422).text
    assert list(choices(first.done())) == ["b1"]
    monkeypatch.setitem(conflicts.MOST_APPLICANTS, "sealed", 4)
    assert "There are 5 applicants" in Import(sale, FORM).checked().text
    submit(operator.client, f"{sale.path}import/discard")
    assert operator.server.sql("SELECT * FROM server_upload") == []


def test_a_list_has_its_names_and_addresses_guessed_under_a_schools_headings(operator):
    setup = Setup(operator).up_to_items().with_items().send(who="list").go("files/buyers")
    setup.upload("Ref,Name,Parent name,Contact by email,Parent email\na1,Ann,Al,yes,al@example.org\n")
    assert list(setup.guesses().values()) == ["id", "name", "detail", "detail", "email"]
