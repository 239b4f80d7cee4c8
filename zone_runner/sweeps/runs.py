"""The table of runs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zone_runner.designs import Design, table_of_points
from zone_runner.engine import Engine, Outcomes, Progress
from zone_runner.errors import InputError, warn
from zone_runner.scenario import Criterion, Scenario, checked
from zone_runner.scenario.conditions import condition_of
from zone_runner.scenario.plausibility import warn_of_outgrown_rooms, warn_of_slips
from zone_runner.sweeps.decks import runnable
from zone_runner.sweeps.engines import choose_engine, with_cache
from zone_runner.sweeps.names import check_names, criterion_column

STATUSES = ("ok", "not_reached", "failed")


@dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """What a table of runs was made from."""

    scenario: Scenario
    ranges: Mapping[str, tuple[float, float]]
    points: int
    method: str
    seed: int | None

    def __deepcopy__(self, memo: Any) -> "Origin":
        return self  # pandas copies `attrs` at every step.


def sweep(
    scenario: Scenario,
    design: Design | pd.DataFrame,
    engine: str | Engine = "builtin",
    progress: Progress | None = None,
    cache: str | Path | None = None,
    plausibility: bool = True,
) -> pd.DataFrame:
    """Run `scenario` at every point of `design`, and give a row for each, in order.

    The columns are the swept names, each criterion's time in s (NaN where it was not reached), `NAME_criterion` where
    a criterion has several parts, `status` and `reason`. `attrs` records what was swept, and on which engine.
    CFAST's runs are stored in the folder `cache` as they finish, and none that is found there is repeated.
    With `plausibility`, a likely slip in units or a fire larger than its room gets a warning.
    """
    design = design if isinstance(design, Design) else table_of_points(design)
    if not scenario.criteria:
        raise InputError("there is no time to find. Give a criterion, such as [surface.S] with layer_height = 2.")
    check_names(scenario, design.columns)
    labels = clause_labels(checked(scenario, design.columns))
    model = with_cache(choose_engine(engine), cache)
    scenario = runnable(scenario, design.columns, model)
    used = scenario.inputs
    if unused := [name for name in design.columns if name not in used]:
        warn(f"Nothing uses the swept {', '.join(unused)}, so it changes no run and enters no formula.")
    if plausibility:
        warn_of_slips(scenario, design.columns)
    outcomes = model.run(scenario, design.columns, len(design), progress or (lambda _: None))
    if plausibility:
        warn_of_outgrown_rooms(scenario, design.columns, dict(zip(labels, outcomes.times.T, strict=True)))
    horizon = scenario.model_dump(include={"horizon"})["horizon"]
    runs = pd.DataFrame({**design.columns, **_results(outcomes, labels, horizon)})
    runs.attrs = {
        "inputs": [name for name in design.columns if name in used],
        "responses": list(labels),
        "criteria": {name: list(dict.fromkeys(clauses)) for name, clauses in labels.items()},
        "engine": model.name,
        "engine_version": model.version,
        "horizon": horizon,
        "cached": outcomes.cached,
        "detections": [name for name, test in scenario.criteria.items() if _is_detection(test)],
        "origin": Origin(scenario, design.ranges, len(design), design.method, design.seed),
    }
    return runs


def _is_detection(test: Criterion) -> bool:
    members = test.any or test.all
    return all(map(_is_detection, members)) if members else test.detector is not None


def clause_labels(scenario: Scenario) -> dict[str, list[str]]:
    """For each criterion of a resolved scenario, what its clauses are called."""
    return {name: [clause.label for clause in condition_of(test, scenario)] for name, test in scenario.criteria.items()}


def _results(outcomes: Outcomes, labels: Mapping[str, list[str]], horizon: float | str) -> dict[str, Any]:
    missed = np.isnan(outcomes.times)
    columns: dict[str, Any] = dict(zip(labels, outcomes.times.T, strict=True))
    for index, (name, clauses) in enumerate(labels.items()):
        if len(set(clauses)) > 1:
            met = np.where(missed[:, index], len(clauses), outcomes.clauses[:, index])
            columns[criterion_column(name)] = _texts([*clauses, ""], met)
    status = np.where(missed.any(axis=1), STATUSES.index("not_reached"), STATUSES.index("ok"))
    status[list(outcomes.failures)] = STATUSES.index("failed")
    columns["status"] = pd.Categorical.from_codes(status, STATUSES)
    columns["reason"] = _reasons(missed, outcomes.failures, list(labels), horizon)
    return columns


def _reasons(missed: np.ndarray, failures: Mapping[int, str], names: list[str], horizon: float | str) -> pd.Categorical:
    """One text for each set of criteria that were missed together, and each failure's own."""
    limit = "the horizon" if isinstance(horizon, str) else f"{horizon:g} s"
    codes = np.zeros(len(missed), dtype=np.int64)
    for column in missed.T:
        codes = pd.factorize(2 * codes + column)[0]
    examples = missed[np.unique(codes, return_index=True)[1]]
    texts = [f"{' and '.join(np.compress(row, names))} not reached in {limit}" if row.any() else "" for row in examples]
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
    return bool((runs["status"] == "failed").all() and runs[runs.attrs["responses"]].isna().all(axis=None))


def count_runs(runs: pd.DataFrame) -> RunCounts:
    """Count a table of runs by `status`."""
    ok, not_reached, failed = (int((runs["status"] == status).sum()) for status in STATUSES)
    return RunCounts(len(runs), ok, not_reached, failed, int(runs.attrs.get("cached", 0)))
