"""From a limit state to a safety index."""

from surrogates.reliability.design_point_sampling import importance_sampling
from surrogates.reliability.first_order import FormResult, form
from surrogates.reliability.inverse import TargetResult, solve_for
from surrogates.reliability.limit_state import LimitState
from surrogates.reliability.parametric import BetaCurve, vary
from surrogates.reliability.plain_sampling import monte_carlo
from surrogates.reliability.results import ReliabilityResult
from surrogates.reliability.second_order import SormResult, sorm
from surrogates.reliability.simulation import SimulationResult

__all__ = [
    "BetaCurve",
    "FormResult",
    "LimitState",
    "ReliabilityResult",
    "SimulationResult",
    "SormResult",
    "TargetResult",
    "form",
    "importance_sampling",
    "monte_carlo",
    "solve_for",
    "sorm",
    "vary",
]
