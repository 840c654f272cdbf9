"""What moves an auction from one status to the next. Each step is logged in the transaction that takes it."""

from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from capclear.audit.committing.commitment import fingerprint
from capclear.audit.committing.disclosure import rare_tickets
from capclear.audit.committing.live_seeds import CommittedAuction
from capclear.audit.committing.sealing import seal
from capclear.audit.formats.documents import (
    Beacon,
    Commitment,
    Drand,
    FreshSeeds,
    Given,
    PublicEvent,
    SeedSource,
)
from capclear.audit.formats.storing import encoded
from capclear.audit.randomness.beacon import round_at
from capclear.audit.randomness.events import admit_result
from capclear.audit.randomness.seeds import held, seed_of
from capclear.audit.randomness.sources import source_text
from capclear.messages import Message
from capclear.rules import rule_named
from capclear.server.models import Action, Auction, Deed, Document, Entry, Event, Kind, Seeding, SentLink, Status
from capclear.server.sales.applicants.links import has_links
from capclear.server.sales.bidding import live_rounds
from capclear.server.sales.bidding.bids import sealed_market
from capclear.server.sales.offers.steps import extend_overdue, how_closed
from capclear.server.storage import outbox
from capclear.server.storage.documents import COMMITMENT, as_text, commitment_of
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log, logged_status, logged_time
from capclear.server.storage.markets import blank_market


def open_auction(auction_id: int, deadline: datetime | None, actor: str, *, rehearsal: bool = False) -> None:
    """Start taking sealed bids until a deadline, or commit to a live auction and start it."""
    with locked(auction_id, Status.DRAFT) as auction:
        _require_no_import(auction)
        if not auction.buyer_count and not auction.open_to_all:
            raise Refused(_("Add an applicant first."))
        if auction.buyer_count and not has_links(auction):
            raise Refused(_("Make the applicants' links first."))
        auction.status = Status.OPEN
        auction.opened = timezone.now()
        if auction.kind == Kind.SEALED:
            _set_deadline(auction, deadline, Action.OPENED, actor)
            # A link that went out during the draft came with no deadline.
            written_to = SentLink.objects.filter(buyer__auction=auction).values("buyer")
            outbox.queue(auction.buyers.filter(withdrawn=False, pk__in=written_to), "deadline")
            _tell_the_imported(auction)
            return
        market = blank_market(auction)
        fresh = (
            FreshSeeds(auction.event, auction.shape or None) if auction.seeding == Seeding.EVENT else FreshSeeds(None)
        )
        source: SeedSource = held(auction.held_seed) if auction.seeding == Seeding.HELD else fresh
        if rehearsal:
            # A given seed draws by id, as `clear` does, and a rehearsal has to give the same result.
            source = Given(auction.held_seed)
        sealed = seal(market, rule_named(auction.rule), source, auction.secret)
        publish_commitment(auction, sealed.commitment)
        log(auction, Action.OPENED, actor=actor)
        first = CommittedAuction(market, sealed, long_steps=auction.long_steps, held=auction.held_seed or None)
        live_rounds.log_queue(auction, first)
        live_rounds.schedule(auction, first)


def _require_no_import(auction: Auction) -> None:
    if auction.task:
        raise Refused(_("Applications are being imported. Try again when that is done."))


def _tell_the_imported(auction: Auction) -> None:
    """Nobody is told of an import while the sale is a draft."""
    entered = Event.objects.filter(deed=Deed.IMPORTED, buyer__auction=auction).values("buyer")
    imported = auction.buyers.filter(withdrawn=False, pk__in=entered)
    outbox.queue(imported, "notice")
    outbox.queue(imported.filter(applied=True), "receipt")


def _set_deadline(auction: Auction, deadline: datetime | None, action: Action, actor: str) -> None:
    if deadline is None or deadline <= timezone.now():
        raise Refused(_("Choose a deadline in the future."))
    auction.deadline = deadline
    auction.save()
    log(auction, action, Message("until {time}", time=logged_time(deadline)), actor=actor)


def publish_commitment(auction: Auction, commitment: Commitment) -> None:
    """Save a locked auction with its commitment, which its public page then shows."""
    auction.fingerprint = commitment.fingerprint
    auction.save()
    Document.objects.create(auction=auction, name=COMMITMENT, content=encoded(commitment))
    source = source_text(commitment.seed_from, rule_named(commitment.rule))
    log(auction, Action.COMMITTED, Message("{hash}; seed from {source}", hash=commitment.fingerprint, source=source))


def pause(auction_id: int, actor: str) -> None:
    """Stop the clock, and take no bid or answer."""
    with locked(auction_id, Status.OPEN) as auction:
        auction.status = Status.PAUSED
        auction.save()
        log(auction, Action.PAUSED, actor=actor)


