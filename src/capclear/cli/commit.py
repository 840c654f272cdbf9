"""`capclear commit` and `capclear receipt`."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from capclear.audit import commitment as commitments
from capclear.audit.beacon import address_of, round_at
from capclear.audit.formats import Bid, Drand, Event, Secret
from capclear.audit.storing import encoded, load, save
from capclear.audit.tickets import bids_of, issue_tickets, new_secret, receipt_for
from capclear.audit.verifying import open_record
from capclear.cli.options import AsJson, Files, Reading, RecordFile, RuleName
from capclear.cli.proof import secret_beside
from capclear.cli.terminal import notice, say, showing_progress
from capclear.files.atomic import check_targets
from capclear.files.write import Table, write_tables
from capclear.model.errors import InputError
from capclear.model.progress import Progress
from capclear.model.summary import counted


def commit(
    files: Files,
    reading: Reading,
    at: Annotated[
        str | None,
        Option(metavar="TIME", help="Take the seed from drand at this time, such as 2030-05-01T12:00+08:00."),
    ] = None,
    event: Annotated[str | None, Option(metavar="TEXT", help="Take the seed from this public event.")] = None,
    rule: RuleName = "standard",
    out: Annotated[Path, Option(metavar="FILE", help="The commitment, to publish.")] = Path("commitment.json"),
    secret: Annotated[
        Path | None, Option(metavar="FILE", help="The secret, to keep; reused if it exists. Default: beside --out.")
    ] = None,
    receipts: Annotated[Path | None, Option(metavar="FILE", help="Write each buyer's receipt: .csv or .xlsx.")] = None,
    rehearsal: Annotated[bool, Option("--rehearsal", help="Allow a time that has passed. It proves nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Fix the bids and the source of the seed, in a file to publish before the draw."""
    source = _source(at, event, rehearsal)
    check_targets([(out, [".json"])], files.paths)
    secret = secret or secret_beside(out)
    check_targets([(secret, [".json"]), (receipts, [".csv", ".xlsx"])], [*files.paths, out])
    if out.exists():
        raise InputError(f"{out}: a commitment is never replaced. If it was not published, delete it; or use --out.")
    key = load(secret, Secret).secret if secret.exists() else new_secret()
    with showing_progress() as progress:
        market = files.read(reading, progress)
        made = commitments.commit(market, rule, source, issue_tickets(market, bids_of(market), key, progress))
        save(secret, Secret(1, key), private=True)
        if receipts:
            _write_receipts(receipts, key, bids_of(market), len(market.buyers), progress)
        save(out, made)
    if as_json:
        print(encoded(made).decode())
        return
    reveal = f"--beacon {address_of(source)}" if isinstance(source, Drand) else '--seed "THE RESULT OF THE EVENT"'
    say(
        f"Committed {counted(made.buyers, 'bid')} for {counted(len(made.items), 'item')}, under the {rule} rule.",
        f"The seed will come from {commitments.source_in_words(source)}.",
        "",
        f"Fingerprint: {made.fingerprint}",
        "",
        f"1. Publish {out} and this fingerprint now. The proof holds only if they are public before the seed is known.",
        f"2. Keep {secret} private, and back it up. The draw cannot be run without it.",
        "3. Once the seed is known, run capclear clear on the same files with:",
        f"   --commitment {out} --record record.json --public-record public.json {reveal}",
    )


def _source(at: str | None, event: str | None, rehearsal: bool) -> Drand | Event:
    if at is None and event is not None:
        return commitments.event(event)
    if at is None or event is not None:
        raise InputError('Say where the seed will come from: either --at TIME for drand, or --event "DESCRIPTION".')
    try:
        moment = datetime.fromisoformat(at.strip().replace(" UTC", "Z")).astimezone()
    except (ValueError, OverflowError):
        raise InputError(f'--at "{at}": write the time as 2030-05-01T12:00+08:00, or with Z for UTC.') from None
    return round_at(moment, rehearsal=rehearsal)


def receipt(
    record: RecordFile,
    buyer: Annotated[str | None, Argument(metavar="BUYER", help="The buyer's id.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write everyone's receipts: .csv or .xlsx.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print a buyer's receipt (always JSON), with which they can check the public record."""
    if (buyer is None) == (out is None):
        raise InputError("Name one buyer, or give --out FILE for everyone.")
    check_targets([(out, [".csv", ".xlsx"])], [record])
    with showing_progress() as progress:
        stored, market, _ = open_record(record, progress)
        if out:
            _write_receipts(out, stored.secret, stored.bids, len(stored.bids), progress)
            return
    at = market.buyers.find(buyer)
    if at is None:
        raise InputError(f'{record}: there is no buyer "{buyer}".')
    bid = next(bid for bid in stored.bids if bid.buyer == market.buyers[at])
    print(encoded(receipt_for(stored.secret, bid)).decode())


def _write_receipts(path: Path, secret: str, bids: Iterable[Bid], count: int, progress: Progress) -> None:
    slips = (receipt_for(secret, bid) for bid in bids)
    rows = ((slip.bid.buyer, slip.ticket, encoded(slip).decode()) for slip in slips)
    write_tables(path, [Table("Receipts", ("buyer", "ticket", "receipt"), rows, count)], progress, private=True)
    notice(f"Wrote {path}. Send each buyer their own row, and nobody else's.")
