"""Print the tables of docs/researcher/performance.md."""

import argparse
import os
import platform

from benchmarks import (
    clearing,
    commands,
    conditions,
    enchantments,
    importing,
    offers,
    officer,
    regressions,
    rush,
    school_choice,
    shapes,
    simulation,
    turn,
)

PARTS = {
    "memory": clearing.in_memory,
    "school": school_choice.against_libraries,
    "offers": offers.against_clearing,
    "conditions": conditions.against_clearing,
    "turn": turn.against_the_queue,
    "enchantments": enchantments.against_the_awards,
    "shapes": shapes.hunt,
    "city": commands.city,
    "ties": commands.tied_records,
    "first": commands.first_run,
    "questions": commands.first_question,
    "explain": commands.explained,
    "rounds": clearing.rounds,
    "odds": simulation.against_one_clear,
    "officer": officer.pages,
    "vacancy": officer.vacancy,
    "import": importing.against_the_commands,
    "live": regressions.live,
    "sealed": regressions.sealed,
    "rush": rush.last_hour,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone; repeatable")
    parser.add_argument("--seed", type=int, default=2026, help="the seed of the synthetic markets")
    parser.add_argument("--runs", type=int, default=7, help="timed runs; peers get at most 3, and slow runs fewer")
    options = parser.parse_args()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in options.only or PARTS:
        PARTS[part](options.seed, options.runs)
