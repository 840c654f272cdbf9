"""What can no longer be changed in a sale that has opened, and why."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from capclear.server.models import Auction, Bid, Kind, Status, Task
from capclear.server.sales.drafts.conflicts import conflicts
from capclear.server.sales.drafts.differences import Part, differences
from capclear.server.sales.drafts.draft import Draft, some_of
from capclear.server.sales.drafts.questions import count_answers, takes_same_answers
from capclear.server.sales.phases import in_rounds, is_changeable


def has_applications(auction: Auction) -> bool:
    """Say whether anyone has sent choices. Even those that were taken back since have a receipt."""
    return Bid.objects.filter(buyer__auction=auction).exists()


def why_fixed(auction: Auction, part: Part) -> str | None:
    """Say why a part of an opened sale cannot be changed now, if that is so."""
    if part == Part.AGENCY:
        return None
    if not (is_changeable(auction) or in_rounds(auction)):
        said = _(
            "Applications have closed, so only the agency's name and contacts can be changed here, "
            "with its time zone and what to do after an offer."
        )
        has_offers = auction.status == Status.PUBLISHED and not auction.erased
        return f"{said} {_('Units are added or withdrawn on the page of items.')}" if has_offers else said
    if part == Part.RECORD:
        return _(
            "What the public record shows is fixed once a sale opens, since people may have applied on that promise. "
            "To change it, cancel the sale and set up another."
        )
    if auction.task == Task.IMPORT:
        return _("Applications are being imported. Try again when that is done.")
    if auction.kind == Kind.LIVE and part != Part.WORDS:
        return _(
            "A live sale published a fingerprint of its rule, items, units, prices and conditions when it opened. "
            "Only words and pictures can be changed."
        )
    if part == Part.TERMS and has_applications(auction):
        return _(
            "The rule, prices, questions and conditions are fixed, because people have applied and chose by them. "
            "Set-asides change only with the units, and so do limits. "
            "To change any of these, cancel the sale and set up another."
        )
    return None


def obstacles(auction: Auction, before: Draft, after: Draft) -> list[str]:
    """Return why an edit cannot be made to the sale as it is now."""
    parts = {difference.part for difference in differences(before, after)}
    if fixed := [reason for part in Part if part in parts and (reason := why_fixed(auction, part))]:
        return list(dict.fromkeys(fixed))
    if found := [*_fixed_on_opening(before, after), *_groups_untold(auction, after)]:
        return found
    # A sale from an earlier release may not meet all that a new one must.
    known = conflicts(before) if (found := conflicts(after)) else []
    return [conflict for conflict in found if conflict not in known]


def _groups_untold(auction: Auction, after: Draft) -> Iterator[str]:
    """A new item or new units can bring a set-aside or a limit for another group."""
    untold = after.groups_in_the_rule() - {*auction.published_groups}
    if auction.open_record and untold and has_applications(auction):
        said = _("The open record would show who is in these groups, and applicants were not told so: %(groups)s.")
        yield said % {"groups": some_of(sorted(untold))}


def _fixed_on_opening(before: Draft, after: Draft) -> Iterator[str]:
    if before.is_live != after.is_live:
        yield _("A sale that has opened cannot change between sealed bids and live rounds.")
    if before.tick != after.tick and not (before.settings.ranked or after.settings.ranked):
        said = _("The price step stays at %(step)s, because pages that are open already send amounts in steps.")
        yield said % {"step": before.tick.text(1)}
    names = {item.key: item.name for item in before.items}
    if any(names.get(item.key, item.name) != item.name for item in after.items):
        yield _("An item's id cannot change, because shortlists and applications name it. Its name can.")
    if any(item.quantity for item in before.items) and not any(item.quantity for item in after.items):
        yield _("That would leave nothing on offer. Cancel the sale instead.")
    for old in before.settings.questions:
        new = after.question(old.name)
        if (new is None or not takes_same_answers(old, new)) and count_answers(before, old):
            yield _('Some applicants have answered "%(name)s", so only its wording can change.') % {"name": old.name}
