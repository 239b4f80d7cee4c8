"""Data: published and regenerated surfaces, the studies that make them, and calibration results."""
