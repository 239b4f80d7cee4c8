"""`smokefill eval`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from surrogates.cli import options
from surrogates.cli.output import reporting


def evaluate(
    path: Annotated[Path, Argument(metavar="SURFACE", help="A surface file, such as hall-results/S.json.")],
    values: options.Values = None,
    as_json: options.AsJson = False,
) -> None:
    """Give the value of a formula at one point."""
    with reporting(as_json) as output:
        from surrogates.surfaces import load_surface

        surface, point = load_surface(path), options.parse_values(values)
        value = surface(**point)
        output.show(f"{surface.name} = {value:.5g}", {"surface": surface.name, "point": point, "value": value})
