"""Read CSV and its kin.

NumPy finds where cells end and Polars reads them as one long column, so rows of any width cost the same.
That needs regular quoting; a file with stray quotes is first rewritten as a spreadsheet would read it.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import polars as pl

from capclear.files.read.limits import MAX_ROW_BYTES, MAX_TITLE_ROWS
from capclear.files.read.sheet import Block, Sheet, trimmed
from capclear.files.read.spellings import is_role_name
from capclear.model.errors import InputError
from capclear.model.progress import Progress

BLOCK_BYTES = 1 << 22
_SEPARATORS = "\t;,|"
_QUOTE, _LINE_FEED = b'"\n'


def delimited_sheet(data: bytes, name: str, progress: Progress) -> Sheet:
    """Return UTF-8 text with line feeds as a sheet."""
    # Excel obeys this line and does not show it, so it has no row number.
    if declared := re.match(rb'"?sep=([\t -/:-@^|~])"?[\t,; ]*\n', data, re.IGNORECASE):
        data, separator = data[declared.end() :], declared[1].decode().replace('"', ",")
    else:
        separator = _find_separator(data)
    if b'"' in data and not all(_is_regular(piece, separator) for piece in _pieces(data)):
        data = _requoted(data, separator, name)

    def blocks() -> Iterator[Block]:
        number, done = 1, 0
        for piece in _pieces(data):
            if len(piece) > MAX_ROW_BYTES + BLOCK_BYTES:
                raise InputError(f"{name}: a row is longer than the limit of {MAX_ROW_BYTES:,} bytes.")
            block = _block(piece, separator, number)
            yield block
            number, done = number + len(block), min(done + len(piece), len(data))
            progress(f"Reading {name}", done, len(data))

    def release() -> None:
        nonlocal data
        data = b""

    return Sheet(name, blocks, point_is_usual=separator == ",", release=release)


def _find_separator(data: bytes) -> str:
    """Choose the separator that shows the most known headers, or else that splits rows most evenly."""
    sample = data[: 1 << 16].decode(errors="ignore")

    def merit(separator: str) -> tuple[int, int, int, bool]:
        reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        rows = list(islice(filter(None, reader), 2 * MAX_TITLE_ROWS))
        known = max((sum(map(is_role_name, row[:20])) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return known, widths.total(), max(widths.values(), default=0), not widths and separator == ","

    return max(_SEPARATORS, key=merit)


def _pieces(data: bytes) -> Iterator[bytes]:
    """Cut text at line ends outside quotes. Every piece ends with a line feed."""
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        quotes = data.count(b'"', start, end) if data.find(b'"', start, end) >= 0 else 0
        while quotes % 2 and end < len(data):
            closing = data.find(b'"', end)
            further = len(data) if closing < 0 else data.find(b"\n", closing) + 1 or len(data)
            quotes, end = quotes + data.count(b'"', end, further), further
        piece, start = data[start:end], end
        yield piece if piece.endswith(b"\n") else piece + b"\n"


def _is_regular(piece: bytes, separator: str) -> bool:
    """Say whether quotes only enclose whole cells, or stand doubled inside them."""
    raw = np.frombuffer(piece, np.uint8)
    quotes = np.flatnonzero(raw == _QUOTE)
    edge = np.zeros(256, bool)
    edge[[ord(separator), _QUOTE, _LINE_FEED]] = True
    opening, closing = quotes[0::2], quotes[1::2]
    return len(opening) == len(closing) and bool(edge[raw[opening - 1]].all() & edge[raw[closing + 1]].all())


def _requoted(data: bytes, separator: str, name: str) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    # The extra line comes back as a row of its own unless an open quote swallows it.
    lines = chain(map(bytes.decode, io.BytesIO(data)), ["\0"])
    number = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            if row == ["\0"] and next(lines, None) is None:
                return out.getvalue().encode()
            if row and row[-1].endswith("\0"):
                break
            writer.writerow(row)
            number += 1
    except csv.Error:
        pass
    raise InputError(f'{name}, row {number + 1}: a quotation mark (") opens a cell and is never closed.')


def _block(piece: bytes, separator: str, first_number: int) -> Block:
    raw = np.frombuffer(piece, np.uint8)
    ends_cell = (raw == ord(separator)) | (raw == _LINE_FEED)
    has_quotes = b'"' in piece
    if has_quotes:
        ends_cell &= ~np.logical_xor.accumulate(raw == _QUOTE)
    ends = np.flatnonzero(ends_cell)
    stops = np.flatnonzero(raw[ends] == _LINE_FEED) + 1
    lines = piece.replace(separator.encode(), b"\n")
    if has_quotes:
        lines = np.where(ends_cell, np.uint8(_LINE_FEED), raw).tobytes()
    # The header line keeps Polars from skipping leading blanks or taking the data for an archive.
    cells = pl.read_csv(b"cell\n" + lines, separator="\0", infer_schema=False).to_series().rechunk()
    if has_quotes or not piece.isascii() or any(space in lines for space in b" \t\v\f"):
        cells = trimmed(cells)
    widths = np.diff(stops, prepend=0)
    return Block(cells, stops - widths, widths, first_number + np.arange(len(stops)))
