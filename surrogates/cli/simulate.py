"""`smokefill simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from surrogates.cli import options
from surrogates.cli.output import FAILURE, reporting
from zone_runner.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    path: options.StudyFile,
    values: options.Values = None,
    engine: options.EngineName = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The CSV to write; for hall.toml, hall-results/history.csv by default."),
    ] = None,
    duration: Annotated[
        float | None, Option(metavar="SECONDS", help="How long to simulate; by default until the criteria are met.")
    ] = None,
    interval: Annotated[float, Option(metavar="SECONDS", help="The time between rows.")] = 1.0,
    jobs: options.Jobs = None,
    cfast: options.Cfast = None,
    timeout: options.Timeout = None,
    as_json: options.AsJson = False,
) -> None:
    """Save the history of one case of a study."""
    with reporting(as_json) as output:
        from surrogates.study import load_study, simulate_study
        from zone_runner.files import require_writable
        from zone_runner.sweeps import save_table

        study, point = load_study(path), options.parse_values(values)
        model = options.engine_for(engine or study.engine, jobs, cfast, timeout)
        file = out or options.results_folder(path) / "history.csv"
        if file.resolve() == path.resolve():
            raise InputError(f"--out names the study itself, {path}. Name a CSV file.")
        require_writable(file)
        history = simulate_study(study, point, model, duration, interval)
        save_table(history, file)
        output.show(f"{_describe(history)}\n\nSaved {file}", {**history.attrs, "files": [str(file)]})
    if history.attrs["failure"]:
        raise Exit(FAILURE)


def _describe(history: "pd.DataFrame") -> str:
    from surrogates.study.results import describe_time

    facts = history.attrs
    point = ", ".join(f"{name} = {value:g}" for name, value in facts["point"].items())
    span = f"{history['time'].max() if len(history) else 0:g} s simulated{f' at {point}' if point else ''}"
    lines = [f"{span} ({facts['engine']} {facts['engine_version']})"]
    for name, time in facts["times"].items():
        lines.append(describe_time(name, time) + (f" ({facts['criteria'][name]})" if time >= 0 else ""))
    for name, time in facts["activations"].items():
        lines.append(f"{name} tripped at {time:.1f} s" if time >= 0 else f"{name} did not trip")
    return "\n".join(lines)
