"""From a limit state to a safety index."""

from surrogates.reliability.first_order import FormResult, form
from surrogates.reliability.limit_state import LimitState

__all__ = ["FormResult", "LimitState", "form"]
