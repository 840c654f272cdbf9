"""Each release's database opens whole: its results are still there, and its running auction goes on."""

import gzip
import json
import re
import sqlite3
from contextlib import closing

import psycopg
import pytest

from capclear import clear, verify
from tests.markets import DATA, PAPER
from tests.server.harness import PASSWORD, Sale, complaint, everything_stored, run_agents, submit, until
from tests.server.harness.postgres import on_both_databases
from tests.server.harness.proof import PDF
from tests.server.harness.samples import FLATS
from tests.server.harness.signing_in import after_password, app_code, enter, is_in
from tests.server.harness.vacancies import footings, release_by_sql, rounds_done, single_offers_in, verified

pytestmark = on_both_databases

SAMPLES = DATA / "databases"


def restore(server, release):
    sample = json.loads(
        gzip.decompress((SAMPLES / f"{release}-{'postgres' if server.database else 'sqlite'}.json.gz").read_bytes())
    )
    if server.database:
        with psycopg.connect(server.database) as database:
            database.execute(sample["dump"])
    else:
        (server.folder / "data").mkdir()
        with closing(sqlite3.connect(server.folder / "data" / "capclear.sqlite3")) as database:
            database.executescript(sample["dump"])
    return sample


def test_the_first_releases_database_opens_whole(new_server, tmp_path):
    server = new_server(from_nothing=True)
    sample = restore(server, "1")
    with server:
        operator = server.client()
        assert submit(operator, "/login", {"username": "officer", "password": PASSWORD}).url.path == "/operator/"
        sealed, live = (
            Sale(server, operator, sample[kind]["slug"], PAPER, sample[kind]["tokens"]) for kind in ("sealed", "live")
        )
        assert (
            verify(sealed.file("record.json", tmp_path)).result
            == sealed.overview()["result"]
            == sample["sealed"]["result"]
        )
        assert sealed.me("5")["result"]["item"] == "d"
        saves = [event for event in sealed.me("5")["history"]["events"] if event["kind"] == "saved"]
        assert [(event["revision"], event["device"]) for event in saves] == [(1, "unknown")]
        for table in ("bid", "entry", "document", "logline"):
            with pytest.raises(Exception, match="append-only"):
                server.sql(f"UPDATE server_{table} SET id = id")
        assert live.overview()["round"] == 1
        terms = sealed.overview()["terms"]
        assert (terms["rule"], terms["ranked"], sealed.me("5")["queue"]) == ("standard", False, None)
        ends = run_agents(live)
        assert [end["result"]["item"] for end in ends] == list(
            clear(PAPER, seed=sample["live"]["seed"]).allocation.values()
        )


def test_the_second_releases_database_goes_on_from_the_middle_of_a_round_of_offers(new_server, tmp_path):
    server = new_server(from_nothing=True)
    stored = restore(server, "2")["sale"]
    with server:
        operator = server.client()
        submit(operator, "/login", {"username": "officer", "password": PASSWORD})
        sale = Sale(server, operator, stored["slug"], FLATS, stored["tokens"])
        assert verify(sale.file("offers-1-record.json", tmp_path)).result == stored["result"]
        assert "2 applicants have not been told" in operator.get(sale.path).text
        submit(operator, f"{sale.path}offers/2/close")
        until(lambda: sale.me("di")["offers"]["final"] == "decline")
        held = {buyer: sale.me(buyer)["offers"]["item"] for buyer in FLATS.buyers}
        assert held == {"ann": None, "bo": "hill", "cy": "hill", "di": None, "ed": "park", "flo": None}
        assert json.loads(sale.file("offers-2-record.json"))["previous"] == stored["result"]
        assert sale.me("bo")["offers"]["final"] is None


@pytest.mark.parametrize("stage", ["open", "closed"])
def test_an_upgrade_counts_as_told_only_those_whose_mail_about_the_round_was_taken(new_server, stage):
    server = new_server(from_nothing=True)
    stored = restore(server, "2")["sale"]
    server.sql(f"UPDATE server_offerround SET stage = '{stage}', silence_in_line = 'decline' WHERE number = 2")
    # bo's went in this round. ed's went in the one before, and then only to the folder.
    for buyer, state, tried in ((2, "sent", "2098-01-01"), (5, "sent", "2001-01-01"), (5, "filed", "2098-01-01")):
        server.sql(
            "INSERT INTO server_mail (auction_id, buyer_id, topic, lane, state, tried) "
            f"VALUES (1, {buyer}, 'offer', 3, '{state}', '{tried} 00:00:00')"
        )
    if stage == "closed":
        # The job was stopped just after it had put ed out for silence.
        server.sql("UPDATE server_auction SET task = 'offer'")
        server.sql(
            "INSERT INTO server_position (auction_id, buyer_id, round, number, lines, answer, silent, cause, asked) "
            "VALUES (1, 5, 2, 3, '[]', 'decline', TRUE, '', FALSE)"
        )
    with server:
        operator = server.client()
        submit(operator, "/login", {"username": "officer", "password": PASSWORD})
        sale = Sale(server, operator, stored["slug"], FLATS, stored["tokens"])
        assert "1 applicant not told" in operator.get("/operator/").text
        submit(operator, f"{sale.path}offers/2/close")
        until(lambda: sale.me("bo")["offers"]["final"] == "accept")
        assert sale.me("ed")["offers"]["item"] == "park"


