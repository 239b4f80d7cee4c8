"""The surfaces and studies that ship with smokefill."""

from surrogates.catalogue.entries import Catalogue, Entry, catalogue, templates
from surrogates.catalogue.names import find_surface, full_name

__all__ = ["Catalogue", "Entry", "catalogue", "find_surface", "full_name", "templates"]
