import math

import numpy as np
import pytest
from scipy import stats

from surrogates.reliability import LimitState, form, importance_sampling, monte_carlo, sorm
from surrogates.surfaces import Formula, Surface
from zone_runner.errors import InputError

NORMALS = {"R": "normal(110, 3)", "L": "normal(100, 4)"}


@pytest.mark.parametrize("method", [form, sorm, monte_carlo, importance_sampling])
@pytest.mark.parametrize("given", [{("R", "L"): 0.3}, {"L": {"R": 0.3}}, [["R", "L", 0.3]]])
def test_difference_of_correlated_normals_has_its_closed_form(method, given):
    beta = 10 / math.sqrt(9 + 16 - 2 * 0.3 * 12)
    assert method(LimitState("R - L", NORMALS, correlation=given)).beta == pytest.approx(beta, abs=0.012)


def test_correlation_is_that_of_the_lognormals_themselves():
    limit_state = LimitState("R - L", {"R": "lognormal(3, 3)", "L": "lognormal(1, 0.5)"}, correlation={("R", "L"): 0.6})
    spread = math.sqrt(math.log(2) + math.log(1.25) - 2 * math.log(1 + 0.6 * 1 * 0.5))
    assert form(limit_state).beta == pytest.approx(math.log(3 / math.sqrt(2 / 1.25)) / spread, abs=1e-6)


@pytest.mark.parametrize("order", ["RLz", "zLR"])
def test_importance_ignores_order_and_a_variable_without_effect(order):
    variables = {name: (NORMALS | {"z": "gumbel(1, 1)"})[name] for name in order}
    result = form(LimitState("R - L + 0*z", variables, correlation={"R": {"L": 0.3, "z": 0.6}}))
    assert result.importance == pytest.approx({"R": 9 / 25, "L": 16 / 25, "z": 0}, abs=1e-8)


@pytest.mark.parametrize("load", [1, 4])
def test_sensitivity_is_the_change_in_beta_at_the_same_correlation(load):
    variables = {"a": "lognormal(6, 3)", "b": "triangular(0, 1, 3)", "c": "truncated(gumbel(1, 0.5), 0.5, 3)"}
    limit_state = LimitState(f"a - {load}*(b + c)", variables, correlation={"a": {"b": 0.5, "c": -0.3}})
    found = form(limit_state, check=False).sensitivity
    for name, variable in limit_state.random.items():
        for slope, move in zip(found[name], 0.003 * np.eye(2), strict=True):
            up, down = (form(limit_state.with_variables({name: variable.moved(*way)}), False) for way in (move, -move))
            assert slope == pytest.approx((up.beta - down.beta) / 0.006, rel=2e-3, abs=2e-4)


@pytest.mark.filterwarnings("ignore::zone_runner.errors.SmokefillWarning")
def test_probability_outside_the_range_allows_for_correlation():
    formula = Formula(coefficient=1, exponents={"R": 1, "L": -1})
    surface = Surface(name="S", formula=formula, ranges={"R": (104, 113), "L": (96, 104)})
    found = form(LimitState("S - 1", NORMALS, surface, {("R", "L"): 0.9})).outside_range["S"].probability
    inside = stats.multivariate_normal(cov=[[1, 0.9], [0.9, 1]]).cdf([1, 1], lower_limit=[-2, -1])
    assert found == pytest.approx(1 - inside, rel=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": {"b": 0.9, "c": 0.9}, "b": {"c": -0.9}}, "cannot hold together"),
        ({"a": {"b": 0.9, "c": 0.9}}, "missing pairs"),
        ({"d": {"e": -0.8}}, "between -0.645 and 1.000"),  # 1 − π²/6
        ({"a": {"b": 1}}, "below 1"),
        ({"a": {"b": "high"}}, "below 1"),
        ({"a": {"a": 0.5}}, "different variables"),
        ({"a": {"k": 0.5}}, "k is a number"),
        ({"a": {"B": 0.5}}, 'Did you mean "b"'),
        ({"a": {"b": 0.5}, "b": {"a": 0.4}}, "twice"),
        ({"a": 0.5}, "two names and a number"),
        ([[1, 0.5], [0.5, 1]], "two names and a number"),
        (0.5, "two names and a number"),
    ],
)
def test_impossible_correlation_is_refused(given, message):
    variables = dict.fromkeys("abc", "normal(0, 1)") | dict.fromkeys("de", "exponential(1)") | {"k": 1}
    with pytest.raises(InputError, match=message):
        LimitState("a + b + c + d + e + k", variables, correlation=given)
