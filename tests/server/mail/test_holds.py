"""A refusal of the account holds the outbox, and a refusal of an address does not."""

import re
from datetime import timedelta
from html import unescape
from itertools import count

import pytest

from tests.server.harness import submit
from tests.server.harness.catcher import Catcher
from tests.server.harness.mail import address, outbox, sale_of, send, states

NAMES = [f"p{n}" for n in range(30)]
QUOTA, RELAY, UNKNOWN = "550 5.4.5 Daily user sending quota exceeded.", "554 5.7.1 Relay access denied", "550 Nein"
# At the longest pause, a day has this many tries.
TRIES_A_DAY = timedelta(days=1) // timedelta(minutes=5)


@pytest.fixture
def catcher():
    """Hundreds of connections are made, so they are not encrypted."""
    with Catcher() as catcher:
        yield catcher


@pytest.fixture
def sale(postmaster):
    return sale_of(postmaster, NAMES)


def wait_until(sale, look, minutes=5):
    """Let time pass, by default a longest pause at a time, until a function is true."""
    for _ in range(3 * TRIES_A_DAY):
        if look():
            return
        sale.server.wait(minutes=minutes, only_mail=True)
    pytest.fail("waited in vain")


def banner(sale):
    return unescape(re.search(r'<div id="hold".*?</div>', outbox(sale), re.DOTALL)[0])


def tries_of_this_hold(sale):
    return sum(failures for (failures,) in sale.server.sql("SELECT failures FROM server_outage"))


@pytest.mark.parametrize(("reply", "said"), [(QUOTA, "sending limit"), (UNKNOWN, "several different addresses")])
def test_a_mailing_outlasts_a_days_quota_and_everyone_gets_one_message(sale, catcher, reply, said):
    allowed = len(catcher.messages) + 10
    catcher.on_data = lambda message: reply if len(catcher.messages) >= allowed else None
    send(sale)
    wait_until(sale, lambda: tries_of_this_hold(sale) > TRIES_A_DAY + 10)
    assert (states(sale)["sent"], states(sale).get("failed")) == (10, None)
    assert said in banner(sale)
    assert "could not be sent" in sale.client.get(sale.path).text

    allowed += len(NAMES)
    wait_until(sale, lambda: states(sale) == {"sent": len(NAMES)})
    assert [len(catcher.to(address(name))) for name in NAMES] == [1] * len(NAMES)
    assert "Nothing could be sent" not in banner(sale)


@pytest.mark.parametrize(("reply", "lasting"), [(QUOTA, len(NAMES)), (UNKNOWN, 20)])
def test_a_quota_that_frees_one_message_at_a_time_fails_none(sale, catcher, reply, lasting):
    tries = count(1)
    catcher.on_data = lambda message: reply if (at := next(tries)) % 6 and at < 6 * lasting else None
    send(sale)
    wait_until(sale, lambda: not states(sale).keys() & {"waiting", "delayed"})
    assert states(sale) == {"sent": len(NAMES)}


@pytest.mark.parametrize(("reply", "said"), [(RELAY, "outside addresses"), (UNKNOWN, "550 Nein")])
def test_a_refusal_of_every_recipient_fails_none(sale, catcher, reply, said):
    catcher.refusals = {address(name): reply for name in NAMES}
    send(sale)
    wait_until(sale, lambda: tries_of_this_hold(sale) > 3 * len(NAMES))
    assert said in banner(sale)
    assert "failed" not in states(sale)
    catcher.refusals = {}
    wait_until(sale, lambda: states(sale) == {"sent": len(NAMES)})


@pytest.mark.parametrize("reply", [RELAY, UNKNOWN, "421 Go away"])
def test_odd_addresses_at_the_head_of_the_outbox_fail_and_hold_nobody_for_good(sale, catcher, reply):
    catcher.refusals = {address(name): reply for name in NAMES[:4]}
    send(sale)
    wait_until(sale, lambda: states(sale).get("sent") == len(NAMES) - 4)
    # Only a message that is taken after them can show that the fault is theirs.
    wait_until(sale, lambda: send(sale, NAMES[-1]) and states(sale).get("failed") == 4, minutes=240)
    wait_until(sale, lambda: "Nothing could be sent" not in banner(sale))


def test_an_urgent_message_that_always_meets_a_limit_holds_nobody_for_good(sale, catcher):
    catcher.refusals = {"odd@example.org": QUOTA}
    submit(sale.client, f"{sale.path}outbox/test", {"email": "odd@example.org"})
    wait_until(sale, lambda: "sending limit" in banner(sale))
    send(sale)
    wait_until(sale, lambda: states(sale).get("sent") == len(NAMES))


def test_many_unknown_users_in_a_row_fail_at_once(sale, catcher):
    catcher.refusals = {address(name): "550 5.1.1 User unknown" for name in NAMES}
    send(sale)
    assert states(sale) == {"failed": len(NAMES)}


def test_nothing_is_tried_during_a_hold_until_the_officer_asks(sale, postmaster, catcher):
    tries = []
    catcher.on_data = lambda message: tries.append(1) or QUOTA
    send(sale)
    sale.server.sql("UPDATE server_outage SET failures = 100")
    wait_until(sale, lambda: tries_of_this_hold(sale) == 101)
    so_far = len(tries)
    sale.change("mail", "due = '2020-01-01 00:00:00'")
    send(other := sale_of(postmaster))
    assert "550 5.4.5" in banner(other)
    assert (len(tries), states(sale)) == (so_far, {"waiting": len(NAMES)})
    catcher.on_data = lambda message: None
    sale.post("outbox/retry", mail=0)
    assert (states(sale), states(other)) == ({"sent": len(NAMES)}, {"sent": 2})
