"""Where a draft is kept: in a `Setup` while it is being set up, and then in the rows of an `Auction`.

Changes to a sale that has opened wait in an `Edit`, until they are announced.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from datetime import timedelta

import msgspec
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from capclear.audit.committing.tickets import new_secret
from capclear.model.errors import InputError
from capclear.model.lottery.picks import seed_or_new
from capclear.server.models import (
    Action,
    Auction,
    Buyer,
    Edit,
    Item,
    ListedGroups,
    Seeding,
    SetAside,
    Setup,
    Status,
    Task,
    Upload,
    new_slug,
)
from capclear.server.sales.drafts.conflicts import require_no_conflict
from capclear.server.sales.drafts.differences import differences
from capclear.server.sales.drafts.draft import Draft, Listing, Settings
from capclear.server.sales.drafts.fixed import obstacles
from capclear.server.sales.drafts.limits import follow_items
from capclear.server.sales.drafts.lists import ReadyList, count_members, replace_list
from capclear.server.sales.drafts.reserving import count_shares_again
from capclear.server.sales.phases import RUNNING
from capclear.server.storage.facts import StoredCondition
from capclear.server.storage.limits import limits_of, replace_limits
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log
from capclear.server.storage.markets import items_of, set_asides_of

KEPT = timedelta(days=30)
# The table of a setup's upload of priorities by item.
PRIORITIES = "priorities"
_KEPT_ELSEWHERE = ("key", "set_asides", "required", "alternatives", "new_picture")
_ITEM_FIELDS = [name for name in Listing.__struct_fields__ if name not in _KEPT_ELSEWHERE]


def begin(settings: Settings) -> Draft:
    """Return a new setup."""
    draft = Draft(new_slug(), settings, done=["title"])
    Setup.objects.create(slug=draft.slug, title=settings.title, draft=msgspec.to_builtins(draft))
    return draft


def load(slug: str) -> Draft:
    """Return a setup, a saved draft, or an opened sale with the changes that wait to be announced."""
    if setup := Setup.objects.filter(slug=slug).first():
        return msgspec.convert(setup.draft, Draft)
    if auction := Auction.objects.filter(slug=slug).first():
        return edited(auction, draft_of(auction)) if auction.opened else _unopened(auction)
    raise Http404


def _unopened(auction: Auction) -> Draft:
    if auction.status != Status.DRAFT:
        raise Refused(_("This sale is no longer a draft, so it cannot be edited."))
    return draft_of(auction)


def edited(auction: Auction, announced: Draft) -> Draft:
    """Return a copy of an opened sale's draft, with any changes that wait."""
    if (edit := Edit.objects.filter(auction=auction).first()) is None:
        return replace(deepcopy(announced), opened=True)
    listed = {"has_list": announced.has_list, "applicants": announced.applicants, "members": announced.members}
    return msgspec.convert(edit.draft | listed, Draft)


def draft_of(auction: Auction) -> Draft:
    """Return all that was chosen for a sale, whatever its status."""
    pools = set_asides_of(auction)
    items = [
        {name: getattr(item, name) for name in _ITEM_FIELDS}
        | {"key": item.pk, "set_asides": list(map(list, pools.get(item.name, [])))}
        for item in items_of(auction)
    ]
    # A draft from an earlier release has no row yet.
    members = {"members": lambda: count_members(auction.buyers.values_list("groups", flat=True))}
    draft = Draft(
        auction.slug,
        msgspec.convert(auction, Settings, from_attributes=True),
        msgspec.convert(items, list[Listing]),
        saved=True,
        has_list=auction.buyer_count > 0,
        applicants=auction.buyer_count,
        members=ListedGroups.objects.get_or_create(auction=auction, defaults=members)[0].members,
        limits=list(limits_of(auction).quotas),
    )
    draft.take_conditions(msgspec.convert(auction.conditions, list[StoredCondition]))
    return draft


