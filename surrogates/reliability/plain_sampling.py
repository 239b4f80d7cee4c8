"""Monte Carlo simulation."""

from surrogates.reliability.counting import count_failures
from surrogates.reliability.design_point import Search
from surrogates.reliability.estimates import whole_number
from surrogates.reliability.limit_state import LimitState
from surrogates.reliability.locating import locate
from surrogates.reliability.simulation import LEAST_SAMPLES, SimulationResult
from zone_runner.errors import InputError


class MonteCarloResult(SimulationResult):
    """pf is the share of the samples that fail."""

    method, label = "monte-carlo", "Monte Carlo"


def monte_carlo(limit_state: LimitState, samples: int = 1_000_000, seed: int = 0) -> MonteCarloResult:
    """Count the failures among random samples. It holds for any limit state, but needs about 100/pf samples."""
    estimate = count_failures(limit_state, whole_number("samples", samples, LEAST_SAMPLES), seed)
    try:
        search = locate(limit_state)
    except InputError:  # Only the design point needs a value at the medians.
        if estimate.undefined == estimate.samples:
            raise
        search = Search()
    return MonteCarloResult.of(limit_state, search, estimate, seed)
