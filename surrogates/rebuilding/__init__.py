"""Keeping the catalogue up to date in a checkout of the source. `python -m surrogates.rebuilding` does it."""
