"""How large a table may be."""

from zone_runner.errors import InputError

MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_LINE = 1_000_000  # characters
MAX_UNPACKED = 2**28  # bytes in a workbook


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that is too large. `rows` does not count the header."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"the table has {count:,} {what}, but the limit is {limit:,}. Split it, or remove some.")
