"""The surfaces and studies that ship with smokefill. `python -m surrogates.catalogue` rebuilds them."""

from surrogates.catalogue.entries import Catalogue, Entry, catalogue
from surrogates.catalogue.names import find_surface, full_name
from surrogates.catalogue.starting import new_study

__all__ = ["Catalogue", "Entry", "catalogue", "find_surface", "full_name", "new_study"]
