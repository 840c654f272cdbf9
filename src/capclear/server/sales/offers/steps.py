"""What moves the rounds of offers on. Each step is logged in the transaction that takes it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from django.db.models import Exists, Max, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from capclear.messages import Message
from capclear.server.models import (
    Action,
    Auction,
    Buyer,
    Footing,
    OfferAnswer,
    OfferRound,
    OfferTerms,
    Places,
    Position,
    Ruling,
    SavedRound,
    Stage,
    Status,
    Task,
)
from capclear.server.sales.offers import positions, rulings, single_offers
from capclear.server.sales.offers.standing import latest_round, rounds_done
from capclear.server.sales.offers.telling import mark_all_untold
from capclear.server.sales.result import monitoring
from capclear.server.storage import outbox
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log, logged_time

# What a round gets if its deadline passed while the server was down.
GRACE = timedelta(days=1)
_SILENCE_IN_LOG = {
    "accept": Message("an unanswered offer counts as accepted"),
    "decline": Message("an unanswered offer counts as declined"),
    "wait": Message("an unanswered offer stays open"),
}
_SILENCE_IN_LINE_IN_LOG = {
    "decline": Message("anyone on a waiting list who does not answer leaves it"),
    "wait": Message("anyone on a waiting list who does not answer stays on it"),
}


@contextmanager
def _between_rounds(auction_id: int) -> Iterator[tuple[Auction, OfferRound | None]]:
    with locked(auction_id, Status.PUBLISHED) as auction:
        last = latest_round(auction)
        if auction.finished:
            raise Refused(_("This sale is finished."))
        if last and last.stage != Stage.DONE:
            raise Refused(_("Round %(round)s of offers has not ended yet.") % {"round": last.number})
        yield auction, last


@contextmanager
def _during_round(auction_id: int, number: int | None) -> Iterator[OfferRound]:
    with locked(auction_id, Status.PUBLISHED) as auction:
        round = latest_round(auction)
        if round is None or round.stage != Stage.OPEN or number not in (None, round.number):
            raise Refused(_("That round of offers is not open."))
        yield round


def _terms(round: OfferRound) -> dict[str, str]:
    return {"round": str(round.number), "time": logged_time(round.deadline)}


def how_closed(actor: str) -> Message:
    """Return what the log says of how bidding, or a round, came to close."""
    return Message("by an officer") if actor else Message("at the deadline")


def _still_in(auction: Auction) -> QuerySet[Buyer]:
    return auction.buyers.filter(withdrawn=False, positions__current=True, positions__asked=True)


def open_round(auction_id: int, deadline: datetime, silence: str, silence_in_line: str, actor: str) -> None:
    """Ask everyone who holds an offer or waits for one. That takes over any single offers. A job opens round 1."""
    if silence not in OfferAnswer.values or silence_in_line not in (OfferAnswer.WAIT, OfferAnswer.DECLINE):
        raise Refused(_("Choose what no answer means."))
    with _between_rounds(auction_id) as (auction, last):
        if deadline <= timezone.now():
            raise Refused(_("Choose a deadline in the future."))
        _take_over_single_offers(auction, deadline)
        round = auction.offer_rounds.create(
            number=rounds_done(last) + 1,
            stage=Stage.OPENING,
            deadline=deadline,
            silence=silence,
            silence_in_line=silence_in_line,
        )
        detail = Message(
            "round {round}, until {time}; {holding}; {waiting}",
            holding=_SILENCE_IN_LOG[silence],
            waiting=_SILENCE_IN_LINE_IN_LOG[silence_in_line],
            **_terms(round),
        )
        log(auction, Action.OFFERS_OPENED, detail, actor=actor)
        if last:
            take_answers(round, last.after)
        else:
            auction.task = Task.LIST
            auction.save()


def _take_over_single_offers(auction: Auction, deadline: datetime) -> None:
    if auction.task or single_offers.due().filter(auction=auction).exists():
        raise Refused(_("Answers to single offers are being carried out. Try again when that is done."))
    promised = auction.single_offers.filter(untold=False).aggregate(last=Max("deadline"))["last"]
    if promised and deadline < promised:
        said = _("An applicant has been given until %(time)s to answer a single offer. Choose no earlier deadline.")
        raise Refused(said % {"time": logged_time(promised)})
    auction.single_offers.all().delete()


def take_answers(round: OfferRound, counts: dict[str, int]) -> None:
    """Open a locked sale's round, and tell those whom it concerns. One that was held up for long gets its full time."""
    now = timezone.now()
    length = round.deadline - round.opened
    if now - round.opened > length / 2:
        round.deadline = now + length
        log(round.auction, Action.EXTENDED, Message("round {round}, until {time}; it opened late", **_terms(round)))
    round.stage = Stage.OPEN
    round.before = counts
    round.save()
    mark_all_untold(round)
    outbox.queue(_still_in(round.auction), "offer")


def extend_round(auction_id: int, number: int, deadline: datetime, actor: str) -> None:
    """Give an open round a later deadline, and tell everyone in it, since an answer can be changed until then."""
    with _during_round(auction_id, number) as round:
        if deadline <= max(round.deadline, timezone.now()):
            raise Refused(_("Choose a deadline that is later than the present one."))
        round.deadline = deadline
        round.save()
        log(round.auction, Action.EXTENDED, Message("round {round}, until {time}", **_terms(round)), actor=actor)
        outbox.queue(_still_in(round.auction), "deadline")


