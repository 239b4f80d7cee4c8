"""Which error against real fires a surface takes."""

from pathlib import Path
from typing import Any

import pandas as pd

from surrogates.uncertainty import ModelError, model_error_for, resolve_model_error
from surrogates.uncertainty.model_errors import CALIBRATED
from zone_runner.scenario import Scenario


def checked_choice(choice: Any, folder: Path) -> ModelError | str | None:
    """A `model_error` with any file read. None still means that none was chosen."""
    return None if choice is None else resolve_model_error(choice, folder=folder) or "none"


def engine_error(choice: Any, runs: pd.DataFrame, name: str, scenario: Scenario | None = None) -> ModelError | None:
    """By default the calibrated error, or none for a table that does not say which criterion its times are of."""
    if name not in runs.attrs.get("criteria", ()):
        return resolve_model_error(choice)
    scenario = scenario or getattr(runs.attrs.get("origin"), "scenario", None)
    if scenario is not None and not set(scenario.inputs) <= set(runs.columns):
        scenario = None
    return model_error_for(runs, name, scenario, CALIBRATED if choice is None else choice)
