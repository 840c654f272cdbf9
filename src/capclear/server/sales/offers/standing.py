"""Where one applicant stands in the rounds of offers. Its texts are in the active language.

The library words the offers. This adds what no record holds: silence, withdrawals, open rounds and the sale's end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from capclear.analysis.explanation.offer_sentences import where_you_stand
from capclear.messages import Message, Text, Wording
from capclear.model.money import Tick
from capclear.offers.responses import ACCEPT, DECLINE, WAIT
from capclear.server.models import (
    Auction,
    Buyer,
    Footing,
    Item,
    OfferAnswer,
    OfferRound,
    Position,
    Ruling,
    Stage,
    Status,
)
from capclear.server.sales.applicants.amounts import price_in_words
from capclear.server.sales.offers import positions, single_offers
from capclear.server.sales.offers.history import FINAL, RoundNews, history_of
from capclear.server.sales.offers.terms import papers_passed
from capclear.server.sales.result.explanations import result_of


@dataclass(frozen=True)
class WaitingPlace:
    """A place, from 1, on an item's list for everyone, or on its list for the units set aside for a `group`."""

    item: str
    label: str
    group: str | None
    place: int


@dataclass(frozen=True)
class _Question:
    """What a round that asks everyone, or a `single` offer, wants of an applicant. It may want nothing."""

    round: int
    deadline: datetime
    open: bool = False
    single: bool = False
    answers: list[str] = field(default_factory=list)
    response: str | None = None
    silence: str | None = None
    told: bool = True


@dataclass(frozen=True, kw_only=True)
class OfferStanding(_Question):
    """`round` is the latest to have opened, or the one that made a `single` offer, to which an answer is final.

    `item` is what they hold or have accepted, so many `units` at `price` ticks each.
    `answers` are those that they can give now, and `choices` those worth putting to them.
    `response` is their answer until a round has taken it, and `silence` is what having none counts as once they have
    been `told`. One who has `promised` has accepted, subject to checks.
    `final` is how they left the rounds. `summary` says where they stand in a sentence or two.
    """

    finished: bool
    rounds_done: int
    number: int
    item: str | None
    label: str | None
    price: int | None
    units: int
    choices: list[str]
    silence_text: str
    promised: bool
    can_leave: bool
    leaving: bool
    awaits_ruling: bool
    final: str | None
    summary: str
    waiting: list[WaitingPlace]
    history: list[RoundNews]


def latest_round(auction: Auction) -> OfferRound | None:
    """Return a sale's last round of offers, whatever its stage."""
    return auction.offer_rounds.order_by("-number").first()


def rounds_done(latest: OfferRound | None) -> int:
    """Return how many rounds have been worked out. A job may have stored part of the next, which is not to be shown."""
    return 0 if latest is None else latest.number - (latest.stage != Stage.DONE)


def is_open(round: OfferRound) -> bool:
    """Say whether a round takes answers at this moment."""
    return round.stage == Stage.OPEN and round.deadline > timezone.now()


def silence_for(round: OfferRound, *, holds: bool, struck: bool) -> str:
    """Return what no answer means. It costs nothing to one about whom an officer has decided something meanwhile."""
    if struck:
        return WAIT
    return round.silence if holds else round.silence_in_line


def possible_answers(*, holds: bool) -> list[str]:
    """Return the answers that someone whom an open round asks can give."""
    return [answer for answer in OfferAnswer.values if holds or answer != ACCEPT]


def offer_standing_of(buyer: Buyer) -> OfferStanding | None:
    """Return where an applicant stands. There is nothing before the first round opens, or a late one has been taken."""
    auction = buyer.auction
    opened = auction.offer_rounds.exclude(stage=Stage.OPENING).order_by("-number")
    if (latest := opened.first()) is None:
        return None
    done = rounds_done(latest)
    own = list(buyer.positions.filter(round__lte=done).select_related("item").order_by("round"))
    if not own:
        return None
    now = own[-1]
    rulings = list(buyer.rulings.select_related("item").order_by("pk"))
    pending = [ruling for ruling in rulings if ruling.round > done]
    leaving = not buyer.withdrawn and any(map(_is_own_leaving, pending))
    is_going = buyer.withdrawn or leaving
    asking = (opened.filter(passes_on=False).first() or latest) if latest.passes_on else latest
    if is_going or not now.asked:
        question = _Question(asking.number, asking.deadline, is_open(asking))
    else:
        question = _question(buyer, now, asking, pending)
    # A withdrawal frees the unit only when a round ends, but it is no longer theirs to take.
    item = None if buyer.withdrawn else now.item
    has_kept = auction.finished is not None and now.footing == Footing.HOLDING and not question.single
    waiting = [] if is_going else places_in_line(auction, now)
    is_settled = is_going or has_kept or now.footing in (*FINAL, Footing.IDLE)
    has_nothing_to_wait_for = item is not None and not waiting and question.response != WAIT
    summary = _summary(buyer, now, question.response, leaving=leaving, has_kept=has_kept)
    return OfferStanding(
        **vars(question),
        finished=auction.finished is not None,
        rounds_done=done,
        number=now.number,
        item=item.name if item else None,
        label=item.label if item else None,
        price=now.price if item else None,
        units=now.units if item else 0,
        choices=[answer for answer in question.answers if answer != WAIT or not has_nothing_to_wait_for],
        silence_text=_silence_in_words(question.silence, holds=now.item is not None) if question.silence else "",
        promised=now.footing == Footing.PROMISED and not is_going,
        can_leave=not is_settled and question.silence is None,
        leaving=leaving,
        awaits_ruling=any(ruling.actor for ruling in pending),
        final=now.footing if now.footing in FINAL else None,
        summary=Wording(translation).text(summary),
        waiting=waiting,
        history=history_of(buyer, own, rulings),
    )


