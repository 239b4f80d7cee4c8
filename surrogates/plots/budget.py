"""What a surface's model uncertainty is made of."""

import math

from surrogates.plots.canvas import BLUE, INK, Plot, bar_plot, styled
from surrogates.surfaces import Surface
from zone_runner.errors import InputError


@styled()
def plot_budget(surface: Surface) -> Plot:
    """Each standard deviation of the logarithm, and their root sum of squares."""
    if not (budget := surface.model_uncertainty and surface.model_uncertainty.budget):
        raise InputError(f"{surface.name} has no uncertainty budget. Only a surface that smokefill fitted has one.")
    parts = {"Fit residual": budget.fit_residual, "Coefficients": budget.coefficient_error}
    parts |= {"Validation": budget.validation_excess}
    parts |= {} if budget.engine_error is None else {"Fire model": budget.engine_error}
    bars = [*parts.items(), ("Together", math.hypot(*parts.values()))]
    return bar_plot(bars, "Standard deviation of ln (%)", [*[BLUE] * len(parts), INK])
