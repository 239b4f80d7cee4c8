"""The reliability diagram of Frantzich (1997), section 5.5."""

import math
from typing import TYPE_CHECKING

import numpy as np

from surrogates.plots.canvas import Plot, add_key, line_style, log_axis, new_plot, styled

if TYPE_CHECKING:
    from surrogates.risk.results import RiskResult


@styled()
def plot_reliability_diagram(risk: "RiskResult") -> Plot:
    """For each design, the probability of a scenario with this β or less. Infinite ones lie beyond the edges."""
    figure, axes = new_plot("Safety index β", "Probability of β or less", math.ceil(len(risk.designs) / 2))
    finite = [step.beta for design in risk.designs.values() for step in design.diagram if math.isfinite(step.beta)]
    low, high = min(finite, default=0) - 0.5, max(finite, default=0) + 0.5
    key, shown = [], [1.0]
    for index, (name, design) in enumerate(risk.designs.items()):
        steps = design.diagram[::-1]
        betas = np.clip([low - 1, *(step.beta for step in steps), high + 1], low - 1, high + 1)
        shares = np.cumsum([0, *(step.probability for step in steps), 0])
        key.append((axes.step(betas, shares, where="post", **line_style(index))[0], name))
        shown += list(shares)
    log_axis(axes, "y", [*shown, min(share for share in shown if share > 0) / 2])
    axes.set_xlim(low, high)
    add_key(axes, key)
    return figure
