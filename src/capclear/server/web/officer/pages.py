"""What the officer's pages have in common."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from capclear.server.models import Auction, Buyer
from capclear.server.storage.rewording import problems_in
from capclear.server.storage.vocabulary import vocabulary_of
from capclear.server.web.common.forms import REFUSALS, a_form
from capclear.server.web.common.roles import can_change, read_only

View = Callable[..., HttpResponse]


def sale_named(slug: str) -> Auction:
    return get_object_or_404(Auction, slug=slug)


def applicant_of(auction: Auction, key: int) -> Buyer:
    return get_object_or_404(auction.buyers.all(), pk=key)


def show(request: HttpRequest, template: str, auction: Auction, /, **context: Any) -> HttpResponse:
    """Render one of a sale's pages. One whose form has errors gets the status 422."""
    form = context.get("form")
    status = 422 if form is not None and form.errors else 200
    frame = {"auction": auction, "has_prices": vocabulary_of(auction).has_prices}
    return render(request, f"officer/{template}.html", frame | context, status=status)


def for_operators(view: View) -> View:
    """Make a view of a page that is only for changing something, and so is not shown to an auditor."""

    @a_form
    @wraps(view)
    def wrapper(request: HttpRequest, **parts: Any) -> HttpResponse:
        return view(request, **parts) if can_change(request) else read_only(request)

    return wrapper


def changing(view: View) -> View:
    """Make a view of a page that is only for changing a sale. A refusal that it does not show goes to the sale's page.

    The view is given the sale in place of its slug, and then the officer's name.
    """

    @for_operators
    @wraps(view)
    def wrapper(request: HttpRequest, slug: str, **parts: Any) -> HttpResponse:
        try:
            return view(request, sale_named(slug), request.user.get_username(), **parts)
        except REFUSALS as refusal:
            messages.error(request, " ".join(problems_in(refusal)))
            return redirect("applicant", slug, parts["key"]) if "key" in parts else redirect("manage", slug)

    return wrapper
