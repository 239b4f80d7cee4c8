"""Rebuild the catalogue in a checkout of the source. `make catalogue` runs this."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from surrogates.catalogue.entries import catalogue
from surrogates.rebuilding.experiments import rebuild
from surrogates.rebuilding.page import with_table
from zone_runner.common.files import read_text, replacing
from zone_runner.errors import EngineError, InputError, SmokefillWarning


def main(
    page: Annotated[Path, typer.Argument(help="The page whose table is to be filled.")],
    cfast: Annotated[bool, typer.Option("--cfast", help="Rerun CFAST even where its study is unchanged.")] = False,
) -> None:
    """Rerun every study and experiment of the catalogue."""
    warnings.simplefilter("ignore", SmokefillWarning)  # Each surface keeps its own caveats.
    try:
        read_text(page)  # A wrong path shows before the runs.
        for entry in catalogue().values():
            print(entry.name, file=sys.stderr)
            rebuild(entry, rerun_cfast=cfast)
        text = with_table(read_text(page), catalogue())
        with replacing(page) as file:
            file.write(text)
    except (InputError, EngineError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    typer.run(main)
