"""The end of a chain of rounds: all that it takes to work out the next round, state it, and show it by ticket."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

from msgspec import structs

from capclear.audit.committing.claims import fact_hash, facts_of, least_shown
from capclear.audit.committing.conditions import committed_conditions
from capclear.audit.committing.disclosure import Disclosure, shown_groups
from capclear.audit.committing.tickets import Tickets, bid_of, receipt_for, ticket_number, ticketing, values_hash
from capclear.audit.committing.turns import stated_sizes
from capclear.audit.formats.documents import (
    Commitment,
    Given,
    Receipt,
    Record,
    ShownClaim,
    StatedBid,
    Strict,
    Taking,
    Transcript,
)
from capclear.audit.formats.offers import (
    CorrectedTerms,
    LateTicket,
    NewOffer,
    PublicCorrection,
    PublicResponse,
    PublicRound,
    StatedCorrection,
    StatedResponse,
    StatedRound,
)
from capclear.audit.formats.storing import encoded
from capclear.audit.offers.claimants import Claimant
from capclear.audit.offers.hashes import corrections_hash, reason_hash, round_hash
from capclear.audit.offers.showing import placements, revised_rows, unseated_and_in, without_tickets
from capclear.audit.offers.stating import stated_round
from capclear.messages import Place
from capclear.model.conditions.conditions import Conditions
from capclear.model.conditions.facts import fact_text, own_facts
from capclear.model.errors import Discrepancy
from capclear.model.ids import Ids
from capclear.model.market import NO_PRIORITY, Market
from capclear.model.outcome import Outcome
from capclear.model.progress import Progress, silent
from capclear.model.queue.cutoffs import Cutoff
from capclear.model.queue.terms import group_rows
from capclear.offers.amendments import NO_AMENDMENTS, Amendments
from capclear.offers.offers import Offers
from capclear.offers.responses import ACCEPTED, WAITING, Response
from capclear.rules import Rule, rule_named


class Revised(Strict, frozen=True):
    """A bid as it was committed, with its `corrections` and the `strikes` since the last of those."""

    bid: StatedBid
    corrections: tuple[PublicCorrection, ...] = ()
    strikes: tuple[PublicResponse, ...] = ()


class Made(NamedTuple):
    """A round as each record has it, and the result hash before it."""

    previous: str
    stated: StatedRound
    shown: PublicRound


@dataclass(frozen=True, eq=False)
class Head:
    """`revised` has each buyer who came late or had a claim changed, and `sale_bid` gives the bid of any other.

    `numbers` has the tickets' queue numbers, unless the sale's own public record shows them.
    """

    commitment: Commitment
    secret: str
    is_live: bool
    numbers: list[int]
    sale_bid: Callable[[str], StatedBid]
    offers: Offers
    result: str
    revised: dict[str, Revised] = field(default_factory=dict)
    made: Made | None = None

    @classmethod
    def of(cls, record: Record, market: Market, outcome: Outcome, tickets: Tickets) -> "Head":
        """Return round 0, from a sale's record and what was cleared. Nothing is verified.

        In any committed run, a queue that is drawn only now is drawn by ticket.
        """
        commitment = record.commitment
        market = _with_recorded_groups(market, rule_named(commitment.rule))
        if market.tickets is None and not isinstance(commitment.seed_from, Given):
            market = replace(market, tickets=Ids(tickets.by_buyer(market), "ticket"))
        offers = Offers.of(market, outcome)
        if commitment.open:
            offers = offers.showing(shown_groups(commitment))
        numbers = offers.standing.numbers[tickets.positions_in(market)].tolist() if outcome.queue is None else []
        is_live = isinstance(record, Transcript)
        return cls(commitment, record.secret, is_live, numbers, _recorded_bids(record, market), offers, record.result)

    @property
    def previous(self) -> str | None:
        """The result hash before this one, if the round was worked out here."""
        return self.made and self.made.previous

    @cached_property
    def conditions(self) -> Conditions:
        return committed_conditions(self.commitment)

    @cached_property
    def disclosure(self) -> Disclosure | None:
        """What the public record shows of a bid, if it is open."""
        return Disclosure.of(self.commitment) if self.commitment.open else None

    def receipt(self, buyer: str) -> Receipt:
        """Return the receipt of a buyer as the market names them. No correction changes it."""
        return receipt_for(self.secret, self._revised(buyer).bid)

    def after(
        self,
        responses: Mapping[str, str | Response],
        progress: Progress = silent,
        places: Mapping[str, Place] | None = None,
        amendments: Amendments = NO_AMENDMENTS,
    ) -> "Head":
        """Return the head one round on."""
        offers = self.offers.amended(responses, amendments, progress, places)
        if broken := next(offers.breaches(), None):
            raise Discrepancy(f"Round {offers.round} breaks a promise. {broken}")
        progress("Hashing the round", 0, None)
        stated = stated_round(offers, self.commitment)
        late = {bid.buyer: Revised(bid) for bid in stated.late}
        following = replace(self, offers=offers, revised=self.revised | late)
        shown = following._take_in(stated)
        result = round_hash(self.result, offers.round, shown, self.numbers)
        return replace(following, result=result, made=Made(self.result, stated, shown))

    def _revised(self, buyer: str) -> Revised:
        return self.revised.get(buyer) or Revised(self.sale_bid(buyer))

    def _claimant(self, buyer: str) -> Claimant:
        own = self._revised(buyer)
        return Claimant.of(
            receipt_for(self.secret, own.bid),
            self.conditions,
            [*own.corrections, *own.strikes],
            rule=self.commitment.rule,
            limited=self.offers.standing.limited_groups,
        )

    def _take_in(self, stated: StatedRound) -> PublicRound:
        """Add a round's strikes and corrections to `revised`, and return the round by ticket."""
        responses = list(map(self._respond, stated.responses))
        by_buyer = defaultdict(list)
        for correction in stated.corrections:
            by_buyer[correction.buyer].append(correction)
        struck = {said.buyer for said in stated.responses if said.reason}
        competing = unseated_and_in(self.offers) - struck
        corrections = [self._correct(buyer, own, competes=buyer in competing) for buyer, own in by_buyer.items()]
        ticket_of = partial(ticket_number, self.secret)
        return structs.replace(
            without_tickets(self.offers, stated),
            responses=sorted(responses, key=lambda said: said.ticket),
            offers=sorted(self._new_offers(), key=lambda offer: offer.ticket),
            corrections=sorted(corrections, key=lambda said: said.ticket),
            late=sorted(map(self._late_ticket, stated.late), key=lambda new: new.ticket),
            revised=revised_rows(self.offers, self.disclosure, ticket_of) if self.disclosure else [],
        )

    def _respond(self, said: StatedResponse) -> PublicResponse:
        if not said.reason:
            return PublicResponse(ticket_number(self.secret, said.buyer), said.response)
        claimant = self._claimant(said.buyer)
        named = [fact for fact in facts_of(claimant.hashed) if fact.kind == "group" and fact.name in said.groups]
        reason = reason_hash(claimant.receipt.salt, said.reason)
        groups = sorted(map(fact_hash, named))
        strike = PublicResponse(claimant.receipt.ticket, said.response, groups, said.priority, reason)
        own = self._revised(said.buyer)
        self.revised[said.buyer] = structs.replace(own, strikes=(*own.strikes, strike))
        return structs.replace(strike, priority=None) if self._names_closed_choice(said) else strike

    def _names_closed_choice(self, said: StatedResponse) -> bool:
        """Say whether a strike's priority is for an item that an open record does not show the buyer to have chosen."""
        if not self.commitment.open or said.priority is None or said.priority.item is None:
            return False
        market = self.offers.market
        return said.priority.item not in market.row(market.buyers.positions[said.buyer])

    def _correct(self, buyer: str, stated: list[StatedCorrection], *, competes: bool) -> PublicCorrection:
        market = self.offers.market
        text = encoded(_terms_of(market, buyer))
        before = self._claimant(buyer)
        after = before.with_terms(text)
        said = PublicCorrection(
            ticket=before.receipt.ticket,
            bid=after.bid_hash,
            stronger=after.is_stronger_than(before, market.items),
            competes=competes,
            reason=corrections_hash(after.hashed.salt, stated),
            sealed=before.sealed(text, after.bid_hash).hex(),
            taking=None if self.commitment.open else self._kept_taking(buyer, after),
        )
        own = self._revised(buyer)
        self.revised[buyer] = Revised(own.bid, (*own.corrections, said))
        return said

    def _kept_taking(self, buyer: str, corrected: Claimant) -> Taking | None:
        """Return what a corrected buyer shows of the units that they stay sure of, where holders can be parties."""
        offers = self.offers
        at = offers.market.buyers.find(buyer)
        assert at is not None and offers.previous is not None
        before = offers.previous.standing.assigned
        is_sure = offers.standing.answers[at] in (WAITING, ACCEPTED) and not offers.effects[at].unseated
        if not (offers.standing.honours.parties and is_sure and at < len(before) and before[at] >= 0):
            return None
        return corrected.takings(offers.market.items[before.item(at)])[0]

    def _late_ticket(self, bid: StatedBid) -> LateTicket:
        rule = rule_named(self.commitment.rule)
        ticket = ticketing(rule).ticket_for(receipt_for(self.secret, bid), rule, self.conditions.of_groups)
        used = self.disclosure.of_bid(bid) if self.disclosure else None
        return LateTicket(ticket.ticket, ticket.priority, ticket.bid, self.offers.queue[bid.buyer], used)

    def _new_offers(self) -> list[NewOffer]:
        offers = self.offers
        cutoffs = {(cutoff.item, cutoff.pool): cutoff for cutoff in offers.cutoffs}
        new = []
        for buyer, item, pool in placements(offers):
            offer = NewOffer(ticket_number(self.secret, buyer), item, pool)
            if not self.commitment.open:
                cutoff = cutoffs.get((item, pool))
                claims = self._claims(buyer, cutoff, offers.queue[buyer]) if cutoff else (None, None)
                takings = self._claimant(buyer).takings(item) if offers.standing.honours.parties else (None, None)
                offer = NewOffer(offer.ticket, item, pool, *claims, *takings)
            new.append(offer)
        return new

    def _claims(self, buyer: str, cutoff: Cutoff, number: int) -> tuple[ShownClaim | None, ShownClaim | None]:
        """Return what shows that a buyer clears a cut-off: as they stand, and without unmarked corrections."""
        claimant = self._claimant(buyer)
        shows_priority = ticketing(rule_named(self.commitment.rule)).shows == "priority"

        def is_hidden(hashed: Receipt) -> bool:
            return not shows_priority or hashed.salt != claimant.receipt.salt

        now = claimant.shown(cutoff, number) if is_hidden(claimant.hashed) else None
        if (earlier := claimant.uncorrected) is None or not is_hidden(earlier):
            return now, None
        return now, least_shown(earlier, values_hash(earlier), cutoff, number, self.conditions.of_groups)


