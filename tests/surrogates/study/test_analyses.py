import math

import pandas as pd
import pytest

from surrogates import find_surface, load_study, run_study
from tests.formula_engine import FormulaEngine
from zone_runner import InputError

pytestmark = pytest.mark.filterwarnings("ignore::zone_runner.errors.SmokefillWarning")

ONE_POINT = {"[0.006, 0.012, 0.04]": "0.0625", "[3, 5, 7, 9]": "4", "[50, 200, 1000, 2000]": "100"}  # S = 80 s
ALPHA = 0.005 * math.log(50 / 0.92)
FIRE = """
[design_fire]
use = "office"
area = 400
occupants = 50
growth = "exponential(0.005)"
limit_state = "{}"
variables = {{ H = 4, A = 100 }}
"""
FACTORS = '[safety_factors]\navailable = "{}"\nrequired = "lognormal(median=40, sd=10)"\n'


@pytest.fixture
def study(tmp_path):
    def write(text):
        path = tmp_path / "study.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def margin(result):
    return result.summary()["design_fire"]["scenarios"]["fire"]["check"]["margin"]


@pytest.mark.parametrize("source", ["saved.json", "dance-hall@published"])
def test_a_borrowed_surface_goes_by_the_studys_name(source, study, tmp_path):
    find_surface("dance-hall@published").save(tmp_path / "saved.json")
    result = run_study(study(f'[surface.T]\nfrom = "{source}"' + FIRE.format("T")), tmp_path / "out")
    assert margin(result) == pytest.approx(1.53 * ALPHA**-0.26 * 4**0.45 * 100**0.55)
    assert "M_T = normal(1.35, 0.13)" in str(result)
    assert pd.read_csv(tmp_path / "out" / "design_fires.csv")["alpha"][0] == pytest.approx(ALPHA)


def test_borrowed_and_fitted_surfaces_serve_together(hall_file):
    end = '[surface.T]\nfrom = "dance-hall@published"' + FIRE.format("S - T")
    result = run_study(hall_file(end=end), engine=FormulaEngine())
    assert margin(result) == pytest.approx(40 * ALPHA**-0.25 - result.surfaces["T"](alpha=ALPHA, H=4, A=100))
    assert result.complete


def test_a_single_points_time_serves_every_analysis(hall_file):
    path = hall_file(ONE_POINT, reliability=False, end=FACTORS.format("S") + FIRE.format("S - 30"))
    result = run_study(path, engine=FormulaEngine())
    assert margin(result) == pytest.approx(50)
    assert result.findings["safety_factors"].factors["available"].design == pytest.approx(80)


def test_an_analysis_that_fails_leaves_the_others(hall_file, tmp_path):
    end = FIRE.format("ln(-S)") + "[safety_factors]"
    result = run_study(hall_file(end=end), tmp_path / "out", FormulaEngine())
    assert not result.complete
    assert "[design_fire] has no result" in result.problems[0]
    assert result.findings["safety_factors"].beta == pytest.approx(result.reliability.beta)
    assert (tmp_path / "out" / "safety_factors.csv").exists()


def test_a_table_that_cannot_be_saved_loses_no_result(study, tmp_path):
    (tmp_path / "design_fires.csv").mkdir()
    result = run_study(study(FIRE.format("1 - alpha")), tmp_path)
    assert "cannot be written" in result.problems[0]
    assert margin(result) == pytest.approx(1 - ALPHA)


def test_a_mistake_in_an_analysis_is_met_before_the_sweep(hall_file, tmp_path):
    with pytest.raises(InputError, match=r"design_fire: .*escape"):
        run_study(hall_file(end=FIRE.format("S - escape")), tmp_path / "out", FormulaEngine())
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[surface.S]\nfrom = "dance-hal"', "dance-hall"),
        ('[surface.S]\nfrom = "missing.json"', "cannot be read"),
        ("[surface.S]\nfrom = 3", "must name a file"),
        ('[surface.S]\nfrom = "dance-hall"\nlayer_height = 2', "layer_height would be ignored"),
        ('[surface.S]\nfrom = "dance-hall"\nmodel_error = "none"', "define M_S"),
        ('[[design_fire]]\nuse = "office"', "single brackets"),
        ('[design_fires]\nuse = "office"', 'Did you mean "design_fire"'),
        ("[safety_factors]", "or else a limit_state"),
    ],
)
def test_a_mistake_is_refused_on_loading(text, message, study):
    with pytest.raises(InputError, match=message):
        load_study(study(text))
