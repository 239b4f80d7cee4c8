"""The rows and columns of a table that a fit can use."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from surrogates.fitting.columns import choose_inputs, numbers
from zone_runner.errors import InputError, warn


@dataclass(frozen=True)
class Sample:
    """Positive values of the response and of the inputs that vary, and an account of all else."""

    response: pd.Series
    inputs: pd.DataFrame
    fixed: dict[str, float]
    left_out: dict[str, int]


def take_sample(runs: pd.DataFrame, response: str, inputs: Sequence[str] | None) -> Sample:
    """Check the table, and warn of every row and input that the fit must do without."""
    table = _numbered(runs)
    results = numbers(table, response)
    values = pd.DataFrame({name: numbers(table, name) for name in choose_inputs(table, response, inputs)})
    reasons = _reasons_to_leave_out(table, results, values)
    left_out = {str(reason): int(count) for reason, count in reasons[reasons != ""].value_counts().items()}
    counts = ", ".join(f"{count} {reason}" for reason, count in left_out.items())
    results, values = results[reasons == ""], values[reasons == ""]
    if results.empty:
        raise InputError(f"No row has a value of {response} to fit ({counts or 'the table is empty'}).")
    if left_out:
        bias = " Runs that never reach the criterion are the slowest, so the formula may not hold near them."
        warn(
            f"The fit of {response} leaves out {sum(left_out.values())} of {len(table)} runs ({counts})."
            + (bias if "not reached" in left_out else "")
        )
    fixed = {name: float(column.iloc[0]) for name, column in values.items() if column.min() == column.max()}
    values = values.drop(columns=list(fixed))
    if values.columns.empty:
        raise InputError(f"No input varies in the runs that give {response}. Give one at least two levels.")
    for name, column in [(response, results), *values.items()]:
        _require_positive(name, column)
    for name, value in fixed.items():
        warn(f"{name} has the single level {value:g}, so it is not in the formula, and {response} holds only there.")
    return Sample(results, values, fixed, left_out)


def _numbered(runs: pd.DataFrame) -> pd.DataFrame:
    """The table with text for headings and rows counted from 1, as messages name them."""
    table = runs.rename(columns=str).set_axis(pd.RangeIndex(1, len(runs) + 1))
    if table.columns.has_duplicates:
        raise InputError(f'The table has two columns named "{table.columns[table.columns.duplicated()][0]}".')
    return table


def _reasons_to_leave_out(table: pd.DataFrame, results: pd.Series, values: pd.DataFrame) -> pd.Series:
    """Why each row cannot be used, or "". A run that missed only another surface's criterion still counts."""
    status = table.get("status", pd.Series("", index=table.index))
    reasons = pd.Series("", index=table.index, dtype=object)
    reasons[results.isna() | values.isna().any(axis=1)] = "with an empty cell"
    reasons[results.isna() & status.isin(["not_reached"])] = "not reached"
    reasons[status.isin(["failed"])] = "failed"
    return reasons


def _require_positive(name: str, column: pd.Series) -> None:
    if not (wrong := column[column <= 0]).empty:
        raise InputError(
            f"{name} is {wrong.iloc[0]:g} in data row {wrong.index[0]}, but a power law needs values above zero. "
            "Leave out such rows, or use a quantity that stays positive."
        )
