import numpy as np
import pytest

from capclear import Market
from capclear.analysis.odds.queues import ProtocolPlayer
from capclear.analysis.odds.small_queues import SmallQueues
from capclear.engine.compiler.costs import insisting
from capclear.engine.queue.simulation import QueuePlayer
from tests.analysis.queues import QUEUE
from tests.markets import random_queue_market


def runs(player, count=3):
    return [[array.tolist() for array in run] for run in player.play(range(count))]


@pytest.mark.parametrize(
    ("sizes", "count"),
    [({}, 120), ({"buyers": 30, "items": 6}, 60), ({"buyers": 20, "items": 8, "top": 10**14}, 20)],
)
def test_a_run_without_the_engine_is_the_engines(sizes, count):
    for seed in range(count):
        market = random_queue_market(seed, **sizes)
        with insisting(compiled=False):
            plain = runs(SmallQueues(market))
        assert plain == runs(QueuePlayer(market) if len(market.items) else ProtocolPlayer(market, QUEUE)), seed


def test_the_engine_takes_over_once_it_is_worth_its_wait():
    player = SmallQueues(Market.from_arrays(np.full((4, 2), 3), cap=1))
    with insisting(compiled=True):
        compiled = runs(player)
    assert "tariff" not in vars(player)
    with insisting(compiled=False):
        assert runs(player) == compiled
    assert "tariff" in vars(player)
