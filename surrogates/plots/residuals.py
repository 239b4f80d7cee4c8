"""The formula's error at each run."""

import numpy as np
import pandas as pd

from surrogates.plots.canvas import GREY, Plot, add_key, log_axis, new_plot, styled
from surrogates.plots.labels import with_unit
from surrogates.plots.points import point_sets, scatter
from surrogates.surfaces import Surface


@styled()
def plot_residuals(surface: Surface, runs: pd.DataFrame, fresh: pd.DataFrame | None = None) -> Plot:
    """Fitted / computed − 1 against the computed value. Where runs are thinned, the worst are kept."""
    sets = point_sets(surface, runs, fresh)
    figure, axes = new_plot(f"Computed {with_unit(surface.name, surface.unit)}", "Error of the formula (%)", key_rows=1)
    log_axis(axes, "x", np.concatenate([[], *(points.computed for points in sets.values())]))
    axes.axhline(0, color=GREY, linewidth=0.8)
    add_key(axes, [scatter(axes, kind, points, 100 * points.errors) for kind, points in sets.items()])
    reach = 110 * max([0.001, *(np.abs(points.errors).max() for points in sets.values())])
    axes.set_ylim(-min(reach, 100), reach)
    return figure
