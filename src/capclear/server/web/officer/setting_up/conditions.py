"""A draft's conditions on items, the groups that follow from answers, and what they close to its list."""

from typing import NamedTuple
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from capclear.model.errors import InputError
from capclear.server.sales.applicants.answers import options_of
from capclear.server.sales.drafts import closed, conditions, store
from capclear.server.sales.drafts.conditions import Clause
from capclear.server.sales.drafts.draft import Draft, some_of
from capclear.server.sales.uploads import tables
from capclear.server.sales.uploads.columns import BUYERS
from capclear.server.storage.facts import AnswerKind
from capclear.server.web.common.forms import Form, carried_out, posted
from capclear.server.web.officer.setting_up import condition_forms
from capclear.server.web.officer.setting_up.condition_forms import ClauseForm, TableForm
from capclear.server.web.officer.setting_up.steps import applied, draft_view, move_on, page, steps_left, url_of

GROUPS, CONDITIONS = "groups", "conditions"
MOST_CLAUSES = 100
MOST_LINES = 20
# A longer list is gone through only when the officer asks.
COUNTED_AT_ONCE = 5_000

_WORDS = {
    GROUPS: {
        "heading": _("Do any groups follow from the answers?"),
        "intro": _(
            "An applicant whose answers fit is put in the group, with nothing to tick. "
            "You can then set units aside for it, or keep items for it."
        ),
        "none": _("No group follows from the answers."),
        "adding": _("Add a group, by the answer for"),
    },
    CONDITIONS: {
        "heading": _("What conditions must applicants meet?"),
        "intro": _("An applicant must meet all the conditions of an item, and is told of any that they do not meet."),
        "none": _("No answer closes any item."),
        "adding": _("Add a condition on"),
    },
}


class ClauseInWords(NamedTuple):
    """Several `lines` are alternatives."""

    key: str
    subject: str
    lines: list[str]

    def __str__(self) -> str:
        return f"{self.subject} \N{EN DASH} {gettext(', or ').join(self.lines)}"


def in_words(draft: Draft, clause: Clause) -> ClauseInWords:
    lines = [conditions.row_in_words(row, draft.settings.questions) for row in clause.rows[:MOST_LINES]]
    if (more := len(clause.rows) - MOST_LINES) > 0:
        lines.append(ngettext("%(count)s more row", "%(count)s more rows", more) % {"count": f"{more:,}"})
    items = some_of([item.label for item in clause.subject.items], 8)
    return ClauseInWords(clause.key, clause.subject.group or items or gettext("Every item"), lines)


def _form_url(draft: Draft, step: str, **query: str) -> str:
    return f"{reverse(f'edit_{step}_add', args=[draft.slug])}?{urlencode(query)}"


def _ways_to_add(draft: Draft, step: str) -> list[tuple[str, str]]:
    ways = []
    for question in draft.testable:
        name = question.name
        said = gettext("%(name)s, or age") % {"name": name} if question.kind == AnswerKind.DATE else name
        ways.append((said, _form_url(draft, step, question=name)))
        if keys := condition_forms.keys_for(draft, question):
            key = keys[0] if len(keys) == 1 else gettext("another answer")
            said = gettext("%(name)s, in a table by %(key)s") % {"name": name, "key": key}
            ways.append((said, _form_url(draft, step, table=name)))
    return ways


def has_closures(draft: Draft) -> bool:
    """Say whether a draft has both conditions and a list to hold them against."""
    return draft.has_list and BUYERS not in steps_left(draft) and bool(draft.conditions())


def list_closures(draft: Draft, most: int | None = COUNTED_AT_ONCE) -> closed.ListClosures | None:
    """Return what is closed to those on a draft's list, if it has a list of at `most` so many, and any conditions."""
    if not has_closures(draft) or (most is not None and draft.applicants > most):
        return None
    try:
        return closed.closures_of(draft, tables.answers_of_list(draft))
    except InputError:
        # Saving the sale reads the list too, and says what is wrong with it.
        return None


def impossible_in_words(draft: Draft) -> list[str]:
    """Return a warning if some items have conditions that contradict each other."""
    if not (items := closed.closed_to_anyone(draft)):
        return []
    said = gettext("Nobody could have these items, since no answers meet all their conditions: %(items)s.")
    return [said % {"items": some_of([item.label for item in items])}]


