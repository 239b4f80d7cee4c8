import tomllib
from pathlib import Path

import numpy as np
import pytest

from zone_runner.scenario import Scenario

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("study", ["hall", "corridor"])
def test_times_are_within_one_percent_of_independent_cfast_runs(cfast, study):
    tables = tomllib.loads((ROOT / "examples" / f"{study}.toml").read_text(encoding="utf-8"))
    scenario = Scenario(**{key: tables[key] for key in ("room", "opening", "fire", "surface")})
    reference = np.genfromtxt(ROOT / "tests" / "reference" / f"cfast_{study}.csv", delimiter=",", names=True)
    finished = []

    outcomes = cfast.run(scenario, {name: reference[name] for name in scenario.inputs}, len(reference), finished.append)

    assert outcomes.failures == {}
    assert outcomes.times == pytest.approx(np.column_stack([reference[name] for name in scenario.criteria]), rel=0.01)
    assert sum(finished) == len(reference)


def test_version_is_recorded(cfast):
    assert "CFAST" in cfast.version
