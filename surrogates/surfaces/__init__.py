"""A surface: a formula with its range, its model uncertainty and its origin, and the file that holds it."""

from surrogates.surfaces.formula import Formula, Term
from surrogates.surfaces.never_met import NeverMet
from surrogates.surfaces.records import Budget, FitStatistics, ModelUncertainty, Provenance, Range, Validation
from surrogates.surfaces.surface import Surface, load_surface

__all__ = [
    "Budget",
    "FitStatistics",
    "Formula",
    "ModelUncertainty",
    "NeverMet",
    "Provenance",
    "Range",
    "Surface",
    "Term",
    "Validation",
    "load_surface",
]
