"""From an engine's name to the engine."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from zone_runner.engine import Engine
from zone_runner.errors import InputError, suggest, warn


def choose_engine(
    engine: str | Engine,
    *,
    jobs: int | None = None,
    cfast: Path | None = None,
    timeout: float | None = None,
    on_compile: Callable[[], None] | None = None,
) -> Engine:
    """The engine of that name, with the options that apply to it. Only the chosen one is imported."""
    if not isinstance(engine, str):
        return engine
    if engine.casefold() == "builtin":
        from zone_runner.builtin import BuiltinEngine

        if cfast is not None or timeout is not None:
            warn("The built-in engine is running, so the CFAST path and timeout are not used. Choose the engine cfast.")
        return BuiltinEngine(jobs=jobs, on_compile=on_compile)
    if engine.casefold() == "cfast":
        from zone_runner.cfast import CfastEngine

        limits: dict[str, Any] = {} if timeout is None else {"timeout": timeout}
        return CfastEngine(executable=cfast, jobs=jobs, **limits)
    raise InputError(f'there is no engine "{engine}". {suggest(engine, ["builtin", "cfast"])}')
