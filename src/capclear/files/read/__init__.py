"""Read a market from CSV, xlsx and JSON files as people save them (see docs/files.md).

Data flows one way: bytes (`source`) become sheets of text cells (`delimited`, `workbook`, `document`), a
sheet under its header is a `table`, tables give `items`, `values` and `buyers`, and `market` joins those.
"""

from capclear.files.read.market import read_items, read_market

__all__ = ["read_items", "read_market"]
