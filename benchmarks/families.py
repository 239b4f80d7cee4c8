"""Families of random buildings, on which the two engines are compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zone_runner.scenario import Scenario


@dataclass(frozen=True)
class Family:
    """Variants of one scenario, and the range of each name in them."""

    title: str
    variants: list[Scenario]
    even: dict[str, tuple[float, float]]
    logarithmic: dict[str, tuple[float, float]]

    def draw(self, count: int, generator: np.random.Generator) -> dict[str, np.ndarray]:
        points = {name: generator.uniform(*limits, count) for name, limits in self.even.items()}
        return points | {
            name: np.exp(generator.uniform(*np.log(limits), count)) for name, limits in self.logarithmic.items()
        }


_LININGS = ("gypsum", "concrete")
_FIRE = {"growth": "alpha", "elevation": "z", "hrr_per_area": "q"}
_FIRE_RANGES = {"alpha": (0.003, 0.19), "q": (250.0, 2000.0)}
_SHAPE = {"width": "sqrt(A*shape)", "depth": "sqrt(A/shape)", "height": "H"}
_LAYER = {"layer at 2 m": {"layer_height": 2}}


def _hall(lining: str, fire: dict[str, Any] | None = None, **tables: Any) -> Scenario:
    usual = {
        "room": {"name": "hall", "lining": lining, **_SHAPE},
        "opening": {"between": ["hall", "outside"], "width": "door", "height": 2},
        "fire": {"room": "hall", **_FIRE, **(fire or {})},
        "surface": _LAYER,
    }
    return Scenario(**usual | tables)


def _room_and_corridor(lining: str, criteria: dict[str, Any]) -> Scenario:
    return Scenario(
        room=[
            {"name": "room", "lining": lining, **_SHAPE},
            {"name": "corridor", "lining": lining, "width": "L", "depth": "W", "height": "H + step"},
        ],
        opening=[
            {"between": ["room", "corridor"], "width": "door", "height": 2},
            {"between": ["corridor", "outside"], "width": "exit", "height": 2},
        ],
        fire={"room": "room", "peak": 5000, **_FIRE},
        surface=criteria,
        horizon=1200,
    )


_CORRIDOR_EVEN = {"H": (2.4, 3.2), "step": (0, 0.4), "shape": (1, 2), "W": (1.5, 3), "door": (0.8, 1.8), "z": (0, 0.5)}
_CORRIDOR_LOG = {"A": (15.0, 100.0), "L": (10.0, 60.0), "exit": (0.2, 2.0), **_FIRE_RANGES}
_SPRINKLER = {"name": "head", "room": "hall", "distance": "r", "rti": "rti", "temperature": 68}
_TENABILITY = {
    "upper layer 200 °C": {"upper_temperature": 200},
    "lower layer 40 °C": {"lower_temperature": 40},
    "80 °C at the head": {"temperature": 80},
    "radiation 2.5 kW/m²": {"radiation": 2.5},
    "visibility 10 m": {"visibility": 10},
    "FED 0.3": {"fed": 0.3},
    "heat FED 0.3": {"heat_fed": 0.3},
    "hotel set": {"tenability": "hotel"},
    "hospital set": {"tenability": "hospital"},
}

FAMILIES = [
    Family(
        "Halls",
        [_hall(lining) for lining in _LININGS],
        {"H": (3, 16), "shape": (1, 4), "z": (0, 1), "door": (0.9, 4)},
        {"A": (40, 3000), **_FIRE_RANGES},
    ),
    Family(
        "Rooms with corridors",
        [
            _room_and_corridor(
                lining,
                {
                    "room's layer at 1.9 m": {"room": "room", "layer_height": 1.9},
                    "corridor's layer at 1.9 m": {"room": "corridor", "layer_height": 1.9},
                    "corridor's upper layer 80 °C": {"room": "corridor", "upper_temperature": 80},
                },
            )
            for lining in _LININGS
        ],
        _CORRIDOR_EVEN,
        _CORRIDOR_LOG,
    ),
    Family(
        "Vented halls",
        [
            _hall(lining, roof_vent={"room": "hall", "area": "roof"}, fan={"room": "hall", "extract": "fan"})
            for lining in _LININGS
        ],
        {"H": (4, 12), "shape": (1, 4), "z": (0, 1), "door": (2, 8)},
        {"A": (200, 2000), "roof": (0.5, 8), "fan": (0.5, 10), **_FIRE_RANGES},
    ),
    Family(
        "Sprinklered halls",
        [
            _hall("gypsum", sprinkler=_SPRINKLER | response, surface={"activation": {"detector": "head"}, **_LAYER})
            for response in ({}, {"to": 0.1, "duration": 120})
        ],
        {"H": (3, 9), "shape": (1, 4), "z": (0, 1), "door": (1.8, 6), "r": (1, 3)},
        {"A": (300, 5000), "rti": (35, 200), **_FIRE_RANGES},
    ),
    Family(
        "Criteria in halls",
        [
            _hall(
                lining,
                {"peak": 20_000},
                detector={"name": "smoke", "room": "hall"},
                surface={"smoke detector": {"detector": "smoke"}, **_TENABILITY},
                horizon=1800,
            )
            for lining in _LININGS
        ],
        {"H": (3, 9), "shape": (1, 4), "z": (0, 0.5), "door": (1.8, 6)},
        {"A": (100, 2000), **_FIRE_RANGES},
    ),
    Family(
        "Criteria in corridors",
        [
            _room_and_corridor(lining, {name: {"room": "corridor", **test} for name, test in _TENABILITY.items()})
            for lining in _LININGS
        ],
        _CORRIDOR_EVEN,
        _CORRIDOR_LOG,
    ),
]
