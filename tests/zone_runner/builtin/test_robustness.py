import numpy as np
import pytest

from tests.zone_runner.builtin.buildings import gas_mass, hall, times, trace
from tests.zone_runner.builtin.random_buildings import random_building
from zone_runner.scenario import Scenario


@pytest.mark.parametrize(("seed", "most_rooms"), [*((seed, 5) for seed in range(120)), (1, 25), (4, 25)])
def test_any_building_runs_to_its_end_with_its_layers_inside_its_rooms(seed, most_rooms):
    scenario = random_building(seed, most_rooms)
    run = trace(scenario, 900, 5)
    assert run.failure is None
    assert run.columns["time"][-1] == 900
    assert all(np.isfinite(values).all() for values in run.columns.values())
    for room in scenario.rooms:
        heights = run.columns[f"{room.name}.layer_height"]
        assert ((heights > 0) & (heights < room.height)).all()
        for layer in ("upper", "lower"):
            assert run.columns[f"{room.name}.{layer}_temperature"].min() > -30
            assert -0.2 < run.columns[f"{room.name}.{layer}_o2"].min() < 21


@pytest.mark.parametrize("seed", range(30))
def test_any_sealed_building_gains_only_the_mass_of_its_fuel(seed):
    scenario = random_building(seed, sealed=True)
    columns, fire = trace(scenario, 300, 5).columns, scenario.fires[0]
    mass = sum(gas_mass(columns, room) for room in scenario.rooms)
    time = np.linspace(0, 300, 3001)
    fuel = np.trapezoid(np.minimum(fire.growth * time**2, fire.peak), time) / 20_000
    assert mass[-1] == pytest.approx(mass[0] + fuel, rel=2e-3)


def test_the_case_that_stalls_cfast_finishes():
    scenario = Scenario(
        room=[{"name": "room", "area": 9, "height": 2.4}, {"name": "corridor", "width": 10, "depth": 2, "height": 2.4}],
        opening=[
            {"between": between, "width": 0.9, "height": 2}
            for between in (["room", "corridor"], ["corridor", "outside"])
        ],
        fire={"room": "room", "growth": 0.19, "elevation": 0.3},
    )
    run = trace(scenario, 900)
    assert (run.failure, run.columns["time"][-1]) == (None, 900)
    assert run.columns["room.heat_release"].max() < 6000  # of the 154 MW that it would have in the open


def test_a_run_does_not_depend_on_its_batch_or_the_number_of_threads():
    scenario, areas = hall({"area": "A"}), np.geomspace(40, 3000, 50)
    together = times(scenario, {"A": areas}, jobs=2)
    assert together.tolist() == times(scenario, {"A": areas[::-1]}, jobs=1)[::-1].tolist()
    assert together[7] == pytest.approx(times(hall({"area": areas[7]}))[0], rel=1e-9)
