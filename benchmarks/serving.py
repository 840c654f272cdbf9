"""The server on loopback: a live auction of many agents, and a sealed one of many buyers."""

import json
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import capclear
from benchmarks.measure import print_table, require, timed
from benchmarks.workloads import housing
from capclear.client.rehearsal import rehearse
from tests.server.harness import Operator, Server


def _live(buyers: int, seed: int) -> tuple[list[str], float]:
    market = capclear.Market.from_arrays(**housing(buyers, 8, buyers // 40, 1.2, seed, top=30))
    heard: dict[int, list[tuple[float, str]]] = defaultdict(list)

    def note(asked: dict[str, Any], answer: dict[str, Any]) -> None:
        heard[asked["live"]["round"]].append((time.perf_counter(), asked["buyer"]))

    seconds, (outcome, failures) = timed(lambda: rehearse(market, "bench", long_steps=False, on_answer=note))
    require(outcome.to_dict() == capclear.clear(market, seed="bench").to_dict(), "the live outcome is that of clear")
    require(failures == 0, "no request fails")
    # Round 0 includes opening the connections, so the time runs from its end to the end of the last round.
    first, *later = (heard[number] for number in sorted(heard))
    asked = sum(len({buyer for _, buyer in answers}) for answers in later)
    spent = max(later[-1])[0] - max(first)[0]
    figures = [f"{asked / len(later):.0f}", f"{spent / len(later):.2f}", f"{1000 * spent / asked:.1f}"]
    return [f"{buyers:,}", str(len(heard)), str(failures), f"{seconds:.0f}", *figures], spent / asked


def live(seed: int, runs: int) -> None:
    results = [_live(buyers, seed) for buyers in (100, 1_000)]
    header = ["Agents", "Rounds", "Failed requests", "Whole run, s", "Asked a round", "A round, s", "A buyer asked, ms"]
    print_table([*header, "Against 100"], [[*row, f"{each / results[0][1]:.2f}"] for row, each in results])


def _store_bids(server: Server, market: capclear.Market) -> None:
    """Put the bids straight into the database, as the API would one by one."""
    for start in range(0, len(market.buyers), 5_000):
        rows = range(start, min(start + 5_000, len(market.buyers)))
        values = ",".join(f"({at + 1}, 1, '{json.dumps(market.row(at))}', '2026-01-01')" for at in rows)
        server.sql(f'INSERT INTO server_bid (buyer_id, revision, "values", made) VALUES {values}')


def sealed(seed: int, runs: int) -> None:
    market = capclear.Market.from_arrays(**housing(100_000, 1_000, 10, 1.0, seed))
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        auction = Operator(server).sealed(market)
        _store_bids(server, market)

        def visit() -> float:
            time.sleep(0.1)
            return timed(lambda: (auction.anyone.get("/").raise_for_status(), auction.call("7").raise_for_status()))[0]

        def watch(status: str) -> list[float]:
            visits = [visit()]
            while auction.me("7")["status"] != status:
                visits.append(visit())
            return visits

        idle = [visit() for _ in range(50)]
        stages = {"Idle": (0.0, idle)}
        auction.do("close")
        stages["Sealing"] = timed(lambda: watch("committed"))
        auction.do("seed", number=1, randomness="bench")
        stages["Clearing and writing up"] = timed(lambda: watch("cleared"))
        auction.do("publish")
        require(
            capclear.verify(auction.file("record.json", Path(folder))).result == auction.overview()["result"],
            "the record verifies",
        )
    rows = [
        [
            stage,
            f"{seconds:.0f}" if seconds else "",
            f"{1000 * statistics.median(visits):.0f}",
            f"{1000 * max(visits):.0f}",
            f"{statistics.median(visits) / statistics.median(idle):.1f}",
        ]
        for stage, (seconds, visits) in stages.items()
    ]
    print_table(
        ["100,000 sealed bids", "Takes, s", "Median visit, ms", "Slowest visit, ms", "Median against idle"], rows
    )
