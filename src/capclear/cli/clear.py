"""`capclear clear`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from capclear import clearing
from capclear.cli.command import CHECK_FAILED
from capclear.cli.options import AsJson, Files, Reading, RuleName, Seed
from capclear.cli.summary import show_summary
from capclear.cli.terminal import notice, say_json, showing_progress
from capclear.cli.trace import Trace
from capclear.files.atomic import check_target
from capclear.files.results import SUFFIXES, write_result
from capclear.model.check import check
from capclear.model.draw import seed_or_new
from capclear.model.market import Market
from capclear.model.outcome import Outcome
from capclear.protocol import run_auction


def clear(
    files: Files,
    reading: Reading,
    seed: Seed = None,
    rule: RuleName = "standard",
    trace: Annotated[bool, Option("--trace", help="Show the auction round by round.")] = False,
    as_json: AsJson = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write who gets what: .csv, .xlsx or .json.")] = None,
) -> None:
    """Find the prices, draw the lots and say who gets what."""
    seed = seed_or_new(seed)
    if out:
        check_target(out, SUFFIXES, files.paths)
    with showing_progress() as progress:
        market = files.read(reading, progress)
        rounds = Trace(market, detailed=as_json) if trace else None
        if rounds:
            outcome = run_auction(market, seed=seed, rule=rule, on_round=rounds.add, progress=progress)
        else:
            outcome = clearing.clear(market, seed=seed, rule=rule, progress=progress)
        progress("Checking", 0, None)
        require_equilibrium(market, outcome)
        if out:
            write_result(out, market, outcome, progress)
            notice(f"Wrote {out}.")
    if as_json:
        say_json(outcome.to_dict() | ({"trace": rounds.to_list()} if rounds else {}))
        return
    if rounds:
        rounds.show()
    show_summary(market, outcome)


def require_equilibrium(market: Market, outcome: Outcome) -> None:
    """Stop with status 1, before anything is shown or written, unless the checker passes the outcome."""
    if violations := check(market, outcome):
        notice(f"The result for seed {outcome.seed} is not an equilibrium. This is a fault in capclear; do not use it.")
        for violation in violations[:20]:
            notice(str(violation))
        raise typer.Exit(CHECK_FAILED)
