"""Doing what a study asks for, and saving each result as soon as it exists."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from surrogates.binding import Scope
from surrogates.fire_model import FireModel
from surrogates.study.cases import CaseComparison, in_case_of
from surrogates.study.folder import CACHE_FOLDER, RUNS_FILE, VALIDATION_FILE, naming_leftovers, save_runs
from surrogates.study.formulas import constants_for, with_formulas, with_single_results
from surrogates.study.loading import Study, load_study
from surrogates.study.preflight import Plan, check_study
from surrogates.study.results import StudyResult
from surrogates.study.verdicts import verdicts_of
from surrogates.surfaces import Surface
from zone_runner.common.files import located, require_writable
from zone_runner.common.spelling import respellings
from zone_runner.engine import Engine, Progress
from zone_runner.errors import InputError, warn
from zone_runner.scenario import Scenario
from zone_runner.sweeps import choose_engine, save_table, simulate, sweep
from zone_runner.sweeps.cases import cases_in, joined_cases
from zone_runner.sweeps.columns import check_point
from zone_runner.sweeps.engines import with_cache
from zone_runner.sweeps.record import record_of
from zone_runner.sweeps.runs import failed_outright, failures_in


def sweep_study(
    study: Study | str | Path,
    out: str | Path | None = None,
    engine: str | Engine | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run a study's design points, and fit nothing.

    Parameters
    ----------
    study : the path of a study file, or a loaded `Study`
    out : the folder for `runs.csv`; by default nothing is saved. CFAST's runs are kept in its subfolder `cache`,
        unless the engine has a cache of its own
    engine : "builtin", "cfast" or an engine object; by default the study's own
    progress : a function that is told how many more runs have finished

    Returns
    -------
    A `StudyResult` whose `runs` has a row for each point.
    """
    study = _loaded(study)
    _scenario_of(study)
    with naming_leftovers(out, study.borrowed, report_follows=False):
        return _swept(study, out, _engine_for(study, out, engine), progress)


def _engine_for(study: Study, out: str | Path | None, engine: str | Engine | None) -> Engine:
    return with_cache(choose_engine(engine or study.engine), None if out is None else Path(out, CACHE_FOLDER))


def _swept(study: Study, out: str | Path | None, engine: Engine, progress: Progress | None) -> StudyResult:
    if out is not None:
        require_writable(Path(out, RUNS_FILE))
    tables, compared = {}, [name for check in study.checks.values() for name in check.names]
    for case, part in study.by_case.items():
        with located(study.path), in_case_of(case):
            tables[case] = sweep(_scenario_of(part), study.design, engine, progress, also_used=compared)
    runs = joined_cases(tables)
    files = () if out is None else (save_runs(runs, Path(out)),)
    return StudyResult(study.title, runs, problems=failures_in(runs), files=files, project=study.project)


def run_study(
    study: Study | str | Path,
    out: str | Path | None = None,
    engine: str | Engine | None = None,
    progress: Progress | None = None,
    *,
    checking: Progress | None = None,
) -> StudyResult:
    """Sweep a study, fit its formulas, and run every analysis that it asks for.

    Bad input is refused before the first run. Later trouble is listed in the result's `problems`, and loses nothing.

    Parameters
    ----------
    study : the path of a study file, or a loaded `Study`
    out : the folder for the tables and the surfaces; by default nothing is saved
    engine : "builtin", "cfast" or an engine object; by default the study's own
    progress : a function that is told how many more runs have finished
    checking : the same, for the runs that check the analyses on the engine

    Returns
    -------
    A `StudyResult`.

    Examples
    --------
    >>> from surrogates import new_study, run_study
    >>> result = run_study(new_study("hall"))
    >>> result.complete, list(result.surfaces)
    (True, ['S'])
    """
    study = _loaded(study)
    with located(study.path):
        plan = check_study(study)
    if study.scenario is None:
        result = StudyResult(study.title, surfaces=study.borrowed, project=study.project)
        return with_findings(result, study, study.borrowed, out, None)
    with naming_leftovers(out, study.borrowed, report_follows=True):
        choices = {name: fitting.model_error for name, fitting in study.fitting.items()}
        scenarios = list(map(_scenario_of, study.by_case.values()))
        model = FireModel(scenarios, study.design, _engine_for(study, out, engine), checking, choices)
        return _swept_and_analysed(study, plan, None if out is None else Path(out), model, progress)


