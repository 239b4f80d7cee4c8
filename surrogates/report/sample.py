"""The one case of a study that the report draws."""

import math

import numpy as np
import pandas as pd

from surrogates.study import Study
from zone_runner.engine import Engine
from zone_runner.scenario import Scenario
from zone_runner.sweeps import simulate

ROWS = 300  # of a history, at most


def middle_run(study: Study, runs: pd.DataFrame) -> pd.Series:
    """Of the runs that went best, the nearest to the middle of the sweep. Unlike the middle itself, it was checked."""
    status = next(status for status in ("ok", "not_reached", "failed") if (runs["status"] == status).any())
    distance = np.where(runs["status"] == status, 0, math.inf)
    for name in runs.attrs["inputs"]:
        values, middle = runs[name].to_numpy(float), study.design.middle(name)
        if values.min() > 0:
            values, middle = np.log(values), math.log(middle)
        distance = distance + ((values - middle) / (np.ptp(values) or 1)) ** 2
    return runs.iloc[int(distance.argmin())]


def history_of(scenario: Scenario, point: dict[str, float], run: pd.Series, engine: str | Engine) -> pd.DataFrame:
    """The history of a run, up to its last criterion."""
    end = float(np.max(run[list(scenario.criteria)].to_numpy(float)))
    if math.isnan(end):
        return simulate(scenario, point, engine, interval=5, plausibility=False)
    return simulate(scenario, point, engine, interval=max(1, end // ROWS), plausibility=False)
