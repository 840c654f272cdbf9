"""The words for where a buyer stands in the rounds of offers. They need that buyer's facts, and no record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from capclear.analysis.explanation.condition_sentences import fact_in_words
from capclear.analysis.explanation.turn_sentences import no_room, size_corrected
from capclear.messages import Message, Quoted, Text, sentences
from capclear.model.conditions.facts import fact_value
from capclear.offers.amendments import GROUP, PRIORITY, SIZE, YES, Correction
from capclear.offers.responses import ACCEPT, DECLINE, INELIGIBLE, KEEP, REINSTATE, RELEASE, WAIT, Response


@dataclass(frozen=True)
class Circumstances:
    """What bears on a buyer in a round, besides their response and what they held.

    `earlier` is their final answer before the round, or "wait". Their `corrections`, as a round spells them, `opened`
    some items to them. `late_number` is the queue number of one who joined in this round. `prices` are the old and the
    new price of what they hold after it, if that fell. A round that picks `in_turn` goes by room, and not by claims.
    """

    earlier: str = WAIT
    corrections: Sequence[Correction] = ()
    opened: Sequence[str] = ()
    late_number: int | None = None
    prices: tuple[str, str] | None = None
    in_turn: bool = field(default=False, compare=False)


ORDINARY = Circumstances()


def where_you_stand(answer: str, item: str | None, *, in_line: bool) -> Message:
    """Say what a buyer holds. `answer` is their final one, or "wait"."""
    if answer == ACCEPT:
        return Message("You have accepted {item}.", item=item or "")
    if answer != WAIT:
        return Message("Your application has ended.")
    if item is not None:
        return Message("You have an offer of {item}.", item=item)
    if in_line:
        return Message("You have no offer yet. You are on a waiting list.")
    return Message("You have no offer, and are on no waiting list.")


def its_price(price: str) -> Message:
    """Say what an offer costs."""
    return Message("It costs {price}.", price=price)


def your_place(item: str, group: str | None, place: int) -> Message:
    """Say where a buyer is on an item's list for everyone, or on its list for a `group`."""
    if group is None:
        return Message("{item}: you are in place {place} on its waiting list.", item=item, place=place)
    return Message(
        "{item}: you are in place {place} on its waiting list for the group {group}.",
        item=item,
        place=place,
        group=Quoted(group),
    )


def what_happened(
    response: Response,
    before: str | None,
    after: str | None,
    closed: Sequence[str] = (),
    besides: Circumstances = ORDINARY,
) -> Text:
    """Say what a round did for a buyer, from what they held `before` and `after` it, and what it `closed` to them."""
    waits = response.answer in (WAIT, KEEP)
    competes = response.answer == REINSTATE or (waits and besides.earlier == WAIT)
    said = [*_entry(response, besides), *_struck(response), *what_was_corrected(besides.corrections)]
    if competes and waits and besides.late_number is None and said:
        said.append(Message("You kept your queue number."))
    said += [Message("You are no longer eligible for {item}.", item=item) for item in closed]
    said += [Message("You are now eligible for {item}.", item=item) for item in besides.opened]
    if competes and besides.in_turn and after is None and before not in closed:
        said.append(no_room(before))
    elif competes:
        said.append(_offer(before, after, closed, amended=response.strikes or bool(besides.corrections)))
    elif not waits:
        said.append(_answer(response.answer, before, after))
    elif after is not None:
        said.append(Message("You keep {item}, which you accepted.", item=after))
    if besides.prices:
        said.append(Message("It now costs {new}, down from {old}.", old=besides.prices[0], new=besides.prices[1]))
        if ACCEPT in (response.answer, besides.earlier):
            said.append(Message("You pay the lower amount."))
    return sentences(*said)


def what_was_corrected(corrections: Sequence[Correction]) -> Iterator[Text]:
    """Yield a sentence for each of a buyer's corrections, and each reason after the corrections that share it."""
    for reason in dict.fromkeys(correction.reason for correction in corrections):
        yield from (_corrected(own) for own in corrections if own.reason == reason)
        yield _reason(reason)


def _entry(response: Response, besides: Circumstances) -> Iterator[Text]:
    if besides.late_number is not None:
        yield Message("You applied late, and have the queue number {number}.", number=besides.late_number)
    if response.answer == REINSTATE:
        yield Message("You were put back in line, with the queue number that you had.")


def _struck(response: Response) -> Iterator[Text]:
    for group in response.strike_groups:
        yield Message("Your claim to be in the group {group} was struck out.", group=Quoted(group))
    if response.strike_priority:
        yield _priority_struck(response.priority_for)
    if response.true_priority is not None:
        yield Message("It is now {priority}.", priority=response.true_priority)
    if response.strikes:
        yield _reason(response.reason)


def _priority_struck(item: str | None) -> Text:
    if item is None:
        return Message("Your priority was struck out.")
    return Message("Your priority for {item} was struck out.", item=item)


def _reason(reason: str) -> Text:
    """Quote a reason whole, where `Quoted` would cut it short."""
    return Message("The reason given is {reason}.", reason='"' + " ".join(reason.split()).removesuffix(".") + '"')


def _corrected(correction: Correction) -> Text:
    fact, value = correction.fact, correction.value
    if fact == PRIORITY:
        return _priority_corrected(value, correction.item)
    if fact == SIZE:
        return size_corrected(str(value), correction.item)
    if fact.startswith(GROUP):
        group = Quoted(fact.removeprefix(GROUP))
        if fact_value(value) == YES:
            return Message("You were found to be in the group {group}.", group=group)
        return Message("Your claim to be in the group {group} was struck out.", group=group)
    if (true := fact_value(value)) is None:
        return Message("Your answer for {fact} was struck out.", fact=Quoted(fact))
    answer = fact_in_words(fact, true)
    return Message("Your answer for {fact} was corrected to {answer}.", fact=Quoted(fact), answer=answer)


def _priority_corrected(priority: object, item: str | None) -> Text:
    if priority is None:
        return _priority_struck(item)
    if item is None:
        return Message("Your priority was corrected to {priority}.", priority=str(priority))
    return Message("Your priority for {item} was corrected to {priority}.", item=item, priority=str(priority))


def _answer(answer: str, before: str | None, after: str | None) -> Text:
    if answer == ACCEPT:
        return Message("You accepted {item}.", item=after or "")
    if answer == INELIGIBLE:
        return Message("You were found not to be eligible.")
    if answer == RELEASE:
        return Message("{item}, which you had accepted, was released, and your application ended.", item=before or "")
    if answer == DECLINE and before is not None:
        return Message("You gave up {item}, which ended your application.", item=before)
    return Message("You ended your application.")


def _offer(before: str | None, after: str | None, closed: Sequence[str], *, amended: bool) -> Text:
    if after is None:
        if before is None:
            return Message("Your turn did not come for any of your choices.")
        if before in closed:
            return Message("Your offer of {item} was withdrawn.", item=before)
        return Message("Your offer of {item} went to an applicant who was ahead of you.", item=before)
    if before is None:
        return Message("You were offered {item}.", item=after)
    if before == after:
        return Message("You kept your offer of {item}.", item=after)
    if amended:
        return Message("You were offered {after} in place of {before}.", after=after, before=before)
    return Message("You moved up from {before} to {after}.", after=after, before=before)
