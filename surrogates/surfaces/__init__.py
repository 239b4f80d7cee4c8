"""A surface: a formula with its range, its model uncertainty and its origin, and the file that holds it."""

from surrogates.surfaces.formula import Formula
from surrogates.surfaces.records import FitStatistics, ModelUncertainty, Provenance, Range
from surrogates.surfaces.surface import Surface, load_surface

__all__ = ["FitStatistics", "Formula", "ModelUncertainty", "Provenance", "Range", "Surface", "load_surface"]