def _is_own_leaving(ruling: Ruling) -> bool:
    return ruling.answer == DECLINE and not ruling.actor and not ruling.reason


def _question(buyer: Buyer, now: Position, asking: OfferRound, pending: Sequence[Ruling]) -> _Question:
    """Return what is asked of someone who holds an offer or waits for one."""
    holds = now.item is not None
    if not asking.passes_on and asking.stage != Stage.DONE:
        return _Question(
            asking.number,
            asking.deadline,
            is_open(asking),
            answers=possible_answers(holds=holds) if is_open(asking) else [],
            response=buyer.replies.filter(round=asking).values_list("answer", flat=True).first(),
            silence=silence_for(asking, holds=holds, struck=bool(pending)),
            told=not now.untold,
        )
    if holds and (offer := single_offers.of(buyer)) and offer.round <= now.round:
        answers = single_offers.possible_answers(offer)
        return _Question(
            offer.round,
            offer.deadline,
            bool(answers),
            single=True,
            answers=answers,
            response=offer.answer or None,
            silence=DECLINE,
            told=not offer.untold,
        )
    return _Question(asking.number, asking.deadline)


def places_in_line(auction: Auction, position: Position) -> list[WaitingPlace]:
    """Return the places of someone who still waits. Once a sale is finished, only those who hold nothing do."""
    if not position.asked or (auction.finished and position.item_id):
        return []
    lines = positions.places_of(position)
    items = Item.objects.only("name", "title").in_bulk({key for key, _group, _place in lines})
    return [WaitingPlace(items[key].name, items[key].label, group or None, at) for key, group, at in lines]


def first_places(buyer: Buyer) -> list[WaitingPlace]:
    """Return an applicant's places in line from a published result, before any round of offers."""
    position = None if buyer.withdrawn else buyer.positions.filter(round=0, current=True).first()
    return places_in_line(buyer.auction, position) if position else []


def _silence_in_words(silence: str, *, holds: bool) -> str:
    if silence == ACCEPT:
        return _("If you do not answer by the deadline, you accept this offer.")
    if silence == DECLINE and holds:
        return _("If you do not answer by the deadline, you lose this offer and your application ends.")
    if silence == DECLINE:
        return _("If you do not answer by the deadline, you leave the waiting lists.")
    return _("If you do not answer by the deadline, your application stays open.")


def _summary(buyer: Buyer, now: Position, response: str | None, *, leaving: bool, has_kept: bool) -> Text:
    item = now.item.label if now.item else None
    if buyer.withdrawn:
        return Message("Your application has been withdrawn.")
    if now.footing in FINAL:
        return where_you_stand(now.footing, item, in_line=False)
    if item and (leaving or response == DECLINE):
        return Message("You have declined {item}.", item=item)
    if leaving:
        return Message("You are leaving the waiting lists.")
    if item and now.footing == Footing.PROMISED:
        if papers_passed(buyer):
            return where_you_stand(ACCEPT, item, in_line=False)
        return Message("You have accepted {item}, subject to checks.", item=item)
    if item and has_kept:
        return Message("The offers have ended, and you have {item}.", item=item)
    return where_you_stand(WAIT, item, in_line=now.footing == Footing.IN_LINE)


def result_now(buyer: Buyer, standing: OfferStanding | None) -> dict[str, Any]:
    """Return `result_of` a buyer, with whether it `stands`. If it does not, its headline says what is true now."""
    result = result_of(buyer)
    first = _("At first you were offered %(label)s.") % result if result["item"] else _("At first you had no offer.")
    if standing is None:
        stands = not (buyer.withdrawn and result["item"])
        now = _("Your application has been withdrawn.")
        if result["item"] is None and buyer.auction.status == Status.PUBLISHED and first_places(buyer):
            result["headline"] = Wording(translation).text(where_you_stand(WAIT, None, in_line=True))
    else:
        stands = result["item"] == (None if standing.response == DECLINE or standing.leaving else standing.item)
        now = standing.summary
        ticks = Tick.of(buyer.auction.tick).whole(result["price"]) if result["item"] else None
        if stands and ticks is not None and ticks != standing.price:
            stands = False
            fields = {"label": result["label"], "price": price_in_words(buyer.auction, ticks)}
            first = _("At first you were offered %(label)s at %(price)s.") % fields
        elif stands and standing.item and standing.units != (result.get("units") or 1):
            stands = False
            first = _("At first you were offered %(label)s for a party of another size.") % result
    return result | ({"stands": True} if stands else {"stands": False, "headline": f"{first} {now}"})
