"""From a study's runs to its formulas, or to the plain result where the runs can give none."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from surrogates.fitting.fitter import constant_surface
from surrogates.study.folder import RUNS_FILE, VALIDATION_FILE
from surrogates.study.loading import Study
from surrogates.study.results import NeverOrRarely, Reading, StudyResult
from surrogates.study.validation import Validator
from surrogates.surfaces import Surface
from surrogates.uncertainty.choice import chosen_model_error
from surrogates.uncertainty.combination import with_uncertainty
from surrogates.uncertainty.near_misses import near_misses_at, nearest_miss
from zone_runner.engine import Engine
from zone_runner.errors import InputError, warn
from zone_runner.scenario.numbers import resolve
from zone_runner.sweeps import save_table
from zone_runner.sweeps.cases import cases_in, joined_cases
from zone_runner.sweeps.columns import FAILED, has_status, results_of
from zone_runner.sweeps.record import record_of
from zone_runner.sweeps.runs import failures_in
from zone_runner.sweeps.sizing import as_run


def with_formulas(
    result: StudyResult, study: Study, engine: Engine, out: Path | None, paths: Mapping[str, Path | None]
) -> StudyResult:
    """The surfaces that `paths` names, tested on fresh points and saved there."""
    parts, tables = study.by_case, cases_in(result.runs)
    validators = {case: Validator.of(it, it.scenario, engine) for case, it in parts.items() if it.scenario}
    fresh = {case: it.fresh for case, it in validators.items() if it.fresh is not None}
    result = replace(result, validation=joined_cases(fresh) if fresh else None)
    if out is not None and fresh:
        save_table(result.validation, out / VALIDATION_FILE)
        result = replace(result, files=(*result.files, out / VALIDATION_FILE))
    refined = {case: validators[case].refined(table) for case, table in tables.items()}
    if any(runs is not tables[case] for case, (runs, _) in refined.items()):
        runs = joined_cases({case: runs for case, (runs, _) in refined.items()})
        result = replace(result, runs=runs, problems=failures_in(runs))
        if out is not None:
            save_table(runs, out / RUNS_FILE)
    for case, (runs, stopped) in refined.items():
        for name in (name for name in parts[case].fitting if name in paths):
            result = _with_formula(result, validators[case], runs, name, stopped, paths[name])
    return result


def _with_formula(
    result: StudyResult, validator: Validator, runs: pd.DataFrame, name: str, stopped: str, path: Path | None
) -> StudyResult:
    try:
        surface = validator.surface(runs, name, stopped)
    except InputError as error:
        results = results_of(runs, name)
        # The design as a whole can be fitted, so it is the runs without a value that leave too few.
        if (
            not np.isnan(results).any()
            and not (runs[name] > 0).all()
            and record_of(runs).responses[name].kind != "value"
        ):
            if validator.fresh is not None and runs[name].isna().all() and (met := validator.fresh[name].count()):
                warn(f"{name} has a value at {met} fresh points between the design's own.", "Add levels.")
            return with_plain_result(result, runs, name, validator.engine)
        stale = f" {path} is from an earlier run." if path and path.exists() else ""
        return replace(result, problems=(*result.problems, f"There is no formula for {name}. {error}{stale}"))
    if path:
        surface.save(path)
        result = replace(result, files=(*result.files, path))
    return replace(result, surfaces={**result.surfaces, name: surface})


def with_plain_result(result: StudyResult, runs: pd.DataFrame, name: str, engine: Engine) -> StudyResult:
    """For a criterion that no run meets or too few, and for a size that is mostly beyond its bounds."""
    record, results = record_of(runs), results_of(runs, name)
    assert record.scenario
    horizon = float(np.min(resolve(record.scenario.horizon, runs)))
    plain = NeverOrRarely.of(name, record.responses[name], results, horizon)
    result = replace(result, never_met={**result.never_met, name: plain})
    if record.responses[name].kind == "time" and not plain.met and (miss := nearest_miss(runs, name, engine)):
        result = replace(result, near_misses={**result.near_misses, name: miss})
    return result


def with_single_results(result: StudyResult, study: Study, engine: Engine) -> StudyResult:
    """For a study of one point: the factor of each result, and how close the run came to what it did not meet."""
    for runs in cases_in(result.runs).values():
        record, factors, values, misses = record_of(runs), {}, {}, {}
        for name, response in record.responses.items():
            (value,) = results_of(runs, name)
            has_factor = np.isfinite(value) and (response.kind == "value" or runs[name].iloc[0] > 0)
            surface = _constant(runs, name, study) if has_factor else None
            if surface and surface.model_uncertainty and surface.model_uncertainty.model_error:
                factors[name] = surface.model_uncertainty
            if response.kind != "time":
                interval = surface.percentiles([5, 95]).values() if surface and name in factors else ()
                values[name] = Reading(name, response, float(runs[name].iloc[0]), tuple(interval))
        is_missed = any(np.isinf(results_of(runs, name)) for name, it in record.responses.items() if it.kind == "time")
        if record.scenario and is_missed and not has_status(runs, FAILED).any():
            scenario, points = as_run(record.scenario, runs)
            found = near_misses_at(scenario, {name: float(it[0]) for name, it in points.items()}, engine)
            misses = {name: miss for name, miss in found.items() if name in record.scenario.criteria}
        result = replace(
            result,
            model_uncertainty={**result.model_uncertainty, **factors},
            readings={**result.readings, **values},
            near_misses={**result.near_misses, **misses},
        )
    return result


def constants_for(used: Collection[str], result: StudyResult, study: Study) -> dict[str, Surface]:
    """For the analyses, a surface of one value for each result that has no formula."""
    constants = {
        name: _constant(runs, name, study)
        for runs in cases_in(result.runs).values()
        for name in record_of(runs).responses
        if name in used and (name in result.never_met or (len(runs) == 1 and not np.isnan(results_of(runs, name)[0])))
    }
    for name, surface in constants.items():
        if surface.never_met:
            advice = "Widen its bounds" if surface.kind == "size" else "Raise the horizon if that is too cautious"
            value = surface.response.amount(surface.coefficient, ".4g")
            warn(f"{name} has no formula, so it is taken as {value}.", f"{advice}.")
    return constants


def _constant(runs: pd.DataFrame, name: str, study: Study) -> Surface:
    error = chosen_model_error(runs, name, study.fitting[name].model_error)
    return with_uncertainty(constant_surface(runs, name), error)
