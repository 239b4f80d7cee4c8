"""`smokefill fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surrogates.cli import options
from surrogates.cli.output import reporting


def fit(
    path: Annotated[Path, Argument(metavar="TABLE", help="A CSV or TSV file with a row for each run.")],
    response: Annotated[str, Option(metavar="NAME", help="The column to fit.")] = "S",
    inputs: Annotated[
        list[str] | None, Option(metavar="NAMES", help="The columns to fit it to, such as alpha,H,A.")
    ] = None,
    model_error: Annotated[
        str | None,
        Option(metavar="ERROR", help='The fire model\'s error: 1997, none or such as "lognormal(1.1, 0.3)".'),
    ] = None,
    out: options.Folder = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a formula to any table."""
    with reporting(as_json) as output:
        from surrogates.fitting import fit_power_law
        from surrogates.uncertainty import resolve_model_error
        from zone_runner.expressions import check_name
        from zone_runner.files import located
        from zone_runner.tables import read_table

        with located("--response"):
            file = (out or options.results_folder(path)) / f"{check_name(response)}.json"
        names = [name.strip() for given in inputs for name in given.split(",")] if inputs else None
        error, table = resolve_model_error(model_error), read_table(path)
        with located(path):
            surface = fit_power_law(table, response, names, error)
        surface.save(file)
        output.show(f"{surface}\n\nSaved {file}", {"surfaces": {response: surface.summary()}, "files": [str(file)]})
