"""Read priorities by item for a market whose values are still to come."""

import os
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from capclear.files.read.columns.ids import IdRole, Roster, blank_id
from capclear.files.read.columns.roles import HeaderMatcher
from capclear.files.read.columns.table import Cells
from capclear.files.read.formats.source import FilePath, open_source
from capclear.files.read.market.claims import renumbered, with_priorities
from capclear.files.read.market.sheet_finder import SheetFinder
from capclear.files.read.options import checked_options
from capclear.files.read.problems import NOTICES, ProblemList, give_notice
from capclear.files.read.spellings.headers import PRIORITIES
from capclear.files.read.tables.by_item import is_by_item, read_priority_table
from capclear.files.read.tables.items.table import known_roster
from capclear.messages import Message, Problem, Quoted
from capclear.model.errors import InputError
from capclear.model.ids import Indices
from capclear.model.market import Market
from capclear.model.progress import silent


def with_item_priorities(
    market: Market,
    path: FilePath,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Market:
    """Return a market with the priorities in a table of the columns buyer, item and priority, or in a matrix."""
    name = os.fsdecode(path)
    options = checked_options(columns=columns, decimal=decimal)
    headers = HeaderMatcher(options.columns)
    problems = ProblemList()
    items = known_roster(market.items)
    file = SheetFinder(name, open_source(name, encoding, silent), headers)
    sheet = file.by_item(PRIORITIES, lambda sheet: is_by_item(sheet, items, headers))
    notices: list[tuple[int, Problem]] = []
    token = NOTICES.set(notices)
    try:
        pairs = read_priority_table(
            sheet, items, headers, options, problems, lambda cells: _located(cells, items, "item", problems)
        )
    finally:
        NOTICES.reset(token)
    for level, notice in notices:
        give_notice(level, _without_order(notice))
    listed = pairs.roster
    buyers = Roster.given(listed.table, market.buyers)
    column = np.full(len(listed), pairs.mapping.roles["buyer"][0], np.int32)
    found = _located(Cells(listed.table, listed.names, listed.rows, column, None), buyers, "buyer", problems)
    if problems.count:
        raise InputError(*map(_without_order, problems.error().details))
    return with_priorities(market, renumbered(pairs, buyers, found))


def _without_order(problem: Problem) -> Problem:
    """Return a problem with a remedy that needs no order of priorities, since this reader is given none."""
    if all(option.name not in ("priority_order", "dates") for option in problem.options):
        return problem
    return replace(problem, remedy=Message("Write the priorities as whole numbers, with the lowest first."))


def _located(cells: Cells, ids: Roster, role: IdRole, problems: ProblemList) -> Indices:
    found = ids.locate(cells.text)

    def unknown(at: int) -> Problem:
        if (name := cells.text[at]) is None:
            return blank_id(cells.place(at), role)
        cause = Message("there is no {role} {name}.", role=role, name=Quoted(name))
        return Problem(cells.place(at), cause, ids.suggester.hint(name))

    problems.add_each(found < 0, unknown)
    return found
