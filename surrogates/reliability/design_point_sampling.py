"""Importance sampling at the design point."""

import math

from surrogates.reliability.estimates import whole_number
from surrogates.reliability.limit_state import LimitState
from surrogates.reliability.locating import locate
from surrogates.reliability.plain_sampling import monte_carlo
from surrogates.reliability.simulation import LEAST_SAMPLES, SimulationResult
from surrogates.reliability.weighting import weigh_failures
from zone_runner.errors import warn


class ImportanceSamplingResult(SimulationResult):
    """pf is a weighted share of the samples."""

    method, label = "importance-sampling", "importance sampling"


def importance_sampling(limit_state: LimitState, samples: int = 100_000, seed: int = 0) -> SimulationResult:
    """Sample around every design point, so that a rare failure needs hardly more samples than a common one."""
    samples = whole_number("samples", samples, LEAST_SAMPLES)
    search = locate(limit_state)
    if search.points:
        estimate = weigh_failures(limit_state, search, samples, seed)
        if math.isfinite(estimate.beta):
            return ImportanceSamplingResult.of(limit_state, search, estimate, seed)
    reason = search.reason or "the samples around the design point give no probability"
    warn(f"Plain Monte Carlo takes the place of importance sampling: {reason}.")
    return monte_carlo(limit_state, samples, seed)
