"""All that waits for a sale's next round, and how it goes to the library."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import numpy as np

from capclear.model.errors import InputError
from capclear.offers.amendments import GROUP, NO, Amendments, Correction, UnitChange
from capclear.offers.offers import Offers
from capclear.offers.responses import ACCEPT, ANSWERS, DECLINE, INELIGIBLE, KEEP, REINSTATE, RELEASE, WAIT, Response
from capclear.server.models import Auction, Footing, OfferRound, PassedPapers, Ruling, RulingKind
from capclear.server.sales.bidding import bids
from capclear.server.sales.offers import positions, single_offers
from capclear.server.sales.offers.history import response_of
from capclear.server.sales.offers.standing import silence_for
from capclear.server.sales.offers.terms import terms_of
from capclear.server.storage.markets import late_market
from capclear.server.storage.positions import ASKED, footings

Played = TypeVar("Played")


@dataclass(frozen=True)
class Agenda:
    """`answers` has the applicants' own, by name, with what the silence of those who are `silent` counts as.

    Some said yes before this round: they `promised`, or `kept` an offer to the finish. A yes that is `unchecked`
    waits for papers. `late_bid` is that of a late applicant who is not saved.
    """

    auction: Auction
    rulings: Sequence[Ruling]
    answers: Mapping[str, str] = field(default_factory=dict)
    silent: frozenset[str] = frozenset()
    untold: frozenset[str] = frozenset()
    promised: frozenset[str] = frozenset()
    kept: frozenset[str] = frozenset()
    unchecked: frozenset[str] = frozenset()
    late_bid: Mapping[str, int] | None = None


@dataclass(frozen=True)
class Taken(Generic[Played]):
    """A round that took `responses` and the rulings `done`. Those that are `later` cannot share a round with them."""

    played: Played
    responses: Mapping[str, Response]
    done: list[Ruling]
    later: list[Ruling]
    overtaken: list[Ruling]
    refused: list[tuple[Ruling, InputError]] = field(default_factory=list)

    def promised_in(self, offers: Offers) -> set[str]:
        """Return those whose yes still waits after this round, since they hold what they said it to."""
        moved = {change.buyer for change in offers.changes}
        return {name for name, said in self.responses.items() if said.answer == KEEP} - moved


def agenda_of(auction: Auction, offers: Offers, rulings: Sequence[Ruling], *, silence_counts: bool = True) -> Agenda:
    """Return what the round after some offers takes, if it closes now or has closed, with some rulings."""
    footing = footings(offers, list(positions.promised(auction).values_list("buyer__name", flat=True)))

    def named(*wanted: Footing) -> list[str]:
        return [offers.market.buyers[at] for at in np.flatnonzero(np.isin(footing, wanted)).tolist()]

    round = auction.offer_rounds.filter(number=offers.round + 1).first()
    holders = set(named(Footing.HOLDING))
    agenda = Agenda(auction, rulings)
    if round and not round.passes_on:
        agenda = _with_replies(agenda, round, named(*ASKED), holders)
        if not silence_counts:
            agenda = replace(agenda, answers={**agenda.answers, **dict.fromkeys(agenda.silent, WAIT)})
    else:
        agenda = _with_single_answers(agenda, holders, is_closed=round is not None)
    promised = frozenset(named(Footing.PROMISED))
    answers = {**agenda.answers, **dict.fromkeys(promised | agenda.kept, ACCEPT)}
    unchecked: set[str] = set()
    if terms_of(auction).checks_papers:
        passed = PassedPapers.objects.filter(buyer__auction=auction).values_list("buyer__name", flat=True)
        unchecked = {name for name, answer in answers.items() if answer == ACCEPT}.difference(passed, agenda.kept)
    return replace(agenda, answers=answers, promised=promised, unchecked=frozenset(unchecked))


def _with_replies(agenda: Agenda, round: OfferRound, asked: list[str], holders: set[str]) -> Agenda:
    """One who was not told of the round waits, whatever silence means in it."""
    replies = dict(round.replies.values_list("buyer__name", "answer"))
    untold = frozenset(agenda.auction.positions.filter(untold=True).values_list("buyer__name", flat=True))
    ruled = {_name(ruling) for ruling in agenda.rulings}

    def silence(name: str) -> str:
        return WAIT if name in untold else silence_for(round, holds=name in holders, struck=name in ruled)

    answers = {name: replies.get(name) or silence(name) for name in asked}
    return replace(agenda, answers=answers, silent=frozenset(answers.keys() - replies.keys()), untold=untold)


def _with_single_answers(agenda: Agenda, holders: set[str], *, is_closed: bool) -> Agenda:
    """Whoever held an offer at the finish has it, and must never be moved out of it by a vacancy."""
    auction = agenda.auction
    taken = auction.single_offers.filter(closed=True) if is_closed else single_offers.due().filter(auction=auction)
    given = {name: answer for name, answer in taken.values_list("buyer__name", "answer") if name in holders}
    offered = auction.single_offers.values_list("buyer__name", flat=True)
    return replace(
        agenda,
        answers={name: answer or DECLINE for name, answer in given.items()},
        silent=frozenset(name for name, answer in given.items() if not answer),
        kept=frozenset(holders.difference(offered) if auction.finished else ()),
    )


def take(agenda: Agenda, offers: Offers, play: Callable[[Mapping[str, Response], Amendments], Played]) -> Taken[Played]:
    """Have the round after some offers played, without any ruling that the library refuses."""

    def attempt(rulings: Sequence[Ruling]) -> Taken[Played]:
        done, later, overtaken = _scheduled(agenda, offers, rulings)
        amendments = _amendments(agenda, offers, done)
        responses = _responses(agenda, offers, done, amendments)
        # A record takes no response for waiting, so it need not list all who said nothing.
        said = {name: own for name, own in responses.items() if name not in agenda.silent or own != Response()}
        return Taken(play(said, amendments), responses, done, later, overtaken)

    refused: list[tuple[Ruling, InputError]] = []

    def sifted(good: list[Ruling], doubtful: list[Ruling]) -> list[Ruling]:
        """Halving finds one bad ruling among thousands in a few attempts."""
        try:
            attempt(good + doubtful)
        except InputError as error:
            if len(doubtful) > 1:
                half = len(doubtful) // 2
                return sifted(sifted(good, doubtful[:half]), doubtful[half:])
            refused.extend((ruling, error) for ruling in doubtful)
            return good
        return good + doubtful

    try:
        return attempt(agenda.rulings)
    except InputError:
        # Whether units can go depends on all the rest.
        good = sifted([], sorted(agenda.rulings, key=lambda ruling: (ruling.change or 0) < 0))
        return replace(attempt(good), refused=refused)


def _name(ruling: Ruling) -> str:
    return ruling.buyer.name if ruling.buyer else ""


def _stands(offers: Offers, name: str) -> tuple[str, bool]:
    """Return a buyer's final answer or "wait", and whether they hold something."""
    if (at := offers.market.buyers.find(name)) is None:
        return WAIT, False
    return ANSWERS[offers.standing.answers.item(at)], offers.standing.assigned.item(at) >= 0


