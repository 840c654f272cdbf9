"""The options of `capclear clear` that open a commitment and write records."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from capclear.audit import records
from capclear.audit.beacon import address_of, read_beacon
from capclear.audit.commitment import check_bids, check_fingerprint, check_items, source_in_words
from capclear.audit.formats import Beacon, Commitment, Drand, Event, PublicRecord, Record, Secret
from capclear.audit.records import Sealed
from capclear.audit.storing import load, save
from capclear.audit.tickets import bids_of, issue_tickets
from capclear.cli.terminal import notice
from capclear.model.errors import Discrepancy, InputError
from capclear.model.market import Market
from capclear.model.outcome import Outcome, Rule
from capclear.model.progress import Progress


def secret_beside(commitment: Path) -> Path:
    """Return where a commitment's secret is kept unless the user says otherwise."""
    return commitment.with_suffix(".secret.json")


@dataclass(frozen=True)
class Promise:
    """A commitment, its secret and its randomness, not yet compared with a market."""

    commitment: Commitment
    secret: str
    randomness: Beacon | str

    def kept_by(self, market: Market, progress: Progress) -> Sealed:
        """Raise unless this is the market committed."""
        check_items(self.commitment, market)
        tickets = issue_tickets(market, bids_of(market), self.secret, progress)
        check_bids(self.commitment, tickets)
        notice(f"The market matches the commitment with fingerprint {self.commitment.fingerprint}.")
        return Sealed(self.commitment, self.secret, tickets, self.randomness)


@dataclass(frozen=True)
class Proving:
    """What makes a run provable."""

    commitment: Annotated[Path | None, Option(metavar="FILE", help="Clear only the market committed in this file.")] = (
        None
    )
    beacon: Annotated[str | None, Option(metavar="FILE_OR_URL", help="The drand round that the commitment names.")] = (
        None
    )
    secret: Annotated[Path | None, Option(metavar="FILE", help="The commitment's secret. Default: beside it.")] = None
    record: Annotated[Path | None, Option(metavar="FILE", help="Write the full record, for an auditor.")] = None
    public_record: Annotated[Path | None, Option(metavar="FILE", help="Write the record that can be published.")] = None

    @property
    def inputs(self) -> list[Path | None]:
        """The files that no output may replace."""
        named = self.commitment and self.commitment.name
        secret = self.secret or (secret_beside(self.commitment) if self.commitment and named else None)
        return [self.commitment, secret, Path(self.beacon) if self.beacon else None]

    def promise(self, seed: str | None, rule: Rule | None) -> Promise | None:
        """Return the commitment named, if any, with the randomness that it calls for."""
        if self.commitment is None:
            if self.beacon or self.secret:
                raise InputError("--beacon and --secret need --commitment FILE.")
            return None
        made = load(self.commitment, Commitment)
        check_fingerprint(made)
        if rule not in (None, made.rule):
            raise InputError(f"{self.commitment}: the {made.rule} rule was committed, so --rule cannot be {rule}.")
        kept = self.secret or secret_beside(self.commitment)
        if not kept.exists():
            raise InputError(f"{kept}: the secret written with the commitment is not here. Name it with --secret FILE.")
        secret, source = load(kept, Secret).secret, made.seed_from
        if isinstance(source, Drand) and self.beacon and seed is None:
            return Promise(made, secret, read_beacon(self.beacon))
        if isinstance(source, Event) and seed is not None and not self.beacon:
            return Promise(made, secret, seed)
        wanted = (
            f"--beacon {address_of(source)}, or a saved copy of that" if isinstance(source, Drand) else "--seed RESULT"
        )
        raise InputError(f"{self.commitment}: the seed must come from {source_in_words(source)}. Give only {wanted}.")

    def keep_earlier_draws(self, commitment: Commitment, seed: str) -> None:
        """Refuse to replace the record of another draw under the same commitment."""
        for path in filter(None, (self.record, self.public_record)):
            try:
                earlier = load(path, Record, PublicRecord)
            except InputError:
                continue
            assert isinstance(earlier, Record | PublicRecord)
            if earlier.commitment.fingerprint == commitment.fingerprint and earlier.seed != seed:
                raise Discrepancy(
                    f"{path} records a draw under this commitment with another seed. It is drawn only once."
                )

    def write_records(self, market: Market, outcome: Outcome, sealed: Sealed | None, progress: Progress) -> None:
        """Write the records that were asked for."""
        if not (self.record or self.public_record):
            return
        if sealed is None:
            notice("Note: nothing was committed first, so the records cannot show that the seed was fairly chosen.")
            sealed = records.seal_afterwards(market, outcome.rule, outcome.seed, progress)
        progress("Writing records", 0, None)
        public = records.public_record(market, outcome, sealed)
        if self.record:
            save(self.record, records.full_record(market, outcome, sealed, public), private=True)
            notice(f"Wrote {self.record}. It holds every bid: give it to an auditor only.")
        if self.public_record:
            save(self.public_record, public)
            notice(
                f"Wrote {self.public_record}. It holds no id or value. Its tickets are in id order, so "
                "anyone who knows where an id falls in that order can find its ticket."
            )
