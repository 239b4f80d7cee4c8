"""The fire growth rate to design for."""

from statistics import NormalDist
from typing import Any

from surrogates.design_fires.acceptance import require_positive
from surrogates.distributions import Distribution, parse_distribution
from zone_runner.errors import InputError

MOST_BELOW_ZERO = 0.05


def as_growth(growth: Any) -> Distribution:
    """The distribution of α in kW/s², or its text."""
    distribution = parse_distribution(growth) if isinstance(growth, str) else growth
    if not isinstance(distribution, Distribution):
        raise InputError(f'the growth rate is {growth!r}. Give its distribution, such as "exponential(0.025)".')
    if distribution.quantile(MOST_BELOW_ZERO) <= 0:
        raise InputError(
            f"{distribution} gives over {MOST_BELOW_ZERO:.0%} of fires a growth rate below zero. "
            "Take one that stays positive, such as lognormal."
        )
    return distribution


def design_growth(growth: str | Distribution, occupants: float, risk: float, probability: float = 1.0) -> float:
    """The α that fires exceed with the chance risk / (probability × occupants); equation 25 for any distribution.

    It is 0 where the risk is met even if nobody escapes. With no risk it is the fastest fire, which may be infinite.
    """
    distribution = as_growth(growth)
    require_positive(occupants=occupants)
    if not 0 <= probability <= 1:
        raise InputError(f"probability is {probability!r}, but it must lie between 0 and 1.")
    if not risk >= 0:
        raise InputError(f"risk is {risk!r}, but it must be zero or more.")
    if risk >= probability * occupants:
        return 0.0
    if risk / (probability * occupants) == 0:
        return float(distribution.quantile(1.0))
    return max(float(distribution.from_standard_normal(-NormalDist().inv_cdf(risk / (probability * occupants)))), 0.0)
