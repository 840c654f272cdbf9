"""Erasing a sale leaves nothing personal: not in its tables, their files, or what PostgreSQL's planner sampled."""

import json
import random

import pytest

from capclear import verify
from tests.markets import PAPER
from tests.server.harness import WARM_JOBS, Operator, Server
from tests.server.harness.editing import resend
from tests.server.harness.postgres import on_both_databases
from tests.server.harness.proof import PDF, ask, upload

APPEND_ONLY = ("bid", "linkuse", "entry", "document", "logline")
SAMPLED = "SELECT DISTINCT tablename FROM pg_stats WHERE concat(most_common_vals, histogram_bounds) ~* '{}'"
FOREIGN_KEYS = "SELECT oid FROM pg_constraint WHERE contype = 'f' ORDER BY oid"
# The mark is too long to turn up in a random token. Search words are sampled as hexadecimal.
PERSONAL = f"qx7wzk4v|{b'qx7wzk4v'.hex()}"


def test_no_sample_of_an_erased_sale_stays_though_the_server_is_no_superuser(new_database, tmp_path):
    administrator = Server(tmp_path, new_database(from_nothing=True))
    name = administrator.database.rpartition("/")[2]
    administrator.sql(f"CREATE ROLE {name} LOGIN; ALTER DATABASE {name} OWNER TO {name}")

    def catalogue():
        administrator.sql("CHECKPOINT")
        return administrator.sql("SELECT pg_read_binary_file(pg_relation_filepath('pg_statistic'))")[0][0]

    as_owner = administrator.database.replace("//test@", f"//{name}@")
    with Server(tmp_path, as_owner, words=["--workers", "1"], prelude=WARM_JOBS) as server:
        operator = Operator(server)
        keys = server.sql(FOREIGN_KEYS)
        # The first erasure leaves another sale's rows, and the second leaves the tables empty.
        for sale in [operator.draft().opened() for _ in range(2)]:
            for n in range(3):
                person = {"name": f"id-Qx7wzk4v{n}", "full_name": "Name-Qx7wzk4v", "email": f"qx7wzk4v{n}@example.org"}
                sale.do("applicants/add", chances=1, **person)
            sale.change("mail", "address = 'stranger-qx7wzk4v@example.org'")
            server.sql("ANALYZE")
            sampled = {table for (table,) in server.sql(SAMPLED.format(PERSONAL))}
            assert {"server_buyer", "server_searchword"} <= sampled
            assert "server_mail" not in sampled
            assert b"Qx7wzk4v" in catalogue()

            sale.do("cancel", reason="A flood").do("erase", understood="on").wait_for("were erased")
            assert administrator.sql(SAMPLED.format(PERSONAL)) == []
            assert b"qx7wzk4v" not in catalogue().lower()
        assert server.sql(FOREIGN_KEYS) == keys, "making a key anew locks two tables at once"


def stored_bytes(server):
    """Return everything in the data folder, and on PostgreSQL in the files of the server's tables."""
    found = [file.read_bytes() for file in (server.folder / "data").rglob("*") if file.is_file()]
    if server.database:
        server.sql("CHECKPOINT")
        tables = "pg_class WHERE relkind IN ('r', 'i', 't') AND oid >= 16384"
        found += [row[0] for row in server.sql(f"SELECT pg_read_binary_file(pg_relation_filepath(oid)) FROM {tables}")]
    return b"".join(found)


