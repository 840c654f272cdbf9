"""What a buyer, and what anyone, may know of an auction. Pages and the API both show exactly this."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache

from django.db.models import Sum
from django.db.models.functions import Length
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst

from capclear.audit.committing.live_seeds import CommittedAuction
from capclear.audit.committing.tickets import ticket_number
from capclear.audit.randomness.seeds import draw_fingerprint
from capclear.model.money import Tick
from capclear.offers.responses import DECLINE
from capclear.protocol import ReportStep, SoldOut
from capclear.protocol.live import listed
from capclear.rules.moves import DrawQueue
from capclear.server.models import Auction, Award, Buyer, Document, Kind, Picture, Ruling, RulingKind, Status
from capclear.server.sales.applicants.answering import asks_anything, can_answer
from capclear.server.sales.applicants.answers import claimable_groups
from capclear.server.sales.applicants.eligibility import groups_of, not_counting
from capclear.server.sales.applicants.limit_sentences import limit_in_words
from capclear.server.sales.applicants.link_history import times_answered
from capclear.server.sales.applicants.publication import what_is_published
from capclear.server.sales.bidding import bids, live_rounds
from capclear.server.sales.casework.claims import groups_now, priorities_now
from capclear.server.sales.casework.effects import closed_now
from capclear.server.sales.offers.next_steps import agencys_steps, next_steps
from capclear.server.sales.offers.standing import OfferStanding, first_places, offer_standing_of, result_now
from capclear.server.sales.offers.terms import papers_passed
from capclear.server.sales.phases import RUNNING, in_rounds, result_is_known, status_text
from capclear.server.sales.reaching.roll_calls import question_for
from capclear.server.storage.documents import SUMMARY, document, files_of, part_of, public_records
from capclear.server.storage.limits import limits_of
from capclear.server.storage.markets import items_of, set_asides_of
from capclear.server.storage.open_tables import LATEST_TABLE
from capclear.server.storage.vocabulary import vocabulary_of
from capclear.server.web.api import schemas
from capclear.server.web.api.facts import facts_shown, questions_shown


def terms_of(auction: Auction, buyer: Buyer | None = None, *, operator: bool = False) -> schemas.Terms:
    """Return an auction's rule, items and tick, and which items a buyer may have. A draft's pictures are private."""
    set_asides = set_asides_of(auction)
    pictures = Picture.objects.filter(item__auction=auction).values_list("pk", flat=True)
    pictured = set(pictures) if operator or auction.opened else set()
    listed_items = items_of(auction)
    closed = _not_counting(buyer, [item.name for item in listed_items]) if buyer else {}
    limits = limits_of(auction)
    by_item = limits.by_item(len(listed_items))
    labels = {item.name: item.label for item in listed_items}
    items = [
        schemas.ItemTerms(
            item=item.name,
            floor=item.floor,
            cap=item.cap,
            quantity=item.quantity,
            set_asides=[schemas.SetAside(group=group, units=units) for group, units in set_asides.get(item.name, ())],
            title=item.title,
            description=item.description,
            details=item.details,
            picture=reverse("picture", args=[auction.slug, item.pk]) if item.pk in pictured else None,
            groups=item.groups,
            eligible=item.name not in closed,
            why_closed=closed.get(item.name),
            limits=by_item.columns[by_item.span(at)].tolist(),
        )
        for at, item in enumerate(listed_items)
    ]
    return schemas.Terms(
        auction=auction.slug,
        title=auction.text.title,
        kind="live" if auction.kind == Kind.LIVE else "sealed",
        rule=auction.rule,
        ranked=auction.ranked,
        tick=auction.tick,
        items=items,
        buyers=auction.buyer_count,
        currency=auction.currency,
        agency=auction.agency,
        contacts=auction.text.contacts,
        about=auction.text.about,
        public=auction.opened is not None,
        subject=auction.subject,
        time_zone=auction.zone,
        words=_words(auction, items),
        questions=questions_shown(auction),
        claimable_groups=[
            schemas.ClaimableGroup(name=name, hint=hint) for name, hint in claimable_groups(auction).items()
        ],
        limits=[
            schemas.Limit(
                units=quota.units, group=quota.group, outside=quota.outside, text=limit_in_words(quota, labels)
            )
            for quota in limits.quotas
        ],
        open_record=auction.open_record,
        publication=what_is_published(auction),
    )


def _words(auction: Auction, items: Iterable[schemas.ItemTerms]) -> schemas.Words:
    words = vocabulary_of(auction)
    return schemas.Words(
        price=capfirst(words.price),
        price_pattern=words.priced("{amount}"),
        any_prices=any(item.floor or (item.cap != 0 and not auction.ranked) for item in items),
    )


def _is_ruled_on(buyer: Buyer) -> bool:
    """Say whether an applicant may have corrections beside the application, which stays as it was committed."""
    return bool(buyer.pk and buyer.auction.fingerprint) and not in_rounds(buyer.auction) and buyer.rulings.exists()


def _groups(buyer: Buyer) -> list[str]:
    return groups_now(buyer) if _is_ruled_on(buyer) else groups_of(buyer)


def _not_counting(buyer: Buyer, items: Collection[str]) -> dict[str, str]:
    """Return why each of some items cannot go to an applicant, with every correction."""
    return (closed_now if _is_ruled_on(buyer) else not_counting)(buyer, items)


def _seconds_left(auction: Auction) -> float | None:
    if auction.status != Status.OPEN or auction.deadline is None:
        return None
    return max(0, round((auction.deadline - timezone.now()).total_seconds(), 1))


def stamps(auction: Auction, buyers: Iterable[str]) -> dict[str, str]:
    """Return each buyer's stamp: like an ETag, it changes whenever there is news for them."""
    if not in_rounds(auction):
        return dict.fromkeys(buyers, _sale_stamp(auction))
    with live_rounds.reading(auction) as live:
        return {buyer: _stamp(auction, live, buyer) for buyer in buyers}


