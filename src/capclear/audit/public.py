"""Verify a public record: everything that can be checked without anyone's values."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from capclear.audit.commitment import check_bids, check_fingerprint, items_of
from capclear.audit.findings import Findings, check_seed
from capclear.audit.formats import DrawEntry, PublicRecord
from capclear.audit.records import result_hash
from capclear.audit.seeds import seeds_of
from capclear.model.draw import seed_or_new, winning_positions
from capclear.model.errors import Discrepancy
from capclear.model.market import Market
from capclear.model.progress import Progress, silent
from capclear.model.summary import counted


def verify_public(record: PublicRecord, progress: Progress = silent) -> Findings:
    """Check a public record's commitment and seed, redo its draws, and check its prices against their limits."""
    check_fingerprint(record.commitment)
    seeds = seeds_of(record)
    found = check_seed(record, seeds[-1])
    check_bids(record.commitment, record.tickets)
    _check_prices(record)
    _redo_draws(record, seeds, progress)
    _check_sales(record)
    if result_hash(record) != record.result:
        raise Discrepancy("The prices, items or entrants do not give the record's result hash.")
    found.proved += [
        f"The {counted(len(record.tickets), 'ticket')}, their priorities and their order are those in the commitment.",
        f"Redoing the {counted(len(record.draws), 'draw')} gives the same winners, and each got that item at its cap.",
        "Each price is within its limits, nothing is oversold, and items with unsold units are at their floors.",
    ]
    found.not_proved.append(
        "That the prices, and who entered each draw, follow from the bids. An auditor can prove that from the full "
        "record, whose result hash must equal this one."
    )
    return found


def _check_prices(record: PublicRecord) -> None:
    market = Market.from_values(items_of(record.commitment.items), {}, tick=record.commitment.tick)
    if strays := record.prices.keys() ^ set(market.items):
        raise Discrepancy(f'The prices and the commitment disagree on whether there is an item "{min(strays)}".')
    for item, floor, cap in zip(market.items, market.floor, market.cap, strict=True):
        if not floor <= market.tick.whole(record.prices[item]) <= cap:
            raise Discrepancy(f'The price of "{item}" is not a whole number of ticks between its floor and its cap.')


def _redo_draws(record: PublicRecord, seeds: list[str], progress: Progress) -> None:
    waiting = {ticket.ticket: at for at, ticket in enumerate(record.tickets)}
    classes = [float("inf") if ticket.priority is None else ticket.priority for ticket in record.tickets]
    if len(waiting) < len(classes) or any(first > second for first, second in pairwise(classes)):
        raise Discrepancy("The tickets repeat, or are not in order of priority.")
    caps = {item.item: item.cap for item in record.commitment.items}
    left = {item.item: item.quantity for item in record.commitment.items}
    for number, draw in enumerate(record.draws, 1):
        progress("Redoing draws", number, len(record.draws))
        if draw.number != number:
            raise Discrepancy(f"Draw {number} is numbered {draw.number}.")
        if draw.item not in caps or record.prices[draw.item] != caps[draw.item]:
            raise Discrepancy(f'Draw {number} is for "{draw.item}", which is not an item at its cap.')
        allowed = {1, left[draw.item] if record.commitment.rule == "standard" else 1}
        if len(draw.winners) not in allowed or not 0 < len(draw.winners) <= left[draw.item] < len(draw.entrants):
            raise Discrepancy(f"Draw {number}: its numbers of entrants and winners do not fit the units left.")
        priorities = [classes[at] for at in _places(draw, waiting)]
        picks = winning_positions(seed_or_new(seeds[number - 1]), number, priorities, len(draw.winners))
        if draw.winners != [draw.entrants[at] for at in picks]:
            raise Discrepancy(f"Draw {number}: the seed picks other winners than those recorded.")
        left[draw.item] -= len(picks)
        for winner in draw.winners:
            if record.tickets[waiting.pop(winner)].item != draw.item:
                raise Discrepancy(f'Ticket {winner} won draw {number} but does not get "{draw.item}".')


def _places(draw: DrawEntry, waiting: Mapping[str, int]) -> list[int]:
    places = [waiting.get(entrant, -1) for entrant in draw.entrants]
    if -1 in places:
        raise Discrepancy(
            f"Draw {draw.number}: ticket {draw.entrants[places.index(-1)]} is unknown or has already won."
        )
    if any(first >= second for first, second in pairwise(places)):
        raise Discrepancy(f"Draw {draw.number}: the entrants are not in the committed order.")
    return places


def _check_sales(record: PublicRecord) -> None:
    sold = Counter(ticket.item for ticket in record.tickets if ticket.item is not None)
    for item in record.commitment.items:
        count = sold.pop(item.item, 0)
        if count > item.quantity:
            raise Discrepancy(
                f'"{item.item}" goes to {counted(count, "ticket")} but has {counted(item.quantity, "unit")}.'
            )
        if count < item.quantity and record.prices[item.item] != item.floor:
            raise Discrepancy(f'"{item.item}" has unsold units but is above its floor.')
    if sold:
        raise Discrepancy(f'A ticket gets "{min(sold)}", which is not an item.')
