"""Scenarios and sums that the built-in engine's tests share."""

import numpy as np

from zone_runner.builtin import BuiltinEngine
from zone_runner.builtin.kernel.constants import ATMOSPHERE, GAS_CONSTANT
from zone_runner.scenario import Scenario

ADIABATIC = {"lining": "adiabatic", "floor": "adiabatic"}


def hall(room=None, fire=None, **tables):
    usual = {
        "room": {"name": "hall", "area": 200, "height": 5, **(room or {})},
        "opening": {"between": ["hall", "outside"], "width": 1.8, "height": 2},
        "fire": {"room": "hall", **(fire or {"growth": 0.012})},
        "surface": {"S": {"layer_height": 2}},
    }
    return Scenario(**usual | tables)


def steady(kilowatts, **keys):
    return {"table": {"time": [0], "heat_release": [kilowatts]}, **keys}


def trace(scenario, duration=None, interval=1.0, **settings):
    return BuiltinEngine(**settings).trace(scenario, {}, duration, interval)


def times(scenario, points=None, **settings):
    points = {name: np.asarray(values, float) for name, values in (points or {}).items()}
    count = max(map(len, points.values()), default=1)
    outcomes = BuiltinEngine(**settings).run(scenario, points, count, lambda _: None)
    assert not outcomes.failures
    return outcomes.times


def gas_mass(columns, room):
    """kg in a box-shaped room, by the gas law from its history alone."""
    width, depth = room.plan
    height, pressure = columns[f"{room.name}.layer_height"], ATMOSPHERE + columns[f"{room.name}.pressure"]
    upper, lower = (columns[f"{room.name}.{layer}_temperature"] + 273.15 for layer in ("upper", "lower"))
    return pressure * width * depth / GAS_CONSTANT * ((room.height - height) / upper + height / lower)
