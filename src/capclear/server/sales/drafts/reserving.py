"""Set-asides, and items that are only for some groups, applied to many items at once."""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from capclear.messages import ENGLISH
from capclear.model.building.queue_terms import pools_of
from capclear.model.errors import InputError
from capclear.model.ids import Ids
from capclear.model.queue.terms import SetAside
from capclear.server.sales.drafts.draft import Draft, Listing
from capclear.server.sales.drafts.notices import collected_notices
from capclear.server.storage.documents import as_text

EVERY_ITEM = "all"
OF_ALL = " of all"
# A detail with more values than this describes single items, not kinds of them.
MOST_KINDS = 40

Scopes = list[tuple[str, str]]


def scopes(draft: Draft) -> list[tuple[str, str | Scopes]]:
    """Return the ways to pick items, as a drop-down takes them: all, those that share a detail, or one."""
    kinds: dict[str, Scopes] = defaultdict(list)
    for (header, cell), count in sorted(Counter(pair for item in draft.items for pair in item.details).items()):
        said = ngettext("%(kind)s (%(count)s item)", "%(kind)s (%(count)s items)", count)
        kinds[header].append((as_text((header, cell)), said % {"kind": cell, "count": count}))
    shared = [(header, own) for header, own in kinds.items() if len(own) <= min(MOST_KINDS, len(draft.items) - 1)]
    return [(EVERY_ITEM, _("Every item")), *shared, (_("One item"), [(str(i.key), i.label) for i in draft.items])]


def items_in(draft: Draft, scope: str) -> list[Listing]:
    """Return the items of one of the `scopes`."""
    return [item for item in draft.items if scope in (EVERY_ITEM, str(item.key), *map(as_text, item.details))]


def set_aside(items: list[Listing], group: str, units: str) -> None:
    """Set units aside for a group, in place of any that it had: "3", "25%" of each item, or "5% of all" of them."""
    if not (given := _counted(items, group, units)):
        rounding = "" if units.endswith(OF_ALL) else _("A percentage is rounded for each item.")
        raise InputError(f"{_('That comes to no units at all.')} {rounding}".strip())
    for at, item in enumerate(items):
        counts = dict(item.set_asides) | {group: given.get(at, 0)}
        item.set_asides = [(name, count) for name, count in counts.items() if count]
        shares = dict(item.shares) | {group: units}
        item.shares = [(name, share) for name, share in shares.items() if "%" in share]


def _counted(items: list[Listing], group: str, units: str) -> dict[int, int]:
    """Return what a set-aside comes to for each item that gets any, by its position."""
    # A share of all goes where the other set-asides leave room. Otherwise that is checked with the rest of the draft.
    is_spread = units.endswith(OF_ALL)
    others = [
        SetAside(*pool, item.name) for item in items for pool in item.set_asides if is_spread and pool[0] != group
    ]
    place = _("Share of all the units") if is_spread else _("How many of each")
    quantities = np.array([item.quantity for item in items], np.int64)
    ids = Ids((item.name for item in items), "item")
    with collected_notices(ENGLISH):
        pools = pools_of(ids, quantities, [*others, SetAside(group, units)], [place] * (len(others) + 1))
    return {at: pool.units for at, own in pools.items() for pool in own if pool.group == group}


def count_shares_again(draft: Draft) -> None:
    """Make each set-aside that was given as a percentage follow the units that there are now."""
    sharing: dict[tuple[str, str], list[Listing]] = defaultdict(list)
    for item in draft.items:
        for share in item.shares:
            sharing[share].append(item)
        item.set_asides = _shares_emptied(item)
    # A share of all comes last, as it can go wherever the others leave room.
    for (group, units), items in sorted(sharing.items(), key=lambda entry: entry[0][1].endswith(OF_ALL)):
        given = _counted(items, group, units) if any(item.quantity for item in items) else {}
        for at, item in enumerate(items):
            item.set_asides = [(name, given.get(at, 0) if name == group else n) for name, n in item.set_asides]
    for item in draft.items:
        item.set_asides = [(group, count) for group, count in item.set_asides if count]


def _shares_emptied(item: Listing) -> list[tuple[str, int]]:
    """Return an item's set-asides in order, with no units for each of its shares, even one that had come to none."""
    pools = [(group, 0 if group in dict(item.shares) else count) for group, count in item.set_asides]
    at = 0
    for group, _share in item.shares:
        if group not in dict(pools):
            pools.insert(at, (group, 0))
        at = pools.index((group, 0)) + 1
    return pools


def forget_shares(items: list[Listing], groups: Collection[str]) -> None:
    """Leave some groups' set-asides as the counts that they are."""
    for item in items:
        item.shares = [share for share in item.shares if share[0] not in groups]


def common_shares(items: list[Listing]) -> list[tuple[str, str]]:
    """Return the percentages that are of every item."""
    return [share for share in items[0].shares if all(share in item.shares for item in items)] if items else []


def set_asides_by_group(draft: Draft) -> dict[str, tuple[int, list[Listing]]]:
    """Return each group's units in all, and the items that they are of."""
    found: dict[str, tuple[int, list[Listing]]] = {}
    for item in draft.items:
        for group, units in item.set_asides:
            total, items = found.setdefault(group, (0, []))
            found[group] = total + units, items
            if not items or items[-1] is not item:
                items.append(item)
    return found


def items_by_groups(draft: Draft) -> dict[str, list[Listing]]:
    """Return the items that are not for everyone, by the groups that may have them."""
    found = defaultdict(list)
    for item in draft.items:
        if item.groups:
            found["; ".join(item.groups)].append(item)
    return found
