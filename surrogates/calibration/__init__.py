"""An engine's bias and scatter, from measured and predicted times."""

from surrogates.calibration.estimation import calibrate
from surrogates.calibration.files import Calibrated, calibrate_file

__all__ = ["Calibrated", "calibrate", "calibrate_file"]
