"""A surface's model uncertainty: the fit's residual together with the engine's error against real fires."""

from surrogates.uncertainty.combination import combine_uncertainty
from surrogates.uncertainty.model_errors import NAMED_MODEL_ERRORS, ModelError, resolve_model_error

__all__ = ["NAMED_MODEL_ERRORS", "ModelError", "combine_uncertainty", "resolve_model_error"]
