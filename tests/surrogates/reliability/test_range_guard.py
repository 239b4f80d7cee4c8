import math
import warnings

import numpy as np
import pytest
from scipy import stats

from surrogates.distributions import parse_distribution
from surrogates.reliability import LimitState, form
from surrogates.reliability.engine_check import form_on_model
from surrogates.surfaces import Formula, Surface
from zone_runner.errors import SmokefillWarning

HALL = Surface(
    name="S",
    formula=Formula(coefficient=1.53, exponents={"alpha": -0.26, "H": 0.45, "A": 0.55}),
    ranges={"alpha": (0.006, 0.04), "H": (3, 9), "A": (50, 2000)},
)
VARIABLES = {
    "alpha": "triangular(0.006, 0.012, 0.04)",
    "H": "uniform(3, 6)",
    "A": "uniform(50, 150)",
    "M_S": "normal(1.35, 0.13)",
    "M_E": "normal(1, 0.3)",
    "D": "triangular(30, 45, 60)",
    "R": "triangular(20, 30, 40)",
}
MARGIN = "M_S*S - D - R - M_E*0.55*A"


def dance_hall(**changes):
    return LimitState(MARGIN, VARIABLES | changes, HALL)


def test_report_5006_s_growth_rates_leave_the_range_that_it_fitted():
    with pytest.warns(SmokefillWarning) as caught:
        result = form(dance_hall(alpha="triangular(0.006, 0.012, 0.14)"))
    outside = result.outside_range["S"]
    assert outside.inputs == {"alpha": pytest.approx(0.1**2 / (0.134 * 0.128))}
    assert result.design_point["alpha"] < 0.04  # so the design point alone would not have shown it
    assert any("probability of 58.3%" in str(note.message) and "alpha" in str(note.message) for note in caught)
    assert "58.3% of the fires are outside it, but the design point is inside" in str(result)


def test_variables_that_just_fill_the_range_raise_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = form(dance_hall())
    assert result.summary()["outside_range"] == {
        "S": {"probability": 0, "inputs": {}, "design_point": False, "never_met": 0}
    }


@pytest.mark.filterwarnings("ignore::zone_runner.errors.SmokefillWarning")
def test_independent_inputs_combine_and_a_constant_outside_is_certain():
    both = form(dance_hall(H="normal(4, 0.5)", A="uniform(25, 125)")).outside_range["S"]
    assert both.probability == pytest.approx(1 - 0.75 * (1 - stats.norm.cdf(-2)))
    tall = form(dance_hall(H=12)).outside_range["S"]
    assert (tall.probability, tall.at_design_point) == (1, True)


@pytest.mark.parametrize("text", ["gumbel(10, 2)", "gamma(5, 2)", "triangular(1, 2, 9)", "lognormal(3, 2)"])
def test_a_value_maps_back_to_its_standard_normal(text):
    variable = parse_distribution(text)
    assert [variable.to_standard_normal(variable.from_standard_normal(u)) for u in (-4, 0.3, 5)] == pytest.approx(
        [-4, 0.3, 5], abs=1e-6
    )


def test_the_check_gives_the_index_of_the_model_itself_whatever_the_formula():
    def model(points):
        return {"S": 3 * points["alpha"] ** -0.25 * (points["H"] - 2) ** 0.3 * np.sqrt(points["A"]) + 10}

    direct = form(LimitState(MARGIN.replace("*S", "*(3*alpha^-0.25*(H - 2)^0.3*sqrt(A) + 10)"), VARIABLES))
    checked = form_on_model(dance_hall(), model, ["alpha", "H", "A"], ["S"])
    assert abs(form(dance_hall()).beta - direct.beta) > 0.3
    assert checked.beta == pytest.approx(direct.beta, abs=1e-3)
    assert checked.importance == pytest.approx(direct.importance, abs=5e-3)


def test_the_check_says_so_where_the_model_never_reaches_its_criterion():
    checked = form_on_model(dance_hall(), lambda points: {"S": points["H"] * math.nan}, ["H"], ["S"])
    assert not checked.converged
    assert "no time for S near H" in checked.reason