@contextmanager
def editing(slug: str, actor: str, subject: str) -> Iterator[Draft]:
    """Yield a draft that nobody else can change or open, and store it unless it is left with conflicts."""
    with transaction.atomic():
        if setup := Setup.objects.select_for_update().filter(slug=slug).first():
            with _following_changes(msgspec.convert(setup.draft, Draft)) as draft:
                yield draft
            require_no_conflict(draft)
            if draft.honours.limits and Upload.objects.filter(slug=slug, table=PRIORITIES).exists():
                raise _priorities_in_the_way(draft)
            _give_keys(draft)
            setup.title = draft.settings.title
            setup.draft = msgspec.to_builtins(draft)
            setup.save()
            return
        if (found := Auction.objects.filter(slug=slug).first()) is None:
            raise Http404
        with locked(found.pk) as auction:
            if auction.opened:
                yield from _editing_opened(auction)
                return
            draft = _unopened(auction)
            if auction.task:
                raise Refused(_("Applications are being imported. Try again when that is done."))
            before = _what_bids_rest_on(draft)
            with _following_changes(draft):
                yield draft
            require_no_conflict(draft)
            if not before <= _what_bids_rest_on(draft) and auction.buyers.filter(applied=True).exists():
                raise Refused(_("Applications have been imported. Take the import back first, to change this."))
            save(auction, draft)
            log(auction, Action.EDITED, actor=actor, private=subject)


@contextmanager
def _following_changes(draft: Draft) -> Iterator[Draft]:
    before = [item.quantity for item in draft.items]
    names = {item.key: item.name for item in draft.items}
    yield draft
    follow_items(draft, names)
    draft.follow_needs()
    if before != [item.quantity for item in draft.items]:
        count_shares_again(draft)


def _give_keys(draft: Draft) -> None:
    last = max((item.key or 0 for item in draft.items), default=0)
    for key, item in enumerate((item for item in draft.items if item.key is None), last + 1):
        item.key = key


def _editing_opened(auction: Auction) -> Iterator[Draft]:
    announced = draft_of(auction)
    draft = edited(auction, announced)
    earlier = deepcopy(draft)
    with _following_changes(draft):
        yield draft
        _keep_withdrawn(announced, earlier, draft)
    _give_keys(draft)
    if found := obstacles(auction, announced, draft):
        # What an earlier change has run into since is shown with that change, and does not stop this one.
        known = obstacles(auction, announced, earlier)
        if new := [obstacle for obstacle in found if obstacle not in known]:
            raise Refused(" ".join(new))
    if differences(announced, draft):
        Edit.objects.update_or_create(auction=auction, defaults={"draft": msgspec.to_builtins(draft)})
    else:
        Edit.objects.filter(auction=auction).delete()


def _keep_withdrawn(announced: Draft, earlier: Draft, draft: Draft) -> None:
    """An opened sale loses no item, since bids and shortlists name it. One that is removed stays, with no units."""
    kept = {item.key: item for item in draft.items}
    if any(item.key not in kept for item in announced.items):
        removed = deepcopy(earlier)
        removed.set_tick(draft.tick)
        kept = {item.key: replace(item, quantity=0) for item in removed.items} | kept
    listed = {item.key: kept[item.key] for item in announced.items}
    draft.items = [*listed.values(), *(item for item in draft.items if item.key not in listed)]
    for was in announced.items:
        item = listed[was.key]
        if item.quantity:
            item.formerly = None
        else:
            item.formerly = (was.quantity, was.set_asides) if was.quantity else was.formerly
            item.set_asides = []


def _what_bids_rest_on(draft: Draft) -> set[object]:
    chosen = draft.settings
    terms = (chosen.kind, "ranks" if chosen.ranked else chosen.tick, chosen.open_record)
    return {terms, *((item.key, item.name) for item in draft.items)}


@transaction.atomic
def create(draft: Draft, listed: ReadyList | None, actor: str, held_seed: str = "") -> Auction:
    """Save a draft and its list as a sale that is not open yet. Every sale is made here."""
    require_no_conflict(draft)
    auction = Auction.objects.create(
        slug=draft.slug, buyer_count=0, secret=new_secret(), held_seed=held_seed, **msgspec.to_builtins(draft.settings)
    )
    for item in draft.items:
        item.key = None
    save(auction, draft)
    if listed:
        replace_list(auction, listed)
    log(auction, Action.CREATED, actor=actor)
    return auction


