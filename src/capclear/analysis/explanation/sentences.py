"""The words for a buyer's result and for each ground, as sentences that can be translated."""

from typing import assert_never

from capclear.analysis.explanation.condition_sentences import why_closed
from capclear.analysis.explanation.grounds import (
    Allotment,
    BuyerResult,
    CutOff,
    DidNotFit,
    DrawSize,
    EqualChoice,
    GivenUp,
    Ground,
    LastUnitGone,
    LessGain,
    LostDraws,
    LowerChoice,
    NoGain,
    NotEligible,
    NotPreferred,
    NoUnits,
    SameGain,
    TooDear,
    ValuedAtZero,
    ValueSource,
)
from capclear.analysis.explanation.leading import lead_and_rest, led_by
from capclear.analysis.explanation.offer_sentences import its_price
from capclear.analysis.explanation.queue_sentences import cut_off, your_number
from capclear.analysis.explanation.turn_sentences import did_not_fit, for_one_place, your_party_gets, your_turn
from capclear.messages import Message, Plural, Text, sentences
from capclear.model.queue.summary import ordinal


def headline(result: BuyerResult) -> Text:
    """Say what a buyer gets and pays, and then how that came about."""
    absence = _absence(result.missed_rounds, result.questions)
    number: Text | None = your_number(result.place) if result.place else None
    if result.place and result.place.turns_by_priority:
        number = sentences(number, your_turn(result.place.priority))
    by_the_place = for_one_place() if result.is_party and not result.ranked else None
    if (award := result.award) is None:
        nothing = Message("You have nothing to pay.") if result.priced else None
        if result.wanted_any:
            lead = sentences(Message("You did not get any of your choices."), absence)
        else:
            lead = sentences(Message("You have no offer."), absence or _no_bid(result))
        return led_by(lead, nothing, number, by_the_place)
    if award.kept:
        kept = Message("You keep your place in {item}.", item=award.item)
        return led_by(sentences(kept, its_price(award.price) if result.priced else None), number)
    gain = Message("You valued it at {value}, so you gain {gain}.", value=award.value, gain=award.gain)
    return led_by(
        sentences(_you_get(award, priced=result.priced), _your_choice(award.choice), absence),
        by_the_place,
        gain if result.evidence is ValueSource.BID and not result.ranked else None,
        Message("You won it in draw {draw}, which had {entrants} and {winners}.", **_sizes(award.draw))
        if award.draw
        else None,
        number,
    )


def _you_get(award: Allotment, *, priced: bool) -> Text:
    if award.units > 1:
        return your_party_gets(award, priced=priced)
    if priced:
        return Message("You are offered {item} at {price}.", item=award.item, price=award.price)
    return Message("You are offered {item}.", item=award.item)


def _no_bid(result: BuyerResult) -> Message:
    if result.all_closed:
        return Message("You are not eligible for anything that you asked for.")
    if result.can_have_nothing:
        return Message("You are not eligible for anything on offer.")
    if result.evidence is not ValueSource.BID:
        return Message("You never asked for anything.")
    return Message("You listed no choice.") if result.ranked else Message("You did not bid for anything.")


def _your_choice(choice: int | None) -> Message | None:
    if choice is None:
        return None
    place = ordinal(choice)
    return Message("It was your {ordinal} choice.", ordinal=place)


def why_not(ground: Ground, choice: int | None = None) -> Text:
    """Say why a buyer did not get an item, and which `choice` of theirs it was if they ranked it."""
    if choice is None:
        return _ground(ground)
    lead, rest = lead_and_rest(_ground(ground))
    return led_by(sentences(_your_choice(choice), lead), rest)


def _ground(ground: Ground) -> Text:
    match ground:
        case NotEligible():
            first, others = ground.failures[:1], ground.failures[1:]
            lead = sentences(Message("You are not eligible for it."), why_closed(first))
            return led_by(lead, why_closed(others) if others else None)
        case TooDear():
            return Message("It costs {price}, more than your value of {value}.", price=ground.price, value=ground.value)
        case LessGain():
            return Message(
                "At {price} it would gain you {gain}, less than the {own_gain} you gain from {item}.",
                price=ground.price,
                gain=ground.gain,
                own_gain=ground.own_gain,
                item=ground.own_item,
            )
        case SameGain():
            return Message(
                "At {price} it would gain you just as much as {item}, and nobody gets more than one.",
                price=ground.price,
                item=ground.own_item,
            )
        case NoGain():
            return led_by(
                Message("It costs {price}, exactly your value, so you would gain nothing.", price=ground.price),
                Message("It went to applicants who had more to gain or came first in the tie-break."),
            )
        case ValuedAtZero():
            return Message("You valued it at 0, which is the same as having nothing.")
        case NoUnits():
            return Message("None was available.")
        case LostDraws():
            return _lost_draws(ground)
        case LastUnitGone():
            return _sold_out(ground)
        case NotPreferred():
            return sentences(Message("It ended at {price}.", price=ground.price), _not_preferred(ground))
        case CutOff():
            return cut_off(ground)
        case DidNotFit():
            return did_not_fit(ground)
        case LowerChoice():
            return Message("You got a choice that you ranked higher.")
        case EqualChoice():
            return Message("You ranked {item} the same, and nobody gets more than one.", item=ground.own_item)
        case GivenUp():
            return Message("You had a place there, and give it up for the one that you get.")
    assert_never(ground)


