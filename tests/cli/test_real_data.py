import json
from collections import Counter

import numpy as np
import pytest

from capclear import Market, check, clear


def cleared(run, folder, *options):
    result = run("clear", folder / "items.csv", folder / "values.csv", "--seed", "s", "--json", *options)
    return json.loads(result.stdout)


def test_household_sells_every_unit(run, shared):
    outcome = cleared(run, shared / "household")
    assert len(outcome["allocation"]) == 2876
    assert Counter(filter(None, outcome["allocation"].values())) == dict.fromkeys(outcome["prices"], 20)


def test_wpi_needs_no_draw_without_caps(run, shared):
    outcome = cleared(run, shared / "wpi")
    assert (len(outcome["allocation"]), outcome["draws"]) == (928, [])
    assert max(outcome["prices"].values()) > 0


def test_wpi_at_a_cap_of_zero_is_decided_by_draws(run, shared):
    outcome = cleared(run, shared / "wpi", "--cap", "0")
    assert set(outcome["prices"].values()) == {0}
    assert outcome["draws"]


@pytest.mark.parametrize(("size", "least_cost"), [(100, 305), (500, 991)])
def test_orlib_gives_the_published_optima(shared, size, least_cost):
    numbers = np.array((shared / "orlib" / f"assign{size}.txt").read_text().split(), int)
    values = 101 - numbers[1:].reshape(size, size)
    market = Market.from_arrays(values)
    outcome = clear(market, seed="s")
    assert check(market, outcome) == []
    assert sum(values[int(b), int(i)] for b, i in outcome.allocation.items() if i) == 101 * size - least_cost
