"""Whole commands, each in a new process: a city from files to its proof, and a first run with nothing compiled."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.clearing import fastest_peer
from benchmarks.measure import alone, megabytes, print_table, require, timed
from benchmarks.offers import DECLINES
from benchmarks.workloads import WORKLOADS, housing, ticked
from capclear.engine.warming import warm_up

FILES = "items.csv values.csv"
DRAW = f"clear {FILES} --commitment commitment.json --seed 1 --record record.json --public-record public.json"

# The folder of each demo, and what is said of it.
DEMOS = {
    "`standard`": ("sale", f"{FILES} --buyers buyers.csv"),
    "`standard`, without the priorities": ("sale", FILES),
    "`queue`": ("sale", f"{FILES} --buyers buyers.csv --rule queue"),
    "Ranked": ("ranked", "items.csv choices.csv --buyers buyers.csv --set-asides set-asides.csv"),
}
QUESTIONS = ("odds", "compare", "sweep", "manipulate --buyer A001")


def _write(folder: Path, maker: Any, *arguments: Any) -> None:
    workload = maker(*arguments)
    entries = workload.pop("values").tocoo()
    pl.DataFrame({"item": np.arange(entries.shape[1]), **workload}).write_csv(folder / "items.csv")
    pl.DataFrame({"buyer": entries.row, "item": entries.col, "value": entries.data}).write_csv(folder / "values.csv")


@contextmanager
def _files_of(maker: Any, *arguments: Any) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        alone(_write, Path(folder), maker, *arguments)
        yield Path(folder)


def command_time(folder: Path, words: str, runs: int = 1, **env: str) -> tuple[float, float]:
    """Return the median time of a command, and its peak memory."""
    options: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": os.environ | env}
    command = [sys.executable, "-m", "capclear", *words.split()]
    trials = [timed(lambda: os.wait4(subprocess.Popen(command, cwd=folder, **options).pid, 0)) for _ in range(runs)]
    require(not any(status for _, (_, status, _) in trials), f"capclear {words} succeeds")
    peak = max(megabytes(usage.ru_maxrss) for _, (*_, usage) in trials)
    return statistics.median(seconds for seconds, _ in trials), peak


def city(seed: int, runs: int) -> None:
    alone(warm_up)
    with _files_of(WORKLOADS["city-tight"], seed) as folder:
        figures = {
            "`clear --out`": command_time(folder, f"clear {FILES} --seed bench --out out.csv", min(runs, 3)),
            "`commit`": command_time(folder, f"commit {FILES} --event Dice"),
            "`clear`, with the commitment and both records": command_time(folder, DRAW),
            "`verify`, full record": command_time(folder, "verify record.json"),
            "`verify`, public record": command_time(folder, "verify public.json"),
        }
    clearing = figures["`clear --out`"][0]
    rows = [[name, f"{took:.1f}", f"{took / clearing:.2f}", f"{peak:,.0f}"] for name, (took, peak) in figures.items()]
    print_table(["city-tight", "Time, s", "÷ `clear`", "Peak MB"], rows)
    print(f"\n`clear` takes {clearing / fastest_peer('city-tight', seed, runs)[0]:.2f} of the fastest peer's solve.")


def tied_records(seed: int, runs: int) -> None:
    alone(warm_up)
    rows = []
    for buyers in (10_000, 100_000):
        with _files_of(ticked, buyers, 2, buyers // 4, 2, seed) as folder:
            command_time(folder, f"commit {FILES} --event Dice")
            (drawing, peak), (verifying, _) = command_time(folder, DRAW), command_time(folder, "verify public.json")
            size = (folder / "public.json").stat().st_size / 1e6
        rows.append([f"{buyers:,}", f"{drawing:.1f}", f"{peak:,.0f}", f"{size:.1f}", f"{verifying:.1f}"])
    print_table(["ticked-either, buyers", "`clear`, s", "Peak MB", "Public record, MB", "`verify` of it, s"], rows)


def first_run(seed: int, runs: int) -> None:
    alone(warm_up)
    with tempfile.TemporaryDirectory() as home:
        folder, rows = Path(home), []
        command_time(folder, "demo .")
        demo = command_time(folder, f"clear {FILES} --seed bench", min(runs, 3))[0]
        for buyers in (300, 3_000, 10_000):
            with _files_of(housing, buyers, buyers // 100 + 7, 10, 1.0, seed) as files:
                times = [
                    command_time(files, f"clear {FILES} --seed bench --rule {rule}", **cache)[0]
                    for rule in ("standard", "queue")
                    for cache in ({"NUMBA_CACHE_DIR": str(files / rule)}, {})
                ]
            rows.append([f"{buyers:,}", *(f"{seconds / demo:.1f}" for seconds in times)])
        header = ["`standard`, cold", "`standard`, warm", "`queue`, cold", "`queue`, warm"]
        print_table([f"Buyers; times ÷ the demo's {demo:.1f} s", *header], rows)
        seconds = command_time(folder, f"manipulate {FILES} --all --budget 20 --seed bench")[0]
        print(f"\n`manipulate --all --budget 20` on the demo, warm: {seconds:.1f} s, or {seconds / demo:.1f} times.")


def _cold_time(folder: Path, words: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return command_time(folder, f"{words} --seed bench", NUMBA_CACHE_DIR=cache)[0]


def first_question(seed: int, runs: int) -> None:
    with tempfile.TemporaryDirectory() as home:
        command_time(Path(home), "demo sale")
        command_time(Path(home), "demo ranked --ranked")

        def ratio(folder: str, files: str, question: str) -> str:
            if (folder, question) == ("ranked", "sweep"):
                return ""
            commands = "clear", question, "clear"
            before, asking, after = (_cold_time(Path(home, folder), f"{command} {files}") for command in commands)
            return f"{asking / statistics.mean([before, after]):.1f}"

        rows = ([name, *(ratio(*demo, question) for question in QUESTIONS)] for name, demo in DEMOS.items())
        print_table(["The demo, cold; times ÷ `clear`", *(f"`{question}`" for question in QUESTIONS)], rows)


def explained(seed: int, runs: int) -> None:
    alone(warm_up)
    with _files_of(WORKLOADS["city-tight"], seed) as folder:
        command_time(folder, f"clear {FILES} --rule queue --seed bench --record sale.json --out out.csv")
        holders = pl.read_csv(folder / "out.csv").drop_nulls("item").sample(fraction=DECLINES, seed=seed)
        holders.select("buyer", response=pl.lit("decline")).write_csv(folder / "responses.csv")
        command_time(folder, "offer sale.json responses.csv --record round.json")
        commands = "verify sale.json", "verify round.json", "explain round.json 0"
        times = [command_time(folder, words)[0] for words in commands]
    rows = (
        [f"`{words}`", f"{took:.1f}", f"{took / times[1]:.2f}"] for words, took in zip(commands, times, strict=True)
    )
    print_table(["city-tight", "Time, s", "÷ `verify` of the round"], rows)
