"""Check a round's responses against what went before."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from capclear.messages import Message, Place, Problem, Quoted
from capclear.model.errors import InputError
from capclear.model.ids import Ids, Indices, locate, normal
from capclear.model.maxima import HELD, MAX_PRIORITY
from capclear.offers.doubts import warn_of
from capclear.offers.pools import NO_POOL
from capclear.offers.refusals import Faults, Refusal, item_named, reason_for
from capclear.offers.responses import ACCEPT, ANSWERS, KEEP, REINSTATE, RELEASE, STANDS_AS, WAIT, WAITING, Response
from capclear.offers.standing import RoundStanding
from capclear.rules import rule_named

_PLAIN = {answer: Response(answer) for answer in STANDS_AS}


def admit(
    standing: RoundStanding, responses: Mapping[str, str | Response], places: Mapping[str, Place], faults: Faults
) -> dict[int, Response]:
    """Return what is new in some responses, by the buyers' positions.

    Each is taken as the buyer's latest word. That, or a striking out, may be repeated, so that an agency can keep one
    table through all the rounds. A claim that a correction has given back is struck out again only for a new reason.
    """
    if not isinstance(responses, Mapping):
        raise InputError(f"Expected a mapping from buyers to responses, not {responses!r:.60}.")
    admitted, seen = {}, set()
    positions = _positions(standing.market.buyers, responses)
    facts = (
        np.append(standing.answers, WAITING)[positions].tolist(),
        np.append(standing.held, NO_POOL)[positions].tolist(),
    )
    for (name, given), buyer, stands, pool in zip(responses.items(), positions.tolist(), *facts, strict=True):
        try:
            if buyer < 0:
                raise Refusal(Message("there is no buyer {buyer} in this sale.", buyer=Quoted(str(name))))
            if buyer in seen:
                raise Refusal(Message("{buyer} has two responses.", buyer=Quoted(name)))
            seen.add(buyer)
            response = _response(given)
            if response.strikes:
                response = _new_strikes(standing, buyer, response, standing.past.strikes.get(buyer, ()))
            if stands == WAITING:
                admitted[buyer] = _while_in(str(name), pool, response, buyer in standing.past.reinstated)
            elif response != _PLAIN[ANSWERS[stands]]:
                _check_reversal(str(name), ANSWERS[stands], response)
                admitted[buyer] = response
        except Refusal as refusal:
            place = places.get(name) or Message("The response of {buyer}", buyer=Quoted(str(name)))
            faults.append(Problem(place, refusal.cause, refusal.remedy))
    return admitted


def _positions(buyers: Ids, names: Collection[str]) -> Indices:
    """Listing every buyer's position takes about as long as searching for a fifth of them."""
    if 5 * len(names) > len(buyers):
        return locate(buyers, names)
    return np.array([-1 if at is None else at for at in map(buyers.find, names)], np.int32)


def _response(given: object) -> Response:
    answer = given.answer if isinstance(given, Response) else given
    if not isinstance(answer, str) or answer not in _PLAIN:
        cause = Message("{given} is not a response.", given=Quoted(str(answer)))
        raise Refusal(cause, Message("Write accept, decline, ineligible, wait, keep, release or reinstate."))
    return given if isinstance(given, Response) and given.strikes else _PLAIN[answer]


def _while_in(name: str, pool: int, response: Response, was_reinstated: bool) -> Response:
    """Return the response of a buyer who is still in, for whom a repeated `reinstate` is `wait`."""
    if response.answer in (ACCEPT, KEEP) and pool == NO_POOL:
        cause = Message("{buyer} holds no offer to {answer}.", buyer=Quoted(name), answer=response.answer)
        raise Refusal(cause, Message("Write wait to keep them in line."))
    if response.answer == RELEASE:
        cause = Message("{buyer} has accepted no unit to release.", buyer=Quoted(name))
        raise Refusal(cause, Message("Write decline to take them out."))
    if response.answer != REINSTATE:
        return response
    if not was_reinstated:
        cause = Message("{buyer} has not left, so cannot be reinstated.", buyer=Quoted(name))
        raise Refusal(cause, Message("Write wait to keep them in line."))
    return replace(response, answer=WAIT)


