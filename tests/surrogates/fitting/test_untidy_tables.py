"""Slips in a table that must not change a formula in silence."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from surrogates import LimitState, fit_surface, form
from zone_runner import SmokefillWarning

REFERENCE = Path(__file__).parents[2] / "reference"
HALL = pd.read_csv(REFERENCE / "cfast_hall.csv")
pytestmark = pytest.mark.filterwarnings("ignore::zone_runner.errors.SmokefillWarning")


@pytest.mark.parametrize(("status", "horizon"), [(True, 600), (True, None), (False, 600)])
def test_the_end_of_the_run_written_as_a_time_is_censored(status, horizon):
    late = HALL.S > 600
    table = HALL.assign(status=np.where(late, "not_reached", "ok")) if status else HALL
    expected = fit_surface(table.assign(S=HALL.S.mask(late)), horizon=600)
    with pytest.warns(SmokefillWarning, match=f"not reached in the {late.sum()} rows"):
        found = fit_surface(table.assign(S=HALL.S.clip(upper=600)), horizon=horizon)
    assert found.fit.censored == late.sum()
    assert found.exponents == expected.exponents


def test_a_typing_error_is_named_and_removes_no_input():
    with pytest.warns(SmokefillWarning, match="S in data row 4 misses the formula"):
        surface = fit_surface(HALL.assign(S=HALL.S.mask(HALL.index == 3, 5)))
    assert surface.inputs == ("alpha", "H", "A")


def test_another_result_on_a_full_grid_is_no_input():
    with pytest.warns(SmokefillWarning, match='"S_room" follows from alpha, L.* not used'):
        surface = fit_surface(pd.read_csv(REFERENCE / "cfast_corridor.csv"), "S_corridor")
    assert surface.exponents == pytest.approx({"alpha": -0.231, "L": 0.34}, abs=0.005)


@pytest.mark.parametrize("heading", ["Run no", "Run ID", "Nr", "Scenario", "Test", "case_number"])
def test_a_row_counter_is_no_input(heading):
    assert fit_surface(pd.concat([pd.Series(range(1, 49), name=heading), HALL], axis=1)).inputs == ("alpha", "H", "A")


def test_a_factor_without_the_model_s_error_warns_wherever_it_stands_for_real_times(recwarn):
    point, variables = {"alpha": 0.012, "H": 5, "A": 200}, {"alpha": 0.012, "H": 5, "A": 200, "R": "normal(150, 20)"}
    calibrated = fit_surface(HALL, model_error="1997")
    calibrated.percentiles([5], **point)
    LimitState("M_S*S - R", variables | {"M_S": "normal(1, 0.3)"}, fit_surface(HALL))
    assert not recwarn
    with pytest.warns(SmokefillWarning, match="too narrow for real times"):
        fit_surface(HALL).percentiles([5], **point)
    with pytest.warns(SmokefillWarning, match="too narrow for real times"):
        LimitState("M_S*S - R", variables, fit_surface(HALL))


def test_a_random_input_that_was_fitted_at_one_level_is_wholly_outside():
    surface = fit_surface(HALL[HALL.H == 3], model_error="1997")
    result = form(LimitState("M_S*S - 150", {"alpha": 0.012, "A": 200, "H": "uniform(6, 9)"}, surface))
    assert result.outside_range["S"].inputs == {"H": 1}
