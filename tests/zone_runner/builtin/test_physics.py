import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.optimize import brentq

from tests.zone_runner.builtin.buildings import ADIABATIC, gas_mass, hall, steady, times, trace

DENSITY, ENTHALPY = 1.1954, 354.6  # kg/m³ and kJ/m³ of air at 20 °C
PULSE = {"table": {"time": [0, 30, 120, 150], "heat_release": [0, 300, 300, 0]}}
PULSE_ENERGY = 300 * 120  # kJ


def test_sealed_room_conserves_mass():
    scenario = hall(fire=PULSE, opening=[])
    mass = gas_mass(trace(scenario, 400, tolerance=1e-4).columns, scenario.rooms[0])
    assert mass[-1] - mass[0] == pytest.approx(PULSE_ENERGY / 20_000, rel=0.03)


@pytest.mark.parametrize("lining", [ADIABATIC, {"lining": "gypsum"}, {"lining": "concrete"}])
def test_sealed_room_conserves_energy(lining):
    columns = trace(hall(lining, PULSE, opening=[]), 400, 0.25, tolerance=1e-4).columns
    internal_energy = columns["hall.pressure"][-1] * 1000 / 0.4 / 1000
    lost = np.trapezoid(columns["hall.heat_loss"], columns["time"])
    fuel_enthalpy = PULSE_ENERGY / 20_000 * 1.012 * 293.15
    assert internal_energy + lost == pytest.approx(PULSE_ENERGY + fuel_enthalpy, rel=1e-3)
    assert (lost == 0) == (lining is ADIABATIC)


def test_open_room_loses_the_mass_that_flows_out():
    scenario = hall()
    columns = trace(scenario, 500, 0.5).columns
    mass = gas_mass(columns, scenario.rooms[0])
    gained = cumulative_trapezoid(columns["hall.mass_gain"], columns["time"], initial=0)
    assert gained[-1] < -200
    assert mass - mass[0] == pytest.approx(gained, abs=0.005 * -gained[-1])


def test_weak_fire_fills_a_tall_room_as_zukoski_found():
    """Zukoski 1978: z = (H^(-2/3) + 2k·Q^(1/3)·t/(3ρA))^(-3/2) for a plume of k·Q^(1/3)·z^(5/3) and little expansion.

    With McCaffrey's exponents the same integral has a closed form too, and no virtual origin to blur it.
    """
    heat, area, height, layer = 100, 400, 6, 3
    fire = steady(heat, plume="mccaffrey", radiative_fraction=0)
    room = {"area": area, "height": height, **ADIABATIC}
    strength = 0.124 * heat ** (1 - 0.4 * 1.895) / DENSITY
    without_expansion = area * (layer**-0.895 - height**-0.895) / (0.895 * strength)
    exact = solve_ivp(
        lambda z, _: [-area / (strength * z**1.895 + 1.015 * heat / ENTHALPY)], (height, layer), [0], rtol=1e-9
    ).y[0, -1]
    found = times(hall(room, fire, surface={"S": {"layer_height": layer}}))[0, 0]
    assert found == pytest.approx(exact, rel=0.005)
    assert found == pytest.approx(without_expansion, rel=0.06)


def test_heskestad_plume_fills_at_the_handbook_rate():
    """SFPE Handbook: m = 0.071·Qc^(1/3)·(z - z0)^(5/3) + 0.0018·Qc, with z0 = 0.083·Q^0.4 - 1.02·D above the fuel."""
    heat, base = 500, 1.0
    origin = base + 0.083 * heat**0.4 - 1.02 * np.sqrt(4 / np.pi)

    def slowness(z, _):
        entrained = 0.071 * heat ** (1 / 3) * (z - origin) ** (5 / 3) + 0.0018 * heat
        return [-500 / (entrained / DENSITY + heat / ENTHALPY)]

    scenario = hall(
        {"area": 500, "height": 10, **ADIABATIC},
        steady(heat, area=1, elevation=base, radiative_fraction=0),
        surface={"S": {"layer_height": 4}},
    )
    assert times(scenario)[0, 0] == pytest.approx(solve_ivp(slowness, (10, 4), [0], rtol=1e-9).y[0, -1], rel=0.015)


def test_times_converge_as_the_tolerance_shrinks():
    scenario = hall({"area": "A", "height": "H"}, {"growth": "alpha"})
    points = {"alpha": [0.003, 0.012, 0.047, 0.19] * 2, "H": [3] * 4 + [12] * 4, "A": [40, 3000] * 4}
    exact = times(scenario, points, tolerance=1e-7)
    errors = [np.abs(times(scenario, points, tolerance=bound) / exact - 1).max() for bound in (5e-3, 2e-4, 1e-5)]
    assert errors[0] < 0.01
    assert errors[1] < errors[0] / 4
    assert errors[2] < errors[1] / 4


