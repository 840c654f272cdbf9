"""Erase an ended sale's personal details. Its items, its log without names, and its public records stay."""

from collections.abc import Iterator
from typing import Any

from django.db import connection
from django.db.models import ForeignObjectRel, Model
from django.utils import timezone
from django.utils.translation import gettext as _

from capclear.server.models import (
    Action,
    Auction,
    Buyer,
    Circular,
    Document,
    Edit,
    Entry,
    ErasurePermit,
    LogLine,
    Places,
    Preview,
    SavedRound,
    Setup,
    Status,
    Task,
    Upload,
)
from capclear.server.sales.offers import steps
from capclear.server.storage import outbox
from capclear.server.storage.documents import kept_on_erasure
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log


def is_erasable(auction: Auction) -> bool:
    """Say whether a sale has ended, and still has its personal details."""
    ended = auction.finished is not None or auction.status == Status.CANCELLED
    return ended and not auction.erased


def ask_to_erase(auction_id: int, actor: str) -> None:
    """Have a job erase a finished or cancelled sale."""
    with locked(auction_id) as auction:
        if not is_erasable(auction):
            raise Refused(_("Only a finished or cancelled sale can be erased, and only once."))
        if reason := steps.why_unerasable(auction):
            raise Refused(reason)
        auction.task, auction.erased, auction.problem = Task.ERASE, timezone.now(), ""
        auction.save()
        log(auction, Action.ERASED, actor=actor)


def erase(auction: Auction) -> None:
    """Delete the details in one transaction, and then clear them from the database's files. It can be run again."""
    with locked(auction.pk) as auction, connection.cursor() as cursor:
        ErasurePermit.objects.create(of_buyer=False, key=auction.pk)
        # With `bulk_create`, erasing would take at least a quarter longer.
        cursor.execute(
            "INSERT INTO server_erasurepermit (of_buyer, key) SELECT TRUE, id FROM server_buyer WHERE auction_id = %s",
            [auction.pk],
        )
        outbox.erase(auction)
        steps.forget_rounds(auction)
        for model, field in _tables_of_buyers():
            model._base_manager.filter(**{f"{field}__auction": auction}).delete()
        # Django would load every buyer first, which takes several times as long as all the rest.
        cursor.execute("DELETE FROM server_buyer WHERE auction_id = %s", [auction.pk])
        Upload.objects.filter(slug=auction.slug).delete()
        Edit.objects.filter(auction=auction).delete()
        auction.entries.all().delete()
        auction.documents.exclude(name__in=kept_on_erasure(auction)).delete()
        auction.log.exclude(private="").update(private="")
        ErasurePermit.objects.all().delete()
        auction.secret = auction.held_seed = auction.problem = ""
        auction.save()
    _rewrite_files()
    Auction.objects.filter(pk=auction.pk).update(task="", problem="")


def _tables_of_buyers() -> Iterator[tuple[type[Model], str]]:
    """Yield every model that refers to a buyer, with its field, so that a new table cannot be forgotten."""
    for relation in Buyer._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel):
            model: Any = relation.related_model
            yield model, relation.field.name


def _rewrite_files() -> None:
    """Deleted rows stay in free pages, and on SQLite in the write-ahead log, until the files are written anew."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            models: list[type[Model]] = [Buyer, Entry, Document, LogLine, Auction, Upload, Preview, Setup]
            models += [Circular, SavedRound, Places]
            for model in [*models, *(model for model, _field in _tables_of_buyers())]:
                cursor.execute(f"VACUUM (FULL, ANALYZE) {connection.ops.quote_name(model._meta.db_table)}")
                _drop_statistics_if_empty(model._meta.db_table)
            cursor.execute("VACUUM FULL pg_catalog.pg_statistic")
            return
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        if cursor.fetchone()[0]:
            raise TimeoutError("A long read kept the write-ahead log from being emptied.")


def _drop_statistics_if_empty(table: str) -> None:
    """PostgreSQL keeps samples of each column, and ANALYZE leaves the old ones if it finds a table empty.

    Only a superuser can delete them. The table's owner can give a column the type that it has, which drops them too.
    Keys between tables are left alone. They are not personal, and changing one locks both tables, which can deadlock
    with a page that reads them.
    """
    with connection.cursor() as cursor:
        cursor.execute(
            """SELECT format('ALTER COLUMN %%I TYPE %%s', attname, format_type(atttypid, atttypmod))
            FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
            WHERE attrelid = %s::regclass AND reltuples <= 0 AND attnum > 0 AND NOT attisdropped AND NOT EXISTS (
                SELECT FROM pg_constraint WHERE contype = 'f'
                AND (conrelid = attrelid AND attnum = ANY(conkey) OR confrelid = attrelid AND attnum = ANY(confkey))
            )""",
            [table],
        )
        if changes := [change for (change,) in cursor.fetchall()]:
            cursor.execute(f"ALTER TABLE {connection.ops.quote_name(table)} {', '.join(changes)}")
