"""`smokefill sweep`."""

import typer

from surrogates.cli import options
from surrogates.cli.output import FAILURE, reporting
from surrogates.cli.terminal import progress_bar


def sweep(
    path: options.StudyFile,
    engine: options.EngineName = None,
    out: options.Folder = None,
    jobs: options.Jobs = None,
    cfast: options.Cfast = None,
    timeout: options.Timeout = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a study's points and save the table of runs only."""
    with reporting(as_json) as output:
        from surrogates.study import load_study, sweep_study

        study = load_study(path)
        model = options.engine_for(engine or study.engine, jobs, cfast, timeout, scheduler)
        with progress_bar(len(study.design)) as progress:
            result = sweep_study(study, out or options.results_folder(path), model, progress)
        output.show(result, result.summary(), result.problems)
    if not result.complete:
        raise typer.Exit(FAILURE)
