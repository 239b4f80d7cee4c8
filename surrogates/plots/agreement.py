"""Fitted against computed."""

import numpy as np
import pandas as pd

from surrogates.plots.canvas import GREY, Plot, add_key, log_axis, new_plot, styled
from surrogates.plots.labels import with_unit
from surrogates.plots.points import point_sets, scatter
from surrogates.surfaces import Surface


@styled()
def plot_agreement(surface: Surface, runs: pd.DataFrame, fresh: pd.DataFrame | None = None) -> Plot:
    """The formula's value against each run's, and against those at the `fresh` points that it was not fitted to."""
    label, sets = with_unit(surface.name, surface.unit), point_sets(surface, runs, fresh)
    figure, axes = new_plot(f"Computed {label}", f"Fitted {label}", key_rows=1)
    values = np.concatenate([[], *(side for points in sets.values() for side in (points.computed, points.fitted))])
    log_axis(axes, "x", values)
    ends = log_axis(axes, "y", values)
    axes.plot(ends, ends, color=GREY, linewidth=0.8)
    add_key(axes, [scatter(axes, kind, points, points.fitted) for kind, points in sets.items()])
    return figure
