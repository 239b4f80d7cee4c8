import json
import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from surrogates.reliability import LimitState, form, importance_sampling, monte_carlo, sorm
from surrogates.surfaces import Formula, Surface
from zone_runner.errors import InputError, SmokefillWarning

pytestmark = pytest.mark.filterwarnings("error::zone_runner.errors.SmokefillWarning", "error::RuntimeWarning")

REFERENCE = json.loads((Path(__file__).parents[2] / "reference" / "safety_indices.json").read_text(encoding="utf-8"))
REFERENCE_SAMPLES = 2_000_000
X = {"x": "normal(0, 1)"}
XY = X | {"y": "normal(0, 1)"}


def strict(result):
    return json.loads(json.dumps(result.summary(), allow_nan=False))


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["case"])
def test_pf_is_the_reference_value_within_the_error_of_both_samples(case, method):
    samples, reference = 400_000 if method is monte_carlo else 50_000, case["pf_monte_carlo"]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The simulation")  # Some cases are too rare for counting.
        result = method(LimitState(case["limit_state"], case["variables"]), samples)
    variance = max(reference * (1 - reference), result.pf * (1 - result.pf))
    own = variance / samples if method is monte_carlo else result.estimate.standard_error**2
    assert abs(result.pf - reference) <= 3.5 * math.sqrt(own + variance / REFERENCE_SAMPLES)


def test_sports_hall_has_a_coefficient_of_variation_under_five_percent():
    case = next(case for case in REFERENCE if case["case"] == "sports hall")
    limit_state = LimitState(case["limit_state"], case["variables"])
    result = importance_sampling(limit_state)
    assert result.cov < 0.05
    # The margin is normal once alpha, H, A and R are known, which leaves a mean over those four.
    shares = stats.qmc.Sobol(4, seed=0).random_base2(18).T
    names = ("alpha", "H", "A", "R")
    alpha, height, area, response = (
        limit_state.random[name].quantile(row) for name, row in zip(names, shares, strict=True)
    )
    filling, detection = 0.34 * alpha**-0.05 * height**0.455 * area**1.03, 5.36 * alpha**-0.478 * height**0.7
    sd = np.sqrt((0.14 * filling) ** 2 + (0.2 * detection) ** 2 + 30**2)
    pf = stats.norm.sf((1.35 * filling - detection - response - 100) / sd).mean()
    assert result.pf / pf == pytest.approx(1, abs=3 * result.cov)


@pytest.mark.parametrize("beta", [-30, -9, -1, 0, 2, 9, 30])
def test_importance_sampling_keeps_its_digits_in_both_tails(beta):
    assert importance_sampling(LimitState(f"{beta} - (3*x + 4*y)/5", XY)).beta == pytest.approx(beta, abs=0.015)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("bend", [0.2, -0.05])
def test_paraboloid_has_its_integral(sign, bend):
    pf = integrate.quad(lambda y: stats.norm.pdf(y) * stats.norm.sf(4 + bend * y**2), -12, 12, epsabs=0)[0]
    limit_state = LimitState(f"{sign}*(4 - x + {bend}*y^2)", XY)
    for method in (sorm, importance_sampling):
        assert method(limit_state).beta == pytest.approx(sign * stats.norm.isf(pf), abs=0.01)
    assert sorm(limit_state).curvatures == pytest.approx([2 * bend], abs=1e-5)


def test_sorm_of_one_variable_is_form():
    assert sorm(LimitState("3 - x", X)).beta == pytest.approx(3)


@pytest.mark.parametrize("expression", ["8 - min(5 + x, 4 + y)", "9 - x^2 - y^2"])
def test_sorm_gives_no_number_at_a_corner_or_on_a_sphere(expression):
    with pytest.warns(SmokefillWarning, match="use a simulation"):
        assert strict(sorm(LimitState(expression, XY)))["beta"] is None


def test_importance_sampling_counts_every_design_point():
    assert importance_sampling(LimitState("25 - x^2", X)).pf / stats.norm.sf(5) == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize(("method", "beta"), [(monte_carlo, 1), (importance_sampling, 4), (importance_sampling, -4)])
def test_interval_holds_the_truth_95_times_in_100(method, beta):
    limit_state = LimitState(f"{beta} - x", X)
    intervals = [method(limit_state, 2000, seed).beta_interval for seed in range(300)]
    assert 274 <= sum(low < beta < high for low, high in intervals) <= 295  # three standard deviations


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
def test_seed_decides_the_result(method):
    first, again, other = (method(LimitState("1 - x", X), 10_000, seed).pf for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("margin", "pf"), [("9 - x", 0), ("x - 9", 1)])
def test_samples_all_on_one_side_give_a_bound(margin, pf):
    with pytest.warns(SmokefillWarning, match="only a bound"):
        result = monte_carlo(LimitState(margin, X), 1000)
    found = strict(result)
    assert (found["pf"], found["beta"], found["converged"]) == (pf, None, True)
    assert abs(found["pf_interval"][1 - pf] - pf) == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert "1,000 samples" in str(result)


@pytest.mark.parametrize("method", [monte_carlo, importance_sampling])
@pytest.mark.parametrize("sign", [1, -1])
def test_samples_without_a_value_count_as_failures_and_widen_the_interval(method, sign):
    with pytest.warns(SmokefillWarning, match="no value at .* samples"):
        result = method(LimitState(f"{sign}*(1.5 - x) + 0*sqrt(x + 1.5)", X), 200_000)
    defined = stats.norm.sf(1.5) if sign > 0 else 1 - 2 * stats.norm.sf(1.5)
    assert result.pf == pytest.approx(defined + stats.norm.sf(1.5), abs=0.005)
    assert result.pf_interval[0] == pytest.approx(defined, abs=0.008)
    assert strict(result)["undefined"] > 0


def test_jump_without_a_design_point_is_still_simulated():
    found = strict(importance_sampling(LimitState("4.5 - floor(x)", X)))
    assert found["pf"] == pytest.approx(stats.norm.sf(5), rel=0.05)
    assert (found["method"], found["design_point"], found["importance"]) == ("importance-sampling", {}, {})


@pytest.mark.parametrize("method", [form, sorm, monte_carlo, importance_sampling])
def test_every_method_guards_the_range(method):
    surface = Surface(name="S", formula=Formula(coefficient=1, exponents={"A": 1}), ranges={"A": (1, 9)})
    limit_state = LimitState("M_S*S - 3", {"A": "uniform(2, 10)", "M_S": 1}, surface)
    with pytest.warns(SmokefillWarning, match="probability of 12.5%, the inputs lie outside"):
        assert strict(method(limit_state))["outside_range"]["S"]["probability"] == pytest.approx(1 / 8)


@pytest.mark.parametrize(
    "keys", [{"samples": 0}, {"samples": 1000.5}, {"samples": math.inf}, {"seed": -1}, {"seed": "a"}]
)
def test_bad_samples_or_seed_are_refused(keys):
    with pytest.raises(InputError, match="whole number"):
        monte_carlo(LimitState("1 - x", X), **keys)
