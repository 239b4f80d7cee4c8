"""From a table of runs to a surface."""

from surrogates.fitting.power_law import fit_power_law

__all__ = ["fit_power_law"]
