"""`capclear offer`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from capclear.audit.committing.ceremony import RecordFiles
from capclear.audit.offers.chain import Chain
from capclear.audit.offers.offering import keep_other_rounds, write_late_receipts, write_round
from capclear.audit.verifying.verify import open_chain
from capclear.cli.asking import logged_doubts_collected, settled
from capclear.cli.offers.inputs import ITEMS, Inputs, Readings
from capclear.cli.offers.summary import show_round
from capclear.cli.options import AsJson, ReaderOptions, RecordFile
from capclear.cli.proof.explain import letters_table
from capclear.cli.proof.originals import Originals, with_details
from capclear.cli.terminal import notice, say_json, showing_progress
from capclear.files.atomic import check_targets
from capclear.files.folders import market_tables, planned_files, write_planned
from capclear.files.results.offers import allocation_table, changes_table, items_table, limits_tables
from capclear.files.write import write_json, write_tables
from capclear.model.errors import InputError
from capclear.model.progress import Progress
from capclear.model.summary import counted
from capclear.offers.falling import Fall
from capclear.offers.offers import Offers

TABLES = [".csv", ".xlsx"]


@dataclass(frozen=True)
class Outputs:
    """What a round can write."""

    next_record: Annotated[
        Path | None, Option("--record", metavar="NEXT", help="Write this round's full record. The next starts from it.")
    ] = None
    public_record: Annotated[Path | None, Option(metavar="FILE", help="Write the record that can be published.")] = None
    out: Annotated[Path | None, Option(metavar="FILE", help="Write who holds what: .csv, .xlsx or .json.")] = None
    changes: Annotated[Path | None, Option(metavar="FILE", help="Write only the changes: .csv or .xlsx.")] = None
    letters: Annotated[Path | None, Option(metavar="FILE", help="Write a letter for each buyer: .csv or .xlsx.")] = None
    receipts: Annotated[
        Path | None, Option(metavar="FILE", help="With --late: write the late buyers' receipts, as .csv or .xlsx.")
    ] = None
    leftover: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the free units and unserved buyers as a second sale's files.")
    ] = None

    @property
    def records(self) -> RecordFiles:
        return RecordFiles(self.next_record, self.public_record)

    @property
    def shows_details(self) -> bool:
        is_table = self.out is not None and self.out.suffix.lower() in TABLES
        return is_table or any((self.changes, self.letters, self.leftover))

    def check(self, inputs: list[Path | None]) -> None:
        tables = [
            (self.out, [*TABLES, ".json"]),
            *((path, TABLES) for path in (self.changes, self.letters, self.receipts)),
        ]
        check_targets([*self.records.targets, *tables], inputs)

    def write(self, chain: Chain, offers: Offers, progress: Progress) -> None:
        """Write the files. `offers` is the chain's last round, with any names and contacts."""
        left = offers.leftover() if self.leftover else None
        second_sale = (
            planned_files(self.leftover, market_tables(left)) if self.leftover and left and offers.free else {}
        )
        has_details = bool(offers.market.buyer_details)
        write_round(self.records, chain, progress)
        if self.receipts:
            write_late_receipts(self.receipts, chain, progress)
        if self.out and self.out.suffix.lower() == ".json":
            write_json(self.out, offers.to_dict())
        elif self.out:
            tables = [allocation_table(offers), changes_table(offers), items_table(offers), *limits_tables(offers)]
            write_tables(self.out, tables, progress, private=has_details)
        if self.changes:
            write_tables(self.changes, [changes_table(offers)], progress, private=has_details)
        if self.letters:
            write_tables(self.letters, [letters_table(offers)], progress, private=True)
        for path in filter(None, (self.out, self.changes, self.letters)):
            notice(f"Wrote {path}.")
        write_planned(second_sale, private=True)
        if left and second_sale:
            notice(
                f"Wrote {', '.join(map(str, second_sale))}: {counted(int(left.quantity.sum()), 'unit')} and "
                f"{counted(len(left.buyers), 'buyer')}. Prices will start again from the floors. For a unit that "
                "nobody wants even there, lower the floor or ask for new bids."
            )
            if left.terms.limits and left.terms.limits.groups:
                notice("Its limits hold the room that is left, so publishing them can give away a holder's group.")
        elif left:
            notice("No unit is free, so there is no second sale to write.")


