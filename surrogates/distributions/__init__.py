"""Random variables, each a frozen value with an exact map from standard normal space."""

from surrogates.distributions.base import Distribution
from surrogates.distributions.bounded import Triangular, Uniform
from surrogates.distributions.parsing import parse_distribution
from surrogates.distributions.unbounded import Exponential, Gamma, Gumbel, Lognormal, Normal, Weibull

# The spelling of a study file works in Python too.
normal, lognormal, gumbel, gamma, weibull = Normal, Lognormal, Gumbel, Gamma, Weibull
exponential, uniform, triangular = Exponential, Uniform, Triangular

__all__ = [
    "Distribution",
    "exponential",
    "gamma",
    "gumbel",
    "lognormal",
    "normal",
    "parse_distribution",
    "triangular",
    "uniform",
    "weibull",
]
