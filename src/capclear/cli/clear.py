"""`capclear clear`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from capclear import clearing
from capclear.analysis.price_path import clear_with_path
from capclear.audit.commitment import as_cleared, source_in_words
from capclear.audit.records import Sealed
from capclear.audit.seeds import seed_of
from capclear.cli.command import CHECK_FAILED
from capclear.cli.options import AsJson, Files, Reading, Seed
from capclear.cli.proof import Proving
from capclear.cli.summary import show_summary
from capclear.cli.terminal import notice, say_json, showing_progress
from capclear.cli.trace import Trace
from capclear.files.atomic import check_targets
from capclear.files.results import SUFFIXES, write_result
from capclear.files.write import write_page
from capclear.model.check import check
from capclear.model.draw import seed_or_new
from capclear.model.market import Market
from capclear.model.outcome import Outcome, Rule
from capclear.protocol import run_auction

if TYPE_CHECKING:
    from capclear.report.result import Proof


def clear(
    files: Files,
    reading: Reading,
    proving: Proving,
    seed: Seed = None,
    rule: Annotated[
        Rule | None, Option(help="standard (the default), or the paper's algorithms to the letter.")
    ] = None,
    trace: Annotated[bool, Option("--trace", help="Show the auction round by round.")] = False,
    as_json: AsJson = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write who gets what: .csv, .xlsx or .json.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write a printable page for a board: .html.")] = None,
) -> None:
    """Find the prices, draw the lots and say who gets what."""
    records = [(proving.record, [".json"]), (proving.public_record, [".json"])]
    check_targets([(out, SUFFIXES), (report, [".html", ".htm"]), *records], files.paths + proving.inputs)
    promise = proving.promise(seed, rule)
    rule = promise.commitment.rule if promise else rule or "standard"
    seed = seed_of(promise.commitment, promise.randomness) if promise else seed_or_new(seed)
    if promise:
        proving.keep_earlier_draws(promise.commitment, seed)
    with showing_progress() as progress:
        market = files.read(reading, progress)
        sealed = promise.kept_by(market, progress) if promise else None
        market = as_cleared(market, sealed.commitment) if sealed else market
        rounds = Trace(market, detailed=as_json) if trace else None
        path = None
        if rounds:
            outcome = run_auction(market, seed=seed, rule=rule, on_round=rounds.add, progress=progress)
        elif report:
            outcome, path = clear_with_path(market, seed, rule, progress)
        else:
            outcome = clearing.clear(market, seed=seed, rule=rule, progress=progress)
        progress("Checking", 0, None)
        require_equilibrium(market, outcome)
        proving.write_records(market, outcome, sealed, progress)
        if out:
            write_result(out, market, outcome, progress)
            notice(f"Wrote {out}.")
        if report:
            from capclear.report.result import result_page

            write_page(report, result_page(market, outcome, _proof(proving, sealed), path=path, progress=progress))
            notice(f"Wrote {report}.")
    if as_json:
        say_json(outcome.to_dict() | ({"trace": rounds.to_list()} if rounds else {}))
        return
    if rounds:
        rounds.show()
    show_summary(market, outcome)


def _proof(proving: Proving, sealed: Sealed | None) -> "Proof":
    from capclear.report.result import Proof

    return Proof(
        fingerprint=sealed.commitment.fingerprint if sealed else None,
        seed_source=source_in_words(sealed.commitment.seed_from) if sealed else None,
        record=proving.record.name if proving.record else None,
        public_record=proving.public_record.name if proving.public_record else None,
    )


def require_equilibrium(market: Market, outcome: Outcome) -> None:
    """Stop with status 1, before anything is shown or written, unless the checker passes the outcome."""
    if violations := check(market, outcome):
        notice(f"The result for seed {outcome.seed} is not an equilibrium. This is a fault in capclear; do not use it.")
        for violation in violations[:20]:
            notice(str(violation))
        raise typer.Exit(CHECK_FAILED)
