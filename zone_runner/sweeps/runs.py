"""The table of runs."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zone_runner.designs import Design, table_of_points
from zone_runner.engine import Engine, Outcomes, Progress
from zone_runner.errors import InputError, warn
from zone_runner.responses import Response
from zone_runner.scenario import Scenario, checked
from zone_runner.scenario.numbers import Points, Value, resolve
from zone_runner.scenario.plausibility import warn_of_outgrown_rooms, warn_of_slips
from zone_runner.sweeps.columns import (
    FAILED,
    NOT_REACHED,
    OK,
    STATUSES,
    check_names,
    criterion_column,
    has_status,
    label_of,
    reason_for_missing,
    reason_for_size,
)
from zone_runner.sweeps.doubts import doubts_on_builtin, warn_of_limits_of_the_model
from zone_runner.sweeps.engines import choose_engine, runnable, with_cache
from zone_runner.sweeps.meanings import responses_of
from zone_runner.sweeps.record import DesignFacts, SweepRecord, record_of
from zone_runner.sweeps.sizing import Sizes, chosen_size, run_with_sizes, warn_of_doubts


def sweep(
    scenario: Scenario,
    design: Design | pd.DataFrame,
    engine: str | Engine = "builtin",
    progress: Progress | None = None,
    cache: str | Path | None = None,
    plausibility: bool = True,
    *,
    also_used: Collection[str] = (),
) -> pd.DataFrame:
    """Run a scenario at every point of a design.

    Parameters
    ----------
    scenario : the building, its fires and its criteria
    design : the points, as a `Design` or as a DataFrame with a column for each swept name
    engine : "builtin", "cfast", or an engine such as `BuiltinEngine(jobs=2)`
    progress : a function that is called with the number of runs that have finished since its last call
    cache : a folder in which CFAST's runs are stored as they finish. A run that is found there is not repeated
    plausibility : whether to warn of a likely mistake in units, or of a limit of the model such as plug-holing
    also_used : swept names that are used outside the scenario. Any other name that it does not use gets a warning

    Returns
    -------
    A table with one row for each point, in order. Its columns are the swept names, each criterion's time in s (NaN if
    it was not reached), each value and each size, `status` and `reason`. Where a criterion has several parts,
    `NAME_criterion` says which one was met. The table's `attrs` record what was swept, and on which engine.
    `attrs["cached"]` counts the runs that came from the cache.

    Examples
    --------
    >>> from zone_runner import Criterion, Fire, Opening, Room, Scenario, grid, sweep
    >>> hall = Scenario(
    ...     rooms=Room(name="hall", area=400, height="H"),
    ...     openings=Opening(between=("hall", "outside"), width=1.8, height=2),
    ...     fires=Fire(room="hall", growth="medium"),
    ...     criteria={"S": Criterion(layer_height=2)},
    ... )
    >>> runs = sweep(hall, grid(H=[3, 6]))
    >>> list(runs.columns)
    ['H', 'S', 'status', 'reason']
    >>> list(runs["status"])
    ['ok', 'ok']
    """
    design = design if isinstance(design, Design) else table_of_points(design)
    if not scenario.surfaces:
        raise InputError("there is no time to find. Give a criterion, such as [surface.S] with layer_height = 2.")
    check_names(scenario, design.columns)
    responses = responses_of(scenario, checked(scenario, design.columns))
    model = with_cache(choose_engine(engine), cache)
    scenario = runnable(scenario, design.columns, model)
    used = scenario.inputs
    if unused := [name for name in design.columns if name not in (*used, *also_used)]:
        warn(f"Nothing uses the swept {', '.join(unused)}, so it changes no run and enters no formula.")
    if plausibility:
        warn_of_slips(scenario, design.columns)
    outcomes, sizes = run_with_sizes(scenario, design.columns, len(design), model, progress or (lambda _: None))
    warn_of_doubts(scenario, design.columns, sizes)
    times = dict(zip(scenario.criteria, outcomes.times.T, strict=True))
    if plausibility:
        warn_of_outgrown_rooms(scenario, design.columns, times | _ends(scenario, design))
        _warn_of_limits(scenario, design.columns, outcomes, sizes, model)
    results = {**times, **outcomes.values, **{name: found.least for name, found in sizes.items()}}
    horizon = scenario.model_dump(include={"horizon"})["horizon"]
    record = SweepRecord(
        engine=model.name,
        engine_version=model.version,
        scenario=scenario,
        inputs=[name for name in design.columns if name in used],
        responses=responses,
        horizon=horizon,
        design=DesignFacts(design.method, len(design), design.seed, design.ranges),
        cached=outcomes.cached,
        values=results,
    )
    bookkeeping = _bookkeeping(outcomes, {name: responses[name] for name in times}, sizes, horizon)
    return record.attach(pd.DataFrame({**design.columns, **results, **bookkeeping}))


def _warn_of_limits(
    scenario: Scenario, points: Points, outcomes: Outcomes, sizes: Mapping[str, Sizes], engine: Engine
) -> None:
    doubts = outcomes.doubts
    if sized := scenario.sized:
        scenario, points = scenario.with_given_size(), {**points, sized: chosen_size(scenario, points, sizes)}
    if sizes or engine.name != "builtin":
        doubts = doubts_on_builtin(scenario, points, engine)
    warn_of_limits_of_the_model(scenario, points, doubts)


def _ends(scenario: Scenario, design: Design) -> dict[str, Value]:
    """The time up to which each value and each size depends on the fire."""
    ends = {name: scenario.horizon if it.extreme else it.at for name, it in scenario.gauges.items()}
    ends |= dict.fromkeys(scenario.sizings, scenario.horizon)
    points = scenario.at_bound(design.columns)
    return {name: np.broadcast_to(resolve(end, points), len(design)) for name, end in ends.items()}


def _bookkeeping(
    outcomes: Outcomes, responses: Mapping[str, Response], sizes: Mapping[str, Sizes], horizon: float | str
) -> dict[str, Any]:
    missed, columns = np.isnan(outcomes.times), {}
    for index, (name, response) in enumerate(responses.items()):
        labels = list(map(label_of, response.clauses))
        if len(set(labels)) > 1:
            met = np.where(missed[:, index], len(labels), outcomes.clauses[:, index])
            columns[criterion_column(name)] = _texts([*labels, ""], met)
    status = np.where(missed.any(axis=1), STATUSES.index(NOT_REACHED), STATUSES.index(OK))
    for found in sizes.values():
        status[found.is_above | found.is_below] = STATUSES.index(NOT_REACHED)
    status[list(outcomes.failures)] = STATUSES.index(FAILED)
    columns["status"] = pd.Categorical.from_codes(status, STATUSES)
    columns["reason"] = _reasons(missed, outcomes.failures, list(responses), horizon)
    if sizes:
        notes = [_notes_on_sizes(sizes, row) for row in range(len(status))]
        columns["reason"] = pd.Categorical(
            ["; ".join(filter(None, [it, *more])) for it, more in zip(columns["reason"], notes, strict=True)]
        )
    return columns


def _notes_on_sizes(sizes: Mapping[str, Sizes], row: int) -> Iterator[str]:
    for name, found in sizes.items():
        if found.is_above[row] or found.is_below[row]:
            yield reason_for_size(name, "above" if found.is_above[row] else "below", found.size[row])
        if found.relapse[row] > 0:
            yield f"the criterion of {name} is met again at {found.relapse[row]:.3g}"


def _reasons(missed: np.ndarray, failures: Mapping[int, str], names: list[str], horizon: float | str) -> pd.Categorical:
    """One text for each set of criteria that were missed together, and each failure's own."""
    codes = np.zeros(len(missed), dtype=np.int64)
    for column in missed.T:
        codes = pd.factorize(2 * codes + column)[0]
    examples = missed[np.unique(codes, return_index=True)[1]]
    texts = [reason_for_missing(np.compress(row, names).tolist(), horizon) if row.any() else "" for row in examples]
    codes[list(failures)] = len(texts) + np.arange(len(failures))
    return _texts([*texts, *(" ".join(reason.split()) for reason in failures.values())], codes)


