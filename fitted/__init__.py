"""Data: published and regenerated surfaces, the studies that make them, and calibration results."""

from pathlib import Path

FOLDER = Path(__file__).parent
