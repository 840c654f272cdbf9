"""The jobs of the rounds of offers. Each follows from what is stored, so one that is killed can be run again.

Positions are stored in short transactions. Nobody is shown them until the last one moves the round on.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db.models import QuerySet

from capclear.audit.offers.head import Head
from capclear.audit.offers.parts import parts_of
from capclear.files.results.offers import changes_table, round_counts, round_table
from capclear.files.write import csv_bytes
from capclear.messages import Message
from capclear.offers.offers import Offers
from capclear.server.models import (
    Action,
    Auction,
    Deed,
    Document,
    Footing,
    OfferRound,
    Position,
    Ruling,
    SingleOffer,
    Stage,
    Void,
)
from capclear.server.sales.applicants import events
from capclear.server.sales.offers import positions, single_offers
from capclear.server.sales.offers.agenda import Agenda, Taken, agenda_of, take
from capclear.server.sales.offers.news import News
from capclear.server.sales.offers.resuming import head_of
from capclear.server.sales.offers.steps import take_answers
from capclear.server.storage import outbox
from capclear.server.storage.bulk import add_missing
from capclear.server.storage.documents import files_of, part_of
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log
from capclear.server.storage.places import packed, replace_places
from capclear.server.storage.positions import BATCH, first_positions, make_current
from capclear.server.storage.rewording import problems_in
from capclear.server.storage.saved_rounds import saved_round


def draw_up_lists(auction: Auction) -> None:
    """Open the first round."""
    round = _round_at(auction, Stage.OPENING)
    offers = head_of(auction).offers
    _ensure_positions(round, offers)
    with _unchanged(round):
        take_answers(round, round_counts(offers))
        _end_task(auction)


def _ensure_positions(round: OfferRound, offers: Offers) -> None:
    """Store the first positions of a sale that an earlier release cleared, which left them for the first round."""
    auction = round.auction
    if positions.current(auction).exists():
        return
    for batch in first_positions(auction, offers):
        with _unchanged(round):
            add_missing(Position, batch)
    places = packed(auction, offers)
    with _unchanged(round):
        make_current(auction, 0)
        replace_places(auction, places)


def make_offers(auction: Auction) -> None:
    """Work out a closed round, and store its part of the records and the position of everyone whom it touched."""
    round = _round_at(auction, Stage.CLOSED)
    before = head_of(auction)
    if before.offers.round >= round.number:
        raise Refused("Another job has done this.")
    _ensure_positions(round, before.offers)
    rulings = auction.rulings.filter(round=round.number).select_related("buyer", "item").order_by("pk")
    agenda = agenda_of(auction, before.offers, list(rulings))
    taken = take(agenda, before.offers, lambda said, amendments: before.after(said, amendments=amendments))
    head = taken.played
    _begin_storing(round, head.result)
    news = News(agenda, taken, before.offers, passes_on=round.passes_on)
    for batch in news.positions():
        _store(round, batch)
    files = _files(round, head, agenda)
    places = packed(auction, head.offers)
    saved = saved_round(auction, head)
    counts = _counts(head.offers, news)
    with _unchanged(round):
        if rulings.all().count() != len(agenda.rulings) or _takes_later_answers(round):
            # The task stays, so the job runs again with what has changed meanwhile.
            return
        make_current(auction, round.number)
        replace_places(auction, places)
        saved.save()
        Document.objects.bulk_create(Document(auction=auction, name=name, content=files[name]) for name in files)
        _replace_single_offers(round)
        _note_rulings_left(round, taken)
        round.stage = Stage.DONE
        round.after = counts | {"unanswered": positions.unanswered(auction).count()}
        round.before = round.before or round_counts(before.offers)
        round.fall = str(head.offers.amendments.fall or "")
        round.save()
        detail = Message("round {round}; result hash {hash}", round=str(round.number), hash=round.result)
        log(auction, Action.OFFERS_MADE, detail)
        for start in range(0, len(news.to_tell), BATCH):
            outbox.queue(auction.buyers.filter(withdrawn=False, pk__in=news.to_tell[start : start + BATCH]), "offer")
        _end_task(auction)


def _files(round: OfferRound, head: Head, agenda: Agenda) -> dict[str, bytes]:
    names = files_of(round.number)
    parts = parts_of(head)
    table = changes_table(head.offers) if round.passes_on else round_table(head.offers, agenda.silent, agenda.untold)
    return {part_of(names.full): parts.full, part_of(names.public): parts.public, names.table: csv_bytes(table)}


def _counts(offers: Offers, news: News) -> dict[str, int]:
    counts = round_counts(offers)
    promised = int((news.footings == Footing.PROMISED).sum())
    return counts | {"holding": counts["holding"] - promised, "promised": promised}


def _moved(round: OfferRound) -> QuerySet[Position]:
    return round.auction.positions.filter(round=round.number).exclude(cause="")


def _takes_later_answers(round: OfferRound) -> bool:
    """Add to a round the answers that came while it was worked out, for offers that it would take away."""
    later = round.auction.single_offers.filter(closed=False).exclude(answer="")
    return bool(later.filter(buyer__in=_moved(round).values("buyer")).update(closed=True))


def _replace_single_offers(round: OfferRound) -> None:
    auction = round.auction
    auction.single_offers.filter(closed=True).delete()
    auction.single_offers.filter(buyer__in=_moved(round).values("buyer")).delete()
    if round.passes_on:
        time = single_offers.full_time(auction)
        new = _moved(round).filter(footing=Footing.HOLDING).values_list("buyer", "item")
        made = (
            SingleOffer(auction=auction, buyer_id=key, item_id=item, round=round.number, **time) for key, item in new
        )
        SingleOffer.objects.bulk_create(made, batch_size=BATCH)


def _note_rulings_left(round: OfferRound, taken: Taken[Head]) -> None:
    for ruling in taken.later:
        ruling.round = round.number + 1
    for ruling in taken.overtaken:
        ruling.void = Void.OVERTAKEN
    for ruling, error in taken.refused:
        ruling.void = Void.REFUSED
        ruling.refusal = " ".join(problems_in(error, round.auction.subject))
        if ruling.buyer:
            events.note(ruling.buyer, Deed.NOT_DONE, "")
        else:
            log(round.auction, Action.NOT_DONE, private=ruling.refusal)
    left = [*taken.later, *taken.overtaken, *(ruling for ruling, _error in taken.refused)]
    Ruling.every.bulk_update(left, ["round", "void", "refusal"], batch_size=100)


def _round_at(auction: Auction, stage: str) -> OfferRound:
    if (round := auction.offer_rounds.filter(stage=stage).first()) is None:
        raise Refused("Another job has done this.")
    return round


def _begin_storing(round: OfferRound, result: str) -> None:
    """An earlier job may have stored positions from other input, such as before some papers were passed."""
    with locked(round.auction_id):
        if OfferRound.objects.filter(pk=round.pk, stage=round.stage).exclude(result=result).update(result=result):
            round.auction.positions.filter(round=round.number).delete()
        round.result = result


@contextmanager
def _unchanged(round: OfferRound) -> Iterator[None]:
    with locked(round.auction_id):
        if not OfferRound.objects.filter(pk=round.pk, stage=round.stage, result=round.result).exists():
            raise Refused("Another job has done this.")
        yield


def _store(round: OfferRound, batch: list[Position]) -> None:
    with _unchanged(round):
        Position.objects.bulk_create(batch, ignore_conflicts=True)


def _end_task(auction: Auction) -> None:
    Auction.objects.filter(pk=auction.pk).update(task="", problem="")
