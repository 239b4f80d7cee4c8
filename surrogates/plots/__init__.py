"""One kind of plot a file. Each function gives a matplotlib figure, which shows in a notebook."""

from surrogates.plots.agreement import plot_agreement
from surrogates.plots.beta_curve import plot_beta_curve
from surrogates.plots.budget import plot_budget
from surrogates.plots.calibration import plot_calibration
from surrogates.plots.canvas import Plot
from surrogates.plots.design_curves import plot_design_curves
from surrogates.plots.fn_curves import plot_fn_curves
from surrogates.plots.history import plot_history
from surrogates.plots.importance import plot_importance
from surrogates.plots.reliability_diagram import plot_reliability_diagram
from surrogates.plots.residuals import plot_residuals
from surrogates.plots.rooms import plot_rooms

__all__ = [
    "Plot",
    "plot_agreement",
    "plot_beta_curve",
    "plot_budget",
    "plot_calibration",
    "plot_design_curves",
    "plot_fn_curves",
    "plot_history",
    "plot_importance",
    "plot_reliability_diagram",
    "plot_residuals",
    "plot_rooms",
]
