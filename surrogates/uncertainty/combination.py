"""One factor from the residual and the model error."""

import math
import sys

from surrogates.distributions import Distribution
from surrogates.surfaces import ModelUncertainty
from surrogates.uncertainty.model_errors import ModelError, resolve_model_error


def combine_uncertainty(
    residual_sd: float, model_error: str | Distribution | ModelError | None = None
) -> ModelUncertainty:
    """The lognormal with the mean and standard deviation of exp(residual) × model error, taken as independent.

    It is exact for a lognormal model error, and it cannot go negative whatever the model error is.
    """
    error = resolve_model_error(model_error)
    mean = math.exp(residual_sd**2 / 2)
    log_variance = residual_sd**2  # ln(1 + (sd/mean)²), which adds up over independent factors
    includes = ["the fit's residual"]
    if error:
        mean *= error.factor.mean
        log_variance += math.log1p((error.factor.sd / error.factor.mean) ** 2)
        includes.append(error.description)
    return ModelUncertainty(
        distribution="lognormal",
        mean=mean,
        sd=mean * max(math.sqrt(math.expm1(log_variance)), sys.float_info.epsilon),  # An exact fit still rounds.
        includes=tuple(includes),
        leaves_out=error.leaves_out if error else ("the fire model's error against real fires (see model_error)",),
        model_error=str(error.factor) if error else None,
    )
