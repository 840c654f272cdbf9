"""How an edit differs from the sale that has opened: in sentences for its public log, with whom each affects."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from django.utils import timezone
from msgspec.structs import replace

from capclear.audit.formats.hashing import plain
from capclear.messages import Message, Text, sentences
from capclear.model.turn.limits import Quota
from capclear.server.sales.applicants.limit_sentences import limit_text
from capclear.server.sales.drafts.draft import Draft, Listing, Tests
from capclear.server.sales.drafts.limits import key_of
from capclear.server.storage.facts import FactQuestion


class Part(Enum):
    """What of a sale is changed. That decides until when it can be."""

    AGENCY = auto()
    WORDS = auto()
    UNITS = auto()
    TERMS = auto()
    RECORD = auto()


@dataclass(frozen=True)
class Difference:
    """It affects `everyone`, those who chose an `item`, or else nobody. `was` and `now` are for officers."""

    part: Part
    text: Message
    everyone: bool = False
    item: str | None = None
    was: str = ""
    now: str = ""
    picture: str = ""


NEW_RECEIPTS = Difference(
    Part.UNITS, Message("Every receipt has changed with the conditions of a new choice, so keep your new one.")
)


def with_reason(some: Iterable[Difference], reason: str) -> Text:
    """Return a line of the public log."""
    return sentences(*(difference.text for difference in some), Message("The reason given: {reason}", reason=reason))


def of_deadline(before: datetime, after: datetime) -> Difference:
    was, now = (timezone.localtime(moment).isoformat(" ", "minutes") for moment in (before, after))
    text = Message("The deadline was extended from {old_time} to {new_time}.", old_time=was, new_time=now)
    return Difference(Part.WORDS, text, everyone=True)


def differences(before: Draft, after: Draft) -> list[Difference]:
    """Return all that differs, with what matters most to an applicant first."""
    old = {item.key: item for item in before.items}
    pairs = [(old[item.key], item) for item in after.items if item.key in old]
    return [
        *_of_terms(before, after, pairs),
        *(_of_new_item(item) for item in after.items if item.key not in old),
        *(found for was, item in pairs for found in _of_units(was, item)),
        *(found for was, item in pairs for found in _of_set_asides(was, item)),
        *_of_limits(before, after),
        *_of_words(before, after),
        *(found for was, item in pairs for found in _of_item_words(was, item)),
    ]


def _of_terms(before: Draft, after: Draft, pairs: list[tuple[Listing, Listing]]) -> Iterator[Difference]:
    def differ(*names: str) -> bool:
        return any(getattr(before.settings, name) != getattr(after.settings, name) for name in names)

    changed = [
        (
            differ("rule", "kind", "ranked", "round_seconds", "long_steps"),
            Message("The rule or the way of choosing was changed."),
        ),
        (
            differ("seeding", "seed_delay", "event", "shape"),
            Message("The source of the draw's randomness was changed."),
        ),
        (
            differ("currency") or before.tick != after.tick,
            Message("The currency or the step between amounts was changed."),
        ),
        (differ("subject"), Message("The kind of thing on offer was changed.")),
        (differ("open_to_all"), Message("Who may apply was changed.")),
        (_asked(before) != _asked(after), Message("The questions were changed.")),
        (
            _common_conditions(before) != _common_conditions(after)
            or any(_conditions(was) != _conditions(item) for was, item in pairs),
            Message("The conditions were changed."),
        ),
    ]
    yield from (Difference(Part.TERMS, text, everyone=True) for differs, text in changed if differs)
    if differ("open_record"):
        yield Difference(Part.RECORD, Message("What the public record shows was changed."), everyone=True)
    for was, item in pairs:
        if _prices(before, was) != _prices(after, item):
            text = Message("The cost of {item} was changed.", item=item.label)
            yield Difference(Part.TERMS, text, everyone=True, was=_prices(before, was), now=_prices(after, item))


def _asked(draft: Draft) -> tuple[set[object], set[str]]:
    """Return all of the questions and the groups to claim but their wording and order."""
    questions = draft.settings.questions
    kinds: set[object] = {replace(question, text="", hint="") for question in questions}
    return kinds, set(dict(draft.settings.claimable_groups))


def _rows(rows: list[Tests]) -> set[frozenset[tuple[str, str]]]:
    return {frozenset(row.items()) for row in rows}


def _common_conditions(draft: Draft) -> object:
    return _rows(draft.general), {group: _rows(rows) for group, rows in draft.groups.items()}


def _conditions(item: Listing) -> object:
    return set(item.groups), set(item.required), _rows(item.alternatives)


def _prices(draft: Draft, item: Listing) -> str:
    """Return an item's floor and cap in a spelling that does not depend on the price step."""
    limits = [item.floor] if draft.settings.ranked or item.cap == item.floor else [item.floor, item.cap]
    return " \N{EN DASH} ".join("" if ticks is None else plain(draft.tick.amount(ticks)) for ticks in limits)


def _of_new_item(item: Listing) -> Difference:
    text = Message("{item} was added, with {now} available.", item=item.label, now=item.quantity)
    return Difference(Part.UNITS, text, everyone=True, picture=item.new_picture)


def _of_units(was: Listing, item: Listing) -> Iterator[Difference]:
    if item.quantity == was.quantity:
        return
    if not item.quantity:
        yield Difference(Part.UNITS, Message("{item} was withdrawn.", item=item.label), item=item.name)
    elif was.formerly:
        text = Message("{item} is on offer again, with {now} available.", item=item.label, now=item.quantity)
        yield Difference(Part.UNITS, text, everyone=True)
    else:
        text = Message(
            "{item} now has {now} available, in place of {was}.",
            item=item.label,
            now=item.quantity,
            was=was.quantity,
        )
        yield Difference(Part.UNITS, text, everyone=not was.quantity, item=item.name)