def offer(
    record: RecordFile,
    inputs: Inputs,
    outputs: Outputs,
    originals: Originals,
    reading: ReaderOptions,
    as_json: AsJson = False,
) -> None:
    """Take responses and other changes to a result or a round, and make the next round of offers."""
    _check_options(inputs, outputs)
    outputs.check([record, *inputs.paths, *originals.paths])
    with showing_progress() as progress:
        chain = open_chain(record, progress)
        keep_other_rounds(outputs.records, chain)
        chain, offers = _next_round(chain, inputs, originals, reading, progress)
        outputs.write(chain, offers, progress)
    for note in _notes(chain.offers, inputs, outputs, originals):
        notice(f"Note: {note}")
    if as_json:
        say_json(offers.to_dict() | {"previous": chain.results[-2], "result": chain.results[-1]})
    else:
        show_round(offers, chain.results[-1])


def _next_round(
    chain: Chain, inputs: Inputs, originals: Originals, reading: ReaderOptions, progress: Progress
) -> tuple[Chain, Offers]:
    """Return the longer chain, and its last round with details. A sale file's options count as if they were typed."""
    from capclear.files.read.attempts import attempt
    from capclear.files.read.sale_input import SaleInput, entries

    cleared = originals.files.named if originals.files else SaleInput({})
    tables = [*inputs.tables, *([ITEMS] if originals.files else [])]
    Readings(reading, tables).question_idle()

    def read(sale: SaleInput) -> tuple[Chain, Offers]:
        options = dict(sale.options)
        means = [*(inputs.means or ()), *entries(options.pop("means", None))]
        readings = Readings(ReaderOptions.of(options), tables)
        responses, amendments = replace(inputs, means=means).read(chain.offers, readings, progress)
        source = None
        if originals.files:
            own = replace(cleared, options=readings.options(ITEMS).keywords(), rule=sale.rule, strict=False)
            with readings.reading(ITEMS):
                source = attempt(own, partial(originals.read, progress=progress)).finished()
        readings.shared.require_met()
        with logged_doubts_collected():
            after = chain.after(responses.given, progress, responses.places, amendments)
            return after, with_details(after, source, amendments.late)

    files = {**cleared.files, **{table: getattr(inputs, table) for table in inputs.tables}}
    files |= {"late_buyers": inputs.late_buyers} if inputs.late_buyers else {}
    sale = reading.given_to(replace(cleared, files=files, headers={}), chain.outcome.rule)
    return settled(sale, lambda sale, _: attempt(sale, read), saves=False).finished()


def _check_options(inputs: Inputs, outputs: Outputs) -> None:
    if inputs.fall is not None:
        Fall.of(inputs.fall)
    if inputs.late_buyers and not inputs.late:
        raise InputError("--late-buyers goes beside --late FILE, which holds their values or choices.")
    if outputs.receipts and not inputs.late:
        raise InputError("--receipts is for the buyers of --late FILE. For anyone's, use capclear receipt.")


def _notes(offers: Offers, inputs: Inputs, outputs: Outputs, originals: Originals) -> Iterator[str]:
    """Yield what may not have gone as the user meant, and what is left for them to do."""
    made = offers.amendments
    if same := [past.round for past in offers.history()[:-1] if made.units and past.amendments.units == made.units]:
        yield (
            f"round {same[-1]} changed the units in the same way, and this one did so again. "
            "If that was not meant, run it again without --units."
        )
    if inputs.corrections and not made.corrections:
        yield f"{inputs.corrections} corrected nothing, since the record already has every value in it."
    if offers.previous:
        joined = {group for effect in offers.effects.values() for group in effect.joined}
        for group in sorted(joined - offers.previous.standing.group_names - set(offers.standing.pools.group)):
            kind = "limit" if offers.standing.honours.limits else "set-aside"
            yield f'no {kind} or condition names the group "{group}", so it decides nothing. Check its spelling.'
    if made.fall is not None and not offers.fallen:
        yield "no price fell, since no unit was free above its floor."
    if made.late is not None and outputs.receipts is None:
        yield "late buyers need receipts. Add --receipts FILE, or print one with capclear receipt NEXT BUYER."
    if originals.items and not outputs.shows_details:
        yield "--items only adds names and contacts to the tables of --out, --changes, --letters and --leftover."
    if outputs.next_record is None:
        yield "this round was not recorded. To go on from it, run it again with --record NEXT."
