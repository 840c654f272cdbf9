"""A chain that is saved and resumed at every round gives the records of one that is replayed."""

import random

import pytest

from capclear import clear
from capclear.audit.committing.sealing import unseal
from capclear.audit.formats.offers import OffersRecord
from capclear.audit.formats.storing import decoded, encoded
from capclear.audit.offers import resuming
from capclear.audit.offers.chain import Chain
from capclear.audit.offers.head import Head
from capclear.audit.offers.parts import assembled, parts_in, parts_of
from capclear.audit.offers.resuming import resumed, saved
from tests.audit.chains import random_chain
from tests.audit.forging import committed_run
from tests.offers.rounds import changing_sale, random_changes


@pytest.mark.slow
def test_resumed_and_replayed_chains_give_the_same_bytes():
    for seed in range(21):
        chain = random_chain(seed, sale=changing_sale(seed), rounds=0)
        sales = encoded(chain.sale.record), encoded(chain.sale.replayed.public)
        head, rng, parts = chain.head, random.Random(seed), []
        for _ in range(4):
            responses, amendments = random_changes(chain.offers, rng)
            chain = chain.after(responses, amendments=amendments)
            head = resumed(saved(head), head.result).after(responses, amendments=amendments)
            parts.append(parts_of(head))
        whole = [assembled(sale, own) for sale, own in zip(sales, zip(*parts, strict=True), strict=True)]
        assert whole == [encoded(chain.record()), encoded(chain.public_record())], seed
        last = resumed(saved(head), head.result)
        assert all(last.receipt(buyer) == chain.head.receipt(buyer) for buyer in chain.offers.market.buyers), seed


@pytest.mark.parametrize("seed", [0, 2])
def test_a_whole_record_stands_for_the_parts_of_its_rounds(seed):
    earlier = random_chain(seed, rounds=2)
    chain = earlier.after({})
    full, public = parts_of(chain.head)
    stored = parts_in(encoded(earlier.record()))
    assert assembled(encoded(chain.sale.record), [*stored, full]) == encoded(chain.record())
    stored = parts_in(encoded(earlier.public_record()))
    assert assembled(encoded(chain.sale.replayed.public), [*stored, public]) == encoded(chain.public_record())


def test_a_cache_that_is_damaged_stale_or_another_releases_is_not_used(monkeypatch):
    head = random_chain(1, rounds=1).head
    content = saved(head)
    assert resumed(content, head.previous) is None
    for at in range(0, len(content), 499):
        assert resumed(content[:at], head.result) is None
        damaged = resumed(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :], head.result)
        assert damaged is None or parts_of(damaged.after({})) == parts_of(head.after({}))
    monkeypatch.setattr(resuming, "LAYOUT", 0)
    assert resumed(content, head.result) is None


def test_rounds_from_the_market_that_was_cleared_verify_by_replay():
    """That market lists its items in another order than its record, and has groups that the record leaves out."""
    for seed in range(40):
        market, rule = changing_sale(seed)
        full = committed_run(market, rule=rule)[0]
        sealed = unseal(market, full.commitment, full.secret)
        market = sealed.to_clear(market)
        head = Head.of(full, market, clear(market, seed=full.seed, rule=rule), sealed.tickets)
        rng, parts = random.Random(seed), []
        for _ in range(3):
            responses, amendments = random_changes(head.offers, rng)
            head = head.after(responses, amendments=amendments)
            parts.append(parts_of(head).full)
        assert Chain.of(decoded(assembled(encoded(full), parts), "", OffersRecord)).results[-1] == head.result, seed
