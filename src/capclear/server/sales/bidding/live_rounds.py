"""Live auctions. The stored entries are the truth; each process keeps a seller that has heard them, and catches up.

An answer is acknowledged only once its entry is committed, so a restart replays to where the auction was.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Lock

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from capclear.audit.committing.live_seeds import CommittedAuction
from capclear.audit.committing.sealing import unseal
from capclear.audit.formats.documents import Beacon
from capclear.audit.randomness.beacon import round_at, time_of
from capclear.audit.randomness.seeds import draw_fingerprint
from capclear.messages import Message, Plural, Text
from capclear.protocol import SoldOut
from capclear.protocol.live import LiveAnswer
from capclear.rules.moves import DrawQueue
from capclear.server.models import Action, Auction, Buyer, Entry, Seeding, Status
from capclear.server.sales.applicants.eligibility import require_open
from capclear.server.storage.documents import as_text, commitment_of
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log
from capclear.server.storage.markets import blank_market
from capclear.server.storage.rows import Select

# Every request looks for new entries, and every answer reads its buyer. The ORM would add over a tenth for each.
_UNSEEN = Select(Entry, "server_entry WHERE auction_id = %s AND number > %s ORDER BY number")
_NAMED = Select(Buyer, "server_buyer WHERE auction_id = %s AND name = %s")


class _Replica:
    """This process's copy of one auction. `unsaved` is set while it holds entries that may yet be rolled back."""

    def __init__(self) -> None:
        self.lock = Lock()
        self.live: CommittedAuction | None = None
        self.last_entry = 0
        self.unsaved = False

    def caught_up(self, auction: Auction) -> CommittedAuction:
        if self.live is None or self.unsaved:
            market = blank_market(auction)
            sealed = unseal(market, commitment_of(auction), auction.secret)
            self.live = CommittedAuction(market, sealed, long_steps=auction.long_steps, held=auction.held_seed or None)
            self.last_entry = 0
            self.unsaved = False
        for entry in _UNSEEN.every(auction.pk, self.last_entry):
            if entry.is_seed:
                self.live.draw(randomness_in(entry.body))
            else:
                self.live.hear(msgspec.json.decode(entry.body, type=LiveAnswer), recorded=True)
            self.last_entry += 1
        return self.live


_replicas: dict[int, _Replica] = {}


def randomness_in(body: str) -> Beacon | str:
    """Return what a seed's entry holds."""
    randomness: Beacon | str = msgspec.json.decode(body, type=Beacon | str)
    return randomness


@contextmanager
def reading(auction: Auction) -> Iterator[CommittedAuction]:
    """Yield an opened live auction as it stands, to read."""
    replica = _replicas.setdefault(auction.pk, _Replica())
    with replica.lock:
        yield replica.caught_up(auction)


def forget(auction: Auction) -> None:
    """Free this process's copy of an auction that has ended."""
    _replicas.pop(auction.pk, None)


class LiveUpdate:
    """Changes to a live auction that are stored together or not at all."""

    def __init__(self, auction: Auction, replica: _Replica) -> None:
        self.auction = auction
        self.replica = replica
        self.live = replica.caught_up(auction)
        self.entries: list[Entry] = []
        self.draws_before = len(self.live.seller.draws)
        self.needs_scheduling = False

    def hear(self, answer: LiveAnswer) -> None:
        """Take an answer. The timer runs on unless someone gets a new question, or nobody has one left."""
        was_last_to_answer = len(self.live.seller.questions) == 1
        self.live.hear(answer)
        # A buyer who names an item that is sold out has to choose again.
        asked_again = answer.buyer in self.live.seller.questions
        if was_last_to_answer or asked_again:
            self.needs_scheduling = True
        self._add_entry(answer)

    def draw(self, randomness: Beacon | str) -> None:
        self.live.draw(randomness)
        self.needs_scheduling = True
        self._add_entry(randomness)

    def _add_entry(self, body: LiveAnswer | Beacon | str) -> None:
        self.replica.unsaved = True
        self.replica.last_entry += 1
        is_seed = not isinstance(body, LiveAnswer)
        entry = Entry(auction=self.auction, number=self.replica.last_entry, is_seed=is_seed, body=as_text(body))
        self.entries.append(entry)

    def save(self) -> None:
        Entry.objects.bulk_create(self.entries, batch_size=2_000)
        for draw in self.live.seller.draws[self.draws_before :]:
            detail = Message(
                "{number}, {item}: {entrants} and {winners}",
                number=str(draw.number),
                item=draw.item,
                entrants=Plural("{count} applicant", "{count} applicants", len(draw.entrants)),
                winners=Plural("{count} winner", "{count} winners", len(draw.winners)),
            )
            log(self.auction, Action.DRAWN, detail)
        if self.needs_scheduling:
            schedule(self.auction, self.live)


