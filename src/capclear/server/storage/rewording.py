"""The officer's pages are written once, about a sale of items, and are read in each sale's own words.

They are in English only, where a noun can take another's place. The nouns are changed in a text as it is in the source,
before its fields are filled, so nothing that a user wrote is touched. To keep a word as it is, such as the name of a
column, put it in double quotes.
"""

import re
from contextvars import ContextVar
from functools import cache, lru_cache
from gettext import NullTranslations

from django.conf import settings
from django.utils import translation
from django.utils.translation import trans_real

from capclear.messages import Wording
from capclear.model.errors import InputError
from capclear.server.models import Subject

# An item is a row of the officer's table, which has some units. Every plural takes an s.
_PLACES = {"sale": "allocation", "unit": "place", "price": "fee"}
_NOUNS: dict[str, dict[str, str]] = {
    Subject.SALE: {},
    Subject.LETTING: {"sale": "letting", "item": "home type", "unit": "home", "price": "rent"},
    Subject.SCHOOL: _PLACES | {"item": "course"},
    Subject.PARKING: {"sale": "allocation", "item": "car park", "unit": "space"},
    Subject.GENERAL: _PLACES | {"item": "option"},
}
_KEPT = r'%\(\w+\)\w|\{[^}]*\}|<[^>]*>|"[^"]*"|`[^`]*`|\w+=\S+'
_NOUN = re.compile(
    rf"{_KEPT}|\b(?:(?P<article>[Aa])n? )?(?P<noun>[Ss]ale|[Ii]tem|[Uu]nit|[Pp]rice|[Bb]uyer)(?P<plural>s?)\b"
)

_subject: ContextVar[str | None] = ContextVar("subject", default=None)


@lru_cache(maxsize=4096)
def reworded(text: str, subject: str) -> str:
    """Return an English text with the nouns of a subject. Fields, markup and whatever is in quotes stay as they are."""
    nouns = _NOUNS[subject] | {"buyer": "applicant"}

    def own(found: re.Match[str]) -> str:
        if not found["noun"] or not (noun := nouns.get(found["noun"].lower())):
            return found[0]
        article = found["article"] + ("n " if noun[0] in "aeiou" else " ") if found["article"] else ""
        return article + (noun.capitalize() if found["noun"].istitle() else noun) + found["plural"]

    return _NOUN.sub(own, text)


class _Rewording(NullTranslations):
    def __init__(self, subject: str | None = None) -> None:
        super().__init__()
        self.subject = subject

    def gettext(self, message: str) -> str:
        subject = self.subject or _subject.get()
        return reworded(message, subject) if subject else message

    def ngettext(self, msgid1: str, msgid2: str, n: int) -> str:
        return self.gettext(msgid1 if n == 1 else msgid2)


@cache
def _install() -> None:
    """The English catalogue holds none of the project's texts, so each one reaches its fallback."""
    trans_real.translation(settings.LANGUAGE_CODE).add_fallback(_Rewording())


def speak_of(subject: str | None) -> None:
    """Word this thread's English texts for a subject from now on, or with None leave them as they are written."""
    _install()
    _subject.set(subject)


def problems_in(refusal: Exception, subject: str | None = None) -> list[str]:
    """Return what a refusal says, in the words of the present page. A job has no page, so it names a subject.

    The library words its errors for a programmer as it raises them, so they are worded again from their parts.
    """
    if not isinstance(refusal, InputError):
        return [str(refusal)]
    return refusal.worded(Wording(_Rewording(subject) if subject else translation))
