"""Which variables decide the safety index."""

from typing import TYPE_CHECKING

from surrogates.plots.canvas import Plot, bar_plot, styled
from surrogates.plots.labels import GREEK
from zone_runner.errors import InputError

if TYPE_CHECKING:
    from surrogates.reliability import ReliabilityResult
    from surrogates.study.safety import Safety

MOST_BARS = 12


@styled()
def plot_importance(result: "ReliabilityResult | Safety") -> Plot:
    """Each variable's share at the design point, the greatest first."""
    if not result.importance:
        raise InputError("there is no design point, so there are no importance shares.")
    shares = sorted(((GREEK.get(name, name), share) for name, share in result.importance.items()), key=lambda b: -b[1])
    if len(rest := shares[MOST_BARS - 1 :]) > 1:
        shares = [*shares[: MOST_BARS - 1], (f"{len(rest)} others", sum(share for _, share in rest))]
    return bar_plot(shares, "Importance (%)")
