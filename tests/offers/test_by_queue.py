import random
from math import inf

from capclear.offers import by_queue
from tests.offers.rounds import first_offers, random_responses, random_sale


def test_dropping_the_wishes_that_are_out_of_reach_changes_no_round(monkeypatch):
    firsts = (first_offers(*random_sale(seed, buyers=40), seed) for seed in range(100))
    sales = [(offers, random_responses(offers, random.Random(0), strikes=False)) for offers in firsts]
    run, sizes = by_queue._run, []
    monkeypatch.setattr(by_queue, "_run", lambda market, *rest: sizes.append(len(market.values)) or run(market, *rest))

    def played(few):
        sizes.clear()
        monkeypatch.setattr(by_queue, "FEW_WISHES", few)
        return [offers.after(responses).standing.held.tolist() for offers, responses in sales], sum(sizes)

    (with_all, all_bids), (without, fewer_bids) = played(inf), played(0)
    assert without == with_all
    assert fewer_bids < all_bids
