"""Each table that can be exported. The library works out who holds and who waits; this leaves out who is going."""

import json
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter

from capclear.files.results.offers import waiting_table
from capclear.files.write import Cell, OutputTable
from capclear.model.money import Tick
from capclear.model.queue.terms import EVERYONE
from capclear.offers.responses import ACCEPT, REINSTATE
from capclear.server.models import Auction, Bid, Footing, Kind, Reply, RulingKind, Stage, Status
from capclear.server.sales.exports.people import People, listed
from capclear.server.sales.offers import positions, rulings
from capclear.server.sales.offers.resuming import head_of
from capclear.server.storage.facts import has_parties
from capclear.server.storage.markets import items_of
from capclear.server.storage.positions import shown_footing

APPLICANTS, CHOICES, ALLOCATION, WAITING_LISTS = "applicants", "choices", "allocation", "waiting-lists"
_STANDINGS: dict[str, str] = {
    Footing.HOLDING: "holds an offer",
    Footing.PROMISED: "accepted, subject to checks",
    Footing.IN_LINE: "in line",
    Footing.IDLE: "on no list",
    Footing.ACCEPTED: "accepted",
    Footing.DECLINED: "declined",
    Footing.INELIGIBLE: "ineligible",
    Footing.RELEASED: "released",
}


def tables_of(auction: Auction) -> list[str]:
    """Return the names of the tables that a sale has now. Nobody sees a sealed choice before the draw."""
    if auction.erased:
        return []
    if auction.status not in (Status.CLEARED, Status.PUBLISHED):
        return [APPLICANTS]
    return [APPLICANTS, *([CHOICES] if auction.kind == Kind.SEALED else []), ALLOCATION, WAITING_LISTS]


def table_of(auction: Auction, name: str) -> OutputTable:
    """Return one of `tables_of` a sale."""
    return _MAKERS[name](auction, People(auction))


def _applicants(auction: Auction, people: People) -> OutputTable:
    in_rounds = positions.current(auction) if auction.offer_rounds.exists() else positions.current(auction).none()
    footings = dict(in_rounds.values_list("buyer__name", shown_footing()).iterator(5_000))

    def row(name: str) -> list[Cell]:
        buyer = people.by_id[name]
        state = "withdrawn" if buyer.withdrawn else "applied" if buyer.applied else "listed"
        priority = people.corrected.get(name, buyer).priority
        standing = [_STANDINGS[footings[name]] if name in footings else None] if footings else []
        return [*people.cells(name), state, priority, buyer.chances, listed(buyer.claimed_groups), *standing]

    header = [*people.header, "state", "priority", "chances", "unchecked groups", *(["offers"] if footings else [])]
    return OutputTable("Applicants", _distinct(header), map(row, people.by_id), len(people.by_id))


def _choices(auction: Auction, people: People) -> OutputTable:
    bids = Bid.objects.filter(buyer__auction=auction).order_by("revision")
    last = dict(bids.values_list("buyer__name", "values").iterator(5_000))
    by_item = dict(auction.buyers.exclude(priorities={}).values_list("name", "priorities"))
    labels = {item.name: item.label for item in items_of(auction)}
    amount = Tick.of(auction.tick).amount
    rows: list[Sequence[Cell]] = []
    for name, buyer in people.by_id.items():
        chosen = sorted(json.loads(last.get(name, "{}")).items(), key=itemgetter(1), reverse=not auction.ranked)
        for item, figure in chosen:
            if own := people.corrected.get(name):
                priority = own.priority_for(item)
            else:
                priority = by_item[name].get(item) if name in by_item else buyer.priority
            stated = figure if auction.ranked else amount(figure)
            rows.append((name, buyer.full_name or None, item, labels[item], stated, priority))
    header = ["id", "name", "item", "item name", "rank" if auction.ranked else "value", "priority"]
    return OutputTable("Choices", header, rows, len(rows))


