"""The `[reliability]` table of a study file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from zone_runner.parts import Part


def _folded(given: Any) -> Any:
    return given.casefold() if isinstance(given, str) else given


class Reliability(Part):
    """`[reliability]`: a limit state, below zero on failure, and its variables."""

    limit_state: str
    method: Annotated[Literal["form"], BeforeValidator(_folded)] = "form"
    engine_check: bool = Field(default=False, strict=True)
    variables: dict[str, Any] = Field(default_factory=dict)
