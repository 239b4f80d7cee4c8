"""Gathering the rows of data into columns, a batch at a time, so that little of a table is ever held as text."""

from itertools import zip_longest

import numpy as np
import pandas as pd

from zone_runner.errors import InputError, warn
from zone_runner.tables.cells import DecimalMarks, Row, values_of
from zone_runner.tables.layout import TOTAL
from zone_runner.tables.limits import check_size

SUM_BY_CHANCE = 6  # rows; the last of so few may be the sum of the others, as in the times 0, 100, 200, 300, 600


class Body:
    """The columns under `names`, which are keyed by their place in a row. A `ragged` row may end early."""

    def __init__(self, names: dict[int, str], *, ragged: bool) -> None:
        self.marks = DecimalMarks()
        self._names, self._ragged = names, ragged
        self._width = max(names) + 1
        self._parts: dict[int, list[np.ndarray]] = {index: [] for index in names}
        self._rows: list[np.ndarray] = []
        self._count = 0
        self._shortest = (self._width, 0)  # its length, and its number
        self._first_label: int | None = None

    def add(self, batch: list[Row]) -> None:
        check_size(self._count + len(batch), len(self._names))
        numbers, rows = [number for number, _ in batch], [cells for _, cells in batch]
        self._shortest = min(self._shortest, min(zip(map(len, rows), numbers, strict=True)))
        columns = list(zip_longest(*rows, fillvalue=""))
        columns += [("",) * len(rows)] * (self._width - len(columns))
        for index, cells in enumerate(columns):
            if index in self._names:
                self.marks.observe(self._names[index], numbers, cells)
                self._parts[index].append(values_of(cells))
            elif any(cells) and not (index == 0 and self._are_row_labels(cells)):
                row, cell = next(pair for pair in zip(numbers, cells, strict=True) if pair[1])
                raise InputError(
                    f'row {row} has a cell under no column name, "{cell:.40}" in column {index + 1}. Name every '
                    "column, and write decimals with a point if commas separate the cells."
                )
        if 0 in self._names and self._parts[0][-1].dtype == object:
            _refuse_totals(numbers, columns[0])
        self._rows.append(np.array(numbers))
        self._count += len(batch)

    def table(self) -> pd.DataFrame:
        if not self._count:
            raise InputError("the table is empty. It needs a row of names, and a row of values under it.")
        columns = {index: np.concatenate(self._parts.pop(index)) for index in self._names}
        numeric = {index: values for index, values in columns.items() if _holds_numbers(values)}
        length, row = self._shortest
        # Excel may drop the separators after a row's last cell. Where numbers are missing, they may have shifted.
        if not self._ragged and any(index >= length for index in numeric):
            raise InputError(f"row {row} has {length} cells, but the header has {self._width}. Complete the row.")
        rows = np.concatenate(self._rows)
        if self._count > 3 and _ends_in_sums(list(numeric.values())):
            if self._count > SUM_BY_CHANCE:
                raise InputError(f'row {rows[-1]} holds the sums of the rows above it. Remove it, or label it "Total".')
            warn(f"Row {rows[-1]} of the table is read as data, though it equals the sums of the rows above it.")
        return pd.DataFrame({self._names[index]: values for index, values in columns.items()}, index=rows, copy=False)

    def _are_row_labels(self, cells: tuple[str, ...]) -> bool:
        """Whether the cells count the rows, as pandas and R do in a first column without a name."""
        if self._first_label is None:
            self._first_label = int(cells[0] != "0")
        first = self._first_label + self._count
        return cells == tuple(map(str, range(first, first + len(cells))))


def _refuse_totals(numbers: list[int], labels: tuple[str, ...]) -> None:
    for number, label in zip(numbers, labels, strict=True):
        if TOTAL.fullmatch(label):
            raise InputError(f'row {number}, "{label}", looks like a total among the data. Remove or rename it.')


def _holds_numbers(values: np.ndarray) -> bool:
    return values.dtype == float and not np.isnan(values).all()


def _ends_in_sums(columns: list[np.ndarray]) -> bool:
    filled = [values for values in columns if values[-1] and np.isfinite(values[-1])]
    with np.errstate(all="ignore"):
        return len(filled) > 1 and all(abs(np.nansum(values[:-1]) / values[-1] - 1) < 1e-6 for values in filled)
