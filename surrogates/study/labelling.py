"""What a study adds to each surface that it fits: the units that it states, and its own name."""

from collections.abc import Collection, Mapping

from surrogates.surfaces import StudyRecord, Surface
from zone_runner.errors import InputError, suggest, warn
from zone_runner.scenario import Scenario
from zone_runner.scenario.units import units_in
from zone_runner.tables.units import is_same


def check_units(units: Mapping[str, str], swept: Collection[str], scenario: Scenario | None) -> None:
    """`[units]` labels swept names. It converts nothing, so a label that the scenario contradicts gets a warning."""
    used = units_in(scenario) if scenario else {}
    for name, unit in units.items():
        if name not in swept:
            raise InputError(f'units: "{name}" is not a swept name. {suggest(name, swept)}')
        if unit and name in used and not is_same(unit, used[name]):
            warn(f'[units] labels {name} "{unit}", but the study uses it in {used[name]}. Nothing is converted.')


def labelled(surface: Surface, units: Mapping[str, str], study: StudyRecord | None) -> Surface:
    provenance = surface.provenance.model_copy(update={"study": study})
    return surface.with_units(units).model_copy(update={"provenance": provenance})