def _answers(auction: Auction) -> dict[str, str]:
    """Return the answers that no round has taken yet."""
    replies = Reply.objects.filter(round__in=auction.offer_rounds.exclude(stage=Stage.DONE))
    singles = auction.single_offers.exclude(answer="")
    return dict(replies.values_list("buyer__name", "answer")) | dict(singles.values_list("buyer__name", "answer"))


def _leaving(auction: Auction, people: People) -> set[str]:
    """Return those who are withdrawn, or whom the next round will take out."""
    ruled = rulings.pending(auction).filter(kind=RulingKind.RESPONSE).exclude(answer__in=["", REINSTATE])
    withdrawn = {name for name, buyer in people.by_id.items() if buyer.withdrawn}
    return withdrawn.union(ruled.values_list("buyer__name", flat=True))


def _allocation(auction: Auction, people: People) -> OutputTable:
    offers = head_of(auction).offers
    replies = _answers(auction)
    leaving = _leaving(auction, people)
    promised = set(positions.promised(auction).values_list("buyer__name", flat=True))
    singly = set(auction.single_offers.values_list("buyer__name", flat=True))
    items = {item.name: item for item in items_of(auction)}
    details = list(dict.fromkeys(header for item in items.values() for header, _ in item.details))
    counts_units = has_parties(auction)
    holders: dict[str, list[str]] = {name: [] for name in items}
    held = dict(offers.allocation.items())
    for name in people.by_id:
        if (item := held.get(name)) is not None and name not in leaving:
            holders[item].append(name)

    def state_of(name: str) -> str:
        if offers.answers.get(name) == ACCEPT:
            return "accepted"
        if name in promised:
            return _STANDINGS[Footing.PROMISED]
        return "kept" if auction.finished and name not in singly else "offered"

    def rows() -> Iterator[list[Cell]]:
        numbers = dict(offers.queue.items())
        sizes = dict(zip(offers.market.buyers, offers.standing.sizes.tolist(), strict=True)) if counts_units else {}
        for item, price in ((items[name], offers.prices[name]) for name in holders):
            described = dict(item.details)
            for name in holders[item.name]:
                taken = [sizes[name], sizes[name] * price] if counts_units else []
                standing = [price, *taken, state_of(name), replies.get(name), numbers[name]]
                yield [item.name, item.label, *people.cells(name), *standing, *map(described.get, details)]

    cost = ["price", *(["units", "paid"] if counts_units else [])]
    header = ["item", "item name", *people.header, *cost, "state", "answer", "number", *details]
    return OutputTable("Allocation", _distinct(header), rows(), sum(map(len, holders.values())))


def _waiting_lists(auction: Auction, people: People) -> OutputTable:
    offers = head_of(auction).offers
    replies = _answers(auction)
    leaving = _leaving(auction, people)
    if auction.finished:
        leaving |= {name for name, item in offers.allocation.items() if item is not None}
    labels = {item.name: item.label for item in items_of(auction)}
    lists = waiting_table(offers)
    buyer_at = lists.header.index("buyer")
    lines = [line for line in lists.rows if line[buyer_at] not in leaving]

    def row(line: Sequence[Cell]) -> list[Cell]:
        said = dict(zip(lists.header, line, strict=True))
        name, item = str(said["buyer"]), str(said["item"])
        where = [item, labels[item], said.get("list for", EVERYONE), said["place"]]
        return [*where, *people.cells(name), said["holds"], replies.get(name), said["number"]]

    header = ["item", "item name", "list for", "place", *people.header, "holds", "answer", "number"]
    return OutputTable("Waiting lists", _distinct(header), map(row, lines), len(lines))


def _distinct(header: list[str]) -> list[str]:
    """A question or a detail may have any name, such as "state"."""
    names: list[str] = []
    for name in header:
        spelled = name
        repeats = 1
        while spelled in names:
            repeats += 1
            spelled = f"{name} ({repeats})"
        names.append(spelled)
    return names


_MAKERS: dict[str, Callable[[Auction, People], OutputTable]] = {
    APPLICANTS: _applicants,
    CHOICES: _choices,
    ALLOCATION: _allocation,
    WAITING_LISTS: _waiting_lists,
}
