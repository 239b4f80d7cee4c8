import pytest

from zone_runner.errors import SmokefillWarning
from zone_runner.scenario import Scenario
from zone_runner.scenario.ambiguities import ambiguities
from zone_runner.sweeps import simulate

DOOR = {"between": ["hall", "outside"], "width": 1.8, "height": 2}
FIRE = {"room": "hall", "growth": 0.04}
HEAD = {"name": "head", "room": "hall"}
PLACED = HEAD | {"x": 2, "y": 2}
HALL = {
    "room": {"name": "hall", "area": 100, "height": 4},
    "opening": DOOR,
    "fire": FIRE,
    "surface": {"S": {"layer_height": 2}},
}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"opening": DOOR | {"change": {"time": 500, "to": 0.5}}}, "opening 1 starts shut and opens to 0.5"),
        ({"fire": [FIRE, FIRE], "sprinkler": HEAD | {"distance": 2}}, '"head" counts from the first fire'),
        ({"fire": [FIRE, FIRE | {"start": 200}], "sprinkler": PLACED}, "fire 2 starts late"),
    ],
)
def test_a_run_says_how_it_read_an_ambiguous_scenario(changes, words):
    with pytest.warns(SmokefillWarning, match=words):
        simulate(Scenario(**HALL | changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"opening": DOOR | {"initially": 0, "change": {"time": 500, "to": 0.5}}},
        {"opening": DOOR | {"change": {"time": 500}}},
        {"opening": DOOR | {"change": {"upper_temperature": 250, "to": 0.6}}},
        {"sprinkler": HEAD | {"distance": 2}},
        {"fire": [FIRE, FIRE], "sprinkler": PLACED},
        {"fire": [FIRE, FIRE | {"start": 200}]},
    ],
)
def test_a_plain_scenario_has_no_ambiguity(changes):
    assert list(ambiguities(Scenario(**HALL | changes))) == []
