"""What a draft may not hold: choices that do not go together, and more than a server takes."""

import numpy as np
from django.utils.translation import gettext as _

from capclear.messages import Place
from capclear.model.building.queue_terms import pools_of
from capclear.model.conditions.checking import checked_conditions
from capclear.model.conditions.conditions import Comparison, Condition, tested_by
from capclear.model.conditions.facts import FactColumn, fact_value, kind_of
from capclear.model.errors import InputError
from capclear.model.ids import Ids
from capclear.model.queue.terms import SetAside
from capclear.rules import rule_named
from capclear.server.models import Kind, Seeding
from capclear.server.sales.applicants.answers import options_of
from capclear.server.sales.applicants.limit_sentences import limit_in_words
from capclear.server.sales.drafts.draft import FACT_KINDS, Draft, some_of
from capclear.server.storage.rewording import problems_in

MOST_ITEMS = 3_000
MOST_APPLICANTS = {Kind.SEALED.value: 250_000, Kind.LIVE.value: 10_000}
MOST_CONDITIONS = 20_000
MOST_LIMITS = 10_000
# An item counts once for each limit on it. Every applicant's phone is sent all these pairs.
MOST_COVERED = 100_000


def conflicts(draft: Draft) -> list[str]:
    """Return what cannot go together. No change that leaves any is stored."""
    chosen = draft.settings
    has_set_asides = any(item.set_asides for item in draft.items)
    found = {
        _("A server does not run the %(rule)s rule.") % {"rule": chosen.rule}: not rule_named(chosen.rule).engine,
        _("Only a queue takes ranked choices. Choose the queue, or ask for amounts."): (
            chosen.ranked and not draft.honours.ranks
        ),
        _("Only a queue takes set-asides. Choose the queue, or remove the set-asides first."): (
            has_set_asides and not (draft.honours.set_asides or draft.honours.limits)
        ),
        _(
            "Set-asides cannot be combined with limits or with parties. Do without one or the other. "
            "To keep units for a group without a set-aside, put a limit on everyone outside it."
        ): has_set_asides and draft.honours.limits,
        _(
            "Limits and parties need one queue, and applicants who put their choices in order. "
            "Choose those, or first remove the limits and the question about the size of a party."
        ): bool(draft.limits or draft.party_question) and not (chosen.ranked and draft.honours.limits),
        _(
            "School places cost nothing, and applicants put them in order. "
            'If there is something to pay, choose "Places of another kind" on the page with the title.'
        ): not draft.has_prices and (not chosen.ranked or any(item.floor or item.cap for item in draft.items)),
        _("Ranks are sealed bids. A live auction does not take them."): chosen.ranked and draft.is_live,
        _("Live rounds need a list of applicants, so they cannot be open to anyone."): (
            draft.is_live and chosen.open_to_all
        ),
        _("Live rounds cannot have an open record, since nobody states a whole bid."): (
            draft.is_live and chosen.open_record
        ),
        _("Sealed applications need a public seed."): chosen.seeding == Seeding.HELD and not draft.is_live,
        _("Describe the event."): chosen.seeding == Seeding.EVENT and not chosen.event,
        _("A sale needs at least one item."): draft.saved and not draft.items,
        _("Live rounds need a list of applicants. They take no imported applications."): (
            draft.is_live and draft.awaits_import
        ),
    }
    too_many = excesses(len(draft.items), draft.applicants if draft.has_list else 0, chosen.kind)
    refused = too_many or _refused_by_the_library(draft) or _faults_of_conditions(draft) or _faults_of_limits(draft)
    return [said for said, holds in found.items() if holds] + refused


def require_no_conflict(draft: Draft) -> None:
    if found := conflicts(draft):
        raise InputError(*found)


def excesses(items: int, applicants: int, kind: str = Kind.SEALED.value) -> list[str]:
    """Return what there is more of than a server takes."""
    limits = [
        (items, MOST_ITEMS, _("There are %(count)s items. A sale takes at most %(most)s.")),
        (applicants, MOST_APPLICANTS[kind], _("There are %(count)s applicants. This sale takes at most %(most)s.")),
    ]
    return [said % {"count": f"{count:,}", "most": f"{most:,}"} for count, most, said in limits if count > most]


