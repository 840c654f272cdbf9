"""Private links. A token travels after the # of its link, which browsers send to no server, log or referrer."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from capclear.messages import Message
from capclear.server.models import Action, Application, Auction, Buyer, Link, SentLink, Via
from capclear.server.storage.locks import Refused, locked
from capclear.server.storage.log import log
from capclear.server.storage.markets import buyer_named
from capclear.server.storage.rows import Select
from capclear.server.storage.tokens import digest_of, is_repeat, new_token

# With the ORM, an applicant's request would take at least a seventh longer.
_HOLDER = Select(
    Buyer,
    """server_buyer JOIN server_auction ON server_auction.id = server_buyer.auction_id WHERE server_buyer.id = coalesce(
        (SELECT buyer_id FROM server_link WHERE digest = %s), (SELECT buyer_id FROM server_sentlink WHERE digest = %s)
    )""",
    related=["auction"],
)


def issue_links(auction: Auction, actor: str, *, replace: bool, form_key: str = "") -> dict[str, str]:
    """Return a new token for each buyer. Existing ones are replaced only if that is asked for, once a `form_key`."""
    buyers = list(auction.buyers.order_by("pk").values_list("pk", "name"))
    tokens = {name: new_token() for _, name in buyers}
    links = [Link(buyer_id=key, digest=digest_of(tokens[name])) for key, name in buyers]
    with locked(auction.pk):
        if not replace and has_links(auction):
            raise Refused(_("The links have been made already. Confirm that you want to replace them all."))
        if is_repeat(form_key, f"auction {auction.pk}"):
            raise Refused(_("That form had been sent already, so the links were not replaced again."))
        _revoke(auction.buyers.all())
        Link.objects.bulk_create(links, batch_size=5_000)
        log(auction, Action.LINKS, actor=actor)
    return tokens


def has_links(auction: Auction) -> bool:
    """Say whether the buyers' links have been made."""
    return auction.log.filter(action=Action.LINKS).exists()


def reissue(auction: Auction, name: str, actor: str, form_key: str = "") -> tuple[str, str]:
    """Return a buyer's id and a new token for them. Their old one stops working. A `form_key` does this once."""
    token = new_token()
    buyer = buyer_named(auction, name)
    if buyer is None:
        raise Refused(_('There is no applicant "%s" here.') % name)
    with locked(auction.pk):
        if is_repeat(form_key, f"buyer {buyer.pk}"):
            raise Refused(
                _(
                    'That form had been sent already, so the link of "%s" was not replaced again. '
                    "A link is shown only once; if you have lost it, replace it below."
                )
                % buyer.name
            )
        revoke_links(buyer, actor)
        Link.objects.create(buyer=buyer, digest=digest_of(token))
    return buyer.name, token


def revoke_links(buyer: Buyer, actor: str) -> None:
    """Stop all of a buyer's links, whoever made them. Call it in the transaction that gives or queues a new one."""
    _revoke(Buyer.objects.filter(pk=buyer.pk))
    log(buyer.auction, Action.REISSUED, actor=actor, private=buyer.name)


def _revoke(buyers: QuerySet[Buyer]) -> None:
    Link.objects.filter(buyer__in=buyers).delete()
    SentLink.objects.filter(buyer__in=buyers).update(digest=None)
    # For a while, the token that confirmed an address can be exchanged for a link.
    Application.objects.filter(buyer__in=buyers).delete()


def add_links(auction: Auction, buyers: Sequence[Buyer], via: Via) -> list[str]:
    """Return one more token for each of an auction's buyers. Those that they have keep working."""
    begin_links(auction)
    tokens = [new_token() for _ in buyers]
    SentLink.objects.bulk_create(
        SentLink(buyer=buyer, digest=digest_of(token), via=via) for buyer, token in zip(buyers, tokens, strict=True)
    )
    return tokens


def begin_links(auction: Auction, actor: str = "") -> None:
    """Log, once, that links are being given out. To download any is from then on to replace them, which buyers see."""
    if not has_links(auction):
        with locked(auction.pk):
            if not has_links(auction):
                log(auction, Action.LINKS, Message("sent by the server"), actor=actor)


def buyer_with(token: str) -> Buyer | None:
    """Return the buyer whose token this is, with their auction."""
    digest = digest_of(token)
    return _HOLDER.first(digest, digest)
