"""Surfaces that a study takes from a file or from the catalogue."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from surrogates.catalogue import find_surface
from surrogates.surfaces import Surface
from zone_runner.errors import InputError


def borrow(name: str, table: Mapping[str, Any], folder: Path) -> Surface:
    """The surface that `[surface.NAME]` names with `from`, under the study's name for it."""
    if "model_error" in table:
        raise InputError(
            f"a borrowed surface keeps its own factor. Remove model_error, and define M_{name} among the variables."
        )
    if others := [key for key in table if key != "from"]:
        raise InputError(
            f'"from" takes a finished surface, so {", ".join(others)} would be ignored. Remove one or the other.'
        )
    source = table["from"]
    if not isinstance(source, str) or not source.strip():
        raise InputError('from must name a file or an entry of the catalogue, such as "S.json" or "ward:S_room".')
    surface = find_surface(source, folder)
    return surface.model_copy(update={"name": name, "notes": (*surface.notes, f"taken from {source}")})
