"""Partial safety factors: of two lognormal times (Fire Code Reform Centre, Project 4), or from a FORM design point."""

from surrogates.safety_factors.design_point import form_factors
from surrogates.safety_factors.lognormal import lognormal_factors, lognormal_index
from surrogates.safety_factors.results import PartialFactor, SafetyFactorsResult
from surrogates.safety_factors.table import SafetyFactors
from surrogates.safety_factors.targets import target_index

__all__ = [
    "PartialFactor",
    "SafetyFactors",
    "SafetyFactorsResult",
    "form_factors",
    "lognormal_factors",
    "lognormal_index",
    "target_index",
]