def _refused_by_the_library(draft: Draft) -> list[str]:
    """Build the draft's market as it will be built at the close, so that nothing can be refused only then."""
    set_asides = [SetAside(group, units, item.name) for item in draft.items for group, units in item.set_asides]
    labels = [item.label for item in draft.items for _pool in item.set_asides]
    try:
        market = draft.market(["anyone"])
        pools_of(market.items, market.quantity, set_asides, labels)
        if draft.settings.ranked:
            # No ranking comes to a higher value than this one.
            dearest_first = sorted(draft.items, key=lambda item: -item.floor)
            market = market.with_rows([{item.name: rank for rank, item in enumerate(dearest_first, 1)}])
            market.with_ranks(market.values)
    except InputError as error:
        return problems_in(error)
    return []


def _faults_of_limits(draft: Draft) -> list[str]:
    """A change to the items must leave no limit idle, since nobody would notice that it had stopped holding."""
    if len(draft.limits) > MOST_LIMITS:
        said = _("There are %(count)s limits. A sale takes at most %(most)s.")
        return [said % {"count": f"{len(draft.limits):,}", "most": f"{MOST_LIMITS:,}"}]
    covered = draft.limits_on_items().covered
    if len(covered.columns) > MOST_COVERED:
        said = _("The limits cover %(count)s items between them. A sale takes at most %(most)s.")
        return [said % {"count": f"{len(covered.columns):,}", "most": f"{MOST_COVERED:,}"}]
    labels = draft.labels
    if idle := [limit_in_words(draft.limits[at], labels) for at in np.flatnonzero(np.diff(covered.starts) == 0)]:
        return [_("These limits would cover no item. Remove them first: %(limits)s.") % {"limits": some_of(idle, 3)}]
    return []


def _faults_of_conditions(draft: Draft) -> list[str]:
    """Check the conditions against the questions, as the library will check them against the answers."""
    stored = draft.stored_conditions()
    if len(stored) > MOST_CONDITIONS:
        said = _("The conditions come to %(count)s rows. A sale takes at most %(most)s.")
        return [said % {"count": f"{len(stored):,}", "most": f"{MOST_CONDITIONS:,}"}]
    tests = sorted({test for row in stored for test in row.tests.items()})
    if misfits := dict.fromkeys(filter(None, (_misfit(draft, header, cell) for header, cell in tests))):
        return list(misfits)
    labels = draft.labels

    def place_of(at: int, _header: str) -> Place:
        row = stored[at]
        return Place(row.group or (_("Every item") if row.item is None else labels[row.item]))

    given = [Condition(row.tests, item=row.item, group=row.group, required=row.required) for row in stored]
    facts = {asked.name: FactColumn(FACT_KINDS[asked.kind], np.empty(0, np.int64)) for asked in draft.testable}
    try:
        checked_conditions(given, Ids(labels, "item"), Ids([], "buyer"), facts, place_of)
    except InputError as error:
        return problems_in(error)
    return []


def _misfit(draft: Draft, header: str, cell: str) -> str | None:
    """Say why a test does not fit the question that it is about, if it does not."""
    comparison, fact = tested_by(header)
    if (question := draft.question(fact)) is None:
        return None
    if question not in draft.testable:
        said = _(
            'A condition tests "%(name)s", so it cannot be an address, a telephone number or for monitoring only, '
            "nor the size of a party. Remove the condition first."
        )
        return said % {"name": fact}
    if comparison != Comparison.ONE_OF:
        return None
    options = options_of(question)
    for word in cell.split(";"):
        value = fact_value(word)
        fits = word in options if options else value is not None and kind_of(value) == FACT_KINDS[question.kind]
        if not fits:
            said = _('A condition asks for the answer "%(answer)s" to "%(name)s", which nobody could give.')
            return said % {"answer": word, "name": fact}
    return None
