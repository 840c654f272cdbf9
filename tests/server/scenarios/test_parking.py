"""Parking spaces under a cap, whose prices fall after two winners in five decline. The staff are synthetic."""

import random

from capclear import Item, Market
from tests.server.harness import TOMORROW
from tests.server.harness.importing import exported
from tests.server.harness.mail import address
from tests.server.harness.office import answer, check_receipt, keep_receipt

PARKS = [Item(name, 200, cap, 24) for name, cap in [("North", 900), ("East", 900), ("South", 900), ("West", 900)]]
PARKS.append(Item("Central", 200, 500, 24))
PIA = {"North": 950}


def staff():
    chance = random.Random(7)
    return {
        f"s{number:03}": {park.id: chance.randrange(250, 900) for park in chance.sample(PARKS, 2)}
        for number in range(220)
    }


def test_prices_fall_until_the_spaces_are_taken_and_those_who_accepted_pay_less(office):
    sale = office.sale = office.operator.draft(
        Market.from_values(PARKS, staff() | {"pia": {}}), rule="queue", title="Staff parking", currency="$"
    )
    sale.change("auction", subject="parking")
    sale.change("buyer", name="pia", email=address("pia"))
    sale.do("open", **TOMORROW)
    for name, values in staff().items():
        sale.bid(name, values).raise_for_status()
    pia = office.phone("pia")
    pia.enter(**PIA)
    pia.look("amounts")
    pia.press("Continue")
    pia.look("review")
    pia.press("Send my application")
    pia.sees("Application sent")
    receipt = keep_receipt(pia, office.folder)
    office.draw_and_publish()

    office.start_round()
    first = two_in_five_decline(office)
    office.close_round()
    free = 120 - len(exported(office.sale, "allocation"))
    assert free >= 20

    revenue = let_prices_fall(office)
    now = office.server.until(lambda: (price := sale.offers("pia")["price"]) < first and price)
    told = f"It now costs ${now}, down from ${first}. You pay the lower amount."
    office.is_mailed("pia", told)
    pia = office.phone("pia")
    pia.sees(told)
    pia.sees(f"Price: ${now}")
    pia.look("lower-price")
    check_receipt(pia)

    holders = exported(office.sale, "allocation")
    assert len(holders) == 120
    assert f"${sum(int(row['price']) for row in holders):,}" == revenue
    offered = (row["id"] for row in holders if row["state"] == "offered")
    newcomer = next(name for name in offered if sale.offers(name)["single"])
    phone = office.phone(newcomer)
    phone.look("single-offer")
    answer(phone, "Accept this offer", "Yes, accept it")
    phone.sees("You have accepted")
    assert office.verified(receipt)[0]["item"] == "North"


def two_in_five_decline(office):
    """Have the winners answer, and return the price at which Pia accepts."""
    winners = [row["id"] for row in exported(office.sale, "allocation") if row["id"] != "pia"]
    assert len(winners) == 119
    for at, name in enumerate(winners):
        office.sale.respond(name, "decline" if at % 5 < 2 else "accept").raise_for_status()
    pia = office.phone("pia", office.mailed_link("pia", "Answer your offer"))
    pia.look("offer")
    answer(pia, "Accept this offer", "Yes, accept it")
    pia.sees("Your answer is saved")
    return office.sale.offers("pia")["price"]


def let_prices_fall(office):
    """Return the revenue that the officer was shown beforehand."""
    officer = office.desk("offers")
    officer.sees("Lowest price")
    officer.look("free-spaces")
    officer.follow("Let prices fall")
    officer.fill({"By how much": "2%", "Reason": "Spaces stand empty."})
    officer.look("fall")
    officer.submit("Continue")
    filled, revenue = (
        officer.page.get_by_role("row", name=heading).get_by_role("cell").last.inner_text()
        for heading in ("Spaces filled, of 120", "Revenue, if every offer")
    )
    assert filled == "120"
    officer.look("forecast")
    officer.submit("Yes, do this")
    return revenue