def _recorded_bids(record: Record, market: Market) -> Callable[[str], StatedBid]:
    """Return what gives a buyer's bid. Unless the market lists them in another order, that reads no other bid."""
    by_buyer = cache(lambda: {bid.buyer: bid for bid in record.bids})

    def bid(buyer: str) -> StatedBid:
        listed = record.bids[market.buyers.find(buyer) or 0]
        return listed if listed.buyer == buyer else by_buyer()[buyer]

    return bid


def _with_recorded_groups(market: Market, rule: Rule) -> Market:
    """Return a market without the listed groups that its record leaves out, since a replay would not know of them."""
    if (screening := market.screening) is None or rule.honours.groups:
        return market
    tested = screening.conditions.tested_groups
    if tested.issuperset(screening.listed.group_names):
        return market
    names, groups = group_rows(tested.intersection(screening.listed.groups_of(at)) for at in range(len(market.buyers)))
    unscreened = market.unscreened()
    listed = replace(unscreened, terms=replace(unscreened.terms, group_names=names, groups=groups))
    return listed.screened(screening.conditions, screening.facts)


def _terms_of(market: Market, buyer: str) -> CorrectedTerms:
    at = market.buyers.find(buyer)
    assert at is not None
    by_item = dict(sorted(market.item_priorities(at).items()))
    own = market.priority.item(at)
    known = own_facts(market.screening.facts, at) if market.screening else {}
    facts = {name: fact_text(value) for name, value in sorted(known.items())}
    priority = None if by_item or own == NO_PRIORITY else own
    sizes = stated_sizes(market.party_size(at))
    return CorrectedTerms(priority, by_item, sorted(market.groups_of(at)), facts, *sizes)


def bids_in(market: Market, commitment: Commitment, *, is_live: bool) -> Callable[[str], StatedBid]:
    """Return what gives the committed bid of a buyer whose claims in a market have never changed."""
    rule = rule_named(commitment.rule)

    def bid(buyer: str) -> StatedBid:
        at = market.buyers.find(buyer)
        assert at is not None
        stated = bid_of(market, at, rule)
        if not is_live:
            return stated
        # A live auction's market holds the least values that explain its answers, and none was committed.
        return structs.replace(stated, values={}, private=stated.private and structs.replace(stated.private, closed={}))

    return bid
