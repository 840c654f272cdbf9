"""Results, offers, deadlines and roll calls."""

from dataclasses import replace
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from capclear.analysis.explanation.offer_sentences import its_price, your_place
from capclear.messages import Wording
from capclear.server.mail.words.text import MailText, choices_due, listed, sale_of
from capclear.server.models import Auction, Award, Buyer, OfferAnswer, Status
from capclear.server.sales.applicants.amounts import price_in_words
from capclear.server.sales.applicants.moments import in_words
from capclear.server.sales.applicants.publication import what_is_published
from capclear.server.sales.offers.next_steps import agencys_steps, next_steps
from capclear.server.sales.offers.standing import (
    OfferStanding,
    WaitingPlace,
    first_places,
    offer_standing_of,
    result_now,
)
from capclear.server.sales.phases import result_is_known
from capclear.server.sales.reaching import roll_calls


def result(buyer: Buyer, *, by_post: bool) -> MailText | None:
    """Word what an applicant's result means, what comes next, and why. A late applicant has only their standing."""
    if not result_is_known(buyer.auction):
        return None
    if not Award.objects.filter(buyer=buyer).exists():
        return offer(buyer)
    standing = offer_standing_of(buyer)
    now = result_now(buyer, standing)
    said = [now["headline"]]
    if standing is None:
        said += _places(first_places(buyer))
    said += next_steps(buyer, standing)
    if now["stands"]:
        if now["item"] and buyer.auction.status == Status.PUBLISHED:
            said += agencys_steps(buyer)
        said += _why(now, by_post=by_post)
    subject = _("Your result: %(sale)s") % sale_of(buyer.auction)
    return MailText(subject, said, _("See your result, all the reasons for it, and how to check it:"))


def _why(result: dict[str, Any], *, by_post: bool) -> list[str]:
    """An e-mail gives one reason, and links to the rest. A letter has them all, since its reader may have no link."""
    said = [result["details"]] if result["details"] else []
    missed = [reason for reason in result["reasons"] if reason["cause"] != "lower_choice"]
    line = _("%(label)s: %(text)s")
    if missed and by_post:
        said.append(listed([line % reason for reason in missed]))
    elif missed:
        said.append(line % {"label": missed[0]["label"], "text": missed[0]["summary"]})
    return said


def _places(waiting: list[WaitingPlace]) -> list[str]:
    wording = Wording(translation)
    return [listed([wording.text(your_place(at.label, at.group, at.place)) for at in waiting])] if waiting else []


def offer(buyer: Buyer) -> MailText | None:
    """Word where an applicant stands in the offers, and what they have to answer."""
    auction = buyer.auction
    if (standing := offer_standing_of(buyer)) is None:
        return None
    if standing.response and standing.answers:
        return _answer(auction, standing)
    said = [standing.summary]
    if standing.item and standing.price:
        said.append(Wording(translation).text(its_price(price_in_words(auction, standing.price))))
    said += [news.text for news in standing.history[-1:] if not news.repeats]
    said += _places(standing.waiting)
    if standing.response and not standing.single:
        said.append(_answer_given(standing))
    said += next_steps(buyer, standing)
    if standing.item and not standing.leaving and standing.response != OfferAnswer.DECLINE:
        said += agencys_steps(buyer)
    if not standing.answers:
        return MailText(_("Where you stand: %(sale)s") % sale_of(auction), said, _("Open your application:"))
    if standing.item and OfferAnswer.WAIT in standing.choices:
        said.append(_("You can accept it, decline it, or keep it and wait for something better."))
    elif standing.item:
        said.append(_("You can accept it or decline it."))
    said.append(_("Give your answer by %(deadline)s.") % {"deadline": in_words(standing.deadline)})
    if standing.single:
        said.append(_("Your answer takes effect at once, and you cannot change it."))
    said.append(standing.silence_text)
    subject = _("Answer your offer: %(sale)s") if standing.item else _("You are on a waiting list: %(sale)s")
    return MailText(subject % sale_of(auction), said, _("Give your answer:"), asks_round=standing.round)


def _answer(auction: Auction, standing: OfferStanding) -> MailText:
    said = [
        _answer_given(standing),
        _("You can change your answer until %(deadline)s.") % {"deadline": in_words(standing.deadline)},
        _("If you did not give this answer, open your private link to change it, and contact us."),
    ]
    subject = _("We have your answer: %(sale)s") % sale_of(auction)
    return MailText(subject, said, _("Open your application:"), asks_round=standing.round)


def _answer_given(standing: OfferStanding) -> str:
    if standing.response == OfferAnswer.ACCEPT:
        said = _("Your answer in round %(round)s: you accept %(item)s.")
    elif standing.response == OfferAnswer.DECLINE and standing.item:
        said = _("Your answer in round %(round)s: you decline %(item)s, and end your application.")
    elif standing.response == OfferAnswer.DECLINE:
        said = _("Your answer in round %(round)s: you end your application.")
    elif standing.item and not standing.waiting:
        said = _("Your answer in round %(round)s: you keep %(item)s for now.")
    elif standing.item:
        said = _("Your answer in round %(round)s: you keep %(item)s, and wait for something better.")
    else:
        said = _("Your answer in round %(round)s: you stay on the waiting lists.")
    return said % {"round": standing.round, "item": standing.label}


def deadline(buyer: Buyer) -> MailText | None:
    """In a round of offers it repeats the offer, since it may be the first message to arrive."""
    auction = buyer.auction
    subject = _("New deadline: %(sale)s") % sale_of(auction)
    news = _("%(sale)s has a new deadline.") % sale_of(auction)
    if due := choices_due(auction):
        said = [news, due]
        if buyer.applied:
            said.append(_("The choices that you have sent still count. You can change them until then."))
        return MailText(subject, [*said, *what_is_published(auction)], _("Open your application:"))
    if (asking := offer(buyer)) and asking.asks_round:
        return replace(asking, subject=subject, paragraphs=[news, *asking.paragraphs])
    return None


def roll_call(buyer: Buyer) -> MailText | None:
    """Word the question whether to stay in line, the answer that was given, or how it ended."""
    if (question := roll_calls.question_for(buyer)) is None:
        return None
    sale = sale_of(buyer.auction)
    if question.open and not question.answer:
        subject = _("Do you want to stay on the waiting list? %(sale)s") % sale
        return MailText(subject, question.sentences, _("Give your answer:"), asks_roll_call=question.key)
    if not question.open:
        return MailText(_("Where you stand: %(sale)s") % sale, question.sentences, _("Open your application:"))
    warning = _("If you did not give this answer, open your private link to change it, and contact us.")
    return MailText(
        _("We have your answer: %(sale)s") % sale, [*question.sentences, warning], _("Open your application:")
    )
