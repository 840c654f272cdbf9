"""A table that has been read, as the items or the applicants of a sale."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from msgspec import Struct

from capclear.files.read.spellings.headers import words_of
from capclear.files.read.spellings.ordinals import CHOICE_WORD, choice_position
from capclear.files.read.tables.buyers.groups import group_names_in
from capclear.messages import Place, Plural, Problem, Quoted
from capclear.model.conditions.facts import folded
from capclear.model.details import Details
from capclear.model.errors import InputError
from capclear.model.ids import normal
from capclear.model.market import NO_CAP, NO_PRIORITY, Market
from capclear.model.money import Tick
from capclear.model.queue.terms import EVERYONE
from capclear.server.models import Item
from capclear.server.sales.drafts.conditions import row_in_words
from capclear.server.sales.drafts.conflicts import excesses
from capclear.server.sales.drafts.draft import Listing
from capclear.server.sales.drafts.lists import ListedApplicant, count_members
from capclear.server.sales.uploads.columns import ITEMS, having
from capclear.server.storage.facts import FactQuestion

# Each buyer's answer as it is stored, or None, by question.
Answers = Mapping[str, Sequence[str | None]]

SAMPLE_ROWS = 5
_ADDRESS = r"^[^@\s,;]{1,64}@[^@\s,;]{1,160}\.[^@\s,;.]{2,24}$"


class TableSample(Struct, frozen=True):
    """The size of a table, and its first rows as the sale will have them."""

    count: int
    header: list[str]
    rows: list[list[str]]
    members: dict[str, int]


def _cells(details: Details, uses: Mapping[str, str], count: int) -> Iterator[dict[str, str]]:
    """Yield each row's cells that are not blank, in the file's order. No database stores a zero byte."""
    wanted = [header for header, use in uses.items() if header in details and use != "ignore"]
    cells = [details[header].str.replace_all("\0", "", literal=True).to_list() for header in wanted]
    for at in range(count):
        yield {header: column[at] for header, column in zip(wanted, cells, strict=True) if column[at]}


def _picked(row: Mapping[str, str], headers: list[str]) -> list[str]:
    return [row[header] for header in headers if header in row]


def _require_storable(market: Market) -> None:
    if too_many := excesses(len(market.items), len(market.buyers)):
        raise InputError(*too_many)
    set_aside_for = [pool.group for pools in market.terms.set_asides.values() for pool in pools]
    if "\0" in "".join([*market.items, *market.buyers, *market.terms.group_names, *set_aside_for]):
        raise InputError(_("An id holds a zero byte, which cannot be stored."))


def listings_of(market: Market, uses: Mapping[str, str]) -> list[Listing]:
    """Return a market's items, with the tests in their own rows.

    Names that several share get a number each, so that applicants can tell them apart.
    """
    _require_storable(market)
    names = having(uses, "name")
    # A part of a name, such as a type of flat, is also something to filter by.
    details = [*(names if len(names) > 1 else having(uses, "id")), *having(uses, "detail")]
    if market.terms.limits:
        limited = dict.fromkeys(header for quota in market.terms.limits.quotas for header, _value in quota.where)
        details += limited
        uses = {**uses, **{header: "detail" for header in limited if uses.get(header, "ignore") == "ignore"}}
    required = market.screening.conditions.required if market.screening else {}
    items = []
    for at, row in enumerate(_cells(market.item_details, uses, len(market.items))):
        groups = group_names_in("".join(_picked(row, having(uses, "only_for"))), Place(market.items[at]))
        item = Listing(
            market.items[at],
            floor=int(market.floor[at]),
            cap=None if market.cap[at] == NO_CAP else int(market.cap[at]),
            quantity=int(market.quantity[at]),
            title=", ".join(_picked(row, names)),
            description="\n".join(_picked(row, having(uses, "description"))),
            details=[(header, cell) for header, cell in row.items() if header in details],
            groups=[] if EVERYONE in groups else list(groups),
            set_asides=[(group, units) for group, units in market.terms.set_asides.get(at, ())],
        )
        for test in required.get(normal(item.name), ()):
            item.take({test.header: test.cell}, required=True)
        items.append(item)
    sharing = Counter(item.title for item in items)
    seen = Counter[str]()
    for item in (item for item in items if item.title and sharing[item.title] > 1):
        seen[item.title] += 1
        item.title = f"{item.title} ({seen[item.title]})"
    return items


def applicants_of(market: Market, uses: Mapping[str, str]) -> Iterator[ListedApplicant]:
    """Yield a market's buyers, without their values. What is no e-mail address is kept as a detail."""
    _require_storable(market)
    listed = market.screening.listed if market.screening else market.terms
    names, emails, details = (having(uses, use) for use in ("name", "email", "detail"))
    unusable = {at for at, _ in _unusable_addresses(market, uses)}
    priorities = market.priority.tolist()
    for at, row in enumerate(_cells(market.buyer_details, uses, len(market.buyers))):
        kept = details + emails if at in unusable else details
        yield ListedApplicant(
            market.buyers[at],
            priority=None if priorities[at] == NO_PRIORITY else priorities[at],
            chances=1 if market.terms.chances is None else int(market.terms.chances[at]),
            groups=listed.groups_of(at),
            priorities=market.item_priorities(at),
            full_name=" ".join(_picked(row, names)),
            email="" if at in unusable else "".join(_picked(row, emails)),
            details=[(header, cell) for header, cell in row.items() if header in kept],
        )


