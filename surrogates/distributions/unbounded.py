"""Distributions without an upper limit, given by the variable's own mean and standard deviation.

Each map works from the probability of the nearer tail: Φ(u) rounds to 1 above u = 8.3, but Φ(−u) stays exact."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import scipy

from surrogates.distributions.base import Distribution
from zone_runner.errors import InputError


@dataclass(frozen=True, repr=False)
class _ByMoments(Distribution):
    mean: float = field()
    sd: float = field()

    def _check(self) -> None:
        self._require(self.sd > 0, "the standard deviation must be above zero. For a fixed value, give a plain number")

    def moved(self, mean: float, sd: float) -> Distribution:
        return type(self)(self.mean + mean, self.sd + sd)


class _Positive(_ByMoments):
    def _check(self) -> None:
        super()._check()
        self._require(self.mean > 0, "the mean must be above zero. Give the mean of the variable, not of its logarithm")
        self._require(1e-100 < self.sd / self.mean < 1e6, "the standard deviation is out of all scale with the mean")


class Normal(_ByMoments):
    """The normal distribution.

    Parameters
    ----------
    mean, sd : mean and standard deviation, in the variable's unit

    Examples
    --------
    >>> from surrogates import normal
    >>> round(float(normal(100, 10).quantile(0.95)), 1)
    116.4
    """

    def from_standard_normal(self, u: Any) -> Any:
        return self.mean + self.sd * u


class Lognormal(_Positive):
    """A variable whose logarithm is normal. `mean` and `sd` are the variable's, not the logarithm's."""

    @cached_property
    def log_sd(self) -> float:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2))

    @cached_property
    def median(self) -> float:
        return self.mean * math.exp(-(self.log_sd**2) / 2)

    def from_standard_normal(self, u: Any) -> Any:
        return self.median * np.exp(self.log_sd * u)


class Gumbel(_ByMoments):
    """The distribution of largest values, F(x) = exp(−exp(−(x − mode)/scale)).

    Parameters
    ----------
    mean, sd : mean and standard deviation of the variable itself, in its unit
    """

    def from_standard_normal(self, u: Any) -> Any:
        return self._from_exponential(-scipy.special.log_ndtr(u))

    def sample(self, random: np.random.Generator, size: int) -> Any:
        return self._from_exponential(random.standard_exponential(size))

    def _from_exponential(self, standard: Any) -> Any:
        scale = self.sd * math.sqrt(6) / math.pi
        mode = self.mean - np.euler_gamma * scale
        return mode - scale * np.log(standard)


class Gamma(_Positive):
    """The gamma distribution, of shape (mean/sd)² and scale sd²/mean.

    Parameters
    ----------
    mean, sd : mean and standard deviation, in the variable's unit. Both must be above zero
    """

    def sample(self, random: np.random.Generator, size: int) -> Any:
        return random.gamma((self.mean / self.sd) ** 2, self.sd**2 / self.mean, size)

    def from_standard_normal(self, u: Any) -> Any:
        shape = (self.mean / self.sd) ** 2
        upper = np.asarray(u) > 0
        tail = np.asarray(scipy.special.ndtr(-np.abs(u)))
        standard = np.empty_like(tail)
        standard[upper] = scipy.special.gammainccinv(shape, tail[upper])
        standard[~upper] = scipy.special.gammaincinv(shape, tail[~upper])
        return standard * (self.mean / shape)


class Weibull(_Positive):
    """The two-parameter distribution of smallest values, F(x) = 1 − exp(−(x/scale)^shape).

    Parameters
    ----------
    mean, sd : mean and standard deviation, in the variable's unit. The shape and the scale follow from them
    """

    def _check(self) -> None:
        super()._check()
        self._require(self.sd / self.mean >= 1e-5, "the standard deviation is too small. Give a plain number")

    @cached_property
    def shape(self) -> float:
        """The root k of Γ(1 + 2/k) / Γ(1 + 1/k)² = 1 + (sd/mean)², by bisection of ln k."""
        target = math.log1p((self.sd / self.mean) ** 2)
        low, high = 1e-2, 1e6
        for _ in range(60):
            middle = math.sqrt(low * high)
            too_wide = math.lgamma(1 + 2 / middle) - 2 * math.lgamma(1 + 1 / middle) > target
            low, high = (middle, high) if too_wide else (low, middle)
        return low

    def from_standard_normal(self, u: Any) -> Any:
        return self._from_exponential(-scipy.special.log_ndtr(-u))

    def sample(self, random: np.random.Generator, size: int) -> Any:
        return self._from_exponential(random.standard_exponential(size))

    def _from_exponential(self, standard: Any) -> Any:
        scale = self.mean / math.gamma(1 + 1 / self.shape)
        return scale * standard ** (1 / self.shape)


@dataclass(frozen=True, repr=False)
class Exponential(Distribution):
    """The exponential distribution, F(x) = 1 − exp(−x/mean).

    Parameters
    ----------
    mean : mean, in the variable's unit. The standard deviation is the same
    """

    mean: float = field()

    @property
    def sd(self) -> float:
        return self.mean

    def _check(self) -> None:
        self._require(self.mean > 0, "the mean must be above zero")

    def moved(self, mean: float, sd: float) -> Distribution:
        """Change the mean.

        Parameters
        ----------
        mean : amount to add to the mean, in the variable's unit
        sd : has no effect, because the standard deviation follows the mean

        Returns
        -------
        An exponential distribution.
        """
        return Exponential(self.mean + mean)

    def sample(self, random: np.random.Generator, size: int) -> Any:
        return self.mean * random.standard_exponential(size)

    def from_standard_normal(self, u: Any) -> Any:
        return -self.mean * scipy.special.log_ndtr(-u)


def lognormal(
    mean: float | None = None,
    sd: float | None = None,
    *,
    median: float | None = None,
    cov: float | None = None,
    log_sd: float | None = None,
) -> Lognormal:
    """The lognormal distribution. Give either `mean` or `median`, and one of `sd`, `cov` and `log_sd`.

    Parameters
    ----------
    mean : mean of the variable itself, in its unit
    sd : standard deviation of the variable itself, in its unit
    median : median, in the variable's unit
    cov : coefficient of variation, which is sd/mean
    log_sd : standard deviation of the variable's natural logarithm

    Returns
    -------
    The distribution. It has the same methods as `normal`, and also a `median` and a `log_sd`.

    Examples
    --------
    >>> from surrogates import lognormal
    >>> lognormal(30, cov=0.5)
    lognormal(30, 15)
    >>> round(lognormal(30, 15).median, 1)
    26.8
    """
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