def _sale_stamp(auction: Auction) -> str:
    return f"{auction.status}-{auction.edition}" if auction.edition else auction.status


def _stamp(auction: Auction, live: CommittedAuction, buyer: str) -> str:
    if buyer not in live.answers_of:
        # They were withdrawn before it opened.
        return _sale_stamp(auction)
    state = "asked" if buyer in live.seller.questions else "won" if buyer in live.seller.sold else "idle"
    return f"{_sale_stamp(auction)}-{len(live.answers_of[buyer])}-{state}"


def standing_of(buyer: Buyer) -> schemas.Standing:
    """Return where a buyer stands. It holds nothing of anyone else's."""
    auction = buyer.auction
    groups = _groups(buyer)
    standing = schemas.Standing(
        buyer=buyer.name,
        ticket=ticket_number(auction.secret, buyer.name),
        status=auction.status,
        status_text=status_text(auction.status),
        stamp=_sale_stamp(auction),
        edition=auction.edition,
        seconds_left=_seconds_left(auction),
        deadline=auction.deadline if auction.status == Status.OPEN else None,
        full_name=buyer.full_name,
        groups=groups,
        listed_groups=[group for group in buyer.groups if group in groups],
        claimed_groups=buyer.claimed_groups,
        facts=facts_shown(buyer),
        facts_saved=times_answered(buyer) if asks_anything(auction) else 0,
        can_change_facts=can_answer(buyer),
        language=buyer.language,
        withdrawn=buyer.withdrawn,
        cancel_reason=auction.cancel_reason or None,
    )
    number = None
    if in_rounds(auction) and not buyer.withdrawn:
        with live_rounds.reading(auction) as live:
            standing.stamp, standing.live = _stamp(auction, live, buyer.name), _live_view(live, buyer.name)
            number = None if live.seller.queue is None else live.seller.queue[buyer.name]
        standing.receipt = bids.receipt_text(buyer, {})
    elif auction.kind == Kind.SEALED:
        revision, given = bids.latest(buyer)
        values, ranks = (bids.ranks_as_values(auction, given), given) if auction.ranked else (given, None)
        standing.bid = schemas.Bid(revision=revision, values=values, ranks=ranks)
        standing.closed_choices = list(_not_counting(buyer, given))
        standing.receipt = bids.receipt_text(buyer, values) if revision else None
    if result_is_known(auction):
        live_rounds.forget(auction)
        now = offer_standing_of(buyer) if auction.status == Status.PUBLISHED else None
        number = now.number if now else None
        # Someone who applied late, or was withdrawn before the bids were sealed, has no result.
        with suppress(Award.DoesNotExist):
            standing.result, number = _result(buyer, now)
            standing.receipt = standing.receipt or bids.receipt_text(buyer, {})
        if auction.status == Status.PUBLISHED:
            _add_offers(standing, buyer, now)
    if auction.opening:
        priority, priorities = priorities_now(buyer) if _is_ruled_on(buyer) else (buyer.priority, buyer.priorities)
        standing.queue = schemas.Place(
            number=number,
            chances=buyer.chances,
            groups=standing.groups,
            priority=priority,
            priorities=priorities,
        )
    return standing


def _result(buyer: Buyer, now: OfferStanding | None) -> tuple[schemas.Result, int | None]:
    """Return a buyer's result in the active language, and their queue number."""
    explanation = result_now(buyer, now)
    price = None if explanation["price"] is None else Tick.of(buyer.auction.tick).whole(explanation["price"])
    result = schemas.Result(
        item=explanation["item"],
        price=price,
        units=0 if explanation["item"] is None else explanation.get("units") or 1,
        headline=explanation["headline"],
        details=explanation.get("details", ""),
        stands=explanation["stands"],
        reasons=explanation["reasons"],
        timeouts=explanation.get("timeouts"),
    )
    return result, explanation.get("number")


