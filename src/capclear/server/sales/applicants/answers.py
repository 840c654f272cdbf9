"""An applicant's answers to a sale's questions: checking one, wording one, and storing those that change."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.utils import translation
from django.utils.translation import gettext as _

from capclear.messages import Figure, Wording
from capclear.model.conditions.facts import FactValue, fact_text, fact_value
from capclear.model.errors import InputError
from capclear.model.ids import normal
from capclear.model.maxima import MAX_DIGITS
from capclear.server.models import Auction, Buyer
from capclear.server.sales.applicants.amounts import typed_number, with_currency
from capclear.server.sales.applicants.moments import day_in_words
from capclear.server.sales.phases import is_changeable
from capclear.server.storage import outbox
from capclear.server.storage.facts import AnswerKind, FactQuestion, counted_facts, questions_of
from capclear.server.storage.locks import Refused

MOST_CHARACTERS = 500
YEARS = range(1900, 2200)
PHONE_DIGITS = range(5, 26)


def options_of(question: FactQuestion) -> dict[str, str]:
    """Return the words for each answer that can be stored, if a question has a list of them."""
    if question.kind == AnswerKind.YES_NO:
        return {"yes": _("Yes"), "no": _("No")}
    return {_as_fact(choice): choice for choice in question.choices} if question.kind == AnswerKind.CHOICE else {}


def _as_fact(text: str) -> str:
    return "" if (value := fact_value(text)) is None else fact_text(value)


def checked_answer(question: FactQuestion, typed: FactValue) -> str:
    """Return an answer as it is stored, or "" for none. A number or a date that a file gave is taken as it was read."""
    if (question.kind in _NUMERIC and isinstance(typed, Decimal)) or (
        question.kind == AnswerKind.DATE and isinstance(typed, date)
    ):
        return fact_text(typed)
    lines = (" ".join(filter(None, map(_visible, line.split()))) for line in fact_text(typed).splitlines())
    text = "\n".join(filter(None, lines))
    if not text and (question.optional or question.monitoring):
        return ""
    if len(text) > MOST_CHARACTERS:
        raise InputError(_("Use at most %(count)s characters.") % {"count": MOST_CHARACTERS})
    return _CHECKS[question.kind](question, text)


def _visible(word: str) -> str:
    return "".join(each for each in word if unicodedata.category(each) not in ("Cc", "Cs"))


def _number(question: FactQuestion, text: str) -> str:
    is_amount = question.kind == AnswerKind.AMOUNT
    if (number := typed_number(text, money=is_amount)) is None:
        raise InputError(
            _("Write the amount in digits, such as 52,000 or 1200.50.")
            if is_amount
            else _("Write a number in digits, such as 3.")
        )
    if len(fact_text(number).replace(".", "")) > MAX_DIGITS:
        raise InputError(_("Use at most %(count)s digits.") % {"count": MAX_DIGITS})
    return fact_text(number)


def _date(_question: FactQuestion, text: str) -> str:
    if (parts := re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)", text)) and int(parts[1]) in YEARS:
        with suppress(ValueError):
            return date(*map(int, parts.groups())).isoformat()
    raise InputError(_("Enter a real date, with a year of four digits."))


def _option(question: FactQuestion, text: str) -> str:
    options = options_of(question)
    if (stored := _as_fact(text)) in options:
        return stored
    if not text:
        raise InputError(_("Choose one of these."))
    raise InputError(_("The answer must be one of these: %(answers)s.") % {"answers": "; ".join(options.values())})


def _address(_question: FactQuestion, text: str) -> str:
    if not any(map(str.isalnum, text)):
        raise InputError(_("Enter an address."))
    return text


def _phone(_question: FactQuestion, text: str) -> str:
    plain = "".join(each for each in unicodedata.normalize("NFKC", text) if unicodedata.category(each) != "Cf")
    is_shaped = re.fullmatch(r"[\d +()./\u2010-\u2015-]+((x|ext\.?|#) ?\d+)?", plain, re.IGNORECASE)
    if not is_shaped or sum(map(str.isdecimal, plain)) not in PHONE_DIGITS:
        raise InputError(_("Enter a telephone number in digits, such as 555 0100 or +1 202 555 0100."))
    return text


def _party(question: FactQuestion, text: str) -> str:
    size = typed_number(text, money=False)
    if size is None or not 1 <= size <= (question.most or 1) or size != int(size):
        raise InputError(_("Write a whole number from 1 to %(most)s.") % {"most": question.most})
    return str(int(size))


_NUMERIC = (AnswerKind.NUMBER, AnswerKind.AMOUNT)
_CHECKS = {
    AnswerKind.NUMBER: _number,
    AnswerKind.AMOUNT: _number,
    AnswerKind.DATE: _date,
    AnswerKind.YES_NO: _option,
    AnswerKind.CHOICE: _option,
    AnswerKind.ADDRESS: _address,
    AnswerKind.PHONE: _phone,
    AnswerKind.PARTY: _party,
}


def answer_in_words(auction: Auction, question: FactQuestion, stored: str) -> str:
    """Return a stored answer as people read it, in the active language."""
    value = fact_value(stored)
    if question.kind == AnswerKind.AMOUNT and isinstance(value, Decimal):
        has_cents = len(stored.partition(".")[2]) == 1
        return with_currency(auction, f"{value:,.2f}" if has_cents else f"{value:,f}")
    if question.kind == AnswerKind.DATE and isinstance(value, date):
        return day_in_words(value)
    return options_of(question).get(stored, stored)


class SaleWording(Wording):
    """Words messages in the active language, with amounts and dates as a sale's answers show them."""

    def __init__(self, auction: Auction) -> None:
        super().__init__(translation)
        self.auction = auction

    @cached_property
    def _questions(self) -> dict[str, FactQuestion]:
        kinds = (AnswerKind.AMOUNT, AnswerKind.DATE)
        return {question.name: question for question in questions_of(self.auction) if question.kind in kinds}

    def figure(self, figure: Figure) -> str:
        question = self._questions.get(figure.fact)
        return answer_in_words(self.auction, question, figure.value) if question else figure.plain


