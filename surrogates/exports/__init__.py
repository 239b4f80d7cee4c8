"""A surface in the languages of other programs, one format a file."""

from surrogates.exports.formats import FORMATS, export
from surrogates.exports.javascript import javascript_formula
from surrogates.exports.plain_formula import plain_names, plain_range_check

__all__ = ["FORMATS", "export", "javascript_formula", "plain_names", "plain_range_check"]
