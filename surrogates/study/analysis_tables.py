"""The tables that ask for an analysis of a study's surfaces. Each one's code is imported only if it is asked for."""

import importlib
from collections.abc import Mapping
from typing import Any

from surrogates.analyses import Analysis
from zone_runner.errors import InputError
from zone_runner.files import located

ANALYSES = {
    "event_tree": ("surrogates.risk", "EventTree"),
    "design_fire": ("surrogates.design_fires", "DesignFire"),
    "safety_factors": ("surrogates.safety_factors", "SafetyFactors"),
}


def read_analyses(keys: Mapping[str, Any]) -> dict[str, Analysis]:
    """Those that stand among the keys at the top of a study, by key."""
    tables = {key: keys[key] for key in ANALYSES if key in keys}
    for key, table in tables.items():
        if not isinstance(table, dict):
            raise InputError(f"{key} must be a table, with single brackets: [{key}].")
    return {key: _read(key, table) for key, table in tables.items()}


def _read(key: str, table: Mapping[str, Any]) -> Analysis:
    package, name = ANALYSES[key]
    with located(key):
        return getattr(importlib.import_module(package), name)(**table)