@on_both_databases
def test_erasure_leaves_nothing_personal_and_the_public_records_still_verify(operator, tmp_path):
    server = operator.server
    other = operator.draft().opened()
    sale = operator.draft(PAPER).opened()
    sale.do("applicants/add", name="id-Qx7wzk4v", full_name="Name-Qx7wzk4v", email="mail-qx7wzk4v@example.org")
    sale.do(sale.of("id-Qx7wzk4v", "paper"), item1="a", figure1="918273645", replaces=0, save="")
    sale.do(sale.of("1", "withdraw"), ground="asked", reason="Reason-Qx7wzk4v")
    sale.do(sale.of("5", "notes"), text="Note-Qx7wzk4v")
    moved = {
        "email": "moved-qx7wzk4v@example.org",
        "links": "keep",
        "detail3": "Street-Qx7wzk4v",
        "reason": "Rang-Qx7wzk4v",
    }
    assert resend(sale, sale.of("id-Qx7wzk4v", "contact"), **moved) == ""
    sale.published().start_round("accept").letters()
    sale.end_round(1)
    # Noise cannot be compressed, so PostgreSQL stores it as it is. The second file is removed at once.
    scans = [random.Random(seed).randbytes(50_000) for seed in (1, 2)]
    ask(sale, "5", "Wanted-Qx7wzk4v")
    *_, files = (upload(sale, "5", PDF + scan, "File-Qx7wzk4v").json()["files"] for scan in scans)
    sale.call("5", "DELETE", f"/documents/{files[1]['id']}").raise_for_status()
    sale.get(sale.of("5", f"files/{files[0]['id']}"))
    (tmp_path / "receipt.json").write_text(sale.me("5")["receipt"])
    secret = json.loads(sale.file("record.json"))["secret"]
    personal = [
        text.encode()
        for text in (
            "id-Qx7wzk4v",
            "Name-Qx7wzk4v",
            "mail-qx7wzk4v",
            "qx7wzk4v",
            "Reason-Qx7wzk4v",
            "918273645",
            secret,
        )
    ]
    personal += [b"Note-Qx7wzk4v", b"moved-qx7wzk4v", b"Street-Qx7wzk4v", b"Rang-Qx7wzk4v"]
    personal += [b"Wanted-Qx7wzk4v", b"File-Qx7wzk4v", scans[0][30_000:30_016]]
    assert "finished or cancelled" in sale.refusal("erase", understood="on")
    assert "required" in sale.do("finish").refusal("erase")
    before = stored_bytes(server)
    assert all(text in before for text in personal)

    sale.do("erase", understood="on").wait_for("were erased")
    after = stored_bytes(server)
    assert [text for text in [*personal, scans[1][30_000:30_016]] if text in after] == []
    assert sale.call("5").status_code == 401
    assert operator.client.get(f"{sale.path}files/record.json").status_code == 404
    for name in ("public.json", "offers-1-public.json"):
        (tmp_path / name).write_bytes(sale.anyone.get(f"/auctions/{sale.slug}/{name}").content)
        verify(tmp_path / name, fingerprint=sale.overview()["fingerprint"], receipt=tmp_path / "receipt.json")
    for page in ("applicants", "documents", "items", "offers", "records"):
        sale.get(page)
    assert other.me("ann")["bid"]["values"] == {"hill": 20, "park": 9}


@on_both_databases
def test_a_cancelled_live_sale_can_be_erased_and_the_tables_still_refuse_all_else(operator):
    sale, other = (operator.create(PAPER) for _ in range(2))
    for each in (sale, other):
        each.do("open").answer("1", 1, "a").raise_for_status()
    operator.draft().opened()
    sale.do("cancel", reason="A flood")
    sale.do("erase", understood="on").wait_for("were erased")
    assert sale.overview()["status"] == "cancelled"
    assert sale.server.sql(f"SELECT count(*) FROM server_entry WHERE auction_id = {sale.id}") == [(0,)]

    permit = f"INSERT INTO server_erasurepermit (of_buyer, key) VALUES (FALSE, {sale.id})"
    changes = [
        f"{verb} server_{table} {rest}"
        for table in APPEND_ONLY
        for verb, rest in (("DELETE FROM", ""), ("UPDATE", "SET id = id"))
    ]
    own = f"WHERE auction_id = {sale.id}"
    changes += [f"DELETE FROM server_document {own}", f"UPDATE server_logline SET detail = 'x' {own}"]
    # Not even an erasure that is under way can touch another sale, a public file or the log's public text.
    sale.server.sql(permit)
    for change in changes:
        with pytest.raises(Exception, match="append-only"):
            sale.server.sql(change)
    sale.server.sql("DELETE FROM server_erasurepermit")
