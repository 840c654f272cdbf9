"""Adding and withdrawing units after the result, and letting prices fall."""

from functools import partial

from capclear import Item, Market
from tests.server.harness import words
from tests.server.harness.deciding import pending, seen, standing_list, verify_last_round

MORE = {"item": "hill", "direction": "add", "number": 2, "reason": "Two more are finished"}
BIDS = {"x": {"north": 120}, "y": {"north": 110}, "w": {"north": 80}, "z": {"north": 78}}
SPACES = Market.from_values([Item("north", 50, 100, 2)], BIDS)


def test_added_units_go_down_the_list_and_only_free_ones_can_be_withdrawn(published, tmp_path):
    sale = standing_list(published)
    assert "hill 4 from 2 3 from 2" in words(sale.post("offers/units", **MORE))
    form = seen(sale, "offers/units", **MORE, pool="seniors")
    assert sale.refusal("offers/units", **form) == ""
    assert "Nothing was saved" in sale.refusal("offers/units", **form)
    assert sale.holders()["di"] == "hill"
    assert "hill Set aside: seniors (1) 1" in sale.text("offers")

    fewer = MORE | {"direction": "withdraw", "pool": "seniors"}
    assert all(text in sale.refusal("offers/units", **fewer) for text in ("has 1 free", "di"))
    assert "Free units" not in sale.do("offers/units", **fewer | {"number": 1}).text("offers")
    log = sale.anyone.get(f"/auctions/{sale.slug}/log.csv").text
    assert ("hill (seniors): 1 fewer" in log, "finished" in log.partition("2 more")[2]) == (True, False)
    verify_last_round(sale, tmp_path)


def test_pending_units_can_be_taken_back(published):
    sale = published.start_round().do("offers/units", **MORE)
    assert "Add 2 units of hill" in sale.text("offers/1/close")
    assert "taken back: hill: 2 more" in sale.do(*pending(sale), reason="Not ready").text("records")
    public = partial(sale.anyone.get, f"/auctions/{sale.slug}/checks")
    assert "unit" not in words(public()).lower()
    assert "anulado: hill: 2 más" in public(headers={"Accept-Language": "es"}).text
    assert "di" not in sale.end_round(1).holders()


def test_no_page_offers_a_fall_where_every_price_is_at_its_floor(published):
    sale = published.start_round()
    assert "prices fall" not in sale.text("offers") + sale.text("offers/1/close")
    assert "No price can fall" in sale.refusal("offers/fall", step="1", reason="Empty")


def test_a_round_closes_with_the_fall_that_was_shown(operator, tmp_path):
    sale = operator.draft(SPACES, rule="queue").opened().published()
    assert "once a round of offers is open" in sale.refusal("offers/fall", step="1", reason="Early")
    sale.start_round()
    sale.respond("x", "accept")
    sale.respond("y", "decline")
    sale.respond("w", "decline")
    assert "let prices fall" in sale.text("offers/1/close")
    for step in ("0", "-2%", "101%", "a bit"):
        assert sale.refusal("offers/fall", step=step, reason="Empty spaces")
    sale.do("offers/fall", step="30", reason="Empty spaces")
    assert "north 78 from 50 2 2 156 from 100" in words(sale.post("offers/fall", step="3 %", reason="Too steep"))
    sale.do(*pending(sale), reason="Too steep")

    form = {"step": "3%", "reason": "Empty spaces", "close": "on"}
    shown = words(sale.post("offers/fall", **form))
    assert all(text in shown for text in ("of 2 1 2", "accepted 80 156", "z Nothing north", "never rises again"))
    sale.do("offers/fall", **form)
    assert [sale.offers(buyer)["price"] for buyer in "xz"] == [78, 78]
    assert "It let prices fall by 3% at a time" in sale.text("offers")
    assert "Let prices fall" not in sale.text("offers")
    verify_last_round(sale, tmp_path)


def test_a_decision_that_its_round_can_no_longer_take_is_shown_with_the_cause(published):
    published.change("auction", subject="letting")
    sale = published.start_round().do("offers/units", **MORE | {"item": "park", "number": 4})
    assert "9 homes cannot go" in sale.refusal("offers/units", **MORE | {"direction": "withdraw", "number": 9})
    sale.do("offers/units", **MORE | {"item": "park", "direction": "withdraw"})
    sale.do(pending(sale)[0], reason="Not ready")
    shown = sale.end_round(1).text("offers").partition("could not carry out")[2]
    assert all(text in shown for text in ("Withdraw 2 homes of park", "2 homes cannot go", "has 0 free"))
