"""Everything that can be chosen for a sale. The same steps set one up, edit its draft, and change it once open."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from math import gcd

from django.utils.translation import gettext as _
from msgspec import Struct, field

from capclear.model.conditions.conditions import Comparison, Condition, Conditions
from capclear.model.conditions.facts import FactKind
from capclear.model.errors import InputError
from capclear.model.ids import normal
from capclear.model.market import Item, Market
from capclear.model.money import Amount, Tick
from capclear.model.queue.terms import EVERYONE
from capclear.model.turn.limits import Limits, Quota
from capclear.rules import rule_named
from capclear.rules.queue import Queue
from capclear.rules.rule import Honours
from capclear.rules.turn import Turn
from capclear.server.models import Kind, Seeding, Subject
from capclear.server.storage.facts import AnswerKind, FactQuestion, StoredCondition, conditions_from
from capclear.server.storage.limits import limits_over
from capclear.server.storage.vocabulary import vocabulary_of

# The answers that a condition can test.
FACT_KINDS = {
    AnswerKind.NUMBER: FactKind.NUMBER,
    AnswerKind.AMOUNT: FactKind.NUMBER,
    AnswerKind.DATE: FactKind.DATE,
    AnswerKind.YES_NO: FactKind.WORD,
    AnswerKind.CHOICE: FactKind.WORD,
}

# A row of a table of conditions: its cells by header, in their one spelling.
Tests = dict[str, str]
NO_PICTURE = "none"


class Settings(Struct):
    """The fields of an `Auction` that its operator chooses."""

    title: str
    about: str = ""
    agency: str = ""
    contacts: str = ""
    next_steps: str = ""
    translations: dict[str, dict[str, str]] = field(default_factory=dict)
    subject: str = Subject.SALE.value
    time_zone: str = ""
    currency: str = ""
    tick: str = "1"
    rule: str = Queue.name
    kind: str = Kind.SEALED.value
    ranked: bool = False
    round_seconds: int = 120
    long_steps: bool = False
    seeding: str = Seeding.DRAND.value
    seed_delay: int = 10
    event: str = ""
    shape: str = ""
    open_record: bool = False
    open_to_all: bool = False
    claimable_groups: list[tuple[str, str]] = field(default_factory=list)
    questions: list[FactQuestion] = field(default_factory=list)


class Listing(Struct):
    """The fields of an `Item`, with its set-asides as (group, units). A new one gets its `key` when it is stored.

    An applicant must pass its `required` tests, and one of its `alternatives` if it has any. Its `shares` are the
    percentages from which set-asides were counted. `new_picture` is the hash of one that waits, or `NO_PICTURE`.
    """

    name: str
    floor: int
    cap: int | None
    quantity: int
    title: str = ""
    description: str = ""
    details: list[tuple[str, str]] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    set_asides: list[tuple[str, int]] = field(default_factory=list)
    key: int | None = None
    required: list[tuple[str, str]] = field(default_factory=list)
    alternatives: list[Tests] = field(default_factory=list)
    shares: list[tuple[str, str]] = field(default_factory=list)
    formerly: tuple[int, list[tuple[str, int]]] | None = None
    new_picture: str = ""

    @property
    def label(self) -> str:
        return self.title or self.name

    @property
    def has_conditions(self) -> bool:
        return bool(self.groups or self.required or self.alternatives)

    def put_back(self) -> None:
        """Give a withdrawn item the units and set-asides that it had."""
        if self.formerly:
            self.quantity, self.set_asides = self.formerly

    def take(self, tests: Tests, *, required: bool) -> None:
        """Add a condition. One that only names groups, and that must be met, gives the item its `groups`."""
        if not required:
            self.alternatives.append(tests)
            return
        for header, cell in tests.items():
            if header != Comparison.ONLY_FOR or (self.groups and {*self.groups} != {*cell.split(";")}):
                self.required.append((header, cell))
            elif EVERYONE not in (groups := cell.split(";")):
                self.groups = groups


class Draft(Struct):
    """`saved` says that it is an `Auction` already. Until then, `done` names the steps that have been taken.

    `general` holds the conditions on all items, and `groups` those that put an applicant in each group.
    `opened` marks the edit of a sale that has opened, whose changes are kept apart until they are announced.
    """

    slug: str
    settings: Settings
    items: list[Listing] = field(default_factory=list)
    saved: bool = False
    done: list[str] = field(default_factory=list)
    has_list: bool = True
    applicants: int = 0
    members: dict[str, int] = field(default_factory=dict)
    general: list[Tests] = field(default_factory=list)
    groups: dict[str, list[Tests]] = field(default_factory=dict)
    opened: bool = False
    limits: list[Quota] = field(default_factory=list)

    @property
    def tick(self) -> Tick:
        return Tick.of(self.settings.tick)

    @property
    def honours(self) -> Honours:
        return rule_named(self.settings.rule).honours

    @property
    def has_prices(self) -> bool:
        return vocabulary_of(self.settings).has_prices

    @property
    def is_live(self) -> bool:
        return self.settings.kind == Kind.LIVE

    @property
    def awaits_import(self) -> bool:
        """Whether all its applicants are still to be imported."""
        return not (self.has_list or self.settings.open_to_all)

    @property
    def testable(self) -> list[FactQuestion]:
        """The questions whose answers a condition can test."""
        return [asked for asked in self.settings.questions if asked.kind in FACT_KINDS and not asked.monitoring]

    @property
    def party_question(self) -> FactQuestion | None:
        return next((asked for asked in self.settings.questions if asked.kind == AnswerKind.PARTY), None)

    @property
    def labels(self) -> dict[str, str]:
        """What each item is called, by its id."""
        return {item.name: item.label for item in self.items}

    def limits_on_items(self) -> Limits:
        return limits_over(self.items, self.limits)

    def follow_needs(self) -> None:
        """An officer chooses one queue. It is served in turn for as long as there are limits or parties."""
        if self.settings.rule in (Queue.name, Turn.name):
            self.settings.rule = Turn.name if self.limits or self.party_question else Queue.name

    def question(self, name: str) -> FactQuestion | None:
        return next((question for question in self.settings.questions if question.name == name), None)

    def stored_conditions(self) -> list[StoredCondition]:
        """Return its conditions as an `Auction` keeps them, which is without each item's `groups`."""
        stored = [StoredCondition(row) for row in self.general]
        stored += [StoredCondition(row, group=group) for group, rows in self.groups.items() for row in rows]
        for item in self.items:
            stored += [StoredCondition(row, item=item.name) for row in item.alternatives]
            stored += [StoredCondition({header: cell}, item=item.name, required=True) for header, cell in item.required]
        return stored

    def conditions(self) -> Conditions:
        """Return all that decides who may have what."""
        return conditions_from(self.stored_conditions(), {item.name: item.groups for item in self.items if item.groups})

    def take_conditions(self, given: Iterable[Condition | StoredCondition]) -> None:
        """Add some conditions on its own items, which are in their one spelling."""
        items = {normal(item.name): item for item in self.items}
        for condition in given:
            tests = dict(condition.tests)
            if condition.group is not None:
                self.groups.setdefault(condition.group, []).append(tests)
            elif condition.item is None:
                self.general.append(tests)
            else:
                items[normal(str(condition.item))].take(tests, required=condition.required)

    def market(self, buyers: Iterable[str] = ()) -> Market:
        """Return the items as the library's market, with no set-asides, and with some buyers who have no values."""
        amount = self.tick.amount
        items = [
            Item(item.name, amount(item.floor), None if item.cap is None else amount(item.cap), item.quantity)
            for item in self.items
        ]
        return Market.from_values(items, {buyer: {} for buyer in buyers}, tick=self.settings.tick)

    def finish(self, step: str) -> None:
        """Note that a step has been taken."""
        if step not in self.done:
            self.done.append(step)

    def groups_with_members(self) -> set[str]:
        """Return the groups that someone is listed in, may claim, or may be put in by their answers."""
        return self.groups_listed_or_claimed() | self.groups.keys()

    def groups_listed_or_claimed(self) -> set[str]:
        """Return the groups that someone is listed in, or may claim."""
        claimable = self.settings.claimable_groups if self.settings.open_to_all else []
        return {*(self.members if self.has_list else ()), *(name for name, _ in claimable)}

    def groups_in_the_rule(self) -> set[str]:
        """Return the groups that a set-aside or a limit names. An open record shows who is in these."""
        named = {group for item in self.items for group, _units in item.set_asides}
        return named.union(quota.group for quota in self.limits if quota.group) - {EVERYONE}

    def groups_of_items(self) -> set[str]:
        """Return the groups that some item is kept, set aside or limited for."""
        named = {group for item in self.items for group in item.groups} | self.groups_in_the_rule()
        tests = (test for stored in self.stored_conditions() for test in stored.tests.items())
        return named.union(*(cell.split(";") for header, cell in tests if header == Comparison.ONLY_FOR))

    def set_tick(self, tick: Tick) -> None:
        """Change the price step, and keep every price as it is."""
        old = self.tick

        def again(item: Listing, ticks: int) -> int:
            if (count := tick.whole(old.amount(ticks))) < 0:
                facts = {"item": item.label, "price": old.text(ticks), "step": str(tick)}
                raise InputError(_("%(item)s has a price of %(price)s, which a step of %(step)s cannot reach.") % facts)
            return count

        for item in self.items:
            item.floor = again(item, item.floor)
            item.cap = None if item.cap is None else again(item, item.cap)
        self.settings.tick = str(tick)

    def fit_tick(self, amounts: Iterable[Amount]) -> None:
        """Make the price step fine enough to reach some prices too."""
        every = [Decimal(self.settings.tick), *map(Decimal, amounts)]
        finest = Tick.finest(every)
        self.set_tick(Tick.of(finest.amount(gcd(*(finest.count(amount, _("A price"))[0] for amount in every)))))

    def fix_free_items(self) -> None:
        """With ranks, an item that has no floor and no cap has the fixed price 0."""
        for item in self.items:
            if self.settings.ranked and (item.floor, item.cap) == (0, None):
                item.cap = 0

    def replace_items(self, items: list[Listing], tick: Tick) -> None:
        """Take the items of a file. One that was here before keeps its picture, and whatever the file does not give."""
        before = {normal(item.name): item for item in self.items}
        tested = {header for item in items for header, _cell in item.required}
        self.items = []
        self.fit_tick(tick.amount(price) for item in items for price in (item.floor, item.cap or 0))
        for item in items:
            item.floor = self.tick.whole(tick.amount(item.floor))
            item.cap = None if item.cap is None else self.tick.whole(tick.amount(item.cap))
            if old := before.get(normal(item.name)):
                item.key = old.key
                item.title = item.title or old.title
                item.description = item.description or old.description
                item.groups = item.groups or old.groups
                item.shares = [] if item.set_asides else old.shares
                item.set_asides = item.set_asides or old.set_asides
                item.new_picture = old.new_picture
                item.required += [test for test in old.required if test[0] not in tested]
                item.alternatives = item.alternatives or old.alternatives
        self.items = items


def some_of(names: Collection[str], most: int = 5) -> str:
    """Return the first few of some names, and a count of the rest."""
    first = ("; " if any("," in name for name in names) else ", ").join(list(names)[:most])
    if len(names) <= most:
        return first
    return _("%(names)s and %(count)s more") % {"names": first, "count": f"{len(names) - most:,}"}