def resume(auction_id: int, deadline: datetime | None, actor: str) -> None:
    """Go on: sealed bidding until a deadline, or a live round with its full time."""
    with locked(auction_id, Status.PAUSED) as auction:
        auction.status = Status.OPEN
        if auction.kind == Kind.SEALED:
            earlier = auction.deadline
            _set_deadline(auction, deadline or earlier, Action.RESUMED, actor)
            if auction.deadline != earlier:
                outbox.queue(auction.buyers.filter(withdrawn=False), "deadline")
        else:
            _restart_timer(auction, Action.RESUMED, actor)


def _restart_timer(auction: Auction, action: Action, actor: str = "") -> None:
    if auction.deadline:
        auction.deadline = timezone.now() + timedelta(seconds=auction.round_seconds)
    auction.save()
    log(auction, action, actor=actor)


def restart_timers() -> None:
    """Give live rounds their full time again, and overdue offers more, so the server's absence costs nobody."""
    for key in Auction.objects.filter(kind=Kind.LIVE, status=Status.OPEN).values_list("pk", flat=True):
        with locked(key) as auction:
            if auction.deadline:
                _restart_timer(auction, Action.RESTARTED)
    extend_overdue()


def close(auction_id: int, actor: str) -> None:
    """End sealed bidding. In a live auction, answer for everyone from now on. With no actor, only if it is due."""
    with locked(auction_id, Status.OPEN, Status.PAUSED) as auction:
        _require_no_import(auction)
        if auction.closing:
            raise Refused(_("It is closing already."))
        if not actor and (auction.status == Status.PAUSED or not auction.deadline or auction.deadline > timezone.now()):
            return
        auction.closing = auction.kind == Kind.LIVE
        auction.status = Status.OPEN if auction.closing else Status.CLOSED
        auction.save()
        log(auction, Action.CLOSED, how_closed(actor), actor=actor)


def give_seed(
    auction: Auction, number: int | None, randomness: Beacon | str, actor: str, *, other_script: bool = False
) -> None:
    """Take the randomness that a sealed auction, or a live auction's draw of that number, is waiting for."""
    if isinstance(randomness, str):
        randomness = admit_result(randomness, auction.shape or None, other_script=other_script)
    if auction.kind == Kind.LIVE:
        live_rounds.seed_draw(auction.pk, number, randomness, actor)
        return
    with locked(auction.pk, Status.COMMITTED) as sealed:
        seed_of(commitment_of(sealed), randomness)
        Entry.objects.create(auction=sealed, number=1, is_seed=True, body=as_text(randomness))
        sealed.status = Status.CLEARING
        sealed.awaited_round = None
        sealed.save()
        log(sealed, Action.SEEDED, as_text(randomness), actor=actor)


def publish(auction_id: int, actor: str) -> None:
    """Show the result to the buyers and the public."""
    with locked(auction_id, Status.CLEARED) as auction:
        auction.status = Status.PUBLISHED
        auction.save()
        log(auction, Action.PUBLISHED, actor=actor)
        outbox.queue(auction.buyers.filter(withdrawn=False), "result")


def cancel(auction_id: int, reason: str, actor: str) -> None:
    """Call an auction off. One that was opened stays public, with how far it had come."""
    unfinished = [status for status in Status if status not in (Status.PUBLISHED, Status.CANCELLED)]
    with locked(auction_id, *unfinished) as auction:
        detail = Message("{reason} (status then: {status})", reason=reason, status=logged_status(auction))
        auction.status = Status.CANCELLED
        auction.cancel_reason = reason
        auction.deadline = auction.awaited_round = None
        auction.save()
        log(auction, Action.CANCELLED, detail, actor=actor)
        if auction.opened:
            outbox.queue(auction.buyers.filter(withdrawn=False), "notice")


def seal_bids(auction: Auction) -> None:
    """Hashing the bids is slow. So the drand round is chosen afterwards, and has all its delay still to come."""
    market = sealed_market(auction)
    sealed = seal(market, rule_named(auction.rule), _source(auction), auction.secret, is_open=auction.open_record)
    rare = rare_tickets(sealed.table) if auction.open_record else None
    with locked(auction.pk, Status.CLOSED) as auction:
        source = _source(auction)
        commitment = replace(sealed.commitment, seed_from=source)
        auction.rare_tickets = rare
        auction.status = Status.COMMITTED
        auction.problem = ""
        auction.awaited_round = source.round if isinstance(source, Drand) else None
        publish_commitment(auction, replace(commitment, fingerprint=fingerprint(commitment)))


def _source(auction: Auction) -> SeedSource:
    if auction.seeding == Seeding.DRAND:
        return round_at(timezone.now() + timedelta(minutes=auction.seed_delay))
    return PublicEvent(auction.event, auction.shape or None)
