import numpy as np
import pytest

from tests.zone_runner.builtin.buildings import hall, steady, times, trace
from zone_runner import exposure
from zone_runner.builtin import BuiltinEngine
from zone_runner.scenario import Scenario

HEAD = {"name": "head", "room": "hall", "distance": 2, "rti": 50}


def at(run, column, time):
    return np.interp(time, run.columns["time"], run.columns[column])


def two_rooms(door, **tables):
    return Scenario(
        room=[{"name": "room", "area": 30, "height": 2.4}, {"name": "corridor", "area": 60, "height": 2.5}],
        opening=[
            {"between": ["room", "corridor"], "width": 1, "height": 2, **door},
            {"between": ["room", "outside"], "width": 1, "height": 0.2},
            {"between": ["corridor", "outside"], "width": 0.2, "height": 2},
        ],
        fire={"room": "room", "growth": 0.02},
        **tables,
    )


def test_a_named_fire_reaches_a_thousand_btu_a_second_on_time_and_stops_at_its_peak():
    run = trace(hall(fire={"growth": "fast", "peak": 2000, "start": 20}), 260)
    assert [at(run, "hall.heat_release", time) for time in (20, 170, 260)] == pytest.approx([0, 1055, 2000])


def test_a_table_is_followed_in_straight_lines_and_is_level_beyond_its_ends():
    run = trace(hall(fire={"table": {"time": [10, 50, 60], "heat_release": [100, 300, 50]}, "scale": 2}), 100)
    assert [at(run, "hall.heat_release", time) for time in (5, 30, 55, 90)] == pytest.approx([200, 400, 350, 100])


@pytest.mark.parametrize(
    ("response", "shares"),
    [({}, [1, 1]), ({"to": 0.1, "duration": 120}, [0.55, 0.1]), ({"spray_density": 0.1}, np.exp([-0.317, -0.951]))],
)
def test_a_sprinkler_controls_the_fire_from_its_size_at_activation(response, shares):
    run = trace(hall(fire={"growth": 0.047}, sprinkler=HEAD | response), 500)
    opened = run.activations["head"]
    assert at(run, "head.link_temperature", opened) == pytest.approx(68, abs=0.3)
    found = [at(run, "hall.heat_release", opened + later) / (0.047 * opened**2) for later in (60, 180)]
    assert found == pytest.approx(shares, rel=0.005)


def test_a_link_warms_as_heskestad_s_ceiling_jet_predicts():
    """1 MW in a hall so large that no layer forms, by the handbook's forms of the plume and the jet."""
    origin = 0.083 * 1000**0.4 - 1.02 * (8 / np.pi) ** 0.5
    rise = 25 * 650 ** (2 / 3) / (6 - origin) ** (5 / 3) * 0.182 * (0.225 + 0.27 * 3 / 6) ** (-4 / 3)
    speed = 1.06 * (9.81 * 6) ** 0.5 * (1000 / (1110 * 6**2.5)) ** (1 / 3) * (3 / 6) ** -0.69
    scenario = hall({"area": 40_000, "height": 6}, steady(1000), detector=HEAD | {"kind": "heat", "distance": 3})
    expected = rise * (1 - np.exp(-30 * speed**0.5 / 50))
    assert at(trace(scenario, 30), "head.link_temperature", 30) - 20 == pytest.approx(expected, rel=0.03)


def test_no_smoke_passes_a_door_before_it_opens():
    run = trace(two_rooms({"change": {"time": 60}}), 120)
    assert at(run, "corridor.upper_optical_density", 60) == 0
    assert at(run, "corridor.layer_height", 120) < 2.2


def test_a_trigger_acts_like_the_time_at_which_it_is_met():
    criteria = {"hot": {"room": "room", "upper_temperature": 100}, "S": {"room": "corridor", "layer_height": 1.9}}
    hot, triggered = times(two_rooms({"change": {"upper_temperature": 100, "to": 0.6, "delay": 5}}, surface=criteria))[
        0
    ]
    timed = times(two_rooms({"change": {"time": hot + 5, "to": 0.6}}, surface=criteria))[0, 1]
    assert triggered > hot + 5
    assert triggered == pytest.approx(timed, rel=0.003)


def test_changes_take_effect_in_the_order_of_their_times():
    opens, shuts = {"time": 50, "to": 1}, {"time": 90, "to": 0}
    runs = [trace(two_rooms({"initially": 0, "change": order}), 150) for order in ([opens, shuts], [shuts, opens])]
    assert at(runs[0], "corridor.layer_height", 150) < 2.45
    assert runs[0].columns["corridor.layer_height"] == pytest.approx(runs[1].columns["corridor.layer_height"])


def test_a_fan_started_by_a_detector_lies_between_always_and_never():
    def filled(**fan):
        return times(hall(detector={"name": "smoke", "room": "hall"}, fan={"room": "hall", "extract": 2, **fan}))[0, 0]

    assert filled(initially=0) < filled(change={"detector": "smoke"}) < filled()


def test_any_is_the_earliest_and_all_the_latest_and_the_cause_is_named():
    low, hot = {"layer_height": 2}, {"upper_temperature": 80}
    scenario = hall(surface={"low": low, "hot": hot, "any": {"any": [hot, low]}, "all": {"all": [hot, low]}})
    outcomes = BuiltinEngine().run(scenario, {}, 1, lambda _: None)
    first, second, earliest, latest = outcomes.times[0]
    assert first < second
    assert (earliest, latest, outcomes.clauses[0, 2]) == (first, second, 1)


def test_doses_radiation_and_visibility_follow_from_the_history():
    tests = {"fed": 0.01, "heat_fed": 0.3, "radiation": 2.5, "visibility": 5}
    run = trace(hall(fire={"growth": 0.047}, surface={name: {name: limit} for name, limit in tests.items()}), None, 0.1)
    time, height = run.columns["time"], run.columns["hall.layer_height"]

    def breathed(name):
        return np.where(height < 1.8, run.columns[f"hall.upper_{name}"], run.columns[f"hall.lower_{name}"])

    upper, lower = run.columns["hall.upper_temperature"], run.columns["hall.lower_temperature"]
    radiation = exposure.smoke_radiation(200**0.5, 200**0.5, height - 1.8, upper, lower)
    met = {
        "fed": np.cumsum(breathed("co") * np.exp(breathed("co2") / 5)) * 0.1 / 60 / 35_000 >= 0.01,
        "heat_fed": np.cumsum(exposure.heat_dose_rate(breathed("temperature"), radiation)) * 0.1 >= 0.3,
        "radiation": radiation >= 2.5,
        "visibility": breathed("optical_density") * np.log(10) >= 3 / 5,
    }
    found = {name: time[flags.argmax()] if flags.any() else time[-1] for name, flags in met.items()}
    assert run.times == pytest.approx(found, rel=0.01)


def test_black_smoke_at_185_degrees_radiates_the_usual_limit():
    assert exposure.smoke_radiation(20, 20, 0, 185, 20) == pytest.approx(2.5, rel=0.01)
    assert exposure.smoke_radiation(2, 2, 1, 185, -273.15) == pytest.approx(2.5 * 0.554, rel=0.01)  # 4 × 0.1385


def test_a_criterion_that_is_never_met_has_no_time_and_is_no_failure():
    assert np.isnan(times(hall(fire=steady(50), surface={"S": {"upper_temperature": 300}}))[0, 0])
