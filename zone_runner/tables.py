"""The one reader for users' tables."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zone_runner.errors import InputError, warn
from zone_runner.files import located, read_text

Rows = dict[int, list[str]]
"""The cells of each row, by its number as a spreadsheet shows it."""

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TYPOGRAPHY = str.maketrans({"−": "-", "\u200b": None, "\ufeff": None})


def read_table(path: str | Path) -> pd.DataFrame:
    """A CSV or TSV file whose first row names its columns, indexed by row number.

    Numbers become floats and empty cells NaN. Other cells stay text, for `number_columns` or a fit to refuse.
    """
    text = read_text(Path(path)).translate(_TYPOGRAPHY)
    with located(path):
        delimiter = _delimiter(text)
        rows = dict(_filled_rows(text, delimiter))
        if len(rows) < 2:
            raise InputError("the table is empty. It needs a row of names, and a row of values under it.")
        header = rows.pop(next(iter(rows)))
        _check_header(header, rows)
        columns = _columns(header, rows)
        _check_decimal_marks(columns, list(rows), delimiter, path)
    table = pd.DataFrame({name: list(map(_value, cells)) for name, cells in columns.items()}, index=list(rows))
    table.attrs["source"] = Path(path).name
    return table


def number_columns(table: pd.DataFrame) -> dict[str, NDArray[np.float64]]:
    """The columns of a table that must have a finite number in every cell."""
    columns = {}
    for name, cells in table.items():
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        for row, cell in cells[~np.isfinite(values)].items():
            found = "is empty" if pd.isna(cell) else f'holds "{cell}"'
            raise InputError(f'row {row}, column "{name}" {found}. Give a plain number.')
        columns[str(name)] = values
    return columns


def _delimiter(text: str) -> str:
    """The separator in the header, where no comma is a decimal mark. A lone column is split at tabs only."""
    header = re.sub(r'"[^"]*"', "", text[:100_000]).lstrip().partition("\n")[0].strip(" ")
    between_names = re.sub(r"\s*([,;])\s*", r"\1", header).strip()
    return next((mark for mark in "\t;," if mark in between_names), "\t")


def _filled_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    number = 0
    try:
        for number, row in enumerate(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1):
            cells = [cell.strip() for cell in row]
            if any("\n" in cell and delimiter in cell for cell in cells):
                raise InputError(f"row {number} opens a quotation mark that swallows the next rows. Close it.")
            if any(cells) and not (number == 1 and cells[0].casefold() == "sep="):  # Excel's hint
                yield number, cells
    except csv.Error as error:
        raise InputError(f"row {number + 1} cannot be read ({error}). Check its quotation marks.") from None


def _check_header(header: list[str], rows: Rows) -> None:
    if all(_NUMBER.fullmatch(name) for name in header if name):
        raise InputError("the first row holds numbers. Put a row of column names above it.")
    for name in filter(None, header):
        if header.count(name) > 1:
            raise InputError(f'two columns are named "{name}". Rename or remove one.')
    last = rows[max(rows)][0]
    if len(header) == 1 and re.search("[,;]", last) and not _NUMBER.fullmatch(last):
        raise InputError(f'the first row, "{header[0]:.60}", must name every column. Remove any title above the names.')


def _columns(header: list[str], rows: Rows) -> dict[str, list[str]]:
    named = {name: index for index, name in enumerate(header) if name}
    width = max(named.values()) + 1
    unnamed = [index for index in range(width) if not header[index]]
    if not header[0] and _are_row_labels([cells[0] for cells in rows.values()]):
        unnamed.remove(0)
    for number, cells in rows.items():
        if len(cells) < width:
            raise InputError(f"row {number} has {len(cells)} cells, but the header has {width}. Complete the row.")
        if any(cells[width:]) or any(cells[index] for index in unnamed):
            raise InputError(
                f"row {number} has a cell under no column name. Name every column in the first row, with no title "
                "above it, and write decimals with a point if commas separate the cells."
            )
    return {name: [cells[index] for cells in rows.values()] for name, index in named.items()}


def _are_row_labels(cells: list[str]) -> bool:
    """Whether the cells count the rows, as pandas and R do in a first column without a name."""
    return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))


def _check_decimal_marks(columns: dict[str, list[str]], rows: list[int], delimiter: str, path: str | Path) -> None:
    """Refuse a table in which a point or a comma might separate thousands, as in 1,500."""
    (point, sure_point), (comma, sure_comma) = (_find_mark(mark, columns, rows) for mark in ".,")
    if point and comma:
        raise InputError(f"{point}, but {comma}. Use one decimal mark, and no thousands separator.")
    doubt = "which may be a decimal or thousands. Remove a thousands separator, or add a 0 to a decimal."
    if comma and not sure_comma:
        raise InputError(f"{comma}, {doubt}")
    if point and not sure_point and delimiter == ";":
        raise InputError(f"{point}, {doubt}")
    if point and not sure_point and delimiter == "\t":
        warn(f"{path}: {point}, which is read as a decimal, not as thousands.")


def _find_mark(mark: str, columns: dict[str, list[str]], rows: list[int]) -> tuple[str | None, bool]:
    """Where a number first holds `mark`, and whether any number shows it to be the decimal mark."""
    first = None
    for name, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            if mark in cell and _NUMBER.fullmatch(cell):
                first = first or f'row {row}, column "{name}" holds "{cell}"'
                if not _MAYBE_THOUSANDS.fullmatch(cell):
                    return first, True
    return first, False


def _value(cell: str) -> float | str:
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else cell or math.nan