def _add_offers(standing: schemas.Standing, buyer: Buyer, now: OfferStanding | None) -> None:
    """Fill in what follows a published result."""
    auction = buyer.auction
    if now:
        standing.offers = schemas.Offers.model_validate(now, from_attributes=True)
    elif standing.result:
        places = first_places(buyer)
        standing.result.waiting = [schemas.WaitingPlace.model_validate(at, from_attributes=True) for at in places]
    standing.next_steps = next_steps(buyer, now)
    if _has_offer(standing):
        standing.next_steps += agencys_steps(buyer)
    if (passed := papers_passed(buyer)) is not None:
        standing.papers = "passed" if passed else "awaited"
    if asked := question_for(buyer):
        standing.roll_call = schemas.RollCall.model_validate(asked, from_attributes=True)
    entered = 0 if standing.result else None
    if entered is None and Ruling.every.filter(buyer=buyer, kind=RulingKind.LATE).exists():
        standing.late = True
        entered = now.history[0].round if now else None
        if auction.kind == Kind.LIVE:
            standing.receipt = bids.receipt_text(buyer, bids.latest(buyer)[1])
    if entered is not None:
        standing.record = _public_path(auction, files_of(entered).public)
        standing.record_bytes = _record_bytes(auction.pk, entered)
        latest = now.rounds_done if now else 0
        standing.latest_record = _public_path(auction, files_of(latest).public)
        standing.latest_record_bytes = _record_bytes(auction.pk, latest)


def _has_offer(standing: schemas.Standing) -> bool:
    if offers := standing.offers:
        return bool(offers.item) and offers.response != DECLINE and not offers.leaving
    return bool(standing.result and standing.result.item and standing.result.stands)


def _public_path(auction: Auction, name: str) -> str:
    return f"/auctions/{auction.slug}/{name}"


@lru_cache(maxsize=256)
def _record_bytes(auction_id: int, round: int) -> int:
    """Return the size of a public record. A round's is about that of its parts, which is near enough for a warning."""
    names = [files_of(0).public, *(part_of(files_of(number).public) for number in range(1, round + 1))]
    stored = Document.objects.filter(auction_id=auction_id, name__in=names)
    size: int = stored.aggregate(size=Sum(Length("content")))["size"]
    return size


def _live_view(live: CommittedAuction, buyer: str) -> schemas.Live:
    seller, given = live.seller, live.answers_of[buyer]
    question = None
    if asked := seller.questions.get(buyer):
        default = live.for_absent(buyer)
        named = asked.items if isinstance(asked, SoldOut) else asked.rising if isinstance(asked, ReportStep) else ()
        question = schemas.Question(
            number=len(given) + 1,
            kind="sold_out" if isinstance(asked, SoldOut) else "step" if isinstance(asked, ReportStep) else "demand",
            items=sorted(named),
            default=schemas.Reply.model_construct(demand=default.demand, step=default.step),
        )
    return schemas.Live(
        round=seller.round,
        prices=dict(seller.prices),
        sold_out=[item for item in seller.prices if item not in seller.units_left],
        rationed=sorted(seller.rationed.get(buyer, ())),
        demand=listed(seller.demands.get(buyer, frozenset())),
        timed_out=bool(given and given[-1].timed_out),
        timeouts=sum(answer.timed_out for answer in given),
        out=seller.demands.get(buyer) == frozenset({None}),
        won=seller.sold.get(buyer),
        question=question,
    )


def overview_of(auction: Auction, *, operator: bool = False) -> schemas.Overview:
    """Return prices, draws and cut-offs, with no names. An operator sees a sealed result before it is published."""
    view = schemas.Overview(
        terms=terms_of(auction, operator=operator),
        status=auction.status,
        seconds_left=_seconds_left(auction),
        fingerprint=auction.fingerprint or None,
        drand_round=auction.awaited_round,
    )
    if auction.status == Status.PUBLISHED:
        view.record = _public_path(auction, files_of(len(public_records(auction))).public)
        view.table = _public_path(auction, LATEST_TABLE) if auction.open_record else None
    draws = []
    if result_is_known(auction) or (operator and auction.status == Status.CLEARED):
        summary = json.loads(document(auction, SUMMARY))
        view.prices, view.sold = ({item: pair[at] for item, pair in summary["items"].items()} for at in (0, 1))
        draws, view.result = summary["draws"], summary["result"]
        view.cutoffs = [schemas.Cutoff(**cutoff) for cutoff in summary.get("cutoffs", ())]
    elif auction.kind == Kind.LIVE and auction.opened and not auction.erased:
        with live_rounds.reading(auction) as live:
            seller = live.seller
            view.round, view.waiting_for = seller.round, len(seller.questions)
            view.prices, view.sold = dict(seller.prices), Counter(seller.sold.values())
            draws = [(draw.number, draw.item, len(draw.entrants), len(draw.winners)) for draw in seller.draws]
            view.cutoffs = [schemas.Cutoff(**cutoff.to_dict()) for cutoff in seller.cutoffs()]
            if live.stalled and auction.status in RUNNING:
                number, item, entrants = awaited = live.awaited()
                fingerprint = draw_fingerprint(live.commitment, *awaited, auction.awaited_round)
                view.awaiting = schemas.Awaiting(
                    number=number,
                    item=item or None,
                    entrants=len(entrants),
                    fingerprint=fingerprint,
                    queue=isinstance(seller.move, DrawQueue),
                )
    view.draws = [
        schemas.PublicDraw(number=n, item=item, entrants=count, units=units) for n, item, count, units in draws
    ]
    return view
