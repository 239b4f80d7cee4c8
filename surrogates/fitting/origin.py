"""What a table says about itself: its units, and where it came from."""

from collections.abc import Collection
from importlib import metadata

import pandas as pd

from surrogates.surfaces import DesignRecord, Provenance
from zone_runner.scenario.units import units_in
from zone_runner.tables import stated_units


def units_of(runs: pd.DataFrame, names: Collection[str]) -> dict[str, str]:
    """The units of those of `names` that have a known one. A sweep knows them, and a file may state them."""
    origin = runs.attrs.get("origin")
    known = units_in(origin.scenario) | dict.fromkeys(origin.scenario.criteria, "s") if origin else stated_units(runs)
    return {name: known[name] for name in names if name in known}


def provenance_of(runs: pd.DataFrame) -> Provenance:
    origin, added = runs.attrs.get("origin"), runs.attrs.get("added", 0)
    design = origin and DesignRecord(method=origin.method, points=origin.points, seed=origin.seed, added=added)
    texts = {key: str(runs.attrs[key]) for key in ("engine", "engine_version", "source") if runs.attrs.get(key)}
    return Provenance.model_validate({**texts, "design": design, "smokefill_version": _own_version()})


def _own_version() -> str | None:
    try:
        return metadata.version("smokefill")
    except metadata.PackageNotFoundError:
        return None
