"""A limit state as OpenTURNS has it, for the benchmark and the cross-checks."""

from collections.abc import Mapping
from typing import Any

import openturns as ot

from surrogates.distributions import Distribution, truncated

_FAMILIES = {
    "normal": ot.Normal,
    "lognormal": lambda *moments: ot.LogNormalMuSigma(*moments).getDistribution(),
    "gumbel": lambda *moments: ot.GumbelMuSigma(*moments).getDistribution(),
    "gamma": lambda *moments: ot.GammaMuSigma(*moments).getDistribution(),
    "weibull": lambda *moments: ot.WeibullMinMuSigma(*moments).getDistribution(),
    "exponential": lambda mean: ot.Exponential(1 / mean),
    "uniform": ot.Uniform,
    "triangular": ot.Triangular,
}


def marginal(variable: Distribution) -> Any:
    if isinstance(variable, truncated):
        return ot.TruncatedDistribution(marginal(variable.parent), ot.Interval(variable.low, variable.high))
    return _FAMILIES[variable.family](*variable.parameters.values())


def joint_of(variables: Mapping[str, Distribution], normal_correlation: Any = None) -> Any:
    marginals = [marginal(variable) for variable in variables.values()]
    if normal_correlation is None:
        return ot.JointDistribution(marginals)
    return ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix(normal_correlation.tolist())))


def failure_event(function: Any, joint: Any) -> Any:
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0)


def approximate(method: Any, event: Any, start: Any, solver: Any = None) -> Any:
    """The result of `ot.FORM` or `ot.SORM`."""
    solver = solver or ot.AbdoRackwitz()
    solver.setStartingPoint(start)
    analysis = method(solver, event)
    analysis.run()
    return analysis.getResult()
