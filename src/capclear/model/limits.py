"""The largest market that capclear accepts."""

from capclear.model.errors import InputError

MAX_BUYERS = 20_000_000
MAX_ITEMS = 1_000_000
MAX_VALUES = 200_000_000
MAX_QUANTITY = 1_000_000_000
MAX_PRIORITY = 10**15
MAX_ID_LENGTH = 500

# Fifteen digits survive a spreadsheet and a JSON parser, and sums of a few amounts fit 64 bits.
MAX_DIGITS = 15
MAX_DECIMALS = 15


def check_size(buyers: int, items: int, values: int) -> None:
    """Refuse a market past the limits."""
    for noun, count, limit in (
        ("buyers", buyers, MAX_BUYERS),
        ("items", items, MAX_ITEMS),
        ("values", values, MAX_VALUES),
    ):
        if count > limit:
            raise InputError(f"The market has {count:,} {noun}; the limit is {limit:,}.")