def _check_reversal(name: str, final: str, response: Response) -> None:
    if response == _PLAIN[RELEASE] if final == ACCEPT else response.answer == REINSTATE:
        return
    cause = Message(
        "the answer of {buyer} in an earlier round was {answer}, which is final.",
        buyer=Quoted(name),
        answer=Quoted(final),
    )
    raise Refusal(
        cause,
        Message("Repeat that answer, leave the buyer out, or write release to free their unit.")
        if final == ACCEPT
        else Message("Repeat that answer, leave the buyer out, or write reinstate to put them back in line."),
    )


def _new_strikes(standing: RoundStanding, buyer: int, response: Response, earlier: Sequence[Response]) -> Response:
    """Return a response without what was struck out before, and with names as the market has them."""
    market, name = standing.market, Quoted(standing.market.buyers[buyer])
    own = market.groups_of(buyer)
    groups = [
        group
        for group in sorted({normal(str(group).strip()) for group in response.strike_groups})
        if not _repeats(name, response, [old for old in earlier if group in old.strike_groups], is_back=group in own)
    ]
    if strangers := [group for group in groups if group not in own]:
        raise Refusal(Message("{buyer} is not in the group {group}.", buyer=name, group=Quoted(strangers[0])))
    new = replace(_new_priority(standing, buyer, response, earlier), strike_groups=tuple(groups))
    if not new.strikes:
        return _PLAIN[new.answer]
    return replace(new, reason=reason_for(Message("striking out a claim"), response.reason))


def _repeats(name: Quoted, response: Response, alike: Sequence[Response], *, is_back: bool) -> bool:
    """Say whether a striking out only repeats one of some earlier ones of the same claim, which may be back since."""
    if not alike or not is_back:
        return bool(alike)
    if str(response.reason or "").strip() not in {"", *(old.reason for old in alike)}:
        return False
    cause = Message("{buyer} keeps a claim that was struck out earlier, since a correction gave it back.", buyer=name)
    warn_of([Problem(None, cause, Message("To strike it out again, give a new reason."))])
    return True


def _new_priority(standing: RoundStanding, buyer: int, response: Response, earlier: Sequence[Response]) -> Response:
    market, name, true = standing.market, Quoted(standing.market.buyers[buyer]), response.true_priority
    if not response.strike_priority:
        return Response(response.answer)
    if true is not None and (not isinstance(true, Integral) or isinstance(true, bool) or abs(true) > MAX_PRIORITY):
        raise Refusal(Message("the true priority {given} is not a whole number in range.", given=Quoted(str(true))))
    priorities = market.item_priorities(buyer)
    if not priorities and (own := market.priority.item(buyer)) <= MAX_PRIORITY:
        priorities = dict.fromkeys([*market.row(buyer), ""], own)
    item = None
    if response.priority_for is not None:
        if not rule_named(standing.rule).honours.item_priorities:
            cause = Message("priorities differ by item only under the queue rule.")
            raise Refusal(cause, Message("Leave out the item."))
        item = market.items[item_named(market.items, response.priority_for)]
        priorities = {item: priorities[item]} if item in priorities else {}
    true = None if true is None else int(true)
    alike = [old for old in earlier if old.strike_priority and (old.priority_for, old.true_priority) == (item, true)]
    is_back = bool(priorities) and (true is None or true > max(priorities.values()))
    if _repeats(name, response, alike, is_back=is_back):
        return Response(response.answer)
    if not priorities:
        raise Refusal(Message("{buyer} has no such priority to strike out.", buyer=name))
    if item is None and HELD in priorities.values():
        cause = Message("that would also strike out the right of {buyer} to the place that they had.", buyer=name)
        raise Refusal(cause, Message("Say which item the priority is for, or correct it instead."))
    if true is not None and item is None and market.item_priorities(buyer):
        cause = Message("the priorities of {buyer} differ by item.", buyer=name)
        raise Refusal(cause, Message("Say which item the true priority is for."))
    if true is not None and true <= (claimed := max(priorities.values())):
        raise Refusal(
            Message(
                "the true priority, {true}, must be later than the one claimed, {claimed}.", true=true, claimed=claimed
            )
        )
    return Response(response.answer, strike_priority=True, priority_for=item, true_priority=true)
