import numpy as np
import pytest

from zone_runner import InputError, Scenario
from zone_runner.scenario import resolved

POINTS = {"H": np.array([5.0, 3.0])}
FIRE = {"room": "hall", "growth": "medium"}
DOOR = {"between": ["hall", "outside"], "width": 1, "height": 2}


def hall(**keys):
    return Scenario(**{"room": {"name": "hall", "area": 100, "height": "H"}, "fire": FIRE} | keys)


def test_expressions_become_a_value_for_each_point():
    scenario = hall(surface={"S": {"layer_height": "1.6 + 0.1*H"}})
    assert scenario.inputs == ("H",)
    assert resolved(scenario, POINTS).criteria["S"].layer_height == pytest.approx([2.1, 1.9])


def test_medium_fire_reaches_1055_kw_in_300_s():
    assert hall().fires[0].growth * 300**2 == pytest.approx(1055)


def test_opening_may_reach_the_ceiling():
    assert resolved(hall(opening=DOOR | {"height": "H"}), POINTS).openings[0].height.tolist() == [5, 3]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"opening": DOOR | {"height": 3.2}}, r'opening 1: .*3\.2 m .*"hall" is 3 m high where H = 3'),
        ({"opening": DOOR | {"sill": 1.5}}, r"opening 1: .*3\.5 m"),
        ({"opening": DOOR | {"width": "H - 4"}}, "width must be 0 or more.* where H = 3"),
        ({"opening": DOOR | {"width": "W"}}, 'unknown name "W"'),
        ({"opening": DOOR | {"between": ["hal", "outside"]}}, 'Did you mean "hall"'),
        ({"opening": DOOR | {"between": ["hall", "hall"]}}, "to itself"),
        ({"surface": {"S": {"layer_height": 4}}}, "surface S: layer_height is 4 m.* where H = 3"),
        ({"surface": {"S": {"upper_temperature": 15}}}, "air starts at 20"),
        ({"surface": {"S": {"detector": "d"}}}, 'no detector or sprinkler "d"'),
        ({"fire": FIRE | {"elevation": 3}}, "fire 1: its base"),
        ({"fire": FIRE | {"heat_of_combustion": 20000}}, "MJ/kg"),
        ({"fire": FIRE | {"x": 11, "y": 1}}, "Move it inside"),
        ({"roof_vent": {"room": "hall", "area": 101}}, "roof_vent 1: its area"),
        ({"room": {"name": "hall", "area": 9, "height": 3, "lining": "gipsum"}}, 'Did you mean "gypsum"'),
    ],
)
def test_parts_that_do_not_fit_are_refused_at_the_first_such_point(keys, message):
    with pytest.raises(InputError, match=message):
        resolved(hall(**keys), POINTS)
