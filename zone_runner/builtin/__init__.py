"""The built-in two-zone engine."""

from zone_runner.builtin.engine import BuiltinEngine

__all__ = ["BuiltinEngine"]
