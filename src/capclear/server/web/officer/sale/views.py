"""The dashboard, a sale's own page with its next step, and the page of its items."""

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from capclear.audit.formats.documents import Drand
from capclear.audit.randomness.beacon import CHAIN, address_of, time_of
from capclear.model.money import Tick
from capclear.server.mail.status import has_trouble
from capclear.server.models import Auction, LogLine, Setup, Status, Subject
from capclear.server.sales.applicants import links, sign_ups
from capclear.server.sales.casework import listing
from capclear.server.sales.drafts import announcing
from capclear.server.sales.imports import orders
from capclear.server.sales.offers.resuming import stock_of
from capclear.server.sales.offers.standing import latest_round
from capclear.server.sales.offers.telling import count_untold
from capclear.server.sales.offers.terms import terms_of
from capclear.server.sales.phases import RUNNING, can_cancel, can_close, in_rounds
from capclear.server.sales.uploads.rows import price_range
from capclear.server.storage import tallies
from capclear.server.storage.rewording import speak_of
from capclear.server.web.api.read_models import overview_of
from capclear.server.web.api.schemas import Overview
from capclear.server.web.officer.next_step import next_step, stages
from capclear.server.web.officer.offers.views import answers_in
from capclear.server.web.officer.pages import sale_named, show
from capclear.server.web.officer.rules import RULE_WORDS
from capclear.server.web.officer.sale.forms import DeadlineForm, SeedForm

SALES_A_PAGE = 20
ITEMS_A_PAGE = 40


@require_safe
def dashboard(request: HttpRequest) -> HttpResponse:
    page = Paginator(Auction.objects.order_by("-pk"), SALES_A_PAGE).get_page(request.GET.get("page"))
    sales = []
    for auction in page:
        round = latest_round(auction)
        speak_of(auction.subject)
        sales.append((auction, next_step(auction, round), count_untold(round)))
    speak_of(Subject.SALE)
    accounts = LogLine.objects.filter(auction=None).order_by("-pk")[:10]
    setups = Setup.objects.defer("draft").order_by("-changed")[:SALES_A_PAGE]
    return render(
        request, "officer/sale/dashboard.html", {"sales": sales, "setups": setups, "page": page, "lines": accounts}
    )


def _live_view(auction: Auction) -> Overview | None:
    return overview_of(auction, operator=True) if in_rounds(auction) else None


@require_safe
def manage(request: HttpRequest, slug: str) -> HttpResponse:
    auction = sale_named(slug)
    round = latest_round(auction)
    view = _live_view(auction)
    number = auction.awaited_round
    awaiting = view.awaiting if view else None
    context = {
        "auction": auction,
        "step": next_step(auction, round),
        "stages": stages(auction),
        "rule": RULE_WORDS[auction.rule].title,
        "view": view,
        "awaiting": awaiting,
        "beacon": number and {"time": time_of(number), "address": address_of(Drand(CHAIN, number, False))},
        "round": round,
        "checks_papers": auction.status == Status.CLEARED and terms_of(auction).checks_papers,
        "answers": round and answers_in(round),
        "untold": count_untold(round),
        "counts": dict(tallies.read(auction)),
        "to_check": listing.things_to_check(auction),
        "has_links": links.has_links(auction),
        "mail_trouble": has_trouble(auction),
        "can_import": not auction.task and orders.table_taken(auction),
        "latest_import": orders.latest_import(auction),
        "can_close": can_close(auction) and not auction.task,
        "can_cancel": can_cancel(auction),
        "can_extend": announcing.why_not_extendable(auction) is None,
        "changes_wait": announcing.has_proposal(auction),
        "refused": sign_ups.refusals(auction),
        "lines": auction.log.order_by("-pk")[:5],
        "time_zone": auction.zone,
        "relay": settings.DRAND_RELAY,
        "deadline_form": DeadlineForm.for_sale(auction),
        "seed_form": SeedForm.for_sale(auction, initial={"number": awaiting.number if awaiting else 1}),
    }
    return render(request, "officer/sale/manage.html", context)


@require_safe
def items(request: HttpRequest, slug: str) -> HttpResponse:
    auction = sale_named(slug)
    view = overview_of(auction, operator=True)
    tick = Tick.of(auction.tick)
    text = tick.text
    query = request.GET.get("q", "").strip()[:200]
    found = [
        item
        for item in auction.items.order_by("pk").defer("description", "details")
        if all(word in f"{item.name} {item.title}".casefold() for word in query.casefold().split())
    ]
    page = Paginator(found, ITEMS_A_PAGE).get_page(request.GET.get("page"))
    set_asides = {item.item: item.set_asides for item in view.terms.items}
    stock = stock_of(auction) if auction.status == Status.PUBLISHED and latest_round(auction) else {}
    rows = [
        {
            "item": item,
            "range": price_range(item, tick),
            "price": text(view.prices[item.name]) if item.name in view.prices else "",
            "now": (now := stock.get(item.name)) and {"price": text(now.price), "units": now.units, "free": now.free},
            "sold": view.sold.get(item.name, 0),
            "set_asides": set_asides[item.name],
            "cutoffs": [cutoff for cutoff in view.cutoffs if cutoff.item == item.name],
        }
        for item in page
    ]
    editable = auction.status in (Status.DRAFT, *RUNNING)
    can_rise = not auction.ranked and any(item.cap != item.floor for item in found)
    context = {"view": view, "rows": rows, "page": page, "query": query, "editable": editable, "can_rise": can_rise}
    return show(request, "sale/items", auction, **context)
