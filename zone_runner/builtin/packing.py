"""A resolved scenario as the kernel's arrays. Each line here fills one field for a whole batch of runs."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from zone_runner.builtin.kernel import records
from zone_runner.builtin.kernel.constants import (
    ATMOSPHERE,
    CARBON_DIOXIDE,
    MOLAR_MASS,
    NEVER,
    NODES,
    OXYGEN,
    SPECIES,
    WATER,
)
from zone_runner.builtin.kernel.records import Array, Building
from zone_runner.builtin.ladders import ladder
from zone_runner.exposure import KELVIN
from zone_runner.scenario import OUTSIDE, Fan, Fire, Opening, RoofVent, Room, Scenario, Sprinkler
from zone_runner.scenario.conditions import Condition, Quantity, Term, activation_of, condition_of, trigger_of
from zone_runner.scenario.detectors import Sensor
from zone_runner.scenario.numbers import Value
from zone_runner.scenario.vents import Vent

Fields = Mapping[str, Any]

_DRY_AIR_OXYGEN = 0.23
_JET_REACH = 4.0  # ceiling heights, as far as Alpert's correlation holds
_FLOODING = {"square": 0.942**2, "round": 0.754**2 * (4 / np.pi) ** 2.5}  # Cooper's Cs²·D⁵/A^(5/2)
_IN_KELVIN = (Quantity.UPPER_TEMPERATURE, Quantity.LOWER_TEMPERATURE, Quantity.LINK_TEMPERATURE)
_DOSES = {Quantity.FED: records.GAS_DOSE, Quantity.HEAT_FED: records.HEAT_DOSE}


class Layout:
    """The fields of every record. Watches begin with the criteria, then the sensors; sensors begin with the links."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.room_index = {room.name: index for index, room in enumerate(scenario.rooms)} | {
            OUTSIDE: len(scenario.rooms)
        }
        self.links = [sensor.name for sensor in scenario.sensors if sensor.senses_heat]
        self.sections: list[Fields] = []
        self.changes: list[Fields] = []
        self.fire_rows: list[Fields] = []
        self.watches: list[Fields] = []
        self.terms: list[Fields] = []
        self.sensors = [self._link(scenario.sensor_named(name)) for name in self.links]
        for criterion in scenario.criteria.values():
            self._watch(condition_of(criterion, scenario), is_criterion=True)
        self.activations = {sensor.name: self._watch(activation_of(sensor, scenario)) for sensor in scenario.sensors}
        self.rooms = [*map(self._room, scenario.rooms), {}]
        self.vents = [self._vent(vent, index) for index, vent in enumerate(scenario.vents)]
        self.fires = [self._fire(fire) for fire in scenario.fires]
        self.sprinklers = [self._sprinkler(sprinkler) for sprinkler in scenario.sprinklers]

    def pack(self, count: int, **settings: Any) -> Building:
        """Arrays for `count` runs. `settings` are fields of the run itself, such as its tolerance."""
        return Building(
            _filled(records.RUN, count, [self._run() | settings])[:, 0].copy(),
            _filled(records.ROOM, count, self.rooms),
            _filled(records.SECTION, count, self.sections),
            _filled(records.VENT, count, self.vents),
            _filled(records.CHANGE, count, self.changes),
            _filled(records.FIRE, count, self.fires),
            _filled(records.FIRE_ROW, count, self.fire_rows),
            _filled(records.SENSOR, count, self.sensors),
            _filled(records.SPRINKLER, count, self.sprinklers),
            _filled(records.WATCH, count, self.watches),
            _filled(records.TERM, count, self.terms),
        )

    def _run(self) -> dict[str, Any]:
        air = self.scenario.ambient
        return {
            "pressure": air.pressure,
            "temperature": air.temperature + KELVIN,
            "outside_temperature": air.outdoors + KELVIN,
            "inside_species": _humid_air(air.temperature + KELVIN, air.humidity),
            "outside_species": _humid_air(air.outdoors + KELVIN, air.humidity),
            "oxygen_limit": air.oxygen_limit,
            "horizon": self.scenario.horizon,
        }

    def _room(self, room: Room) -> Fields:
        """A room whose section varies exchanges heat as the box of the same volume, height and proportions."""
        profile, (width, depth) = room.volume_profile, room.plan
        first_section = len(self.sections)
        self.sections += [{"height": height, "volume": volume} for height, volume in profile]
        area = profile[-1][1] / room.height
        shrink = np.sqrt(area / (width * depth))
        jet_area = np.minimum(area, np.pi * (_JET_REACH * room.height) ** 2)
        linings = [self.scenario.slabs(names) for names in (room.ceiling_lining, room.lining, room.lining, room.floor)]
        ladders = [ladder(slabs) if slabs else (np.ones(NODES), np.ones(NODES - 1)) for slabs in linings]
        return {
            "width": width * shrink,
            "depth": depth * shrink,
            "height": room.height,
            "level": room.level,
            "area": area,
            "volume": profile[-1][1],
            "is_corridor": room.corridor,
            "first_section": first_section,
            "last_section": len(self.sections) - 1,
            "jet_area": jet_area,
            "jet_share": 0.27 * (jet_area / room.height**2) ** 0.32,
            "emissivity": _side_by_side([slabs[0].emissivity if slabs else 0.0 for slabs in linings]),
            "conducts": [bool(slabs) for slabs in linings],
            "capacity": _side_by_side([capacity for capacity, _ in ladders]),
            "conductance": _side_by_side([conductance for _, conductance in ladders]),
        }

    def _vent(self, vent: Vent, index: int) -> Fields:
        for change in vent.changes:
            timed = change.time is not None
            self.changes.append(
                {
                    "vent": index,
                    "watch": -1 if timed else self._watch(trigger_of(change, vent, self.scenario)),
                    "delay": change.delay + (change.time if timed else 0.0),
                    "to": change.to,
                    "duration": change.duration,
                }
            )
        first, second = (self.room_index[end] for end in vent.ends)
        at_rest = {"share_from": vent.initial_share, "share_to": vent.initial_share, "moves_until": 1.0}
        return {"first": first, "second": second, **at_rest, **self._vent_shape(vent)}

    def _vent_shape(self, vent: Vent) -> Fields:
        home = self.scenario.room_named(vent.home)
        if isinstance(vent, Opening):
            sill = home.level + vent.sill
            extent = {"bottom": sill, "top": sill + vent.height}
            return {"kind": records.OPENING, "full_size": vent.width, "coefficient": vent.flow_coefficient, **extent}
        if isinstance(vent, RoofVent):
            level = home.level if vent.room == OUTSIDE else home.level + home.height
            shape = _FLOODING[vent.shape]
            return {"kind": records.ROOF_VENT, "full_size": vent.area, "coefficient": shape, "top": level}
        assert isinstance(vent, Fan)
        inlet, outlet = (
            (home if end == OUTSIDE else self.scenario.room_named(end)).level + self.scenario.grille_height(vent, end)
            for end in vent.ends
        )
        return {
            "kind": records.FAN,
            "full_size": vent.flow,
            "bottom": inlet,
            "top": outlet,
            "grille": np.sqrt(vent.grille_area) / (1 if vent.grille == "vertical" else 10),
            "stall_from": vent.stall_pressure[0],
            "stall_at": vent.stall_pressure[1],
        }

    def _fire(self, fire: Fire) -> Fields:
        first_row, areas = len(self.fire_rows), fire.column("area")
        times, heats = (fire.table.time, fire.table.heat_release) if fire.table else ((0.0,), (0.0,))
        for row, (time, heat) in enumerate(zip(times, heats, strict=True)):
            columns = {name: fire.column(name)[row] for name in ("elevation", "soot_yield", "co_yield")}
            area = 0.0 if areas[row] is None else areas[row]
            self.fire_rows.append({"time": time, "heat_release": 1000 * fire.scale * heat, "area": area, **columns})
        (x, y), (width, depth) = self.scenario.fire_position(fire), self.scenario.room_named(fire.room).plan
        fuel = fire.molecule
        per_gram = 1000 / fuel.molar_mass
        return {
            "room": self.room_index[fire.room],
            "x": x,
            "y": y,
            "wall_gap": np.maximum(np.minimum(x, width - x), np.minimum(y, depth - y)),
            "reach": _side_by_side([_reach(*sides) for sides in product((x, width - x), (y, depth - y))]),
            "start": fire.start,
            "growth": 0.0 if fire.growth is None else 1000 * fire.growth,
            "peak": NEVER if fire.peak is None else 1000 * fire.peak,
            "heat_per_area": 1000 * fire.hrr_per_area if areas[0] is None else NEVER,
            "row": first_row,
            "last_row": len(self.fire_rows) - 1,
            "is_mccaffrey": fire.plume == "mccaffrey",
            "radiative_fraction": fire.radiative_fraction,
            "heat_of_combustion": 1e6 * fire.heat_of_combustion,
            "full_carbon_dioxide": fuel.C * MOLAR_MASS[CARBON_DIOXIDE] * per_gram,
            "water_yield": (fuel.H - fuel.Cl) / 2 * MOLAR_MASS[WATER] * per_gram,
            "inert_yield": (14.01 * fuel.N + 36.458 * fuel.Cl) / fuel.molar_mass,
            "cap": NEVER,
        }

    def _link(self, sensor: Sensor) -> Fields:
        x, y, height = self.scenario.sensor_position(sensor)
        room = self.room_index[sensor.room]
        return {"kind": records.LINK, "room": room, "x": x, "y": y, "height": height, "rti": sensor.rti}

    def _sprinkler(self, sprinkler: Sprinkler) -> Fields:
        return {
            "watch": self.activations[sprinkler.name],
            "room": self.room_index[sprinkler.room],
            "to": sprinkler.to,
            "duration": sprinkler.duration,
            "decay": NEVER if sprinkler.spray_density is None else 3 * sprinkler.spray_density**-1.8,
        }

    def _watch(self, condition: Condition, is_criterion: bool = False) -> int:
        first_term = len(self.terms)
        for clause in condition:
            self.terms += [self._term(term, place == len(clause.terms)) for place, term in enumerate(clause.terms, 1)]
        extent = {"first_term": first_term, "end_term": len(self.terms)}
        self.watches.append({**extent, "is_criterion": is_criterion, "time": NEVER})
        return len(self.watches) - 1

    def _term(self, term: Term, ends_clause: bool) -> Fields:
        if term.quantity in _DOSES:
            subject = len(self.sensors)
            dose = {"kind": _DOSES[term.quantity], "room": self.room_index[term.subject], "height": term.height}
            self.sensors.append(dose)
        elif term.quantity == Quantity.LINK_TEMPERATURE:
            subject = self.links.index(term.subject)
        else:
            subject = self.room_index[term.subject]
        return {
            "quantity": term.quantity,
            "subject": subject,
            "height": term.height,
            "limit": term.limit + KELVIN if term.quantity in _IN_KELVIN else term.limit,
            "ends_clause": ends_clause,
        }


