"""The `smokefill` command. Each command imports the library only when it runs, so that `--help` is quick."""

import atexit
import gc
import os
from collections.abc import Sequence
from typing import Annotated

import typer

from surrogates import __version__
from surrogates.cli.calibrate import calibrate
from surrogates.cli.catalogue import list_entries, new, show
from surrogates.cli.collect import collect
from surrogates.cli.evaluate import evaluate, export
from surrogates.cli.fit import fit
from surrogates.cli.output import Commands
from surrogates.cli.run import run, sweep
from surrogates.cli.simulate import simulate
from surrogates.cli.terminal import spell_out_unprintable

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run)
app.command()(sweep)
app.command()(collect)
app.command()(fit)
app.command("eval")(evaluate)
app.command()(export)
app.command()(simulate)
app.command()(calibrate)
app.command()(new)
app.command("list")(list_entries)
app.command()(show)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"smokefill {__version__}")
        raise typer.Exit


@app.callback()
def _smokefill(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Smoke-filling formulas, their model uncertainty and a safety index, from a two-zone fire model."""


def _trim_overheads() -> None:
    """Imports make many objects and little garbage, and the matrices here are too small to share among threads."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)  # Spares the last collection, of memory that is about to be returned anyway.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    _trim_overheads()
    spell_out_unprintable()
    app(arguments, prog_name="smokefill")