def test_crossing_lies_between_the_samples_that_straddle_it():
    run = trace(hall(), interval=0.5)
    heights = run.columns["hall.layer_height"]
    assert heights[-1] <= 2 < heights[-2]
    assert run.times["S"] == pytest.approx(np.interp(-2, -heights, run.columns["time"]), abs=0.02)


def test_fan_holds_the_layer_where_it_takes_what_the_plume_brings():
    heat, extract = 500, 8
    scenario = hall(
        {"height": 8, **ADIABATIC},
        steady(heat, plume="mccaffrey", radiative_fraction=0),
        fan={"room": "hall", "extract": extract},
    )
    level = brentq(lambda z: 0.124 * heat * (z / heat**0.4) ** 1.895 / DENSITY + heat / ENTHALPY - extract, 1, 8)
    assert trace(scenario, 1500, 50).columns["hall.layer_height"][-1] == pytest.approx(level, rel=0.02)


def test_roof_vent_carries_the_flow_that_the_layer_s_buoyancy_drives():
    """Thomas's formula for a vent with ample inlets, in a steady state where it passes all that the plume brings."""
    heat, vent = 1000, 4
    scenario = hall(
        {"height": 8, **ADIABATIC},
        steady(heat, plume="mccaffrey", radiative_fraction=0),
        opening={"between": ["hall", "outside"], "width": 40, "height": 2},
        roof_vent={"room": "hall", "area": vent},
    )
    last = {name: values[-1] for name, values in trace(scenario, 1500, 50).columns.items()}
    level, rise = last["hall.layer_height"], last["hall.upper_temperature"] - 20
    vented = 0.68 * vent * DENSITY * np.sqrt(2 * 9.81 * (8 - level) * rise * 293.15) / (293.15 + rise)
    assert vented == pytest.approx(0.124 * heat * (level / heat**0.4) ** 1.895, rel=0.05)


def test_a_window_limits_burning_as_kawagoe_found():
    """A fully developed fire releases about 1500·A·√H kW inside its room."""
    door = {"between": ["hall", "outside"], "width": 0.8, "height": 2}
    scenario = hall({"area": 16, "height": 2.5}, {"growth": 0.047, "peak": 8000}, opening=door)
    released = trace(scenario, 900, 10).columns["hall.heat_release"][-1]
    assert released == pytest.approx(1500 * 1.6 * np.sqrt(2), rel=0.25)


def test_fire_in_a_sealed_room_dies_having_released_huggett_s_heat_for_its_oxygen():
    scenario = hall({"area": 30, "height": 2.5}, steady(300, elevation=0.5), opening=[])
    columns = trace(scenario, 900).columns
    height, pressure = columns["hall.layer_height"], 101_325 + columns["hall.pressure"]
    moles = sum(
        pressure * 30 * depth / (8.314 * (columns[f"hall.{layer}_temperature"] + 273.15)) * columns[f"hall.{layer}_o2"]
        for layer, depth in (("upper", 2.5 - height), ("lower", height))
    )
    used = (moles[0] - moles[-1]) / 100 * 0.032
    assert columns["hall.heat_release"][[10, -1]] == pytest.approx([300, 0], abs=10)
    assert np.trapezoid(columns["hall.heat_release"]) == pytest.approx(13_100 * used, rel=0.06)


def test_soot_in_a_sealed_room_is_the_yield_times_the_fuel():
    columns = trace(hall(fire=PULSE | {"soot_yield": 0.05}, opening=[]), 200).columns
    height = columns["hall.layer_height"][-1]
    optical = (
        columns["hall.upper_optical_density"][-1] * (5 - height) + columns["hall.lower_optical_density"][-1] * height
    )
    assert optical * 200 * np.log(10) / 8700 == pytest.approx(0.05 * PULSE_ENERGY / 20_000, rel=0.01)


def test_raising_a_whole_building_changes_nothing():
    assert times(hall({"level": 30})) == pytest.approx(times(hall()), rel=1e-4)


def test_a_corner_fire_draws_less_air_and_a_wall_fire_the_same():
    centre, wall, corner = (
        times(hall(fire={"growth": 0.012, "place": at}))[0, 0] for at in ("centre", "wall", "corner")
    )
    assert wall == pytest.approx(centre, rel=0.02)
    assert corner > 1.25 * centre