@contextmanager
def _updating(auction_id: int, *allowed: Status) -> Iterator[LiveUpdate]:
    """Lock an opened live auction, and commit what the block does to it."""
    replica = _replicas.setdefault(auction_id, _Replica())
    with replica.lock:
        with locked(auction_id, *allowed) as auction:
            if auction.opened is None:
                raise Refused(_("The auction has not been opened."))
            update = LiveUpdate(auction, replica)
            yield update
            update.save()
        replica.unsaved = False


def log_queue(auction: Auction, live: CommittedAuction) -> None:
    """Log the queue, if the auction has one. Call this once its seed has come."""
    if live.seller.queue is not None:
        log(auction, Action.QUEUE_DRAWN, Plural("{count} number", "{count} numbers", len(live.seller.queue)))


def schedule(auction: Auction, live: CommittedAuction) -> None:
    """Save what a locked auction now waits for: answers, a seed, or the job that writes up its result."""
    now = timezone.now()
    auction.deadline = now + timedelta(seconds=auction.round_seconds) if live.seller.questions else None
    auction.awaited_round = None
    if live.seller.outcome is not None:
        auction.status = Status.CLEARING
    elif live.stalled:
        if auction.seeding == Seeding.DRAND:
            auction.awaited_round = round_at(now + timedelta(minutes=auction.seed_delay)).round
        _log_awaited(auction, live)
    auction.save(update_fields=["deadline", "awaited_round", "status"])


def _log_awaited(auction: Auction, live: CommittedAuction) -> None:
    awaited = live.awaited()
    is_queue = isinstance(live.seller.move, DrawQueue)
    fingerprint = draw_fingerprint(live.commitment, *awaited, auction.awaited_round)
    detail: Text = fingerprint if is_queue else f"{awaited.number}: {fingerprint}"
    if round := auction.awaited_round:
        time = f"{time_of(round):%H:%M:%S} UTC"
        detail = Message("{hash}; drand round {round} at {time}", hash=detail, round=str(round), time=time)
    log(auction, Action.QUEUE_FIXED if is_queue else Action.FIXED, detail)


def answer(auction_id: int, buyer: str, question: int, demand: list[str | None] | None, step: int | None) -> Auction:
    """Take a buyer's answer to their question of that number, and return the auction. A repeat changes nothing."""
    with _updating(auction_id) as update:
        auction = update.auction
        given = update.live.answers_of[buyer]
        if question <= len(given):
            if (given[question - 1].demand, given[question - 1].step) == (demand, step):
                return auction
            late = given[question - 1].timed_out
            raise Refused(
                _("Time ran out, so it was answered for you.") if late else _("You have answered that already.")
            )
        if auction.status != Status.OPEN or auction.closing:
            raise Refused(_("The auction is not taking answers now."))
        if question > len(given) + 1 or buyer not in update.live.seller.questions:
            raise Refused(_("You have not been asked that question."))
        if auction.deadline and auction.deadline <= timezone.now():
            raise Refused(_("Time ran out, so it was answered for you."))
        (applicant,) = _NAMED.every(auction.pk, buyer)
        applicant.auction = auction
        require_open(applicant, filter(None, demand or ()))
        update.hear(LiveAnswer(update.live.seller.round, buyer, demand, step, False))
        if update.live.seller.round == 0:
            _answer_for_the_withdrawn(update)
    return auction


def _answer_for_the_withdrawn(update: LiveUpdate) -> None:
    """Put out those who were withdrawn from the draft, so that the first round does not wait for them."""
    for buyer in update.auction.buyers.filter(withdrawn=True).values_list("name", flat=True):
        if buyer in update.live.seller.questions:
            update.hear(update.live.for_absent(buyer))


def answer_for_the_absent(auction_id: int) -> None:
    """If the timer has run out, or the auction is closing, answer every open question by the least values."""
    with _updating(auction_id, Status.OPEN) as update:
        seller = update.live.seller
        deadline = update.auction.deadline
        if deadline is None or (deadline > timezone.now() and not update.auction.closing):
            return
        round = seller.round
        for buyer in list(seller.questions):
            update.hear(update.live.for_absent(buyer))
            while seller.round == round and isinstance(seller.questions.get(buyer), SoldOut):
                update.hear(update.live.for_absent(buyer))


def seed_draw(auction_id: int, number: int | None, randomness: Beacon | str, actor: str) -> None:
    """Hold the draw of that number, which must be the one awaited. A beacon names its draw by its round."""
    with _updating(auction_id, Status.OPEN) as update:
        if not update.live.stalled or number not in (None, update.live.awaited().number):
            raise Refused(_("That draw is not waiting for a seed."))
        if isinstance(randomness, Beacon) and randomness.round != update.auction.awaited_round:
            raise Refused(_("This draw needs drand round %s.") % update.auction.awaited_round)
        update.draw(randomness)
        log(update.auction, Action.SEEDED, as_text(randomness), actor=actor)
        log_queue(update.auction, update.live)
