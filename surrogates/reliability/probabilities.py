"""Between a safety index and a probability."""

import math
from statistics import NormalDist


def tail(beta: float) -> float:
    """Φ(−β)."""
    return math.erfc(beta / math.sqrt(2)) / 2


def index_of(probability: float) -> float:
    """The β for which Φ(−β) is `probability`."""
    if 0 < probability < 1:
        return 0.0 - NormalDist().inv_cdf(probability)
    return math.inf if probability <= 0 else -math.inf


def describe_probability(beta: float) -> str:
    """Φ(−β), in digits that still tell something near 1."""
    return f"{tail(beta):.3g}" if tail(beta) < 0.999 or math.isinf(beta) else f"1 - {tail(-beta):.3g}"


def finite_or_none(value: float) -> float | None:
    """JSON has no `nan` or `inf`."""
    return value if math.isfinite(value) else None