def _texts(texts: list[str], codes: np.ndarray) -> pd.Categorical:
    return pd.Categorical(texts).take(codes)


@dataclass(frozen=True, repr=False)
class RunCounts:
    """How the runs of a sweep ended. `cached` of them were not run again."""

    total: int
    ok: int
    not_reached: int
    failed: int
    cached: int

    def summary(self) -> dict[str, int]:
        return asdict(self)

    def __repr__(self) -> str:
        kinds = {"ok": self.ok, "not reached": self.not_reached, "failed": self.failed, "cached": self.cached}
        counts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        return f"{self.total:,} run{'s' * (self.total != 1)}: {counts}"


def failed_outright(runs: pd.DataFrame) -> bool:
    """Whether every run failed before it gave any time."""
    return bool(has_status(runs, FAILED).all() and runs[list(record_of(runs).responses)].isna().all(axis=None))


def count_runs(runs: pd.DataFrame) -> RunCounts:
    """Count a table of runs by `status`."""
    ok, not_reached, failed = (int((runs["status"] == status).sum()) for status in STATUSES)
    return RunCounts(len(runs), ok, not_reached, failed, int(record_of(runs).cached))


def failures_in(runs: pd.DataFrame, kind: str = "runs") -> tuple[str, ...]:
    """A sentence, if any run failed."""
    reasons = runs["reason"][has_status(runs, FAILED)]
    return tuple(f"{len(reasons):,} of {len(runs):,} {kind} failed. The first: {reason}" for reason in reasons[:1])
