import pytest

from zone_runner.cfast import CfastEngine
from zone_runner.errors import InputError
from zone_runner.scenario import Scenario


@pytest.fixture(scope="session")
def cfast():
    try:
        return CfastEngine()
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def hall():
    """Makes a small hall, with any of its tables replaced."""

    def make(**tables):
        usual = {
            "room": {"name": "hall", "area": 100, "height": 4},
            "opening": {"between": ["hall", "outside"], "width": 1.8, "height": 2},
            "fire": {"room": "hall", "growth": 0.04},
            "surface": {"S": {"room": "hall", "layer_height": 2}},
        }
        return Scenario(**usual | tables)

    return make