def _scheduled(agenda: Agenda, offers: Offers, rulings: Sequence[Ruling]) -> tuple[list[Ruling], ...]:
    """Return the rulings for this round, those for a later one, and those that no longer apply.

    A round takes one answer for each buyer, and one fall. What is decided about one buyer keeps its order.
    """
    done, later, overtaken = [], [], []
    answered: set[str] = set()
    put_off: set[str] = set()
    for ruling in rulings:
        name = _name(ruling)
        is_single = bool(ruling.answer) or ruling.kind == RulingKind.FALL
        undoes_reply = ruling.answer == REINSTATE and agenda.answers.get(name) == DECLINE
        precedes_keeping = name in agenda.kept and not ruling.answer and name not in answered
        if name in put_off or (is_single and name in answered) or undoes_reply or precedes_keeping:
            later.append(ruling)
            put_off.update([name] if name else [])
        elif ruling.kind == RulingKind.LAPSE and _stands(offers, name) != (WAIT, False):
            overtaken.append(ruling)
        else:
            done.append(ruling)
            answered.update([name] if is_single else [])
    return done, later, overtaken


def _amendments(agenda: Agenda, offers: Offers, rulings: Sequence[Ruling]) -> Amendments:
    of_kind = defaultdict(list)
    for ruling in rulings:
        of_kind[ruling.kind].append(ruling)
    late = [ruling.buyer for ruling in of_kind[RulingKind.LATE] if ruling.buyer]
    chosen = [bids.latest(buyer)[1] if buyer.pk else agenda.late_bid or {} for buyer in late]
    return Amendments(
        units=tuple(
            UnitChange(_item(ruling) or "", ruling.change or 0, ruling.pool or None)
            for ruling in of_kind[RulingKind.UNITS]
        ),
        corrections=tuple(_corrections(offers, rulings)),
        late=late_market(agenda.auction, late, chosen) if late else None,
        fall=next((ruling.value for ruling in of_kind[RulingKind.FALL]), None),
    )


def _corrections(offers: Offers, rulings: Sequence[Ruling]) -> Iterator[Correction]:
    """The library takes a second strike for the same reason as a repeated row, so it is given a correction as well."""
    for ruling in rulings:
        name = _name(ruling)
        if ruling.kind == RulingKind.CORRECTION:
            yield Correction(name, ruling.fact, ruling.value, ruling.reason, _item(ruling))
        elif ruling.group and offers.market.buyers.find(name) in offers.standing.past.strikes:
            yield Correction(name, GROUP + ruling.group, NO, ruling.reason)


def _item(ruling: Ruling) -> str | None:
    return ruling.item.name if ruling.item else None


def _responses(
    agenda: Agenda, offers: Offers, rulings: Sequence[Ruling], amendments: Amendments
) -> dict[str, Response]:
    """Return what counts as each buyer's response. A ruling goes before their own answer."""
    ruled = defaultdict(list)
    for ruling in rulings:
        if ruling.answer or ruling.group:
            ruled[_name(ruling)].append(ruling)
    unseated = offers.unseated_by(amendments) if amendments.corrections else set()
    waiting_yes = agenda.unchecked | unseated | ruled.keys()
    plain = {answer: Response(answer) for answer in (*ANSWERS, KEEP)}
    responses = {
        name: plain[KEEP if answer == ACCEPT and name in waiting_yes else answer]
        for name, answer in agenda.answers.items()
    }
    for name, own in ruled.items():
        stands, _holds = _stands(offers, name)
        answer = next((ruling.answer for ruling in own if ruling.answer), None)
        # To an officer, a promise or a kept offer is accepted. And an acceptance can overtake a withdrawal.
        if answer == RELEASE and stands == WAIT and agenda.answers.get(name) == ACCEPT:
            answer = DECLINE
        elif answer in (DECLINE, INELIGIBLE) and stands == ACCEPT:
            answer = RELEASE
        responses[name] = response_of(agenda.auction, answer or responses.get(name, plain[stands]).answer, own)
    return responses