def test_an_upgrade_between_rounds_knows_which_offers_are_unanswered(new_server):
    server = new_server(from_nothing=True)
    slug = restore(server, "2")["sale"]["slug"]
    server.sql("DELETE FROM server_reply WHERE round_id = 2")
    server.sql("DELETE FROM server_offerround WHERE number = 2")
    with server:
        operator = server.client()
        submit(operator, "/login", {"username": "officer", "password": PASSWORD})
        assert "2 applicants hold offers" in complaint(submit(operator, f"/operator/{slug}/finish"))


def test_a_sale_that_an_earlier_release_finished_reopens_for_a_vacancy(new_server, tmp_path):
    server = new_server(from_nothing=True)
    stored = restore(server, "2")["sale"]
    server.sql("DELETE FROM server_reply WHERE round_id = 2")
    server.sql("DELETE FROM server_offerround WHERE number = 2")
    server.sql("UPDATE server_auction SET finished = '2026-01-01 00:00:00'")
    with server:
        operator = server.client()
        submit(operator, "/login", {"username": "officer", "password": PASSWORD})
        sale = Sale(server, operator, stored["slug"], FLATS, stored["tokens"])
        assert [(line["item"], line["place"]) for line in sale.offers("ed")["waiting"]] == [("park", 1)]
        release_by_sql(sale, "di")
        until(lambda: single_offers_in(sale) == {"ed": 2})
        assert footings(sale)["bo"] == "accept hill"
        assert verified(sale, tmp_path)["previous"] == stored["result"]


def test_the_third_releases_letting_goes_on_from_a_single_offer_behind_two_step_sign_in(new_server, tmp_path):
    server = new_server(from_nothing=True)
    sample = restore(server, "3")
    stored = sample["sale"]
    with server:
        operator = after_password(server)
        assert not is_in(operator)
        enter(operator, app_code(sample["app_key"], steps_ahead=1))
        sale = Sale(server, operator, stored["slug"], FLATS, stored["tokens"])
        assert verify(sale.file("offers-2-public.json", tmp_path)).result == stored["result"]
        page = sale.get(sale.of("bo")).text
        assert "1 Quay Lane" in page
        assert operator.get(re.search(r'href="([^"]+)"[^>]*>[^<]*payslip', page)[1]).content == PDF
        sale.respond("di", "decline", round=2).raise_for_status()
        until(lambda: rounds_done(sale) == 3)
        assert verified(sale, tmp_path)["previous"] == stored["result"]


def test_a_database_from_a_later_release_is_refused(new_server):
    server = new_server(from_nothing=True)
    restore(server, "1")
    server.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('server', '9999_later', '2099-01-01')")
    with pytest.raises(AssertionError, match="written by a later release"):
        server.start()


def test_an_upgrade_indexes_inboxes_and_forgets_a_failed_strangers_address(new_server):
    server = new_server(from_nothing=True)
    restore(server, "2")
    server.sql("UPDATE server_auction SET status = 'paused'")
    server.sql("UPDATE server_buyer SET searchable = TRUE")
    for name, address in (("ann", "a.nn@Gmail.com"), ("bo", "bo+2@example.org"), ("cy", "cy@example.org")):
        server.sql(f"UPDATE server_buyer SET email = '{address}' WHERE name = '{name}'")
    server.sql(
        "INSERT INTO server_mail (auction_id, address, topic, lane, state, problem) SELECT id, 'zebedee@example.org', "
        "'confirm', 0, 'failed', '550 zebedee is unknown' FROM server_auction"
    )
    if server.database:
        server.sql("ANALYZE server_mail")
        sampled = "SELECT 1 FROM pg_stats WHERE tablename = 'server_mail' AND attname = 'address'"
        assert server.sql(sampled)
    with server:
        until(lambda: not server.sql("SELECT 1 FROM server_buyer WHERE NOT searchable"))
        words = [bytes(word) for (word,) in server.sql("SELECT word FROM server_searchword")]
        assert sorted(word[1:] for word in words if word[0] == 0xFC) == [b"ann@gmail.com", b"bo@example.org"]
        assert "zebedee" not in everything_stored(server)
        if server.database:
            assert not server.sql(sampled)
