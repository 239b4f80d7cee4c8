"""The ways to give a lognormal variable."""

import math
from numbers import Real

from surrogates.distributions.unbounded import Lognormal
from zone_runner.errors import InputError


def lognormal(
    mean: float | None = None,
    sd: float | None = None,
    *,
    median: float | None = None,
    cov: float | None = None,
    log_sd: float | None = None,
) -> Lognormal:
    """By its `mean` or its `median`, and by one spread: its own `sd`, `cov` = sd/mean, or the sd of its logarithm."""
    if mean is not None and sd is not None and median is cov is log_sd is None:
        return Lognormal(mean, sd)
    centres, spreads = _given(mean=mean, median=median), _given(sd=sd, cov=cov, log_sd=log_sd)
    if len(centres) != 1 or len(spreads) != 1:
        raise InputError(
            "lognormal takes mean or median, and one of sd, cov and log_sd, as in lognormal(median=60, sd=20)."
        )
    (centre,), (spread,) = centres.values(), spreads.values()
    if log_sd is not None:
        spread = math.sqrt(math.expm1(min(log_sd, 20) ** 2))
    elif sd is not None:  # With w = 1 + cov², (sd/median)² = w·(w − 1).
        ratio = sd / centre
        spread = ratio * math.sqrt(2 / (1 + math.hypot(1, 2 * ratio)))
    own_mean = centre if median is None else centre * math.hypot(1, spread)
    return Lognormal(own_mean, own_mean * spread)


def _given(**parameters: float | None) -> dict[str, float]:
    given = {name: value for name, value in parameters.items() if value is not None}
    for name, value in given.items():
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise InputError(f"lognormal: {name} is {value}, but it must be a finite number above zero.")
    return given
