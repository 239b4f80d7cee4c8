import math
from pathlib import Path

import numpy as np
import pytest

from surrogates import (
    LimitState,
    SafetyFactors,
    find_surface,
    form_factors,
    lognormal,
    lognormal_factors,
    lognormal_index,
    run_study,
)
from zone_runner import InputError, SmokefillWarning

EXAMPLES = Path(__file__).parents[3] / "examples" / "safety_factors"
X, Y = lognormal(400, 120), lognormal(150, 30)
TIMES = {"available": X, "required": Y}
NORMALS = {"R": "normal(20, 3)", "L": "normal(10, 4)"}  # β = 2, at R = L = 16.4


@pytest.mark.parametrize(("occupants", "beta", "printed"), [(10, 3.09, 2.19), (100, 3.72, 2.63)])
def test_the_reports_indices_are_beta_star_of_its_probabilities(occupants, beta, printed):
    result = run_study(EXAMPLES / f"{occupants}_occupants.toml").findings["safety_factors"]
    assert (round(result.target_beta, 2), round(result.beta_star, 2)) == (beta, printed)
    factor = math.exp((printed - 1.28) * math.sqrt(math.log(1 + 0.25**2)))  # equations 17, 18 and 21
    assert [part.factor for part in result.factors.values()] == pytest.approx([factor, factor], rel=2e-3)


@pytest.mark.parametrize(("known", "k"), [("excellent", 1.64), ("good", 1.29), ("reasonable", 0.84), ("poor", 0.25)])
def test_characteristic_values_follow_table_1(known, k):
    factors = lognormal_factors(X, Y, 3, known).factors
    assert math.log(X.median / factors["available"].characteristic) / X.log_sd == pytest.approx(k, abs=0.01)
    assert math.log(factors["required"].characteristic / Y.median) / Y.log_sd == pytest.approx(k, abs=0.01)


@pytest.mark.parametrize("rho", [-0.5, 0, 0.6])
def test_the_index_gives_the_simulated_failure_probability(rho):
    u, v = np.random.default_rng(1).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 200_000).T
    slow = lognormal(300, 60)
    simulated = np.mean(X.from_standard_normal(u) < slow.from_standard_normal(v))
    assert lognormal_factors(X, slow, log_correlation=rho).pf == pytest.approx(simulated, abs=0.003)


@pytest.mark.parametrize("rho", [-0.5, 0, 0.6])
def test_the_design_values_pass_just_when_the_index_meets_the_target(rho):
    beta = lognormal_index(X, Y, rho)
    assert lognormal_factors(X, Y, beta - 0.01, log_correlation=rho).passes
    assert not lognormal_factors(X, Y, beta + 0.01, log_correlation=rho).passes
    assert not lognormal_factors(X, Y, beta - 0.01, log_correlation=rho, simplified=True).passes


def test_a_power_law_of_lognormals_gives_the_closed_form():
    alpha, factor = lognormal(0.015, 0.002), lognormal(1.2, 0.2)
    variables = {"alpha": alpha, "M_S": factor, "H": 5, "A": 400}
    table = SafetyFactors(available="M_S*S", required="20*alpha^-0.5", variables=variables)
    result = table.run(find_surface("dance-hall@published"))
    mean = math.log(factor.median * 1.53 * 5**0.45 * 400**0.55 / 20 * alpha.median**0.24)
    assert result.beta == pytest.approx(mean / math.hypot(factor.log_sd, 0.24 * alpha.log_sd), rel=1e-3)
    shared = 0.26 * alpha.log_sd
    assert result.log_correlation == pytest.approx(shared / math.hypot(shared, factor.log_sd), abs=1e-3)


def test_a_time_that_is_far_from_lognormal_is_warned_of():
    with pytest.warns(SmokefillWarning, match="with their own distributions"):
        SafetyFactors(available=400, required="200 + R", variables={"R": "lognormal(20, 20)"}).run()


def test_form_factors_of_two_normals_are_the_closed_form():
    factors = form_factors(LimitState("R - L", NORMALS)).factors
    assert (factors["R"].role, factors["L"].role) == ("resistance", "load")
    assert factors["R"].factor == pytest.approx((20 - 1.64485 * 3) / 16.4, rel=1e-5)
    assert factors["L"].factor == pytest.approx(16.4 / (10 + 1.64485 * 4), rel=1e-5)


@pytest.mark.parametrize("mean", [20, 10, 5])
def test_a_target_moves_the_design_point_along_its_direction(mean):
    result = form_factors(LimitState("R - L", NORMALS | {"R": f"normal({mean}, 3)"}), 3, fractiles={"L": 0.5})
    assert result.factors["R"].design == pytest.approx(mean - 0.6 * 3 * 3, abs=1e-4)
    assert result.factors["L"].factor == pytest.approx((10 + 0.8 * 3 * 4) / 10, abs=1e-4)
    assert result.passes is False


def test_a_correlated_resistance_stays_one_above_its_median():
    factors = form_factors(LimitState("R - L", NORMALS, correlation={("R", "L"): 0.9})).factors
    assert factors["R"].design > 20
    assert factors["R"].role == "resistance"


def test_a_study_takes_the_design_point_of_its_reliability():
    result = run_study(EXAMPLES / "design_point.toml")
    design = {name: part.design for name, part in result.findings["safety_factors"].factors.items()}
    assert design == pytest.approx(result.summary()["reliability"]["design_point"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"available": X}, "give both"),
        (TIMES | {"limit_state": "R - L"}, "give both"),
        (TIMES | {"log_correlation": 1.5}, "between -1 and 1"),
        (TIMES | {"characteristic": 95}, "write 0.05"),
        (TIMES | {"target_beta": 3, "occupants": 10}, "either target_beta"),
        (TIMES | {"target_beta": -1}, "above 0"),
        (TIMES | {"occupants": 0}, "occupants"),
        (TIMES | {"correlation": 0.3}, "would be ignored"),
        ({"available": 300, "required": 100}, "never varies"),
        ({"available": X, "required": -5}, "above zero"),
        ({"available": "R", "required": "L", "variables": NORMALS}, "has no logarithm"),
        ({"limit_state": "R - L", "variables": NORMALS, "fractiles": {"Q": 0.5}}, "not a random variable"),
    ],
)
def test_a_mistake_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        SafetyFactors(**keys).run()
