"""`smokefill new`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surrogates.cli import options
from surrogates.cli.output import reporting


def new(
    source: Annotated[
        str, Argument(metavar="NAME|DECK.in", help="hall, corridor, a name from `smokefill list`, or a CFAST deck.")
    ] = "hall",
    out: Annotated[Path | None, Option("--out", metavar="FILE", help="The new study; NAME.toml by default.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a study to start from. No file is overwritten."""
    with reporting(as_json) as output:
        from surrogates.study import new_study

        path = new_study(source, out)
        argument = f'"{path}"' if " " in str(path) else path
        output.show(f"Saved {path}. Edit it, then: smokefill run {argument}", {"files": [str(path)]})
