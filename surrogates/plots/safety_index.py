"""Plots of a safety index: which variables decide it, and β against a parameter."""

from typing import TYPE_CHECKING

import numpy as np

from surrogates.plots.canvas import BLUE, ORANGE, Plot, add_key, bar_plot, new_plot, styled
from surrogates.plots.labels import GREEK, number, plain, with_unit
from zone_runner.errors import InputError

if TYPE_CHECKING:
    from surrogates.reliability import BetaCurve, ReliabilityResult
    from surrogates.reliability.table import Safety

MOST_BARS = 12


@styled()
def plot_importance(result: "ReliabilityResult | Safety") -> Plot:
    """Each variable's share at the design point, the greatest first.

    Parameters
    ----------
    result : the result of `form`, or a study's `result.reliability`

    Returns
    -------
    A matplotlib figure.
    """
    if not result.importance:
        raise InputError("there is no design point, so there are no importance shares.")
    shares = sorted(((GREEK.get(name, name), share) for name, share in result.importance.items()), key=lambda b: -b[1])
    if len(rest := shares[MOST_BARS - 1 :]) > 1:
        shares = [*shares[: MOST_BARS - 1], (f"{len(rest)} others", sum(share for _, share in rest))]
    return bar_plot(shares, "Importance (%)")


@styled()
def plot_beta_curve(curve: "BetaCurve", unit: str = "", target: float | None = None) -> Plot:
    """A level without a finite β leaves a gap. Levels that are distributions are listed down the side.

    Parameters
    ----------
    curve : the result of `vary`
    unit : the unit of the varied name, for the axis
    target : a safety index at which a line is drawn

    Returns
    -------
    A matplotlib figure.
    """
    betas, name = np.where(np.isfinite(curve.betas), curve.betas, np.nan), with_unit(curve.name, unit)
    rows = int(target is not None)
    if any(isinstance(level, str) for level in curve.levels):
        levels = [plain(level if isinstance(level, str) else number(level), 28) for level in curve.levels]
        left = 0.3 + 0.075 * max(map(len, levels))
        figure, axes = new_plot("Safety index β", "", rows, height=max(0.25 * len(levels), 1.2), left=left)
        axes.plot(betas, range(len(levels)), "o", color=BLUE)
        axes.set_yticks(range(len(levels)), levels, fontsize=9)
        axes.set_ylim(len(levels) - 0.5, -1.3)
        axes.text(-0.02, -1, plain(name, 24), ha="right", va="center", transform=axes.get_yaxis_transform())
        mark = axes.axvline
    else:
        figure, axes = new_plot(name, "Safety index β", rows)
        order = np.argsort(curve.levels)
        axes.plot(np.array(curve.levels)[order], betas[order], "o-", color=BLUE, markersize=4)
        mark = axes.axhline  # type: ignore[assignment]
    if target is not None:
        add_key(axes, [(mark(target, color=ORANGE, linestyle="--"), f"target {number(target)}")])
    return figure
