"""The last look at a file: what importing it would do, and the order to do so."""

from collections import Counter
from hashlib import sha256
from itertools import islice
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from more_itertools import chunked

from capclear.model.errors import InputError
from capclear.model.money import Tick
from capclear.server.models import Auction, OfferAnswer
from capclear.server.sales.applicants.answers import answer_in_words
from capclear.server.sales.drafts.draft import some_of
from capclear.server.sales.imports import orders, responses
from capclear.server.sales.imports.entries import BATCH, Applications, Entry
from capclear.server.sales.imports.forecast import forecast_of
from capclear.server.sales.imports.responses import Verdict
from capclear.server.sales.offers.standing import latest_round
from capclear.server.sales.uploads.columns import RESPONSES
from capclear.server.sales.uploads.rows import SAMPLE_ROWS
from capclear.server.storage.facts import questions_of
from capclear.server.storage.markets import items_of
from capclear.server.storage.rewording import problems_in
from capclear.server.web.common.forms import carried_out, posted
from capclear.server.web.officer.imports.forms import REPLACE, OrderForm
from capclear.server.web.officer.imports.views import with_upload
from capclear.server.web.officer.pages import show
from capclear.server.web.officer.setting_up.table_pages import TablePages, next_page

MOST_LISTED = 50


@with_upload
def check(request: HttpRequest, auction: Auction, actor: str, pages: TablePages) -> HttpResponse:
    upload, reading = pages.upload, pages.reading
    if next_page(reading) != "/check":
        return pages.onward()
    context = {"upload": upload, "reading": reading, "back": pages.back}
    try:
        if reading.faults:
            raise InputError(*reading.faults)
        of_answers = upload.table == RESPONSES
        found = _answers(auction, pages) if of_answers else _applications(auction, pages)
    except InputError as error:
        return show(request, "imports/faults", auction, faults=problems_in(error), **context)
    counts = found["counts"]
    seen = sha256(f"{upload.pk} {upload.reading} {latest_round(auction)}".encode(errors="replace")).hexdigest()
    form = OrderForm(posted(request), seen=seen, has_own=bool(counts.get("own")))
    total = sum(counts.values())

    def order(chosen: dict[str, Any]) -> None:
        orders.place(auction, upload, reading, total, actor, replacing=chosen.get("own") == REPLACE)

    if carried_out(form, order):
        return redirect("manage", auction.slug)
    template = "imports/answers" if of_answers else "imports/applications"
    return show(request, template, auction, form=form, total=total, **context, **found)


def _applications(auction: Auction, pages: TablePages) -> dict[str, Any]:
    forecast = forecast_of(auction, Applications(auction, pages.upload, pages.reading))
    if not forecast.effects:
        raise InputError(_("This file holds no applications."))
    labels = {item.name: item.label for item in items_of(auction)}
    amount = Tick.of(auction.tick).text

    def choices(entry: Entry) -> str:
        if auction.ranked:
            return some_of([f"{rank}. {labels[item]}" for item, rank in entry.bid.items()], 3)
        return some_of([f"{labels[item]}: {amount(ticks)}" for item, ticks in entry.bid.items()], 3)

    def answers(entry: Entry) -> list[str]:
        facts = entry.applicant.facts
        asked = [question for question in questions_of(auction) if question.name in facts]
        said = [f"{question.name}: {answer_in_words(auction, question, facts[question.name])}" for question in asked]
        return [*entry.applicant.groups, *said]

    first = [(entry.applicant, choices(entry), answers(entry)) for entry in forecast.first]
    return {"forecast": forecast, "counts": dict(forecast.effects), "first": first}


def _answers(auction: Auction, pages: TablePages) -> dict[str, Any]:
    round = latest_round(auction)
    assert round is not None
    if not (given := responses.read_answers(auction, pages.upload, pages.reading)):
        raise InputError(*pages.reading.faults or [_("No row of this file gives an answer.")])
    judged = [each for batch in chunked(given.items(), BATCH) for each in responses.judged(round, batch)]
    recorded = [each for each in judged if each.verdict in (Verdict.NEW, Verdict.REPLACED)]

    def first(verdict: Verdict) -> list[responses.Judged]:
        return list(islice((each for each in judged if each.verdict == verdict), MOST_LISTED))

    return {
        "round": round,
        "counts": dict(Counter(each.verdict for each in judged)),
        "answers": dict(Counter(each.answer for each in recorded)),
        "first": [
            (each.buyer, OfferAnswer(each.answer).label)
            for each in recorded[: MOST_LISTED if round.passes_on else SAMPLE_ROWS]
        ],
        "refused": first(Verdict.REFUSED),
        "own": [
            (each.buyer, OfferAnswer(each.earlier or "").label, OfferAnswer(each.answer).label)
            for each in first(Verdict.OWN)
        ],
    }