def with_answers(
    applicants: Iterator[ListedApplicant], answers: Answers, questions: Sequence[FactQuestion]
) -> Iterator[ListedApplicant]:
    """Yield some applicants, each with their answers."""
    given = [(question, answers[question.name]) for question in questions if question.name in answers]
    for at, applicant in enumerate(applicants):
        for question, column in given:
            if (answer := column[at]) is not None:
                (applicant.monitoring if question.monitoring else applicant.facts)[question.name] = answer
        yield applicant


def columns_of_choices(cells: Mapping[str, list[str]], uses: Mapping[str, str], items: list[Listing]) -> list[str]:
    """Return the headers of a list's details that seem to hold choices, going by them and by their first cells."""
    names = {folded(name) for item in items for name in (item.name, item.label)}
    # Any column of numbers holds ids such as 1 and 2.
    worded = {name for name in names if not name.isdecimal()}

    def holds_choices(header: str) -> bool:
        filled = {folded(cell) for cell in cells.get(header, ()) if cell}
        is_asked_so = CHOICE_WORD.search(words_of(header)) and (choice_position(header) or filled & names)
        return bool(is_asked_so or folded(header) in names or (filled and filled <= worded))

    return list(filter(holds_choices, having(uses, "detail")))


def _unusable_addresses(market: Market, uses: Mapping[str, str]) -> list[tuple[int, str]]:
    columns = [market.buyer_details[header] for header in having(uses, "email") if header in market.buyer_details]
    return [(at, cells[at]) for cells in columns for at in (~cells.str.contains(_ADDRESS)).arg_true()]


def doubts_of_addresses(market: Market, uses: Mapping[str, str]) -> list[Problem]:
    """Return a doubt if some applicants could not be written to."""
    if not (unusable := _unusable_addresses(market, uses)):
        return []
    cause = Plural(
        "{count} applicant has something that is no e-mail address ({buyer}: {cell}), and will get no e-mail.",
        "{count} applicants have something that is no e-mail address (first, {buyer}: {cell}), and will get no e-mail.",
        len(unusable),
        buyer=Quoted(market.buyers[unusable[0][0]]),
        cell=Quoted(unusable[0][1]),
    )
    return [Problem(None, cause)]


def price_range(item: Listing | Item, tick: Tick) -> str:
    """Return an item's price, or its floor and cap, in words."""
    if item.cap == item.floor:
        return tick.text(item.floor) if item.floor else _("Free")
    if item.cap is None:
        return _("%(floor)s or more") % {"floor": tick.text(item.floor)} if item.floor else _("No floor or cap")
    return _("%(floor)s to %(cap)s") % {"floor": tick.text(item.floor), "cap": tick.text(item.cap)}


def _priority_in_words(applicant: ListedApplicant) -> str:
    if applicant.priorities:
        return _("by item")
    return "" if applicant.priority is None else str(applicant.priority)


def sample_of(table: str, market: Market, uses: Mapping[str, str], answers: Answers | None = None) -> TableSample:
    """Return what an operator checks a table by. One that a server cannot take is refused."""
    if table == ITEMS:
        items = listings_of(market, uses)
        rows = [[item.label, price_range(item, market.tick), f"{item.quantity:,}"] for item in items[:SAMPLE_ROWS]]
        header = [_("Name"), _("Price"), _("Units")]
        if not any(item.floor or item.cap for item in items):
            for row in (header, *rows):
                del row[1]
        if any(item.required for item in items):
            header.append(_("Conditions"))
            for row, item in zip(rows, items, strict=False):
                row.append(row_in_words(dict(item.required)))
        return TableSample(len(items), header, rows, {})
    first = list(islice(applicants_of(market, uses), SAMPLE_ROWS))
    has_chances = having(uses, "chances") or market.terms.chances is not None
    columns = {
        _("Id"): [applicant.name for applicant in first],
        _("Name"): [applicant.full_name for applicant in first],
        _("E-mail address"): [applicant.email for applicant in first],
        _("Priority"): [_priority_in_words(applicant) for applicant in first],
        _("Chances"): [str(applicant.chances) if has_chances else "" for applicant in first],
        _("Groups"): ["; ".join(applicant.groups) for applicant in first],
    }
    columns |= {capfirst(name): [answer or "" for answer in own[:SAMPLE_ROWS]] for name, own in (answers or {}).items()}
    shown = {title: cells for title, cells in columns.items() if any(cells)}
    members = count_members(map(market.unscreened().terms.groups_of, range(len(market.buyers))))
    return TableSample(len(market.buyers), list(shown), list(map(list, zip(*shown.values(), strict=True))), members)