def take_in(buyer: Buyer, answers: Mapping[str, str], claims: Collection[str] | None = None) -> None:
    """Change a buyer in memory. `answers` are checked ones, and "" takes one away.

    `claims` are all the groups that they say they are in, of those that can be claimed. A new one is unchecked.
    """
    monitored = {question.name for question in questions_of(buyer.auction) if question.monitoring}
    facts = buyer.facts | {name: text for name, text in answers.items() if name not in monitored}
    monitoring = buyer.monitoring | {name: text for name, text in answers.items() if name in monitored}
    buyer.facts = {name: text for name, text in facts.items() if text}
    buyer.monitoring = {name: text for name, text in monitoring.items() if text}
    if claims is None:
        return
    claimable, claimed = set(claimable_groups(buyer.auction)), set(map(normal, claims))
    if strangers := sorted(claimed - claimable):
        raise InputError(_("The group %s cannot be claimed.") % ascii(strangers[0])[:100])
    groups = set(buyer.groups) - claimable | claimed
    buyer.claimed_groups = sorted(groups & set(buyer.claimed_groups) | (claimed - set(buyer.groups)))
    buyer.groups = sorted(groups)
    buyer.unchecked = bool(buyer.claimed_groups)


def claimable_groups(auction: Auction) -> dict[str, str]:
    """Return what it takes to be in each group that an applicant can claim, or give up, on their own page."""
    return {normal(name): takes for name, takes in auction.claimable_groups} if auction.commits_conditions else {}


def store_answers(buyer: Buyer, answers: Mapping[str, str], claims: Collection[str] | None = None) -> list[str]:
    """Store what `take_in` takes for a locked buyer, and mail their receipt if it changes. Return the changed facts.

    The bid stays as it is, since what counts of it is worked out. An officer's check holds only for the answer checked.
    """
    if not is_changeable(buyer.auction):
        raise Refused(_("Answers can no longer be changed."))
    facts, groups = buyer.facts, buyer.groups
    take_in(buyer, answers, claims)
    buyer.save(update_fields=["facts", "monitoring", "groups", "claimed_groups", "unchecked"])
    changed = [name for name in answers if facts.get(name) != buyer.facts.get(name)]
    is_counted = not counted_facts(buyer.auction).isdisjoint(changed)
    if (is_counted or groups != buyer.groups) and buyer.bids.exists():
        outbox.queue([buyer], "receipt")
    return changed
