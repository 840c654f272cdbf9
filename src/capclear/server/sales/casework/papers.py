"""Passing an applicant's papers, in a sale where an acceptance waits for that. A round then makes theirs final."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from capclear.server.models import Buyer, Deed, PassedPapers, Status
from capclear.server.sales.applicants import events
from capclear.server.sales.applicants.proof_files import open_request
from capclear.server.sales.casework import proof
from capclear.server.sales.offers.terms import papers_passed
from capclear.server.storage.locks import Refused, locked


def why_not(buyer: Buyer, *, passed: bool) -> str | None:
    """Say why an applicant's papers cannot become `passed`, or not passed, if that is so."""
    auction = buyer.auction
    if (now := papers_passed(buyer)) is None:
        return _("In this sale, an acceptance does not wait for the check of the documents.")
    if auction.status != Status.PUBLISHED or auction.erased:
        return _("Documents can be passed from when the result is published until the sale is erased.")
    if now == passed:
        return _("These documents have been passed already.") if passed else _("These documents have not been passed.")
    if passed and buyer.withdrawn:
        return _("This application has been withdrawn.")
    return None


@contextmanager
def _becoming(buyer: Buyer, *, passed: bool) -> Iterator[Buyer]:
    with locked(buyer.auction_id) as auction:
        fresh = auction.buyers.get(pk=buyer.pk)
        if reason := why_not(fresh, passed=passed):
            raise Refused(reason)
        yield fresh


def pass_papers(buyer: Buyer, last_seen: int, reason: str, actor: str) -> None:
    """Note that the papers are in order: those on paper, and the files up to the key `last_seen`."""
    with _becoming(buyer, passed=True) as buyer:
        if request := open_request(buyer):
            proof.end(buyer.auction, request, last_seen, actor)
        PassedPapers.objects.create(buyer=buyer, actor=actor)
        events.note(buyer, Deed.PAPERS, actor, passed=True, reason=reason)


def take_back(buyer: Buyer, reason: str, actor: str) -> None:
    """Have any later acceptance wait again. One that is final stays, until an officer releases its unit."""
    with _becoming(buyer, passed=False) as buyer:
        PassedPapers.objects.filter(buyer=buyer).delete()
        events.note(buyer, Deed.PAPERS, actor, passed=False, reason=reason)
