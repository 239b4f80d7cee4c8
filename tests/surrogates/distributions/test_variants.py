import math

import numpy as np
import pytest
from scipy import stats

from surrogates.distributions import lognormal, normal, parse_distribution, truncated
from zone_runner.errors import InputError


@pytest.mark.parametrize(
    ("low", "high"), [(-1, 2), (0, math.inf), (-math.inf, -3), (12, 13), (-15, -14), (10, math.inf)]
)
def test_truncated_normal_is_scipy_s(low, high):
    ours, theirs = truncated(normal(0, 1), low, high), stats.truncnorm(low, high)
    shares = [1e-9, 0.01, 0.5, 0.99]
    assert ours.quantile(shares) == pytest.approx(theirs.ppf(shares), abs=1e-9)
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-6)
    assert parse_distribution(str(ours)) == ours


def test_open_tail_of_a_truncated_variable_keeps_its_digits():
    variable = parse_distribution("truncated(exponential(1), low=5)")  # It has no memory.
    assert variable.from_standard_normal(20.0) == pytest.approx(5 - stats.norm.logsf(20), rel=1e-10)


@pytest.mark.parametrize("centre", ["mean", "median"])
@pytest.mark.parametrize("spread", ["sd", "cov", "log_sd"])
def test_lognormal_is_the_same_however_it_is_given(centre, spread):
    theirs = stats.lognorm(0.7, scale=60)
    values = {
        "mean": theirs.mean(),
        "median": 60,
        "sd": theirs.std(),
        "cov": theirs.std() / theirs.mean(),
        "log_sd": 0.7,
    }
    ours = parse_distribution(f"lognormal({centre} = {values[centre]}, {spread}={values[spread]})")
    assert ours == lognormal(**{centre: values[centre], spread: values[spread]})
    assert ours.quantile([0.05, 0.5]) == pytest.approx(theirs.ppf([0.05, 0.5]))


@pytest.mark.parametrize(
    "text",
    [
        *(f"{family}(3, 1)" for family in ("normal", "lognormal", "gumbel", "gamma", "weibull")),
        *("exponential(2)", "uniform(1, 4)", "triangular(1, 2, 7)", "triangular(1, 1, 2)", "triangular(1, 6, 7)"),
        "truncated(gamma(3, 1), 2, 4)",
    ],
)
def test_samples_follow_the_quantiles(text):
    variable, shares = parse_distribution(text), np.linspace(0.02, 0.98, 25)
    values = variable.sample(np.random.default_rng(0), 100_000)
    assert np.mean(values[:, None] < variable.quantile(shares), axis=0) == pytest.approx(shares, abs=0.006)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("truncated(normal(0, 1), 2, 1)", "low must be below high"),
        ("truncated(normal(0, 1), 0)", "must have the form"),
        ("truncated(uniform(0, 1), 2, 3)", "no probability"),
        ("truncated(lognormal(1, 1), high=-1)", "no probability"),
        ("truncated(3, 0, 1)", "not a distribution"),
        ("normal(0, 1, low=0)", "Write truncated"),
        ("normal(0, mean=1)", "must have the form"),
        ("lognormal(median=1, median=2, sd=1)", "must have the form"),
        ("lognormal(1, 2, median=1)", "mean or median"),
        ("lognormal(median=-1, sd=1)", "above zero"),
        ("lognormal(medain=1, sd=1)", 'Did you mean "median"'),
    ],
)
def test_bad_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_distribution(text)
