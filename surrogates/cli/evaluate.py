"""`smokefill eval`."""

from typing import Annotated

from typer import Argument

from surrogates.cli import options
from surrogates.cli.output import reporting


def evaluate(
    name: Annotated[str, Argument(metavar="SURFACE", help="A file such as hall-results/S.json, or a catalogue name.")],
    values: options.Values = None,
    as_json: options.AsJson = False,
) -> None:
    """Give the value of a formula at one point."""
    with reporting(as_json) as output:
        from surrogates.catalogue.names import find_surface, full_name, is_catalogue_name

        surface, point = find_surface(name), options.parse_values(values)
        value = surface(**point)
        source = full_name(name)
        origin = f" ({source})" if is_catalogue_name(name) else ""
        summary = {"surface": surface.name, "source": source, "point": point, "value": value}
        output.show(f"{surface.name} = {value:.5g}{origin}", summary)
