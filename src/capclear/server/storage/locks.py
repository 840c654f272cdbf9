"""The locks under which an auction, or one of its buyers, is changed."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.utils.translation import gettext as _

from capclear.server.models import Auction, Buyer, Status
from capclear.server.storage.rows import Select

# The first half of the key of each auction's advisory lock.
AUCTION_LOCKS = 0x63617063

# With the ORM, saving a bid would take about a tenth longer.
_WITH_AUCTION = "server_buyer JOIN server_auction ON server_auction.id = auction_id WHERE server_buyer.id = %s"
_BUYER = Select(Buyer, _WITH_AUCTION, related=["auction"])
_LOCKED_BUYER = Select(Buyer, f"{_WITH_AUCTION} FOR NO KEY UPDATE OF server_buyer", related=["auction"])
# With the ORM, a live answer would take about a quarter longer.
_AUCTION = Select(Auction, "server_auction WHERE id = %s")
_LOCKED_AUCTION = Select(Auction, "server_auction WHERE id = %s FOR NO KEY UPDATE")


class Refused(Exception):
    """A request that is well formed but does not fit the auction's present state."""


@contextmanager
def locked(auction_id: int, *allowed: Status) -> Iterator[Auction]:
    """Yield an auction that nothing else can change until the block commits, if its status is one of `allowed`."""
    with transaction.atomic():
        _take_lock("pg_advisory_xact_lock", auction_id)
        if (auction := (_LOCKED_AUCTION if connection.vendor == "postgresql" else _AUCTION).first(auction_id)) is None:
            raise Auction.DoesNotExist
        if allowed and auction.status not in allowed:
            raise Refused(_("That cannot be done now. The status is: %s.") % auction.get_status_display())
        yield auction


@contextmanager
def locked_buyer(buyer: Buyer) -> Iterator[Buyer]:
    """Yield a buyer afresh, with their auction. Neither changes until the block commits, but other buyers can.

    The block must not change the auction, or call `locked`.
    """
    with transaction.atomic():
        _take_lock("pg_advisory_xact_lock_shared", buyer.auction_id)
        if (fresh := (_LOCKED_BUYER if connection.vendor == "postgresql" else _BUYER).first(buyer.pk)) is None:
            raise Refused(_("This application no longer exists."))
        yield fresh


def _take_lock(function: str, auction_id: int) -> None:
    """Take an auction's advisory lock on PostgreSQL. On SQLite, a transaction is alone already.

    A shared lock on the row would not do: new sharers pass a waiting writer, so a rush could put the close off.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s, %s)", [AUCTION_LOCKS, auction_id])