def _entrants(count: int) -> Plural:
    return Plural("{count} applicant", "{count} applicants", count)


def _winners(count: int) -> Plural:
    return Plural("{count} winner", "{count} winners", count)


def _sizes(draw: DrawSize) -> dict[str, Text]:
    return {"draw": str(draw.number), "entrants": _entrants(draw.entrants), "winners": _winners(draw.units)}


def _absence(missed_rounds: list[int], questions: int) -> Text | None:
    """Say what was answered for a buyer. A transcript does not tell a missed timer from an early close."""
    if not missed_rounds:
        return None
    if len(missed_rounds) == questions:
        return sentences(
            Message("Time ran out, or the auction was closed early, on your first question."),
            Message('The answer "nothing" was given for you, which put you out.'),
        )
    return Plural(
        "Time ran out, or the auction was closed early, on {count} of your {questions} questions, in round {round}. "
        "It was answered for you, as if you would pay no more than your earlier answers had shown.",
        "Time ran out, or the auction was closed early, on {count} of your {questions} questions, the first in round "
        "{round}. They were answered for you, as if you would pay no more than your earlier answers had shown.",
        len(missed_rounds),
        questions=questions,
        # A transcript counts rounds from 0, and an applicant's page from 1.
        round=str(missed_rounds[0] + 1),
    )


def _lost_draws(lost: LostDraws) -> Text:
    if lost.count == 1:
        only = Message("You lost draw {draw}, which had {entrants} and {winners}.", **_sizes(lost.last))
        return led_by(only, _priority(lost))
    return led_by(
        Plural("You lost {draws} draw for it.", "You lost {draws} draws for it.", lost.count, draws=str(lost.count)),
        Message("The last was draw {draw}, which had {entrants} and {winners}.", **_sizes(lost.last)),
        _priority(lost),
    )


def _priority(lost: LostDraws) -> Message | None:
    left = lost.last.units - lost.ahead
    if left <= 0:
        return Message("Only applicants with a higher priority than yours won.")
    if lost.peers == lost.last.entrants:
        return None
    return Message(
        "Your level of priority had {entrants} and {winners}.", entrants=_entrants(lost.peers), winners=_winners(left)
    )


def _sold_out(ground: LastUnitGone) -> Message:
    if ground.evidence is ValueSource.MIXED_ANSWERS:
        return Message(
            "It ran out in draw {draw}. By your own answers and those given for you, "
            "another option was at least as good for you at that point.",
            draw=str(ground.draw),
        )
    return Message(
        "It ran out in draw {draw}, before you came to want it most: "
        "at that point another option was at least as good for you.",
        draw=str(ground.draw),
    )


def _not_preferred(ground: NotPreferred) -> Message:
    item, tie = ground.own_item, ground.cause == "tie"
    if ground.evidence is ValueSource.OWN_ANSWERS:
        if item is None and tie:
            return Message("By your answers, at that cost it is as good for you as having nothing.")
        if item is None:
            return Message("By your answers, at that cost it suits you less than having nothing.")
        if tie:
            return Message("By your answers, at that cost it is as good for you as {item}.", item=item)
        return Message("By your answers, at that cost it suits you less than {item}.", item=item)
    if item is None and tie:
        return Message(
            "By your own answers and those given for you, at that cost it is as good for you as having nothing."
        )
    if item is None:
        return Message(
            "By your own answers and those given for you, at that cost it suits you less than having nothing."
        )
    if tie:
        return Message(
            "By your own answers and those given for you, at that cost it is as good for you as {item}.", item=item
        )
    return Message(
        "By your own answers and those given for you, at that cost it suits you less than {item}.", item=item
    )
