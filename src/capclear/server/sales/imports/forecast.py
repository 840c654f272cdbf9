"""What importing some applications would do, for the officer to see first."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from more_itertools import chunked

from capclear.model.conditions.facts import FactColumn
from capclear.model.errors import InputError
from capclear.model.market import Market
from capclear.model.queue.terms import group_rows
from capclear.server.models import Auction
from capclear.server.sales.drafts.conflicts import excesses
from capclear.server.sales.imports.entries import BATCH, Applications, Effect, Entry, Roll
from capclear.server.sales.uploads.rows import SAMPLE_ROWS
from capclear.server.storage.facts import conditions_of


@dataclass
class Forecast:
    """The counts of choices and facts are of those whom the file may change, as if it replaced all that they sent."""

    effects: Counter[str] = field(default_factory=Counter)
    first: list[Entry] = field(default_factory=list)
    choices: int = 0
    closed: int = 0
    # These count applicants. `lacking` is by the name of a fact that some condition tests.
    all_closed: int = 0
    no_choices: int = 0
    no_address: int = 0
    new_address: int = 0
    likely_duplicates: int = 0
    with_priority: int = 0
    lacking: dict[str, int] = field(default_factory=dict)


def forecast_of(auction: Auction, applications: Applications) -> Forecast:
    """Return what a file would do now, or refuse one that the sale has no room for."""
    forecast = Forecast()
    roll = Roll(auction)
    new = set()
    added = 0
    afterwards = []
    for entries in chunked(applications.entries(), BATCH):
        forecast.first = forecast.first or entries[:SAMPLE_ROWS]
        for entry, known in zip(entries, roll.known(entries), strict=True):
            effect, changes, _bid = applications.plan(entry, known)
            forecast.effects[effect] += 1
            applicant = entry.applicant
            given = {"email": applicant.email, "groups": applicant.groups, "facts": applicant.facts}
            fields = known.stored | changes if known else given
            afterwards.append((fields["groups"], fields["facts"], effect != Effect.WITHDRAWN))
            added += known is None
            if effect == Effect.NEW:
                new.add(applicant.name)
            if effect != Effect.WITHDRAWN:
                forecast.no_choices += not entry.bid
                forecast.with_priority += applicant.priority is not None or bool(applicant.priorities)
                forecast.no_address += not fields["email"]
                forecast.new_address += bool(known and known.stored["email"] and "email" in changes)
    if too_many := excesses(0, auction.buyer_count + added):
        raise InputError(*too_many)
    forecast.likely_duplicates = len(applications.likely_duplicates(auction, new))
    if afterwards:
        _count_closed(forecast, auction, applications.market, *zip(*afterwards, strict=True))
    return forecast


def _count_closed(forecast: Forecast, auction: Auction, market: Market, groups: Any, facts: Any, counts: Any) -> None:
    conditions = conditions_of(auction)
    counted = np.array(counts, bool)
    columns = {name: [own.get(name) for own in facts] for name in conditions.tested_facts}
    names, rows = group_rows(groups)
    listed = replace(market, terms=replace(market.terms, group_names=names, groups=rows))
    screened = listed.screened(conditions, {name: FactColumn.of(name, texts) for name, texts in columns.items()})
    chosen, left = (np.diff(each.starts)[counted] for each in (listed, screened))
    forecast.choices = int(chosen.sum())
    forecast.closed = int((chosen - left).sum())
    forecast.all_closed = int(((chosen > 0) & (left == 0)).sum())
    lacking = {name: sum(text is None for text in np.array(texts, object)[counted]) for name, texts in columns.items()}
    forecast.lacking = {name: count for name, count in lacking.items() if count}
