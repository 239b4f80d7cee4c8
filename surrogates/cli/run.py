"""`smokefill run`."""

from typing import Annotated

import typer

from surrogates.cli import options
from surrogates.cli.output import FAILURE, reporting
from surrogates.cli.terminal import progress_bar


def run(
    path: options.StudyFile,
    engine: options.EngineName = None,
    out: options.Folder = None,
    jobs: options.Jobs = None,
    cfast: options.Cfast = None,
    timeout: options.Timeout = None,
    engine_check: Annotated[
        bool, typer.Option("--engine-check", help="Find the safety index with the built-in engine too.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Sweep a study, fit its formulas, and find its safety index and all else that it asks for."""
    with reporting(as_json) as output:
        from surrogates.study import load_study, run_study

        study = load_study(path).with_engine_check() if engine_check else load_study(path)
        model = None if study.scenario is None else options.engine_for(engine or study.engine, jobs, cfast, timeout)
        with progress_bar(len(study.design)) as progress:
            result = run_study(study, out or options.results_folder(path), model, progress)
        output.show(result, result.summary(), result.problems)
    if not result.complete:
        raise typer.Exit(FAILURE)
