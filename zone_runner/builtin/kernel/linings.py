"""Convection to a room's surfaces, and conduction through the linings behind them."""

from zone_runner.builtin.kernel.constants import CEILING, LOWER_WALL, NODES, SURFACES
from zone_runner.builtin.kernel.jit import compiled
from zone_runner.builtin.kernel.maths import blend, cube_root
from zone_runner.builtin.kernel.radiation import surface_areas
from zone_runner.builtin.kernel.records import Record
from zone_runner.exposure import STEFAN_BOLTZMANN

_NATURAL = (1.52, 1.31, 1.31, 1.52)  # W/(m²·K^4/3) for each surface (Holman)
_BACK = NODES - 1


@compiled
def convect(room: Record) -> None:
    """Take heat from the layers by natural convection, or by the ceiling jet where that takes more.

    A ceiling has one temperature. As in CFAST, where it is wider than the jet's reach that is the temperature under
    the jet, which overstates what the rest radiates back and so errs toward hotter smoke.
    """
    areas = surface_areas(room)
    room.convected = 0.0
    for surface in range(SURFACES):
        layer, area = room.upper if surface < LOWER_WALL else room.lower, areas[surface]
        difference = layer.temperature - room.surface_temperature[surface]
        coefficient = _NATURAL[surface] * cube_root(abs(difference))
        flux = coefficient * difference
        if surface == CEILING:
            jet = room.jet_share * room.strongest_plume / room.jet_area
            area = room.jet_area + (area - room.jet_area) * blend(flux, 0.9 * jet, 1.1 * jet + 1e-9)
            if jet > flux:
                flux, coefficient = jet, 0.0
        flux *= room.conducts[surface]
        layer.heat_gain -= flux * area
        room.convected += flux * area
        room.surface_flux[surface] = flux + room.radiant_flux[surface]
        room.surface_response[surface] = 4 / 3 * coefficient


@compiled
def conduct(room: Record, state: Record, rate: Record, run: Record) -> None:
    """Rates of the nodes' temperatures. The back of each lining faces the outside air."""
    outside = run.outside_temperature
    for surface in range(SURFACES):
        entering = room.surface_flux[surface]
        for node in range(_BACK):
            onward = room.conductance[node, surface] * (state.lining[node, surface] - state.lining[node + 1, surface])
            rate.lining[node, surface] = (entering - onward) / room.capacity[node, surface]
            entering = onward
        back = state.lining[_BACK, surface]
        lost = _NATURAL[surface] * cube_root(abs(back - outside)) * (back - outside)
        lost += STEFAN_BOLTZMANN * (back**4 - outside**4)
        rate.lining[_BACK, surface] = (entering - lost) / room.capacity[_BACK, surface]


@compiled
def linearise_linings(room: Record, state: Record) -> None:
    """How much less heat each face takes in for each kelvin that it warms."""
    for surface in range(SURFACES):
        radiated = 4 * STEFAN_BOLTZMANN * room.emissivity[surface] * state.lining[0, surface] ** 3
        room.front_loss[surface] = room.surface_response[surface] + radiated
        room.back_loss[surface] = 4 * STEFAN_BOLTZMANN * state.lining[_BACK, surface] ** 3


@compiled
def factorise_linings(room: Record, shift: float) -> None:
    """Inverse pivots of the tridiagonal matrix `shift` minus the Jacobian, each row times its capacity."""
    for surface in range(SURFACES):
        behind = room.front_loss[surface]
        for node in range(_BACK):
            held = shift * room.capacity[node, surface] + behind
            room.pivot[node, surface] = 1 / (held + room.conductance[node, surface])
            behind = held * room.conductance[node, surface] * room.pivot[node, surface]
        room.pivot[_BACK, surface] = 1 / (shift * room.capacity[_BACK, surface] + behind + room.back_loss[surface])


@compiled
def solve_linings(room: Record, vector: Record) -> None:
    """Thomas's algorithm, in place."""
    values = vector.lining
    for surface in range(SURFACES):
        carried = 0.0
        for node in range(NODES):
            values[node, surface] = (room.capacity[node, surface] * values[node, surface] + carried) * room.pivot[
                node, surface
            ]
            if node < _BACK:
                carried = room.conductance[node, surface] * values[node, surface]
        for node in range(_BACK - 1, -1, -1):
            link = room.conductance[node, surface] * room.pivot[node, surface]
            values[node, surface] += link * values[node + 1, surface]
