"""Each buyer's ticket number, the salted hash of their bid, and their receipt. All follow from one secret."""

import hmac
import secrets
from collections.abc import Iterable, Iterator, Sequence

from capclear.audit.formats import Bid, Receipt, Ticket
from capclear.audit.hashing import digest, plain
from capclear.model.ids import normal
from capclear.model.market import NO_PRIORITY, Market
from capclear.model.progress import Progress, silent


def new_secret() -> str:
    """Return 256 unpredictable bits."""
    return secrets.token_hex(32)


def bids_of(market: Market) -> Iterator[Bid]:
    """Yield each buyer's bid in the user's own units, in listed order."""
    for at, (buyer, priority) in enumerate(zip(market.buyers, market.priority.tolist(), strict=True)):
        values = {item: market.tick.amount(ticks) for item, ticks in market.row(at).items()}
        yield Bid(buyer, None if priority == NO_PRIORITY else priority, values)


def ticket_number(secret: str, buyer: str) -> str:
    """Return the number under which a buyer appears in public."""
    return receipt_for(secret, Bid(buyer, None, {})).ticket


def receipt_for(secret: str, bid: Bid) -> Receipt:
    """Return what a buyer needs to find their bid in a public record."""
    code = hmac.digest(bytes.fromhex(secret), normal(bid.buyer).encode(errors="surrogatepass"), "sha256").hex()
    return Receipt(1, code[:20], code[20:], bid)


def bid_hash(receipt: Receipt) -> str:
    """Return the salted hash of a receipt's bid."""
    lines = ["capclear-bid-1", receipt.salt, normal(receipt.bid.buyer), plain(receipt.bid.priority)]
    for pair in sorted((normal(item), plain(value)) for item, value in receipt.bid.values.items()):
        lines += pair
    return digest(lines)


def issue_tickets(market: Market, bids: Iterable[Bid], secret: str, progress: Progress = silent) -> list[Ticket]:
    """Return the tickets of a market's bids, in draw order, with no item yet."""
    tickets = []
    for at, bid in enumerate(bids):
        receipt = receipt_for(secret, bid)
        tickets.append(Ticket(receipt.ticket, bid.priority, bid_hash(receipt), None))
        if at % 10_000 == 0:
            progress("Hashing bids", at, len(market.buyers))
    return [tickets[at] for at in market.draw_order().tolist()]


def bids_hash(tickets: Sequence[Ticket]) -> str:
    """Return the one hash that fixes every ticket, its priority, its bid and its place in the draw order."""
    lines = ["capclear-bids-1"]
    for ticket in tickets:
        lines += ticket.ticket, plain(ticket.priority), ticket.bid
    return digest(lines)
