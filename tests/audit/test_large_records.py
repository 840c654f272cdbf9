"""Records that are hashed, written and read a part at a time are the same as those handled whole."""

import json
from dataclasses import replace as changed
from decimal import Decimal

import pytest

from capclear import Discrepancy, InputError, Item, Market, verify
from capclear.audit.committing import stated, tickets
from capclear.audit.formats import long_lists, storing
from capclear.audit.formats.documents import Record
from capclear.audit.offers.chain import Chain
from capclear.audit.verifying import replay
from capclear.model.money import Tick
from tests.audit.forging import committed_run
from tests.audit.test_tampering import SAMPLES, changes, complaint
from tests.markets import random_market, random_queue_market

ODD = Market.from_values(
    [Item("z%", 0, 1), Item("e\u0301\n", "0.25", "1.5", 2), Item("a", 0, 0)],
    {f"{at}%\ne\u0301": {"z%": at, "e\u0301\n": Decimal(at) / 4, "a": 100 if at % 2 else None} for at in range(8)}
    | {"nothing": {}},
    priority={"nothing": -3},
)
PLAIN = Market.from_values(
    [Item("z%", 0, 1), Item("buyer", "0.25", "1.5", 2), Item(":", 0, 0)],
    {f"名{at},{{": {"z%": at, "buyer": Decimal(at) / 4, ":": 100 if at % 2 else None} for at in range(8)} | {":": {}},
    priority={":": -3},
)
MARKETS = [
    ("standard", PLAIN),
    ("standard", ODD),
    ("queue", ODD),
    *(("standard", changed(random_market(seed, buyers=12), tick=Tick(25, seed % 3))) for seed in range(12)),
    *(("queue", random_queue_market(seed, buyers=12)) for seed in range(20)),
]


def treat_as_large(monkeypatch):
    monkeypatch.setattr(long_lists, "PART", 2)
    monkeypatch.setattr(long_lists, "DRAWS_A_PART", 1)
    monkeypatch.setattr(storing, "READ_IN_PARTS", 0)
    monkeypatch.setattr(tickets, "MANY_BUYERS", 0)


def test_the_same_bytes_are_written_and_verify_without_a_bid_being_hashed_alone(monkeypatch, tmp_path):
    def written():
        return [list(map(storing.encoded, committed_run(market, rule=rule)[:2])) for rule, market in MARKETS]

    whole = written()
    treat_as_large(monkeypatch)
    assert written() == whole
    monkeypatch.setattr(replay, "screened_market", None)
    for pair, (_, market) in zip(whole, MARKETS, strict=True):
        for content in pair if len(market.buyers) > 2 else ():
            (tmp_path / "record.json").write_bytes(content)
            assert verify(tmp_path / "record.json").result == json.loads(content)["result"]


def test_a_buyers_bid_is_found_without_reading_the_others(monkeypatch):
    whole = committed_run(PLAIN)[0]
    treat_as_large(monkeypatch)
    record = storing.decoded(storing.encoded(whole), "record", Record)
    head, read, make = Chain.of(record).head, [], record.bids.make
    monkeypatch.setattr(record.bids, "make", lambda *span: read.append(span) or make(*span))
    assert head.sale_bid(whole.bids[4].buyer) == whole.bids[4]
    assert read == [(4, 5)]


@pytest.mark.parametrize("name", ["record-2-event.json", "public-2-event.json", "queue/record-2.json"])
def test_every_change_gets_the_same_verdict(name, monkeypatch, tmp_path):
    tree = json.loads((SAMPLES / name).read_bytes())
    long_parts = (each for place, each in changes(tree) if place.startswith(("/bids", "/draws", "/tickets")))
    contents = [json.dumps(each, separators=(",", ":")).encode() for each in long_parts][::3]

    def verdicts():
        said = [complaint(tmp_path / "changed.json", content) for content in contents]
        return ["damaged" if "damaged" in (text or "") else text for text in said]

    whole = verdicts()
    treat_as_large(monkeypatch)
    assert verdicts() == whole
    assert len(set(whole)) > 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"z%":3.00', b'"z%":9,"z%":3.00', 'bids 3 to 4: damaged: the key "z%" is repeated'),
        (b'"z%":3.00', b'"z%":"3.00"', "bids 3 to 4: damaged"),
        (b'"z%":3.00', b'"z%":3E+999999999', "is not an amount"),
        (b'"z%":3.00', b'"z%":3.' + b"0" * 60, "is not an amount"),
        (b'"z%":3.00', b'"z%":3.001', "bids differ"),
        (b'"z%":3.00', b'"z%":30.0', "bids differ"),
        (b'"z%":3.00', b'"z%":{"z%":3.00}', "bids 3 to 4: damaged"),
        (b'"priority":-3,', b'"priority":-3.0,', "bids 9 to 9: damaged"),
        (b'"priority":-3,', b'"priority":-3,"priority":-3,', "is repeated"),
        (b'"allocation":', b'"draws":[],"allocation":', 'the key "draws" is repeated'),
    ],
)
@pytest.mark.parametrize("market", [ODD, PLAIN], ids=["with escapes", "with none"])
def test_text_that_a_quick_reader_would_let_pass_is_refused(market, old, new, words, monkeypatch, tmp_path):
    content = storing.encoded(committed_run(market)[0])
    treat_as_large(monkeypatch)
    assert isinstance(storing.decoded(content, "record", Record).bids, long_lists.LongList)
    assert content.count(old) == 1
    (tmp_path / "record.json").write_bytes(content.replace(old, new))
    with pytest.raises((InputError, Discrepancy), match=words):
        verify(tmp_path / "record.json")


def test_plain_bids_are_read_without_an_object_each(monkeypatch, tmp_path):
    (tmp_path / "record.json").write_bytes(storing.encoded(committed_run(PLAIN)[0]))
    treat_as_large(monkeypatch)
    monkeypatch.setattr(stated, "_columns_of", None)
    assert "The items and the 9 bids are those in the commitment." in verify(tmp_path / "record.json").proved


def test_a_round_of_offers_holds_its_sale_in_parts(monkeypatch, tmp_path):
    treat_as_large(monkeypatch)
    for sample in (SAMPLES / "offers").iterdir():
        (tmp_path / sample.name).write_text(json.dumps(json.loads(sample.read_bytes()), separators=(",", ":")))
        assert verify(tmp_path / sample.name) == verify(sample)
