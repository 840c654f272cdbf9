"""Make the full record, for an auditor, and the public record, for everyone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from capclear.audit.commitment import commit
from capclear.audit.formats import Commitment, DrawEntry, Given, Number, PublicRecord, Randomness, Record, Ticket
from capclear.audit.hashing import digest, plain
from capclear.audit.tickets import bids_of, issue_tickets, new_secret
from capclear.model.ids import normal
from capclear.model.market import Market
from capclear.model.outcome import Outcome, Rule, assigned_items
from capclear.model.progress import Progress


@dataclass(frozen=True)
class Sealed:
    """A market's commitment, with what opens it."""

    commitment: Commitment
    secret: str
    tickets: Sequence[Ticket]
    randomness: Randomness


def seal_afterwards(market: Market, rule: Rule, seed: str, progress: Progress) -> Sealed:
    """Seal a run that had no commitment. That shows later edits to its records, and nothing about its seed."""
    secret = new_secret()
    tickets = issue_tickets(market, bids_of(market), secret, progress)
    return Sealed(commit(market, rule, Given(seed), tickets), secret, tickets, None)


def public_record(market: Market, outcome: Outcome, sealed: Sealed) -> PublicRecord:
    """Return the result under ticket numbers, with no buyer's id or value."""
    order = market.draw_order()
    ticket_of = {market.buyers[at]: ticket.ticket for at, ticket in zip(order.tolist(), sealed.tickets, strict=True)}
    names = [*market.items, None]
    held = zip(sealed.tickets, assigned_items(market, outcome)[order].tolist(), strict=True)
    tickets = [Ticket(ticket.ticket, ticket.priority, ticket.bid, names[item]) for ticket, item in held]
    draws = [
        DrawEntry(draw.number, draw.item, [ticket_of[b] for b in draw.entrants], [ticket_of[b] for b in draw.winners])
        for draw in outcome.draws
    ]
    prices: dict[str, Number] = dict(outcome.prices.items())
    draft = PublicRecord(1, sealed.commitment, sealed.randomness, outcome.seed, "", prices, tickets, draws)
    return replace(draft, result=result_hash(draft))


def full_record(market: Market, outcome: Outcome, sealed: Sealed, public: PublicRecord) -> Record:
    """Return everything needed to run the auction again."""
    return Record(
        format=1,
        commitment=sealed.commitment,
        randomness=sealed.randomness,
        seed=outcome.seed,
        result=public.result,
        secret=sealed.secret,
        prices=public.prices,
        bids=list(bids_of(market)),
        allocation=dict(outcome.allocation.items()),
        draws=draw_entries(outcome),
    )


def draw_entries(outcome: Outcome) -> list[DrawEntry]:
    """Return an outcome's draws as they are stored."""
    return [DrawEntry(draw.number, draw.item, list(draw.entrants), list(draw.winners)) for draw in outcome.draws]


def result_hash(record: PublicRecord) -> str:
    """Return the hash that ties a public record to the full record of the same run."""
    lines = ["capclear-result-1", record.commitment.fingerprint, record.seed, *_price_lines(record.prices)]
    lines += (normal(ticket.item or "") for ticket in record.tickets)
    for draw in record.draws:
        lines += normal(draw.item), " ".join(draw.entrants), " ".join(draw.winners)
    if isinstance(record.randomness, list):
        lines += (fresh if isinstance(fresh, str) else fresh.signature for fresh in record.randomness)
    return digest(lines)


def _price_lines(prices: Mapping[str, Number]) -> list[str]:
    return [plain(prices[item]) for item in sorted(prices, key=normal)]
