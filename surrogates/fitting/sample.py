"""The rows and columns of a table that a fit can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from surrogates.fitting.inputs import choose_inputs, numbers
from surrogates.fitting.meaning import kind_of
from surrogates.surfaces import Link, Range
from zone_runner.common.arrays import Flags
from zone_runner.common.expressions import Expression, is_name
from zone_runner.designs import between
from zone_runner.errors import THEM, InputError, suggest, warn
from zone_runner.responses import Response
from zone_runner.sweeps.columns import NOT_REACHED, bounds_passed, has_status, outcomes_of, read_reasons
from zone_runner.sweeps.record import record_of
from zone_runner.tables.columns import file_name

WIDEST_GAP = 10  # mean spacings between a sample's extreme and its range's end; chance gives more once in 20,000


@dataclass(frozen=True)
class Sample:
    """The response and the formula's bases, and an account of all else.

    The response is a lower limit where it is `censored`. With a `link` it is the part that is fitted. `inputs` are the
    columns from which the bases are made, and each base is positive once its shift is added.
    """

    response: pd.Series
    kind: Response
    censored: Flags
    bases: pd.DataFrame
    derived: tuple[str, ...]
    inputs: pd.DataFrame
    ranges: dict[str, Range]
    fixed: dict[str, float]
    left_out: dict[str, int]
    shifts: dict[str, float]
    link: Link | None = None


def take_sample(
    runs: pd.DataFrame, response: str, inputs: Sequence[str] | None, horizon: float | None, unsafe: str | None = None
) -> Sample:
    """Check the table, and warn of every row and input that the fit must do without."""
    table = _numbered(runs)
    results = numbers(table, response)
    kind = kind_of(table, response, unsafe)
    if kind.kind == "time" or horizon is not None:
        results, horizon = _without_stopped(table, results, horizon)
    chosen = choose_inputs(table, response, inputs)
    derived = {base: _expression(base, table, response) for base in chosen if base not in table.columns}
    needed = [name for base in chosen for name in (derived[base].names if base in derived else [base])]
    swept = [name for name in record_of(table).inputs or () if name in table.columns and name != response]
    values = pd.DataFrame({name: numbers(table, name) for name in dict.fromkeys([*needed, *swept])})
    limits = bounds_passed(table, response, "above") if kind.kind == "size" else _horizons(table, results, horizon)
    kept, left_out = _usable_rows(table, results, limits, values, kind)
    censored, results, values = results.isna()[kept].to_numpy(), results.fillna(limits)[kept], values[kept]
    if censored.all():
        raise InputError(f"No row has a value of {response} to fit ({len(results)} not reached). Raise the horizon.")
    bases = pd.DataFrame({base: derived[base](values) if base in derived else values[base] for base in chosen})
    bases = bases.set_axis(values.index).loc[:, lambda all_: all_.min(skipna=False) != all_.max(skipna=False)]
    if bases.columns.empty:
        raise InputError(f"No input varies in the runs that give {response}. Give one at least two levels.")
    shifts = _first_shifts(bases.drop(columns=list(derived), errors="ignore"), table)
    for name, column in [*([] if kind.rest else [(response, results)]), *bases.items()]:
        _require_positive(name, column + shifts.get(name, 0))
    fixed = {name: float(column.iloc[0]) for name, column in values.items() if column.min() == column.max()}
    inside = {name for base in bases if base in derived for name in derived[base].names}
    fixed = {name: value for name, value in fixed.items() if name not in inside}
    for name, value in fixed.items():
        warn(f"{name} has the single level {value:g}, so the formula of {THEM} holds only there.", about=response)
    values = values.drop(columns=list(fixed))
    ranges = {name: _range(name, column, table) for name, column in values.items()}
    return Sample(results, kind, censored, bases, tuple(derived), values, ranges, fixed, left_out, shifts)


def _numbered(runs: pd.DataFrame) -> pd.DataFrame:
    """The table with text for headings, and an index that names its rows: as in the file, or else counted from 1."""
    from_file = file_name(runs) and runs.index.is_unique and 0 not in runs.index
    rows = runs.index.rename("row") if from_file else pd.RangeIndex(1, len(runs) + 1, name="data row")
    table = runs.rename(columns=str).set_axis(rows)
    if table.columns.has_duplicates:
        raise InputError(f'The table has two columns named "{table.columns[table.columns.duplicated()][0]}".')
    return table


def _expression(text: str, table: pd.DataFrame, response: str) -> Expression:
    try:
        expression = Expression(text)
    except InputError as error:
        raise InputError(f'The table has no column "{text}". {suggest(text, table.columns)} Also, {error}') from None
    if response in expression.names or not expression.names:
        raise InputError(f'The input "{text}" must be made of columns other than the response, {response}.')
    return expression


def _without_stopped(table: pd.DataFrame, results: pd.Series, horizon: float | None) -> tuple[pd.Series, float | None]:
    """Some tables give the end of the run in the place of a time that never came."""
    at_end = results == (horizon or results.max())
    if horizon is None and not _stands_for_never(table, results, at_end):
        return results, None
    if not at_end.any():
        return results, horizon
    end = float(results[at_end].iloc[0])
    warn(f"{results.name} counts as not reached in the {at_end.sum()} rows where it is {end:g} s, the end of the run.")
    return results.mask(at_end), end


def _stands_for_never(table: pd.DataFrame, results: pd.Series, at_end: pd.Series) -> bool:
    """Whether the rows with the greatest time are `not_reached` for this criterion, and not for another."""
    if at_end.sum() < 2 or not has_status(table, NOT_REACHED)[at_end].all():
        return False
    reasons = read_reasons(table[at_end])
    if reasons["names"].notna().all():
        return all(results.name in names for names in reasons["names"]) or bool(
            (reasons["seconds"] == results.max()).all()
        )
    others = table.loc[:, table[~has_status(table, NOT_REACHED)].notna().all()].drop(columns="reason", errors="ignore")
    return not others[at_end].isna().any(axis=1).all()  # Another result that is empty in just such rows explains them.


def _horizons(table: pd.DataFrame, results: pd.Series, given: float | None) -> pd.Series:
    """The time at which each run without a result was stopped, where that is known; NaN for all others."""
    if given is not None and not 0 < given < math.inf:
        raise InputError(f"The horizon must be above 0 seconds, not {given:g}.")
    missed = outcomes_of(table, results).not_reached if "status" in table else results.isna() & (given is not None)
    limits = pd.Series(np.nan, index=table.index)
    horizon = given or record_of(table).horizon
    if not missed.any():
        return limits
    if isinstance(horizon, str):
        limits[missed] = Expression(horizon)(table[missed])
    elif horizon is not None:
        limits[missed] = horizon
    else:
        limits[missed] = read_reasons(table[missed])["seconds"]
    if given is not None and results.max() > given * (1 + 1e-5):
        warn(f"{results.name} is {results.max():g} in one run, which is past the horizon of {given:g} s.", "Check it.")
    return limits


def _usable_rows(
    table: pd.DataFrame, results: pd.Series, limits: pd.Series, values: pd.DataFrame, kind: Response
) -> tuple[pd.Series, dict[str, int]]:
    """The rows to keep, and the others counted by reason. A run that missed only another criterion is kept."""
    response, (missed, failed) = str(results.name), outcomes_of(table, results)
    results = results.fillna(limits)
    unreached = (results.isna() & missed) | ((results == 0) & (kind.kind == "size"))
    empty = (results.isna() | values.isna().any(axis=1)) & ~failed & ~unreached
    cause = "in which the lower bound is enough" if kind.kind == "size" else "not reached"
    reasons = {cause: unreached, "failed": failed, "with an empty cell": empty}
    left_out = {reason: int(rows.sum()) for reason, rows in reasons.items() if rows.any()}
    counts = ", ".join(f"{count} {reason}" for reason, count in left_out.items())
    kept = ~(failed | unreached | empty)
    if not kept.any():
        raise InputError(f"No row has a value of {response} to fit ({counts or 'the table is empty'}).")
    if left_out:
        is_biased = (results.isna() & ~failed).any() and kind.kind == "time"
        warn(
            f"The fit of {response} leaves out {sum(left_out.values())} of {len(table)} runs ({counts})"
            + (", which biases it." if is_biased else "."),
            "Give the horizon, so that runs without a time count as censored." if is_biased else "",
            _first_gap(values.assign(**{response: results})[empty]),
        )
    return kept, left_out


def _first_gap(rows: pd.DataFrame) -> str:
    if rows.empty:
        return ""
    return f'The first empty cell is in {rows.index.name} {rows.index[0]}, column "{rows.iloc[0].isna().idxmax()}".'


def _range(name: str, column: pd.Series, table: pd.DataFrame) -> Range:
    """The range that a whole sweep sampled, at each end that its usable runs come near; else their own."""
    low, high, design = column.min(), column.max(), record_of(table).design
    if design is None or name not in design.ranges or len(table) < design.points:
        return Range(low, high)
    start, end = design.ranges[name]
    near_start, near_end = between(start, end, np.array([0, 1]) + np.array([1, -1]) * WIDEST_GAP / len(table))
    return Range(start if start <= low <= near_start else low, end if near_end <= high <= end else high)


def _first_shifts(bases: pd.DataFrame, table: pd.DataFrame) -> dict[str, float]:
    """For each input whose range reaches zero, a shift to start from."""
    shifts = {}
    for name, column in bases.items():
        low, high = _range(name, column, table)
        if low <= 0 and is_name(name) and (record_of(table).inputs or not _looks_mistyped(column)):
            shifts[name] = shift_for(low, (high - low) / 2)
    return shifts


def shift_for(low: float, gap: float) -> float:
    """A round shift that takes the lowest value to about `gap`."""
    return round(float(gap - low), 1 - math.floor(math.log10(gap)))


def _looks_mistyped(column: pd.Series) -> bool:
    """Whether a lone zero or negative value stands apart, and so is not the start of a range."""
    steps = np.diff(np.sort(column.to_numpy()))
    return bool((column <= 0).sum() == 1 and steps[0] > 2 * np.median(steps))


def _require_positive(name: str, column: pd.Series) -> None:
    if not (wrong := column[~(np.isfinite(column) & (column > 0))]).empty:
        raise InputError(
            f"{name} is {wrong.iloc[0]:g} in {column.index.name} {wrong.index[0]}, but a power law needs values above "
            "zero. Leave out such rows, or use a quantity that stays positive."
        )
