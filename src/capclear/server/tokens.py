"""Private links. A token travels after the # of its link, which browsers send to no server, log or referrer."""

import secrets
from hashlib import sha256

from django.db import transaction
from django.utils.translation import gettext as _

from capclear.model.ids import normal
from capclear.server.models import Action, Auction, Buyer, Invitation, Link
from capclear.server.store import Refused, locked, log


def digest_of(token: str) -> str:
    """Return what is stored of a token. Its 192 random bits need no slow hash."""
    return sha256(token.encode(errors="replace")).hexdigest()


def _new_token() -> str:
    return secrets.token_hex(24)


def invite() -> str:
    """Return a token that creates one operator's account. Earlier ones stop working."""
    token = _new_token()
    with transaction.atomic():
        Invitation.objects.all().delete()
        Invitation.objects.create(digest=digest_of(token))
    return token


def issue_links(auction: Auction, actor: str, *, replace: bool) -> dict[str, str]:
    """Return a new token for each buyer. Existing ones are replaced only if that is asked for."""
    buyers = list(auction.buyers.order_by("pk").values_list("pk", "name"))
    tokens = {name: _new_token() for _, name in buyers}
    links = [Link(buyer_id=key, digest=digest_of(tokens[name])) for key, name in buyers]
    with locked(auction.pk):
        old = Link.objects.filter(buyer__auction=auction)
        if not replace and has_links(auction):
            raise Refused(_("The links have been made already. Confirm that you want to replace them all."))
        old.delete()
        Link.objects.bulk_create(links, batch_size=5_000)
        log(auction, Action.LINKS, actor=actor)
    return tokens


def has_links(auction: Auction) -> bool:
    """Say whether the buyers' links have been made."""
    return auction.log.filter(action=Action.LINKS).exists()


def reissue(auction: Auction, name: str, actor: str) -> tuple[str, str]:
    """Return a buyer's id and a new token for them. Their old one stops working."""
    token = _new_token()
    with locked(auction.pk):
        buyer = auction.buyers.filter(name__in=[name, normal(name)]).first()
        if buyer is None:
            raise Refused(_('There is no buyer "%s" in this auction.') % name)
        Link.objects.update_or_create(buyer=buyer, defaults={"digest": digest_of(token)})
        log(auction, Action.REISSUED, actor=actor, private=buyer.name)
    return buyer.name, token


def buyer_with(token: str) -> Buyer | None:
    """Return the buyer whose token this is, with their auction."""
    link = Link.objects.select_related("buyer__auction").filter(digest=digest_of(token)).first()
    return link.buyer if link else None
