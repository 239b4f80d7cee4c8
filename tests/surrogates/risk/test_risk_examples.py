import functools
import json
import warnings
from pathlib import Path

import pytest

from surrogates import load_study, new_study, run_study
from zone_runner.errors import SmokefillWarning

ROOT = Path(__file__).parents[3]


@functools.cache
def designs(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SmokefillWarning)  # The published surfaces state no range.
        return run_study(load_study(ROOT / "examples" / path)).findings["event_tree"].designs


def scenario(design, **branches):
    (found,) = [part for part in design.scenarios if branches.items() <= part.branches.items()]
    return found


@pytest.mark.parametrize(
    ("case", "printed"),
    [
        ("case 1", [(2.16, 0.10, 0.90), (0.56, 0.72, 0.18), (0, 0.18, 0)]),
        ("case 2", [(2.71, 0.10, 0.90), (1.68, 0.86, 0.04), (0, 0.04, 0)]),
        ("case 3", [(2.71, 0.10, 0.90), (1.68, 0.81, 0.09), (0, 0.09, 0)]),
    ],
)
def test_the_hotel_gives_the_report_s_reliability_diagrams(case, printed):
    steps = designs("hotel/reliability.toml")[case].diagram
    found = [(max(step.beta, 0), step.probability, step.probability_worse) for step in steps]
    assert found == [pytest.approx(row, abs=0.00501) for row in printed]


HOTEL_SCENARIOS = {
    1: ("bell", {"alarm": "fails"}),
    5: ("bell", {"signal": "fails"}),
    7: ("light", {"signal": "fails"}),
    13: ("bell", {"guest": "awake"}),
    15: ("light", {"guest": "awake"}),
}


@pytest.mark.parametrize("length", [30, 60])
@pytest.mark.parametrize("number", HOTEL_SCENARIOS)
def test_the_hotel_s_corridors_agree_with_the_reference_indices(length, number):
    cases = json.loads((ROOT / "tests/reference/safety_indices.json").read_text(encoding="utf-8"))
    (reference,) = [case for case in cases if case["case"] == f"hotel corridor {length} m, scenario {number}"]
    alarm, branches = HOTEL_SCENARIOS[number]
    found = scenario(designs("hotel/societal_risk.toml")[f"{length} m, {alarm}"], door="open", **branches)
    assert found.beta == pytest.approx(reference["beta_form"], abs=0.005)
    assert found.pf == pytest.approx(reference["pf_monte_carlo"], rel=0.05)


def test_the_hotel_s_better_alarm_lowers_the_whole_curve():
    found = designs("hotel/societal_risk.toml")
    for length, guests, frequency in [(30, 12, 0.006), (60, 24, 0.012)]:
        bell, light = found[f"{length} m, bell"], found[f"{length} m, light"]
        assert (bell.frequency, bell.curve.people[-1]) == (pytest.approx(frequency), guests)
        assert all(better < worse for better, worse in zip(light.curve.mean, bell.curve.mean, strict=True))


def test_the_hospital_tree_holds_example_c3_with_its_frequency_and_people():
    path = {"time": "night", "room": "staff", "door": "open", "smoke_doors": "close", "response": "wrong"}
    found = scenario(designs("hospital/designs.toml")["smoke doors and backup"], backup="comes", **path)
    assert 0.3 * found.probability == pytest.approx(1.83e-4, rel=0.01)
    assert found.mean_risk / (0.3 * found.probability) == pytest.approx(14)


def test_the_hospital_designs_rank_as_in_the_report_and_only_the_standard_one_crosses_the_line():
    found = designs("hospital/designs.toml")
    assert sorted(found, key=lambda name: found[name].mean_risk) == ["sprinklers", "smoke doors and backup", "standard"]
    assert [name for name, design in found.items() if not design.verdicts["hospital"].tolerable] == ["standard"]
    for design in found.values():
        assert sum(part.probability for part in design.scenarios) == pytest.approx(1)


def test_the_template_runs_as_it_stands_and_wider_exits_lower_its_risk(tmp_path):
    found = designs(new_study("event-tree", tmp_path / "tree.toml"))
    assert 0 < found["wide exits"].mean_risk < found["narrow exits"].mean_risk
