"""`capclear waitlist`."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from capclear.audit.verifying.verify import open_chain
from capclear.cli.options import AsJson, ReaderOptions, RecordFile
from capclear.cli.proof.originals import Originals
from capclear.cli.terminal import notice, say, say_json, show_table, showing_progress
from capclear.files.atomic import check_targets
from capclear.files.results.offers import items_table, waiting_table
from capclear.files.write import write_tables
from capclear.model.queue.terms import EVERYONE
from capclear.model.summary import counted
from capclear.offers.offers import Offers

MOST_LISTS = 60
MOST_NAMED = 6

# Group -> item -> the buyers in line.
Lists = dict[str, dict[str, list[str]]]


def waitlist(
    record: RecordFile,
    originals: Originals,
    reading: ReaderOptions,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write every place in line: .csv or .xlsx.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show each item's waiting list, and each buyer's places."""
    check_targets([(out, [".csv", ".xlsx"])], [record, *originals.paths])
    with showing_progress() as progress:
        offers = originals.added_to(open_chain(record, progress), reading, progress)
        if out:
            by_buyer = [waiting_table(offers, by_buyer=True)] if out.suffix.lower() == ".xlsx" else []
            tables = [waiting_table(offers), *by_buyer, items_table(offers)]
            write_tables(out, tables, progress, private=bool(offers.market.buyer_details))
            notice(f"Wrote {out}.")
        elif originals.items:
            notice("Note: --items adds names and contacts only to what --out writes.")
    if as_json:
        say_json(_document(offers, _lists(offers)))
    else:
        _show(offers, _lists(offers))


def _lists(offers: Offers) -> Lists:
    market, found = offers.market, {}
    for group, lines in offers.lines.items():
        items, firsts = np.unique(lines.items, return_index=True)
        parts = zip(items.tolist(), np.split(lines.buyers, firsts[1:]), strict=False)
        found[group] = {market.items[item]: [market.buyers[b] for b in buyers.tolist()] for item, buyers in parts}
    return found


def _document(offers: Offers, lists: Lists) -> dict[str, Any]:
    places: dict[str, dict[str, int]] = {}
    for item, buyers in lists[EVERYONE].items():
        for place, buyer in enumerate(buyers, 1):
            places.setdefault(buyer, {})[item] = place
    return {
        "format": 1,
        "round": offers.round,
        "waitlists": {item: lists[EVERYONE].get(item, []) for item in offers.market.items},
        "group_waitlists": {group: own for group, own in lists.items() if group != EVERYONE},
        "places": places,
    }


def _show(offers: Offers, lists: Lists) -> None:
    rows = [
        (item, group, f"{len(buyers):,}", ", ".join(buyers[:MOST_NAMED]) + (", ..." if buyers[MOST_NAMED:] else ""))
        for item in offers.market.items
        for group, own in lists.items()
        if (buyers := own.get(item))
    ]
    when = f"after round {offers.round}" if offers.round else "before any response"
    if not rows:
        say(f"Nobody is waiting for anything {when}.")
        return
    kept = [0, 1, 2, 3] if len(lists) > 1 else [0, 2, 3]
    header = [("Item", "List for", "Waiting", "First in line")[column] for column in kept]
    show_table(header, ([row[column] for column in kept] for row in rows[:MOST_LISTS]), [len(kept) - 2])
    if rows[MOST_LISTS:]:
        say(f"... and {counted(len(rows) - MOST_LISTS, 'more list')}.")
    waiting = len(np.unique(offers.standing.wishes.buyers))
    say("", f"In line: {counted(waiting, 'buyer')}, {when}. --out FILE.xlsx lists every place, by item and by buyer.")
