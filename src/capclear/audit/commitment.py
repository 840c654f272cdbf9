"""Fix the rule, the items, the bids and the source of the seed before anyone can know the seed."""

import re
from collections.abc import Sequence

from msgspec.structs import astuple, replace

from capclear.audit.beacon import randomness_of, time_of
from capclear.audit.formats import Beacon, Commitment, Drand, Event, Given, ItemTerms, SeedSource, Ticket
from capclear.audit.hashing import digest, plain
from capclear.audit.tickets import bids_hash
from capclear.model.draw import seed_or_new
from capclear.model.errors import Discrepancy, InputError
from capclear.model.ids import is_unicode, normal
from capclear.model.market import NO_CAP, Item, Market
from capclear.model.outcome import Rule

# Spaces and ASCII punctuation. They are dropped, or each way to write the dice would be another try at the draw.
_SPELLING = re.compile(r"[\x00-\x2f\x3a-\x40\x5b-\x60\x7b-\x7f]")


def event(description: str) -> Event:
    """Return a public event as a source of the seed."""
    if not description.strip() or len(description) > 2000 or not is_unicode(description):
        raise InputError("Describe the event in 1 to 2,000 characters: when, where, and how its result is written.")
    return Event(description)


def commit(market: Market, rule: Rule, seed_from: SeedSource, tickets: Sequence[Ticket]) -> Commitment:
    """Return the commitment to a market whose bids have these tickets."""
    items = item_terms(market, listed=isinstance(seed_from, Given))
    draft = Commitment(1, rule, market.tick.amount(1), items, len(tickets), bids_hash(tickets), seed_from, "")
    return replace(draft, fingerprint=fingerprint(draft))


def item_terms(market: Market, *, listed: bool = False) -> list[ItemTerms]:
    """Return a market's items in id order, or as listed."""
    amount = market.tick.amount
    return [
        ItemTerms(
            market.items[at],
            amount(market.floor[at]),
            None if market.cap[at] == NO_CAP else amount(market.cap[at]),
            int(market.quantity[at]),
        )
        for at in (range(len(market.items)) if listed else market.items.order.tolist())
    ]


def items_of(terms: Sequence[ItemTerms]) -> list[Item]:
    """Return stored items as a market takes them."""
    return [Item(*astuple(item)) for item in terms]


def fingerprint(commitment: Commitment) -> str:
    """Return the hash of everything else in a commitment."""
    lines = ["capclear-commitment-1", commitment.rule, plain(commitment.tick), str(len(commitment.items))]
    for item in commitment.items:
        lines += item_lines(item)
    return digest([*lines, str(commitment.buyers), commitment.bids, *source_lines(commitment.seed_from)])


def item_lines(item: ItemTerms) -> list[str]:
    """Return an item as it is hashed."""
    return [normal(item.item), plain(item.floor), plain(item.cap), str(item.quantity)]


def source_lines(source: SeedSource) -> list[str]:
    """Return a source of the seed as it is hashed."""
    if isinstance(source, Drand):
        return ["drand", source.chain, str(source.round), "true" if source.rehearsal else "false"]
    return ["event", source.description] if isinstance(source, Event) else ["given", source.seed]


def check_fingerprint(commitment: Commitment) -> None:
    """Raise unless a commitment is as it was made."""
    if fingerprint(commitment) != commitment.fingerprint:
        raise Discrepancy("The commitment's rule, items, bids or seed source do not give its fingerprint.")


def check_items(commitment: Commitment, market: Market) -> None:
    """Raise at the first difference between a market's items and those committed."""
    committed = {normal(item.item): item for item in commitment.items}
    for item in item_terms(market):
        promised = committed.pop(normal(item.item), None)
        if promised is None:
            raise Discrepancy(f'The item "{item.item}" is not in the commitment.')
        for field in ("floor", "cap", "quantity"):
            now, then = (plain(getattr(terms, field)) or "none" for terms in (item, promised))
            if now != then:
                raise Discrepancy(f'Item "{item.item}": the {field} is {now}, but {then} was committed.')
    if committed:
        raise Discrepancy(f'The committed item "{min(committed)}" is missing.')
    if market.tick.amount(1) != commitment.tick:
        raise Discrepancy(
            f"The tick is {market.tick}, but {plain(commitment.tick)} was committed. "
            "Either a value has changed, or the commitment was made with another --tick."
        )


def check_bids(commitment: Commitment, tickets: Sequence[Ticket]) -> None:
    """Raise unless these are the tickets committed."""
    if len(tickets) != commitment.buyers:
        raise Discrepancy(f"There are {len(tickets):,} buyers, but {commitment.buyers:,} were committed.")
    if bids_hash(tickets) != commitment.bids:
        raise Discrepancy("The bids differ from those committed: an id, a value, a priority or the secret has changed.")


def seed_of(commitment: Commitment, randomness: Beacon | str | None) -> str:
    """Return the seed that a commitment and its public randomness leave no choice about."""
    source = commitment.seed_from
    if isinstance(source, Given) and randomness is None:
        return source.seed
    if isinstance(source, Drand) and isinstance(randomness, Beacon):
        return digest(["capclear-seed-1", commitment.fingerprint, randomness_of(randomness, source)])
    if isinstance(source, Event) and isinstance(randomness, str):
        return event_seed(commitment.fingerprint, randomness)
    raise Discrepancy("The randomness is not of the kind that the commitment names.")


def event_seed(context: str, result: str) -> str:
    """Return the seed that a public event's result gives under a fingerprint."""
    bare = _SPELLING.sub("", normal(seed_or_new(result))).encode().lower().decode()
    if not bare:
        raise InputError("The event's result must hold a letter or a digit.")
    return digest(["capclear-seed-1", context, bare])


def as_cleared(market: Market, commitment: Commitment) -> Market:
    """Return the market to clear. A commitment fixes no row order, so the `paper` rule is given id order."""
    reorder = commitment.rule == "paper" and not isinstance(commitment.seed_from, Given)
    return market.in_id_order() if reorder else market


def source_in_words(source: SeedSource) -> str:
    """Say where a seed comes from."""
    if isinstance(source, Drand):
        words = f"drand quicknet round {source.round} ({time_of(source.round):%Y-%m-%d %H:%M:%S} UTC)"
        return f"{words}, as a rehearsal" if source.rehearsal else words
    return f'the public event "{source.description}"' if isinstance(source, Event) else "the operator"
