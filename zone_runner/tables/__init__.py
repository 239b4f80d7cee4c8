"""The one reader for users' tables."""

from zone_runner.tables.columns import converted, number_columns, renamed, respelled, stated_units, without_comments
from zone_runner.tables.reading import read_table

__all__ = ["converted", "number_columns", "read_table", "renamed", "respelled", "stated_units", "without_comments"]
