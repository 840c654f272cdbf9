"""How long a sale's single offers run, and whether an acceptance waits for the check of the papers."""

from django.utils.translation import gettext as _

from capclear.messages import Message, Plural, sentences
from capclear.server.models import Action, Auction, Buyer, OfferTerms, PassedPapers
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log

MOST_DAYS = 365


def terms_of(auction: Auction) -> OfferTerms:
    return OfferTerms.objects.filter(auction=auction).first() or OfferTerms(auction=auction)


def papers_passed(buyer: Buyer) -> bool | None:
    """Say whether an officer has passed an applicant's papers, or None if their sale does not wait for that."""
    if not terms_of(buyer.auction).checks_papers:
        return None
    return PassedPapers.objects.filter(buyer=buyer).exists()


def set_terms(auction_id: int, actor: str, *, days: int, checks_papers: bool) -> None:
    """Change the terms. An offer that is open keeps its deadline. With no check, each yes that waits is accepted."""
    if not 1 <= days <= MOST_DAYS:
        raise Refused(_("Give a number of days from 1 to %(most)s.") % {"most": MOST_DAYS})
    with locked(auction_id) as auction:
        if auction.erased:
            raise Refused(_("This sale has ended."))
        terms = terms_of(auction)
        if (terms.days, terms.checks_papers) == (days, checks_papers):
            return
        OfferTerms(auction=auction, days=days, checks_papers=checks_papers).save()
        detail = sentences(
            Plural("A single offer runs for {count} day.", "A single offer runs for {count} days.", days),
            Message("An acceptance waits until the documents are checked.") if checks_papers else None,
        )
        log(auction, Action.OFFER_TERMS, detail, actor=actor)
