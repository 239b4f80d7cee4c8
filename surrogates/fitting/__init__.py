"""From a table of runs to a surface."""

from surrogates.fitting.fitter import fit_power_law, fit_surface
from surrogates.fitting.validation import validate

__all__ = ["fit_power_law", "fit_surface", "validate"]
