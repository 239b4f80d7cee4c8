"""`[reliability]`, and the safety index that it asks for."""

from collections.abc import Mapping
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
    variables: dict[str, Any] = Field(default_factory=dict)


def safety_index(study: "Study", reliability: Reliability, surfaces: Mapping[str, Surface]) -> FormResult:
    """FORM on the study's limit state."""
    for name in Expression(reliability.limit_state).names:
        if name in study.fitting and name not in surfaces:
            raise InputError(f"the limit state needs {name}, which the runs did not give.")
    return form(limit_state_of(reliability, surfaces))


def limit_state_of(reliability: Reliability, surfaces: Mapping[str, Surface]) -> LimitState:
    """The limit state, checked against the variables and the surfaces."""
    with located("reliability"):
        return LimitState(reliability.limit_state, reliability.variables, surfaces)
