"""The order of the steps, and what every step's page has in common."""

from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from capclear.server.sales.drafts import store
from capclear.server.sales.drafts.differences import Part
from capclear.server.sales.drafts.draft import Draft
from capclear.server.sales.drafts.fixed import why_fixed
from capclear.server.sales.uploads.columns import BUYERS, ITEMS
from capclear.server.storage.rewording import problems_in
from capclear.server.web.common.forms import REFUSALS, Form, carried_out
from capclear.server.web.officer.pages import View, for_operators, sale_named

# What a step changes, unless that is the sale's terms.
_PARTS = {"title": Part.WORDS, "agency": Part.AGENCY, "languages": Part.AGENCY, "record": Part.RECORD}


def steps_of(draft: Draft) -> list[str]:
    """Return the steps that a draft's answers so far call for."""
    needed = {
        "title": True,
        "agency": True,
        "rule": draft.has_prices,
        "bidding": draft.has_prices,
        "rounds": draft.is_live,
        "money": draft.has_prices,
        "questions": True,
        ITEMS: True,
        "who": True,
        BUYERS: draft.has_list,
        "claims": draft.settings.open_to_all,
        "groups": bool(draft.testable or draft.groups),
        "set-asides": draft.honours.set_asides,
        "limits": draft.settings.ranked,
        "eligibility": bool(draft.groups_with_members() or draft.groups_of_items()),
        "conditions": bool(draft.testable or draft.stored_conditions()),
        "record": not draft.is_live,
        "draw": True,
    }
    return [step for step, applies in needed.items() if applies]


def steps_left(draft: Draft) -> list[str]:
    """Return the steps that must still be taken before a setup can be saved."""
    done = {*draft.done} - (set() if draft.items else {ITEMS})
    return [] if draft.saved else [step for step in steps_of(draft) if step not in done]


def url_of(draft: Draft, step: str | None) -> str:
    """Return the address of a step, or of the answers to them all."""
    if step is None:
        return reverse("edit", args=[draft.slug])
    if step == ITEMS and draft.items:
        return reverse("edit_items", args=[draft.slug])
    return reverse("table" if step in (ITEMS, BUYERS) else "edit_step", args=[draft.slug, step])


def onward(request: HttpRequest, slug: str) -> HttpResponse:
    """Go to the first step that is left, or else to the answers."""
    draft = store.load(slug)
    if draft.saved and not draft.opened:
        messages.success(request, _("Your change is saved."))
    return redirect(url_of(draft, next(iter(steps_left(draft)), None)))


def move_on(request: HttpRequest, draft: Draft, step: str) -> HttpResponse:
    """Leave a step that stores each change as it is made."""
    if draft.saved:
        return redirect("edit", draft.slug)
    with store.editing(draft.slug, request.user.get_username(), step) as changed:
        changed.finish(step)
    return onward(request, draft.slug)


def draft_view(view: View) -> View:
    """Give a view the draft that its address names. Only an operator gets it."""

    @for_operators
    @wraps(view)
    def wrapper(request: HttpRequest, slug: str, **parts: Any) -> HttpResponse:
        try:
            return view(request, store.load(slug), **parts)
        except REFUSALS as refusal:
            messages.error(request, " ".join(problems_in(refusal)))
            return redirect("manage", slug)

    return wrapper


class StepForm(Form):
    """The questions of one page. `apply` puts their answers in a draft, and may raise an `InputError`."""

    heading: Any = ""
    intro: Any = ""

    def __init__(self, draft: Draft, request: HttpRequest, **options: Any) -> None:
        sent: Any = (request.POST, request.FILES) if request.method == "POST" else ()
        super().__init__(*sent, **options)
        self.draft = draft

    def apply(self, draft: Draft) -> None:
        raise NotImplementedError


def applied(request: HttpRequest, form: StepForm, subject: str, *, finishing: bool = True) -> bool:
    """Store a form's answers if they are good, and say whether they were."""

    def work(_given: object) -> None:
        with store.editing(form.draft.slug, request.user.get_username(), subject) as draft:
            form.apply(draft)
            if finishing:
                draft.finish(subject)

    return carried_out(form, work)


def page(request: HttpRequest, template: str, draft: Draft, step: str, **context: Any) -> HttpResponse:
    """Show a step. Its way back leads to the step before, or to the answers once there are all of them."""
    steps = steps_of(draft)
    form = context.get("form")
    at = steps.index(step) if step in steps and steps_left(draft) else 0
    frame = {"draft": draft, "back": url_of(draft, steps[at - 1] if at else None)}
    frame |= {"heading": getattr(form, "heading", ""), "intro": getattr(form, "intro", "")}
    if draft.opened:
        auction = sale_named(draft.slug)
        frame["fixed"] = why_fixed(auction, _PARTS.get(step, Part.TERMS)) or ""
    status = 422 if form and form.errors else 200
    return render(request, f"officer/setting_up/{template}.html", frame | context, status=status)
