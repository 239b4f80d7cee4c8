"""From a scenario to the times at which its criteria are met."""

from typing import TYPE_CHECKING

from zone_runner.lazy import exports_on_demand

if TYPE_CHECKING:
    from zone_runner.builtin import BuiltinEngine
    from zone_runner.cfast import CfastEngine
    from zone_runner.decks import Deck, load_deck, read_deck
    from zone_runner.designs import Design, grid, latin_hypercube, sobol, table_of_points
    from zone_runner.errors import EngineError, InputError, SmokefillWarning
    from zone_runner.scenario import (
        Ambient,
        Change,
        Criterion,
        Detector,
        Fan,
        Fire,
        FireTable,
        Fuel,
        Leak,
        Material,
        Opening,
        RoofVent,
        Room,
        Scenario,
        Sprinkler,
    )
    from zone_runner.sweeps import deck_at, save_table, simulate, sweep
    from zone_runner.tables import read_table
else:
    __getattr__ = exports_on_demand(
        __name__,
        {
            "zone_runner.builtin": "BuiltinEngine",
            "zone_runner.cfast": "CfastEngine",
            "zone_runner.decks": "Deck load_deck read_deck",
            "zone_runner.designs": "Design grid latin_hypercube sobol table_of_points",
            "zone_runner.errors": "EngineError InputError SmokefillWarning",
            "zone_runner.scenario": (
                "Ambient Change Criterion Detector Fan Fire FireTable Fuel Leak "
                "Material Opening RoofVent Room Scenario Sprinkler"
            ),
            "zone_runner.sweeps": "deck_at save_table simulate sweep",
            "zone_runner.tables": "read_table",
        },
    )

__all__ = [
    "Ambient",
    "BuiltinEngine",
    "CfastEngine",
    "Change",
    "Criterion",
    "Deck",
    "Design",
    "Detector",
    "EngineError",
    "Fan",
    "Fire",
    "FireTable",
    "Fuel",
    "InputError",
    "Leak",
    "Material",
    "Opening",
    "RoofVent",
    "Room",
    "Scenario",
    "SmokefillWarning",
    "Sprinkler",
    "deck_at",
    "grid",
    "latin_hypercube",
    "load_deck",
    "read_deck",
    "read_table",
    "save_table",
    "simulate",
    "sobol",
    "sweep",
    "table_of_points",
]


def __dir__() -> list[str]:
    return __all__