def _swept_and_analysed(
    study: Study, plan: Plan, out: Path | None, model: FireModel, progress: Progress | None
) -> StudyResult:
    engine, paths = model.fitted_on, {name: out and out / f"{name}.json" for name in plan.fitted}
    for path in filter(None, paths.values()):
        require_writable(path)
    if paths and out is not None and study.validation_points != 0:
        require_writable(out / VALIDATION_FILE)
    result = _swept(study, out, engine, progress)
    if failed_outright(runs := result.runs):
        return result
    if study.cases and len(study.design) > 1:
        result = result.with_finding("cases", CaseComparison.of(cases_in(runs), record_of(runs).responses))
    constants: dict[str, Surface] = {}
    result = with_formulas(result, study, engine, out, paths) if paths else result
    try:
        if study.checks:
            result = result.with_finding(
                "checks", verdicts_of(study.checks, runs, study.design, study.cases, study.borrowed)
            )
        result = with_single_results(result, study, engine) if len(study.design) == 1 else result
        constants = constants_for(plan.used, result, study)
    except InputError as error:
        result = replace(result, problems=(*result.problems, str(error)))
    result = replace(result, surfaces={**result.surfaces, **study.borrowed})
    return with_findings(result, study, {**constants, **result.surfaces}, out, model)


def simulate_study(
    study: Study | str | Path,
    point: Mapping[str, float] | None = None,
    engine: str | Engine | None = None,
    duration: float | None = None,
    interval: float = 1.0,
) -> pd.DataFrame:
    """Follow the fire at one point of a study.

    Parameters
    ----------
    study : the path of a study file, or a loaded `Study`. Of a study with cases, the first is taken unless
        `Study.in_case` has chosen another
    point : a value for each swept name. A name that is left out takes the middle of its range
    engine : "builtin", "cfast" or an engine object; by default the study's own
    duration : how long to simulate, in s; by default until the criteria are met
    interval : the time between rows, in s

    Returns
    -------
    The history, as `zone_runner.simulate` gives it.
    """
    study, point = one_case_of(_loaded(study)), point or {}
    scenario = _scenario_of(study)
    with located(study.path):
        known = scenario.with_given_size().inputs
        spelled = respellings(point, known)
        point = {spelled.get(name, name): value for name, value in point.items()}
        check_point(scenario, point)
        names = [name for name in dict.fromkeys([*study.design.columns, *point]) if name in known]
        values = {name: point[name] if name in point else study.design.middle(name) for name in names}
        if assumed := [f"{name} = {values[name]:.6g}" for name in names if name not in point]:
            warn(f"The middle of the sweep is taken where no value is given: {', '.join(assumed)}.")
        return simulate(scenario, values, engine or study.engine, duration, interval)


def one_case_of(study: Study, case: str | None = None) -> Study:
    """The study in that case, or else in its first, with a warning if it has others."""
    if case is None and len(study.cases) > 1:
        warn(
            f'The case "{next(iter(study.cases))}" is simulated, as it is the first.',
            f"Choose another with --case: {', '.join(list(study.cases)[1:])}.",
        )
    return study if case is None and not study.cases else study.in_case(case or next(iter(study.cases), ""))


def _loaded(study: Study | str | Path) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _scenario_of(study: Study) -> Scenario:
    if study.scenario is None:
        raise InputError(f"{study.path}: there is no room or fire to run. Use `smokefill run` for its other tables.")
    return study.scenario


def with_findings(
    result: StudyResult, study: Study, surfaces: Mapping[str, Surface], out: str | Path | None, model: FireModel | None
) -> StudyResult:
    """`result` with all that the study asks of `surfaces`, and the tables saved in the folder `out`."""
    scope = Scope(surfaces, fire_model=model, missing=[name for name in study.fitting if name not in surfaces])
    refusals = []
    for key, analysis in study.all_analyses.items():
        try:
            result = result.with_finding(key, analysis.run(scope))
        except InputError as error:
            refusals.append(f"[{key}] has no result: {error}")
    if refusals and result.runs is None and not result.all_findings:
        raise InputError(f"{study.path}: {' '.join(refusals)}")  # There is nothing to lose, and the input is at fault.
    result = replace(result, problems=(*result.problems, *refusals))
    return result if out is None else _saved(result, Path(out))


def _saved(result: StudyResult, out: Path) -> StudyResult:
    for stem, table in result.tables().items():
        path = out / f"{stem}.csv"
        try:
            save_table(table, path)
            result = replace(result, files=(*result.files, path))
        except InputError as error:
            result = replace(result, problems=(*result.problems, str(error)))
    return result
