import dataclasses

import numpy as np
import pytest
from scipy import stats

from surrogates.distributions import normal, parse_distribution, triangular, uniform, weibull
from zone_runner.errors import InputError

GUMBEL = stats.gumbel_r(10, 2)
LOGNORMAL = stats.lognorm(0.6, scale=40)
GAMMA = stats.gamma(2.5, scale=3)
WEIBULL = stats.weibull_min(1.7, scale=5)
SCIPY = {
    "normal(3.1, 2)": stats.norm(3.1, 2),
    f"lognormal({LOGNORMAL.mean()}, {LOGNORMAL.std()})": LOGNORMAL,
    f"gumbel({GUMBEL.mean()}, {GUMBEL.std()})": GUMBEL,
    f"gamma({GAMMA.mean()}, {GAMMA.std()})": GAMMA,
    f"weibull({WEIBULL.mean()}, {WEIBULL.std()})": WEIBULL,
    "exponential(4)": stats.expon(scale=4),
    "uniform(0, 6)": stats.uniform(0, 6),
    "triangular(0, 2, 8)": stats.triang(0.25, 0, 8),
    "triangular(0, 8, 8)": stats.triang(1, 0, 8),
}


@pytest.mark.parametrize("text", SCIPY)
def test_moments_and_quantiles_are_scipys_far_into_both_tails(text):
    ours, theirs = parse_distribution(text), SCIPY[text]
    u = np.linspace(-12, 12, 97)
    expected = np.where(u < 0, theirs.ppf(stats.norm.cdf(u)), theirs.isf(stats.norm.sf(u)))
    np.testing.assert_allclose(ours.from_standard_normal(u), expected, rtol=1e-7)
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()))
    assert ours.quantile(0.05) == pytest.approx(theirs.ppf(0.05))
    assert isinstance(ours.quantile(0.05), float)


def test_bounded_tails_keep_their_digits():
    tail = stats.norm.sf(10)
    assert uniform(-1, 0).from_standard_normal(10) / -tail == pytest.approx(1)
    assert triangular(0, 0, 1).from_standard_normal(-10) / (tail / 2) == pytest.approx(1)  # F = 2x − x²


def test_weibull_with_sd_equal_to_mean_is_exponential():
    assert weibull(3, 3).shape == pytest.approx(1)


def test_distribution_is_a_frozen_value_that_prints_as_it_is_written():
    assert parse_distribution(" Normal (1.35, 0.22/max(1, 2)) ") == normal(1.35, 0.11) != weibull(1.35, 0.11)
    assert str(normal(1.35, 0.11)) == "normal(1.35, 0.11)"
    with pytest.raises(dataclasses.FrozenInstanceError):
        normal(1, 1).mean = 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("normal(1, 0)", "standard deviation must be above zero"),
        ("lognormal(-1, 1)", "mean must be above zero"),
        ("exponential(0)", "mean must be above zero"),
        ("uniform(9, 3)", "low must be below high"),
        ("triangular(1, 5, 3)", "mode must lie between"),
        ("normal(1,35, 0,11)", r"normal\(mean, sd\)"),
        ("normal(1, 1/0)", "finite"),
        ("normal(H, 1)", "must be numbers"),
        ("nromal(1, 2)", 'Did you mean "normal"'),
        ("normal", "not a distribution"),
    ],
)
def test_bad_distribution_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_distribution(text)
