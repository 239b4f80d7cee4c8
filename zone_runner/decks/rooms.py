"""&COMP, &MATL and &INIT as the tables of a study."""

from typing import Any

from zone_runner.decks.records import Record, Records
from zone_runner.decks.values import calculated
from zone_runner.errors import InputError, suggest
from zone_runner.scenario import OUTSIDE
from zone_runner.scenario.materials import ADIABATIC

Table = dict[str, Any]

_SURFACES = {"lining": "WALL", "ceiling": "CEILING", "floor": "FLOOR"}
_DEFAULT_MATERIAL = Record(  # input.f90
    "MATL", items={"CONDUCTIVITY": [0.12], "DENSITY": [800.0], "SPECIFIC_HEAT": [0.9], "THICKNESS": [0.012]}
)


def room_name(identifier: str) -> str:
    """A room keeps its ID, unless that would mean the open air."""
    return f"{identifier} room" if identifier.casefold() == OUTSIDE else identifier


def box(comp: Record) -> Table:
    """A room's name, size and level."""
    sizes = {key: comp.amount(key.upper()) for key in ("width", "depth", "height")}
    level = comp.amounts("ORIGIN", [0, 0, 0])[2]
    return {"name": room_name(comp.text("ID")), **sizes, **({"level": level} if level else {})}


def box_named(records: Records, identifier: str, user: Record) -> Table:
    """The room that the record `user` refers to."""
    comps = {comp.text("ID"): comp for comp in records.of("COMP")}
    if identifier not in comps:
        raise InputError(f'{user}: there is no compartment "{identifier}". {suggest(identifier, comps)}')
    return box(comps[identifier])


def ambient(records: Records) -> Table:
    air = records.first("INIT")
    return {
        "temperature": air.amount("INTERIOR_TEMPERATURE", 20),
        "outside_temperature": air.amount("EXTERIOR_TEMPERATURE", 20),
        "pressure": air.amount("PRESSURE", 101_325),
        "humidity": calculated("{} / 100", air.amount("RELATIVE_HUMIDITY", 50)),
        "oxygen_limit": records.first("MISC").amount("LOWER_OXYGEN_LIMIT", 0.15),
    }


def rooms_and_materials(records: Records) -> tuple[list[Table], dict[str, Table]]:
    """The rooms, and the materials that line them. Each thickness of a material gets a name of its own."""
    materials: dict[str, Table] = {}
    rooms = []
    for comp in records.of("COMP"):
        room = box(comp)
        for key, surface in _SURFACES.items():
            slabs = [] if records.first("MISC").flag("ADIABATIC") else _slabs(records, comp, surface)
            names = [_enter(materials, name, slab) for name, slab in slabs] or [ADIABATIC]
            room[key] = names[0] if len(names) == 1 else names
        if comp.flag("HALL"):
            room["corridor"] = True
        heights, areas = comp.amounts("CROSS_SECT_HEIGHTS"), comp.amounts("CROSS_SECT_AREAS")
        if len(heights) != len(areas):
            raise InputError(f"{comp} has {len(areas)} CROSS_SECT_AREAS for {len(heights)} heights. Give one for each.")
        if areas:
            room["cross_section"] = [list(section) for section in zip(heights, areas, strict=True)]
        rooms.append(room)
    return rooms, materials


def _slabs(records: Records, comp: Record, surface: str) -> list[tuple[str, Table]]:
    known = {"DEFAULT": _DEFAULT_MATERIAL} | {matl.text("ID"): matl for matl in records.of("MATL")}
    names, thicknesses = comp.texts(f"{surface}_MATL_ID", ["OFF"] * 3), comp.amounts(f"{surface}_THICKNESS", [0] * 3)
    slabs = []
    for name, thickness in zip(names, thicknesses, strict=True):
        if name in ("OFF", "NULL"):
            continue
        if name not in known:
            raise InputError(f'{comp}: there is no material "{name}". {suggest(name, known)}')
        matl = known[name]
        slab = {
            "conductivity": matl.amount("CONDUCTIVITY"),
            "density": matl.amount("DENSITY"),
            "specific_heat": calculated("1000 * {}", matl.amount("SPECIFIC_HEAT")),
            "thickness": thickness or matl.amount("THICKNESS"),
            "emissivity": matl.amount("EMISSIVITY", 0.9),
        }
        slabs.append((name, slab))
    return slabs


def _enter(materials: dict[str, Table], identifier: str, slab: Table) -> str:
    name, count = identifier, 1
    while name == ADIABATIC or materials.setdefault(name, slab) != slab:
        count += 1
        name = f"{identifier} {count}"
    return name