def overdue() -> QuerySet[OfferRound]:
    """Return the open rounds whose deadline has passed."""
    return OfferRound.objects.filter(stage=Stage.OPEN, deadline__lte=timezone.now())


def extend_overdue() -> None:
    """Give more time wherever a deadline passed while nobody could answer. Call it as the server starts."""
    single_offers.extend_overdue(GRACE)
    single_offers.renew_slipping()
    for round in overdue():
        with suppress(Refused):
            extend_round(round.auction_id, round.number, timezone.now() + GRACE, actor="")


def close_round(auction_id: int, number: int | None, actor: str) -> None:
    """Take no more answers, and have a job work out the new offers. With no actor, only if it is due."""
    with _during_round(auction_id, number) as round:
        if round.auction.task:
            raise Refused(_("Answers are being imported. Try again when that is done."))
        if not actor and round.deadline > timezone.now():
            return
        round.stage = Stage.CLOSED
        round.save()
        round.auction.task = Task.OFFER
        round.auction.save()
        detail = Message("round {round}, {how}", round=str(round.number), how=how_closed(actor))
        log(round.auction, Action.OFFERS_CLOSED, detail, actor=actor)


def with_something_to_pass_on() -> QuerySet[Auction]:
    """Return the sales, past their first round or finished and with no round under way, for which something waits."""
    rounds = OfferRound.objects.filter(auction=OuterRef("pk"))
    done = Coalesce(Subquery(rounds.order_by("-number").values("number")[:1]), 0)
    sales = Auction.objects.filter(status=Status.PUBLISHED, erased=None, task="").alias(done=done)
    between = sales.filter(Q(done__gt=0) | Q(finished__isnull=False), ~Exists(rounds.exclude(stage=Stage.DONE)))
    promises = Position.objects.filter(auction=OuterRef("pk"), current=True, footing=Footing.PROMISED)
    is_checking = Exists(OfferTerms.objects.filter(auction=OuterRef("pk"), checks_papers=True))
    return between.filter(
        Exists(Ruling.objects.filter(auction=OuterRef("pk"), round__gt=OuterRef("done")))
        | Exists(single_offers.due().filter(auction=OuterRef("pk")))
        | Exists(promises.filter(buyer__passed_papers__isnull=False))
        | (Exists(promises) & ~is_checking)
    )


def pass_on(auction_id: int) -> None:
    """Have a job work out a round that asks nobody, if anything waits for one."""
    with locked(auction_id, Status.PUBLISHED) as auction:
        if not with_something_to_pass_on().filter(pk=auction_id).exists():
            return
        auction.offer_rounds.create(
            number=rounds_done(latest_round(auction)) + 1,
            passes_on=True,
            stage=Stage.CLOSED,
            deadline=timezone.now(),
            silence=OfferAnswer.WAIT,
            silence_in_line=OfferAnswer.WAIT,
        )
        single_offers.due().filter(auction=auction).update(closed=True)
        auction.task = Task.OFFER
        auction.save()


def why_unfinishable(auction: Auction, last: OfferRound | None) -> str | None:
    """Say why a sale that is between rounds needs another, if it does.

    Finishing would either give an unanswered offer to someone who may not want it, or take it from them unasked.
    """
    if rulings.pending(auction).exists():
        return _("A decision has not taken effect yet. Run a round of offers first.")
    if count := positions.promised(auction).count():
        return ngettext(
            "%(count)s acceptance waits for the check of the documents.",
            "%(count)s acceptances wait for the check of the documents.",
            count,
        ) % {"count": f"{count:,}"}
    if last and (count := last.after["unanswered"]):
        return ngettext(
            "%(count)s applicant holds an offer that they have not answered. Run another round first.",
            "%(count)s applicants hold offers that they have not answered. Run another round first.",
            count,
        ) % {"count": f"{count:,}"}
    return None


def finish(auction_id: int, actor: str) -> None:
    """End the rounds that ask everyone. Whoever chose to keep an offer has it, and the others stay in line."""
    with _between_rounds(auction_id) as (auction, last):
        if reason := why_unfinishable(auction, last):
            raise Refused(reason)
        monitoring.count_at_end(auction)
        auction.finished = timezone.now()
        auction.save()
        log(auction, Action.FINISHED, actor=actor)
        if last:
            outbox.queue(_still_in(auction), "offer")


def why_unerasable(auction: Auction) -> str | None:
    """Say why a locked, finished sale must keep its personal details for now, if it must."""
    if auction.status != Status.PUBLISHED:
        return None
    if auction.task or rulings.pending(auction).exists():
        return _("The new offers are being worked out. Try again when that is done.")
    if auction.single_offers.exists() or positions.promised(auction).exists():
        return _("An offer from the waiting list is still open. Wait until it is accepted, or until it has gone.")
    return None


def forget_rounds(auction: Auction) -> None:
    """Delete what the rounds keep of a sale's applicants outside their own rows, as it is erased."""
    SavedRound.objects.filter(auction=auction).delete()
    Places.objects.filter(auction=auction).delete()
    Ruling.every.filter(auction=auction).delete()