@draft_view
def listing(request: HttpRequest, draft: Draft, step: str) -> HttpResponse:
    if request.method == "POST" and "remove" not in request.POST:
        return move_on(request, draft, step)
    form = Form(posted(request))

    def remove(_given: object) -> None:
        with store.editing(draft.slug, request.user.get_username(), step) as changed:
            clause = conditions.clause_with(changed, request.POST["remove"])
            said = gettext("Removed: %(condition)s.") % {"condition": in_words(changed, clause)}
            conditions.remove(changed, clause)
        messages.success(request, said)

    if carried_out(form, remove):
        return redirect(url_of(draft, step))
    clauses = conditions.clauses_of_groups(draft) if step == GROUPS else conditions.clauses_of_items(draft)
    rows = [
        (
            in_words(draft, clause),
            condition_forms.form_to_change(draft, clause) and _form_url(draft, step, change=clause.key),
        )
        for clause in clauses[:MOST_CLAUSES]
    ]
    context = _WORDS[step] | {"rows": rows, "unshown": len(clauses) - len(rows), "ways": _ways_to_add(draft, step)}
    if step == CONDITIONS:
        has_limits = any(not options_of(question) for question in draft.testable)
        context |= {
            "of_items": True,
            "has_columns": has_limits and any(item.details for item in draft.items),
            "warnings": impossible_in_words(draft),
            "closures": list_closures(draft),
            "uncounted": draft.applicants > COUNTED_AT_ONCE and has_closures(draft),
        }
    return page(request, "conditions", draft, step, form=form, **context)


def _clause_form(request: HttpRequest, draft: Draft, step: str) -> ClauseForm | None:
    """Return the form that an address asks for, unless its question or its clause is gone."""
    query = request.GET
    if "change" in query:
        old = next((clause for clause in conditions.clauses(draft) if clause.key == query["change"]), None)
        found = condition_forms.form_to_change(draft, old) if old else None
        return found[0](draft, request, found[1], for_group=step == GROUPS, old=old) if found else None
    question = draft.question(query.get("table") or query.get("question", ""))
    if question is None or question not in draft.testable:
        return None
    if "table" in query and not condition_forms.keys_for(draft, question):
        return None
    kind = TableForm if "table" in query else condition_forms.form_for(question)
    return kind(draft, request, question, for_group=step == GROUPS)


@draft_view
def add(request: HttpRequest, draft: Draft, step: str) -> HttpResponse:
    if (form := _clause_form(request, draft, step)) is None:
        messages.error(request, gettext("That question or condition has been changed or removed meanwhile."))
        return redirect(url_of(draft, step))
    if applied(request, form, step, finishing=False):
        messages.success(request, gettext("Saved: %(condition)s.") % {"condition": in_words(draft, form.clause)})
        return redirect(request.get_full_path() if "another" in request.POST else url_of(draft, step))
    heading = gettext("A group, by %(name)s") if step == GROUPS else gettext("A condition on %(name)s")
    context = {
        "heading": heading % {"name": form.question.name},
        "back": url_of(draft, step),
        "subject": in_words(draft, form.old).subject if form.old else "",
    }
    return page(request, form.template, draft, step, form=form, **context)


@draft_view
def from_column(request: HttpRequest, draft: Draft) -> HttpResponse:
    form = condition_forms.ColumnForm(draft, request)
    if applied(request, form, CONDITIONS, finishing=False):
        messages.success(request, gettext("The column's limits are now conditions."))
        return redirect(url_of(draft, CONDITIONS))
    return page(request, "condition", draft, CONDITIONS, form=form, back=url_of(draft, CONDITIONS))


@draft_view
def from_file(request: HttpRequest, draft: Draft) -> HttpResponse:
    form = condition_forms.ConditionsFileForm(draft, request)
    if applied(request, form, CONDITIONS, finishing=False):
        messages.success(request, gettext("The table is read. Check its conditions below."))
        for notice in form.notices:
            messages.warning(request, notice)
        return redirect(url_of(draft, CONDITIONS))
    return page(request, "condition", draft, CONDITIONS, form=form, back=url_of(draft, CONDITIONS))


@draft_view
def closed_to_list(request: HttpRequest, draft: Draft) -> HttpResponse:
    if (closures := list_closures(draft, None)) is None:
        return redirect("edit", draft.slug)
    return page(request, "closed", draft, "", heading=_("Who on the list can have what"), closures=closures)