def _of_set_asides(was: Listing, item: Listing) -> Iterator[Difference]:
    """A set-aside may follow its item's units, or its percentage. Any other change to one is a change of terms."""
    if not item.quantity or item.set_asides == was.set_asides:
        return
    following = {group for group, _share in set(was.shares) & set(item.shares)}
    fixed = [[pool for pool in each.set_asides if pool[0] not in following] for each in (was, item)]
    part = Part.UNITS if item.quantity != was.quantity or fixed[0] == fixed[1] else Part.TERMS
    old, new = _units_by_group(was), _units_by_group(item)
    texts: list[Message] = [
        Message(
            "{item} now has {now} set aside for {group}, in place of {was}.",
            item=item.label,
            group=group,
            now=new.get(group, 0),
            was=old.get(group, 0),
        )
        for group in old | new
        if old.get(group) != new.get(group)
    ]
    for text in texts or [Message("The set-asides of {item} are filled in another order.", item=item.label)]:
        yield Difference(part, text, everyone=part == Part.TERMS, item=item.name)


def _units_by_group(item: Listing) -> dict[str, int]:
    return {group: sum(n for name, n in item.set_asides if name == group) for group, _units in item.set_asides}


def _of_limits(before: Draft, after: Draft) -> Iterator[Difference]:
    """A limit's count may follow the units under it, and new items may get limits. All else is a change of terms."""
    old, new = _limits_by_key(before), _limits_by_key(after)
    units_before = {item.key: item.quantity for item in before.items}
    restocked = {item.key for item in after.items if item.quantity != units_before.get(item.key)}
    labels = after.labels
    for key, (quota, covered) in (old | new).items():
        limit = limit_text(quota, labels)
        if key not in new:
            yield Difference(Part.TERMS, Message("A limit was removed. {limit}.", limit=limit), everyone=True)
        elif key not in old:
            part = Part.TERMS if covered & units_before.keys() else Part.UNITS
            yield Difference(part, Message("A limit was added. {limit}.", limit=limit), everyone=True)
        else:
            was, covered_before = old[key]
            if covered & units_before.keys() != covered_before:
                text = Message("A limit now covers other choices. {limit}.", limit=limit)
                yield Difference(Part.TERMS, text, everyone=True)
            if quota.units != was.units:
                text = Message("A limit of {was} was changed. {limit}.", was=was.units, limit=limit)
                yield Difference(Part.UNITS if covered & restocked else Part.TERMS, text, everyone=True)


def _limits_by_key(draft: Draft) -> dict[str, tuple[Quota, set[int | None]]]:
    """Return each limit with the keys of its items. Of two that differ only in their counts, the lower one holds."""
    rows = draft.limits_on_items().covered
    covered = [{draft.items[item].key for item in rows.columns[rows.span(at)]} for at in range(len(draft.limits))]
    highest_first = sorted(zip(draft.limits, covered, strict=True), key=lambda pair: -pair[0].units)
    return {key_of(quota): (quota, items) for quota, items in highest_first}


def _reworded(text: Message, was: str, now: str, part: Part = Part.WORDS) -> Iterator[Difference]:
    # A browser sends its own line ends.
    if was.splitlines() != now.splitlines():
        yield Difference(part, text, was=was, now=now)


def _of_words(before: Draft, after: Draft) -> Iterator[Difference]:
    was, now = before.settings, after.settings
    yield from _reworded(Message("The title was changed."), was.title, now.title)
    yield from _reworded(Message("The description was changed."), was.about, now.about)
    yield from _reworded(Message("The agency's name was changed."), was.agency, now.agency, Part.AGENCY)
    yield from _reworded(Message("The ways to get help were changed."), was.contacts, now.contacts, Part.AGENCY)
    yield from _reworded(Message("What to do after an offer was changed."), was.next_steps, now.next_steps, Part.AGENCY)
    yield from _reworded(Message("The time zone was changed."), was.time_zone, now.time_zone, Part.AGENCY)
    translated = Message("The agency's text in another language was changed.")
    for part, names in ((Part.WORDS, ("title", "about")), (Part.AGENCY, ("contacts", "next_steps"))):
        yield from _reworded(translated, _translations(before, names), _translations(after, names), part)
    if _asked(before) == _asked(after):
        yield from _reworded(Message("The wording of the questions was changed."), _wording(before), _wording(after))


def _translations(draft: Draft, names: tuple[str, ...]) -> str:
    languages = sorted(draft.settings.translations.items())
    return "\n".join(f"{code}, {name}: {texts[name]}" for code, texts in languages for name in names if name in texts)


def _wording(draft: Draft) -> str:
    def in_words(question: FactQuestion) -> str:
        return f"{question.text} {question.hint}".strip()

    groups = (f"{group}: {takes}" for group, takes in draft.settings.claimable_groups)
    return "\n".join([*map(in_words, draft.settings.questions), *groups])


def _of_item_words(was: Listing, item: Listing) -> Iterator[Difference]:
    label = item.label
    if label != was.label:
        yield Difference(Part.WORDS, Message("{was} is now called {item}.", was=was.label, item=label))
    yield from _reworded(Message("The description of {item} was changed.", item=label), _about(was), _about(item))
    if item.new_picture:
        text = Message("The picture of {item} was changed.", item=label)
        yield Difference(Part.WORDS, text, picture=item.new_picture)


def _about(item: Listing) -> str:
    return "\n".join([item.description, *(f"{header}: {cell}" for header, cell in item.details)]).strip()
