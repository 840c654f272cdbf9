"""A round of offers beside the clearing that it follows, with falling prices, and for one vacancy."""

import logging
from functools import partial
from typing import Any

import numpy as np

import capclear
from benchmarks.measure import alone, median_time, median_times, print_table, require
from benchmarks.turn import CASES, limited
from benchmarks.workloads import WORKLOADS, housing
from capclear.engine.warming import warm_up

DECLINES = 0.4
APPLICANTS = 250_000


def _leaving(
    offers: capclear.Offers, seed: int, *, holders_only: bool = True, share: float = DECLINES
) -> dict[str, str]:
    buyers = [buyer for buyer, item in offers.allocation.items() if item is not None or not holders_only]
    declines = np.random.default_rng(seed).random(len(buyers)) < share
    return {buyer: "decline" for buyer, leaves in zip(buyers, declines, strict=True) if leaves}


def _cleared(parts: dict[str, Any], rule: str) -> tuple[capclear.Market, capclear.Outcome]:
    logging.getLogger("capclear").setLevel(logging.ERROR)
    warm_up()
    market = capclear.Market.from_arrays(**parts)
    return market, capclear.clear(market, seed="bench", rule=rule)


def _round(rule: str, seed: int, runs: int) -> list[str]:
    market, outcome = _cleared(WORKLOADS["city-tight"](seed), rule)
    responses = _leaving(capclear.Offers.of(market, outcome), seed)

    def play() -> capclear.Offers:
        return capclear.Offers.of(market, outcome).after(responses)

    offers = play()
    require(not any(offers.breaches()), f"the round after {rule} keeps its promises")
    clear = partial(capclear.clear, market, seed="bench", rule=rule)
    clearing, playing = median_times([clear, play], runs)
    return [rule, f"{len(offers.changes):,}", f"{playing:.2f}", f"{clearing:.2f}", f"{playing / clearing:.2f}"]


def _falling(workload: str, share: float, seed: int, runs: int) -> list[str]:
    offers = capclear.Offers.of(*_cleared(WORKLOADS[workload](seed), "queue"))
    holders_only = share == DECLINES
    responses = _leaving(offers, seed, holders_only=holders_only, share=share)
    fixed = offers.after(responses)
    fallen = offers.after(responses, fall="1%")
    require(not any(fallen.breaches()), "a round with falling prices keeps its promises")
    without = median_time(lambda: offers.after(responses), runs)
    falling = median_time(lambda: offers.after(responses, fall="1%"), runs)
    who = f"{share:.0%} of {'holders' if holders_only else 'all'}"
    filled = f"{fixed.filled:,}", f"{fallen.filled:,}"
    return [workload, who, *filled, f"{without:.2f}", f"{falling:.2f}", f"{falling / without:.1f}"]


def _vacancies(seed: int, runs: int) -> list[list[str]]:
    limit = [capclear.Condition({"max income": 90_000})]
    incomes = np.random.default_rng(seed).integers(10_000, 100_000, APPLICANTS)
    parts = housing(APPLICANTS, 1_000, 10, 1.0, seed) | {"facts": {"income": incomes}, "conditions": limit}
    offers = capclear.Offers.of(*_cleared(parts, "queue"))
    holder, item = next((buyer, item) for buyer, item in offers.allocation.items() if item)
    late = capclear.Market.from_values(
        [capclear.Item(item)], {"late": {item: 600_000}}, facts={"late": {"income": 1}}, conditions=limit
    )
    changes: dict[str, dict[str, Any]] = {
        "One holder leaves": {"responses": {holder: "decline"}},
        "One unit is added": {"units": {item: 1}},
        "A correction closes a holder's item": {"corrections": [(holder, "income", 95_000, "Payslips")]},
        "One buyer comes late": {"late": late},
    }

    def play(change: dict[str, Any]) -> None:
        require(not any(offers.after(**change).breaches()), "a round for one change keeps its promises")

    return [[name, f"{median_time(partial(play, change), runs):.2f}"] for name, change in changes.items()]


def _in_turn(case: str, seed: int, runs: int) -> list[str]:
    logging.getLogger("capclear").setLevel(logging.ERROR)
    warm_up()
    town = capclear.Market.from_arrays(**housing(APPLICANTS, 1_000, 10, 1.0, seed))
    market = limited(town, *CASES[case], seed)
    offers = capclear.Offers.of(market, capclear.clear(market, seed="bench"))
    leaving = _leaving(offers, seed)

    def play(responses: dict[str, str]) -> None:
        require(not any(offers.after(responses).breaches()), "a round of picking in turn keeps its promises")

    calls = (
        partial(play, leaving),
        partial(play, {min(leaving): "decline"}),
        partial(capclear.clear, market, seed="bench"),
    )
    many, one, clearing = median_times(calls, runs)
    figures = many, one, clearing, many / clearing
    return [case, f"{len(offers.after(leaving).changes):,}", *(f"{figure:.2f}" for figure in figures)]


def against_clearing(seed: int, runs: int) -> None:
    rows = (alone(_round, rule, seed, min(runs, 5)) for rule in ("standard", "queue"))
    print_table(["city-tight, 40% declines", "Changes", "The round, s", "Clearing, s", "Ratio"], rows)
    cases = ("town-tight", DECLINES), ("town-loose", DECLINES), ("town-tight", 0.9)
    header = ["Market", "Who declines", "Filled", "With a fall of 1%", "Fixed, s", "Falling, s", "Ratio"]
    print_table(header, (alone(_falling, *case, seed, min(runs, 3)) for case in cases))
    print_table([f"{APPLICANTS:,} buyers", "The round and its checks, s"], alone(_vacancies, seed, min(runs, 3)))
    header = [
        f"{APPLICANTS:,} buyers under `turn`",
        "Changes",
        "40% decline, s",
        "One leaves, s",
        "Clearing, s",
        "Ratio",
    ]
    print_table(header, (alone(_in_turn, case, seed, min(runs, 3)) for case in CASES))
