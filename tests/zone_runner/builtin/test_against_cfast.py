from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.families import FAMILIES
from surrogates import load_study
from tests.zone_runner.builtin.buildings import hall, times
from zone_runner.cfast import CfastEngine
from zone_runner.errors import InputError

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(("study", "median", "worst"), [("hall", 0.03, 0.10), ("corridor", 0.05, 0.15)])
def test_the_examples_give_cfast_s_times(study, median, worst):
    scenario = load_study(ROOT / f"examples/{study}.toml").scenario
    reference = pd.read_csv(ROOT / f"tests/reference/cfast_{study}.csv")
    found = times(scenario, {name: reference[name] for name in scenario.inputs})
    differences = abs(found / reference[list(scenario.criteria)].to_numpy() - 1)
    assert np.median(differences) < median
    assert differences.max() < worst


def test_a_fierce_fire_under_a_low_wide_ceiling_gives_cfast_s_time():
    fire = {"growth": 0.19, "elevation": 1, "hrr_per_area": 2000}
    assert times(hall({"area": 3000, "height": 3}, fire))[0, 0] == pytest.approx(306.4, rel=0.03)  # CFAST 8.0.0.dev354


@pytest.mark.parametrize(
    ("title", "median", "worst"),
    [("Halls", 0.03, 0.10), ("Rooms with corridors", 0.05, 0.15), ("Vented halls", 0.05, 0.15)],
)
def test_random_buildings_give_cfast_s_times(title, median, worst):
    try:
        cfast = CfastEngine(timeout=10)
    except InputError as error:
        pytest.skip(str(error))
    family = next(family for family in FAMILIES if family.title == title)
    scenario, points = family.variants[0], family.draw(8, np.random.default_rng(7))
    differences = abs(times(scenario, points) / cfast.run(scenario, points, 8, lambda _: None).times - 1)
    assert np.isfinite(differences).sum() >= 6
    assert np.nanmedian(differences) < median
    assert np.nanmax(differences) < worst