def _filled(dtype: np.dtype, count: int, items: Sequence[Fields]) -> Array:
    """What all runs share is written once and copied as bytes, which is far quicker than field by field."""
    shared = np.zeros(len(items), dtype)
    varying = []
    for index, fields in enumerate(items):
        for name, value in fields.items():
            if np.ndim(value) > dtype[name].ndim:
                varying.append((name, index, value))
            else:
                shared[name][index] = value
    array = np.tile(shared.view(np.uint8), count).view(dtype).reshape(count, len(items))
    for name, index, value in varying:
        array[name][:, index] = value
    return array


def _side_by_side(values: Sequence[Value]) -> Array:
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def _reach(across: Value, along: Value) -> Value:
    """Radius of the quarter disc that looks like this rectangle from just above its corner."""
    return np.pi / 2 * across * along / (np.hypot(across, along) + 1e-9)


def _humid_air(temperature: Value, humidity: Value) -> Array:
    """Mass fractions, with the vapour pressure of water from Antoine's equation."""
    water = humidity * np.exp(23.2 - 3816 / (temperature - 46)) / ATMOSPHERE * MOLAR_MASS[WATER] / 0.028584
    fractions = {OXYGEN: _DRY_AIR_OXYGEN / (1 + water), WATER: water / (1 + water)}
    return _side_by_side([fractions.get(species, 0.0) for species in range(SPECIES)])
