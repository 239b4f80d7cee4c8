"""A surface in the languages of other programs, one format a file."""

from surrogates.exports.javascript import javascript_formula

__all__ = ["javascript_formula"]