def save(auction: Auction, draft: Draft) -> None:
    """Write a draft to the rows of its sale, which is locked or new."""
    held = (auction.held_seed or seed_or_new(None)) if draft.settings.seeding == Seeding.HELD else ""
    chosen = msgspec.to_builtins(draft.settings) | {"held_seed": held}
    chosen["conditions"] = msgspec.to_builtins(draft.stored_conditions())
    # Those of a withdrawn item stay, so that it can be put back.
    told = draft.groups_in_the_rule().union(auction.published_groups if draft.opened else ())
    chosen["published_groups"] = sorted(told) if draft.settings.open_record else []
    if not (draft.settings.open_to_all or draft.opened):
        chosen["claimable_groups"] = []
    loses_priorities = auction.honours.item_priorities and not draft.honours.item_priorities
    if loses_priorities and auction.buyers.exclude(priorities={}).exists():
        raise _priorities_in_the_way(draft)
    Auction.objects.filter(pk=auction.pk).update(**chosen)
    auction.refresh_from_db(fields=["questions", "conditions"])
    _store_items(auction, draft.items)
    replace_limits(auction, draft.limits)


def _priorities_in_the_way(draft: Draft) -> InputError:
    if draft.honours.limits:
        return InputError(
            _(
                "Priorities by item cannot be combined with limits or with parties. "
                "Remove them first, and give each applicant one priority for everything."
            )
        )
    return InputError(_("Only a queue takes priorities by item. Choose the queue, or remove them first."))


def _store_items(auction: Auction, listings: list[Listing]) -> None:
    stored = {item.pk: item for item in items_of(auction)}
    old_names = {key: item.name for key, item in stored.items()}
    rows = []
    changed = []
    for listing in listings:
        # As JSON gives them back, with lists for tuples.
        fields = msgspec.json.decode(msgspec.json.encode({name: getattr(listing, name) for name in _ITEM_FIELDS}))
        rows.append(row := Item(pk=listing.key, auction=auction, **fields))
        if row.pk in stored and any(getattr(stored[row.pk], name) != value for name, value in fields.items()):
            changed.append(row)
    SetAside.objects.filter(item__auction=auction).delete()
    Item.objects.filter(pk__in=stored.keys() - {row.pk for row in rows}).delete()
    for row in changed:
        row.save()
    Item.objects.bulk_create([row for row in rows if row.pk is None])
    SetAside.objects.bulk_create(
        SetAside(item=row, group=group, units=units)
        for row, listing in zip(rows, listings, strict=True)
        for group, units in listing.set_asides
    )
    for row, listing in zip(rows, listings, strict=True):
        listing.key = row.pk
    renamed = {old_names[row.pk]: row.name for row in rows if row.pk in old_names}
    if any(renamed.get(name) != name for name in old_names.values()):
        _follow_items(auction, renamed)


def _follow_items(auction: Auction, renamed: Mapping[str, str]) -> None:
    """Keep priorities by item with an item whose id has changed, and drop those of one that is gone."""
    buyers = list(auction.buyers.exclude(priorities={}).only("priorities"))
    for buyer in buyers:
        buyer.priorities = {renamed[item]: rank for item, rank in buyer.priorities.items() if item in renamed}
    Buyer.objects.bulk_update(buyers, ["priorities"], batch_size=500)


@transaction.atomic
def discard(slug: str) -> None:
    """Delete a setup, and any files that were uploaded for it."""
    Setup.objects.filter(slug=slug).delete()
    Upload.objects.filter(slug=slug).delete()


def tidy() -> None:
    """Delete the setups that nobody has touched for a month, and the files that nothing waits for."""
    now = timezone.now()
    Setup.objects.filter(changed__lt=now - KEPT).delete()
    loose = Upload.objects.exclude(slug__in=Setup.objects.values("slug"))
    loose = loose.exclude(slug__in=Auction.objects.filter(task=Task.IMPORT).values("slug"))
    loose.filter(changed__lt=now - timedelta(days=1)).delete()
    drafts = Auction.objects.filter(status=Status.DRAFT).values("slug")
    loose = loose.exclude(slug__in=Auction.objects.filter(status__in=RUNNING).values("slug"), table="items")
    loose.exclude(slug__in=drafts).exclude(table__startswith="import").exclude(table__startswith="export").delete()
