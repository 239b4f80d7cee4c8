"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {
    # NaN and infinity keep their meaning, so that a step that went wrong is seen.
    "fastmath": {"contract", "arcp", "nsz", "afn", "reassoc"},
    "error_model": "numpy",
    # The kernel allocates nothing, and counting references to its arrays would cost more than the physics.
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Compile `function` into the kernel that calls it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(**OPTIONS)(function))
