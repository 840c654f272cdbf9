"""A line of the log is English evidence, and is also worded in the reader's language."""

import csv
import html
import io
import json
import re

import pytest

from capclear import Item, Market
from tests.server.harness.postgres import on_both_databases

EARLIER = {"t": "The description of the sale was changed.", "f": {}}


def shown(sale, language):
    page = sale.anyone.get(f"/auctions/{sale.slug}/checks", headers={"Accept-Language": language}).raise_for_status()
    return [html.unescape(text) for text in re.findall("<small>(.*?)</small>", page.text.partition('class="log"')[2])]


def in_file(sale):
    content = sale.anyone.get(f"/auctions/{sale.slug}/log.csv").content
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert header == ["time", "action", "detail"]
    return [detail for _time, _action, detail in reversed(rows) if detail]


def test_a_sealed_sales_details_are_in_the_readers_language_and_its_file_is_in_english(published):
    sale = published.start_round("decline")
    sale.letters("offer", "everyone")
    sale.do("offers/1/extend", deadline="2099-02-01T00:00").end_round(1)
    assert shown(sale, "en") == in_file(sale)
    assert {
        "round 1, by an officer",
        "round 1, until 2099-02-01 00:00:00 UTC",
        "letters (offer): 6",
        "round 1, until 2099-01-01 00:00:00 UTC; an unanswered offer counts as declined; "
        "anyone on a waiting list who does not answer stays on it",
    } <= {*in_file(sale)}
    assert "cartas (oferta): 6" in shown(sale, "es")
    assert set(re.findall(r"\b[a-z]*[g-z][a-z]*\b", " ".join(shown(sale, "zh-hans")))) <= {"dice"}


def test_what_a_person_wrote_is_left_as_it_is_even_if_it_looks_like_a_detail(operator):
    item = "a: 2 entrants for {units}"
    sale = operator.create(Market.from_values([Item(item, 1, 1)], {"x": {}, "y": {}}), seeding="event").do("open")
    for buyer in "xy":
        sale.answer(buyer, 1, item).raise_for_status()
    sale.do("seed", number=1, randomness="1").do("close").do("seed", number=2, randomness="2")
    sale.reach("cleared").do("cancel", reason="by an officer")
    spanish = shown(sale, "es")
    assert spanish[0] == "by an officer (estado en ese momento: Terminada; aún sin publicar)"
    assert f"1, {item}: 2 solicitantes y 1 ganador" in spanish


def test_a_line_without_a_message_is_shown_as_it_was_stored_and_an_earlier_wording_is_translated(published):
    published.server.sql(
        "INSERT INTO server_logline (auction_id, time, actor, action, detail, private) "
        f"VALUES ({published.id}, '2030-01-01 00:00:00', '', 'closed', 'at the {{deadline}}', '')"
    )
    assert shown(published, "es")[0] == "at the {deadline}"
    published.server.sql(
        "INSERT INTO server_logline (auction_id, time, actor, action, detail, private, message) "
        f"VALUES ({published.id}, '2030-01-01 00:00:00', '', 'sale_changed', 'English', '', '{json.dumps(EARLIER)}')"
    )
    assert "descripción" in shown(published, "es")[0]


@on_both_databases
def test_not_even_an_erasure_can_change_or_delete_a_line(operator):
    sale = operator.draft().opened()
    own = f"WHERE auction_id = {sale.id}"
    sale.server.sql(f"INSERT INTO server_erasurepermit (of_buyer, key) VALUES (FALSE, {sale.id})")
    try:
        sale.server.sql(f"UPDATE server_logline SET private = '' {own}")
        for change in ("message = NULL", "message = '\"x\"'", "detail = 'x'"):
            with pytest.raises(Exception, match="append-only"):
                sale.server.sql(f"UPDATE server_logline SET private = '', {change} {own}")
        with pytest.raises(Exception, match="append-only"):
            sale.server.sql(f"DELETE FROM server_logline {own}")
    finally:
        sale.server.sql("DELETE FROM server_erasurepermit")
