"""`smokefill export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from surrogates.cli import options
from surrogates.cli.output import reporting
from surrogates.cli.terminal import tell, write_utf8
from zone_runner.errors import InputError


def export(
    name: options.SurfaceName,
    to: Annotated[
        str | None, Option(metavar="FORMAT", help="python, excel, c, latex or formula; by default as --out ends.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="The file to write; text is printed without it.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Write a surface for another program, with its range and its uncertainty."""
    with reporting(as_json) as output:
        from surrogates.catalogue.names import find_surface, full_name
        from surrogates.exports import formats
        from surrogates.exports.plain_formula import plain_notes

        surface, chosen = find_surface(name), formats.choose_format(to, out)
        if chosen == "excel" and not out:
            raise InputError("A workbook cannot be printed. Name its file, as in --out S.xlsx.")
        content = formats.export(surface, chosen, out)
        notes = plain_notes(surface) if chosen == "formula" else []
        summary = {"surface": surface.name, "source": full_name(name), "format": chosen, "notes": notes}
        if out:
            output.show("\n  ".join([f"Saved {out}", *notes]), summary | {"files": [str(out)]})
        elif as_json:
            output.show("", summary | {"text": content})
        else:
            write_utf8(str(content).rstrip())
            for note in notes:
                tell(note)
