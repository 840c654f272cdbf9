"""What an applicant's offer is subject to, and what they can do next. Pages, e-mails and letters all say this."""

from collections.abc import Iterator

from django.utils import translation
from django.utils.translation import gettext as _

from capclear.analysis.explanation.turn_sentences import first_whom_it_fits, your_places
from capclear.messages import Wording
from capclear.offers.responses import ACCEPT, DECLINE
from capclear.server.models import Award, Buyer, RulingKind, Status
from capclear.server.sales.applicants.amounts import price_in_words
from capclear.server.sales.applicants.proof_files import files_of, open_request
from capclear.server.sales.offers.standing import OfferStanding, first_places
from capclear.server.sales.offers.terms import papers_passed
from capclear.server.storage.checks import checks_of
from capclear.server.storage.facts import conditions_of


def agencys_steps(buyer: Buyer) -> list[str]:
    """Return the agency's own text for one who has an offer. It is about the checks, so it ends when those pass."""
    text = buyer.auction.text.next_steps
    return [text] if text and not papers_passed(buyer) else []


def next_steps(buyer: Buyer, standing: OfferStanding | None) -> list[str]:
    """Return some sentences for an applicant of a published sale, besides any question that they are asked."""
    if buyer.auction.status != Status.PUBLISHED or buyer.withdrawn:
        return []
    return [*_of_room(buyer, standing), *(_in_rounds(buyer, standing) if standing else _before_rounds(buyer))]


def _of_room(buyer: Buyer, standing: OfferStanding | None) -> Iterator[str]:
    """Say what a party's offer comes to, and that a place in line promises less where not everyone fits."""
    auction = buyer.auction
    wording = Wording(translation)
    if standing and standing.units > 1 and not standing.leaving and standing.response != DECLINE:
        total = price_in_words(auction, standing.price * standing.units) if standing.price else None
        yield wording.text(your_places(standing.units, total))
    if auction.honours.limits and (standing.waiting if standing else first_places(buyer)):
        yield wording.text(first_whom_it_fits())


def _before_rounds(buyer: Buyer) -> Iterator[str]:
    if buyer.rulings.filter(kind=RulingKind.LATE).exists():
        yield _("You applied after the draw. You join the end of the waiting lists when the next offers are made.")
    elif Award.objects.filter(buyer=buyer).exclude(explanation__item=None).exists() and not buyer.auction.finished:
        yield from _checks(buyer)
        yield _not_asked_yet()
    elif first_places(buyer):
        yield _wait_for_your_turn()


def _in_rounds(buyer: Buyer, standing: OfferStanding) -> Iterator[str]:
    if standing.awaits_ruling:
        yield _("The agency has decided something about your application, which has not taken effect yet.")
    if standing.leaving or standing.response == DECLINE:
        return
    is_asked = standing.silence is not None
    if standing.final == ACCEPT or (standing.item and standing.finished and not is_asked and not standing.promised):
        yield _("If you no longer want it, tell the agency, so that it can go to the next in line.")
    elif standing.final:
        if not standing.awaits_ruling:
            yield _("If that is a mistake, contact the agency. It can put you back in line with the same queue number.")
    elif standing.item:
        yield from _checks(buyer, has_accepted=standing.promised)
        if not is_asked and not standing.promised:
            yield _not_asked_yet()
    elif standing.waiting and not is_asked:
        yield _wait_for_your_turn()
    elif not standing.waiting and standing.history:
        yield _(
            "If you think that this is wrong, contact the agency. You can also ask it what else you could apply for."
        )


def _wait_for_your_turn() -> str:
    return _("If your turn comes, the agency will tell you, and give you time to answer. Keep your link.")


def _not_asked_yet() -> str:
    return _("There is nothing to answer yet. The agency will tell you when there is.")


def _has_unchecked_claims(buyer: Buyer) -> bool:
    unchecked = buyer.facts.keys() - checks_of(buyer).keys()
    return bool(buyer.claimed_groups or unchecked.intersection(conditions_of(buyer.auction).tested_facts))


def _checks(buyer: Buyer, *, has_accepted: bool = False) -> Iterator[str]:
    passed = papers_passed(buyer)
    if passed:
        yield _("The agency has checked your documents, and they are in order.")
    elif passed is None:
        if _has_unchecked_claims(buyer):
            yield _(
                "This offer is subject to checks. The agency may ask you to prove what you said, "
                "and you can lose the offer if that was not right."
            )
    else:
        if has_accepted:
            yield _("It is held for you, and becomes final once the agency has checked your documents.")
        else:
            yield _(
                "This offer is subject to checks. If you accept it, it is held for you, "
                "and becomes final once the agency has checked your documents."
            )
        if (request := open_request(buyer)) is None:
            yield _("The agency will tell you if it needs documents from you.")
        elif not files_of(buyer).filter(request=request).exists():
            yield _("Send the documents that the agency has asked for.")
