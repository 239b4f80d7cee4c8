import functools
import json

import pytest

from surrogates.reliability import LimitState, importance_sampling, monte_carlo, solve_for, sorm, vary
from zone_runner.errors import InputError, SmokefillWarning

pytestmark = pytest.mark.filterwarnings("error::zone_runner.errors.SmokefillWarning")

VARIABLES = {"R": "normal(110, 3)", "L": "normal(100, 4)", "k": 0}
LINEAR = LimitState("R - L + k", VARIABLES)


def test_constant_or_variable_at_levels_has_the_closed_form():
    assert vary(LINEAR, "k", [-15, 0, 5]).betas == pytest.approx([-1, 2, 3])
    assert vary(LINEAR, "L", [101, "normal(90, 4)"]).table()["beta"].tolist() == pytest.approx([3, 4])


def test_warning_names_its_level():
    with pytest.warns(SmokefillWarning, match="Where k = 5, k = 6: FORM did not converge"):
        curve = vary(LimitState("x + k", {"x": "uniform(-1, 3)", "k": 0}), "k", [0, 5, 6])
    assert not curve.converged
    assert json.loads(json.dumps(curve.summary(), allow_nan=False))[1]["beta"] is None


def test_holding_a_correlated_variable_is_reported():
    with pytest.warns(SmokefillWarning, match="correlations are dropped"):
        curve = vary(LimitState("R - L + k", VARIABLES, correlation={("R", "L"): 0.5}), "L", [101])
    assert curve.betas == pytest.approx([3])


@pytest.mark.parametrize("method", [sorm, functools.partial(monte_carlo, samples=100_000), importance_sampling])
def test_every_method_finds_the_value_of_the_closed_form(method):
    assert solve_for(LINEAR, "k", 1, (-20, 40), method).value == pytest.approx(-5, abs=0.1)


def test_safer_side_is_stated():
    assert str(solve_for(LINEAR, "L", 3, (90, 120))) == "L = 101 gives beta = 3 (FORM); lower is safer"
    assert str(solve_for(LINEAR, "R", 3, (90, 120))) == "R = 112 gives beta = 3 (FORM); higher is safer"


def test_bounds_at_which_nothing_or_everything_fails_still_bracket_the_value():
    found = solve_for(LimitState("k - x", {"x": "uniform(0, 1)", "k": 0}), "k", 0, (-5, 9))
    assert found.value == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize(
    ("expression", "beta", "cause"),
    [
        ("R - L + k", 5, "lower throughout; the closest is 4.000, at k = 10"),
        ("R - L + k", 1, "higher throughout"),
        ("R - L + floor(k)", 2.5, "jumps past it at k = 3"),
    ],
)
def test_target_out_of_reach_is_said_plainly(expression, beta, cause):
    with pytest.warns(SmokefillWarning, match=cause):
        found = solve_for(LimitState(expression, VARIABLES), "k", beta, (0, 10))
    assert (found.value, found.converged) == (None, True)


def test_second_solution_is_reported():
    with pytest.warns(SmokefillWarning, match="also passes 1.2 at k = 2"):
        assert solve_for(LimitState("R - L - k^2", VARIABLES), "k", 1.2, (-5, 5)).value == pytest.approx(-2)


def test_target_beyond_the_samples_gives_no_value():
    with pytest.warns(SmokefillWarning, match="too few samples"):
        found = solve_for(LINEAR, "k", 5, (0, 30), functools.partial(monte_carlo, samples=1000))
    assert (found.value, found.converged) == (None, False)


@pytest.mark.parametrize(("name", "between", "message"), [("K", (0, 1), 'mean "k"'), ("k", (1, 0), "lower first")])
def test_bad_target_is_refused(name, between, message):
    with pytest.raises(InputError, match=message):
        solve_for(LINEAR, name, 2, between)
