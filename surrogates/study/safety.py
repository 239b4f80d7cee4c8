"""`[reliability]`, and the safety index that it asks for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from surrogates.reliability import FormResult, LimitState, form
from surrogates.surfaces import Surface
from zone_runner.errors import InputError
from zone_runner.expressions import Expression
from zone_runner.files import located
from zone_runner.parts import Part

if TYPE_CHECKING:
    from surrogates.study.loading import Study


def _folded(given: Any) -> Any:
    return given.casefold() if isinstance(given, str) else given


class Reliability(Part):
    """`[reliability]`: a limit state, below zero on failure, and its variables."""

    limit_state: str
    method: Annotated[Literal["form"], BeforeValidator(_folded)] = "form"
    engine_check: bool = Field(default=False, strict=True)
    variables: dict[str, Any] = Field(default_factory=dict)


def safety_index(study: "Study", reliability: Reliability, surfaces: Mapping[str, Surface]) -> FormResult:
    """FORM on the study's limit state, and on request again without the formulas."""
    for name in Expression(reliability.limit_state).names:
        if name in study.fitting and name not in surfaces:
            raise InputError(f"the limit state needs {name}, which the runs did not give.")
    limit_state = limit_state_of(reliability, surfaces)
    result = form(limit_state)
    if not reliability.engine_check:
        return result
    from surrogates.study.engine_check import check_with_engine

    return replace(result, engine_check=check_with_engine(study, limit_state, reliability.variables, result))


def limit_state_of(reliability: Reliability, surfaces: Mapping[str, Surface]) -> LimitState:
    """The limit state, checked against the variables and the surfaces."""
    with located("reliability"):
        return LimitState(reliability.limit_state, reliability.variables, surfaces)
