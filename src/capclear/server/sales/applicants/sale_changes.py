"""What was changed in a sale after it opened. The public log is the one record of that, for pages and messages."""

from datetime import datetime
from typing import Any

from capclear.messages import Message
from capclear.messages.storing import restored, stored
from capclear.server.models import Action, Auction, LogLine, Ruling
from capclear.server.sales.applicants.moments import in_words

MOST_SHOWN = 10


def changes_to(auction: Auction, most: int = MOST_SHOWN) -> list[LogLine]:
    """Return the latest changes first. Each one's `worded_detail` says what changed and why, in the active language."""
    if not auction.edition:
        return []
    lines = list(auction.log.filter(action=Action.SALE_CHANGED).defer("private").order_by("-pk")[:most])
    for line in lines:
        line.message = stored(restored(line.message, _shown))
    return lines


def supply_in_log(ruling: Ruling, *, taken_back: bool) -> Message:
    """Return what the log says of a ruling that adds or withdraws units, or lets prices fall."""
    if ruling.item and ruling.change:
        item = f"{ruling.item.label} ({ruling.pool})" if ruling.pool else ruling.item.label
        if ruling.change > 0:
            said = Message("{item}: {number} more", item=item, number=ruling.change)
        else:
            said = Message("{item}: {number} fewer", item=item, number=-ruling.change)
    else:
        said = Message("The cost of whatever is not taken falls, by {step} at a time.", step=ruling.value or "")
    return Message("taken back: {decision}", decision=said) if taken_back else said


def _shown(name: str, field: Any) -> Any:
    """The log has times as programs read them."""
    return in_words(datetime.fromisoformat(field)) if name.endswith("_time") else field
