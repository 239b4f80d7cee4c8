"""Saving the report. It comes last, so a fault in it loses no other result."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from surrogates.study import Study, StudyResult, load_study, run_study
from surrogates.study.folder import PLOTS_FOLDER, REPORT_FILE
from zone_runner.common.files import replacing
from zone_runner.engine import Engine, Progress
from zone_runner.errors import InputError, Notice, SmokefillWarning, merged, warn
from zone_runner.sweeps.runs import failed_outright


def report_study(
    study: Study | str | Path,
    out: str | Path,
    engine: str | Engine | None = None,
    progress: Progress | None = None,
    plots: bool = False,
) -> StudyResult:
    """Do what `smokefill run` does: run a study, and write its report with every warning that it gave.

    Parameters
    ----------
    study : the path of a study file, or a loaded `Study`
    out : the folder for the results and `report.html`
    engine : "builtin", "cfast" or an engine object; by default the study's own
    progress : a function that is told how many more runs have finished
    plots : whether to save each plot singly too

    Returns
    -------
    A `StudyResult`.
    """
    with _recorded() as heard:
        study = study if isinstance(study, Study) else load_study(study)
        result = run_study(study, out, engine, progress)
    return with_report(result, out, study, engine, heard, plots=plots)


def with_report(
    result: StudyResult,
    out: str | Path,
    study: Study | None = None,
    engine: str | Engine | None = None,
    heard: Sequence[Notice | str] = (),
    *,
    table: pd.DataFrame | None = None,
    page: bool = True,
    plots: bool = False,
) -> StudyResult:
    """`result` with the `page` and the single `plots` among its files, or with a problem that says why not.

    `heard` holds the run's warnings. `table` is what a surface without a study was fitted to.
    """
    path, saved = Path(out, REPORT_FILE), []
    if study is not None and result.runs is not None and failed_outright(result.runs) and path.is_file():
        page = plots = False
    if not page and path.is_file():
        warn(f"{path} is from an earlier run.")
    if study is not None and not plots and Path(out, PLOTS_FOLDER).is_dir():
        warn(f"{Path(out, PLOTS_FOLDER)} is from an earlier run.")
    if not page and not plots:
        return result
    try:
        from surrogates.report.figures import Figures
        from surrogates.report.rendering import render

        with _recorded() as more:
            gallery = Figures.of(result, study, engine, table)
        if page:
            saved.append(_save(path, render(result, study, gallery, merged(map(Notice.of, [*heard, *more])))))
        if plots:
            for figure in gallery.drawn:
                _save(Path(out, PLOTS_FOLDER, f"{figure.stem}.svg"), figure.svg)
            saved += [Path(out, PLOTS_FOLDER)] if gallery.drawn else []
    except Exception as error:  # Whatever went wrong, the numbers must still be printed.
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}."
        missing = "report" if page and not saved else "plots"
        stale = f" {path} is from an earlier run." if missing == "report" and path.is_file() else ""
        result = replace(result, problems=(*result.problems, f"The {missing} could not be saved. {cause}{stale}"))
    return replace(result, files=(*result.files, *saved))


def _save(path: Path, text: str) -> Path:
    with replacing(path) as file:
        file.write(text)
    return path


@contextmanager
def _recorded() -> Iterator[list[Notice]]:
    """The block's warnings, once it has ended. They are then passed on."""
    notices: list[Notice] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SmokefillWarning)
            yield notices
    finally:
        notices += [Notice.of(it.message) for it in caught if issubclass(it.category, SmokefillWarning)]
        for warning in caught:
            warnings.warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
