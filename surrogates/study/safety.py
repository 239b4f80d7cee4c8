"""The safety index that a study asks for."""

from collections.abc import Mapping
from dataclasses import replace

from surrogates.evacuation import FUNCTIONS
from surrogates.reliability import FormResult, LimitState, form
from surrogates.study.engine_check import check_with_engine
from surrogates.study.loading import Study
from surrogates.study.reliability_table import Reliability
from surrogates.surfaces import Surface
from zone_runner.errors import InputError
from zone_runner.expressions import Expression
from zone_runner.files import located


def safety_index(study: Study, reliability: Reliability, surfaces: Mapping[str, Surface]) -> FormResult:
    """FORM on the study's limit state, and on request again without the formulas."""
    for name in Expression(reliability.limit_state, FUNCTIONS).names:
        if name in study.fitting and name not in surfaces:
            raise InputError(f"the limit state needs {name}, which the runs did not give.")
    limit_state = limit_state_of(reliability, surfaces)
    result = form(limit_state)
    if not reliability.engine_check:
        return result
    return replace(result, engine_check=check_with_engine(study, limit_state, reliability.variables, result))


def limit_state_of(reliability: Reliability, surfaces: Mapping[str, Surface]) -> LimitState:
    """The limit state, checked against the variables and the surfaces."""
    with located("reliability"):
        return LimitState(reliability.limit_state, reliability.variables, surfaces)
