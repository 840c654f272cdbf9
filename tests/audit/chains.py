"""Committed sales with some rounds of random changes, under every rule."""

import dataclasses
import random

from capclear.audit.offers.chain import Chain
from tests.audit.forging import committed_run, live_run
from tests.offers.rounds import changing_sale, random_changes
from tests.offers.turn.rounds import Plain
from tests.turn_markets import random_sketch


def random_chain(seed, *, is_open=False, sale=None, rounds=3):
    """Unless a `sale` gives the market and its rule, every third is under `turn`, and some others are live."""
    rng = random.Random(seed)
    if sale is None and seed % 3 == 2:
        return _in_turn(random_sketch(seed, buyers=9), rng, is_open, rounds)
    market, rule = sale or changing_sale(seed)
    is_live = seed % 7 == 3 and not market.ranked and not is_open
    chain = Chain.of(live_run(market, rule) if is_live else committed_run(market, rule=rule, is_open=is_open)[0])
    shown = chain.offers.standing.shown_groups
    for _ in range(rounds):
        responses, changes = random_changes(chain.offers, rng)
        units = tuple(entry for entry in changes.units if shown is None or entry.group in (None, *shown))
        chain = chain.after(responses, amendments=dataclasses.replace(changes, units=units))
    return chain


def _in_turn(sketch, rng, is_open, rounds):
    chain = Chain.of(committed_run(sketch.market(), rule="turn", is_open=is_open)[0])
    plain = Plain.of(sketch, chain.offers)
    while chain.offers.round < rounds:
        responses, changes, due = plain.after(rng)
        if not due.overfull:
            chain = chain.after(responses, amendments=changes)
            plain = due
    return chain
