"""Exports that are imported on first use, so that the command starts quickly."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any


def exports_on_demand(package: str, modules: Mapping[str, str]) -> Callable[[str], Any]:
    """A module's `__getattr__`. `modules` maps each module to its exported names, separated by spaces."""
    homes = {name: module for module, names in modules.items() for name in names.split()}

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(homes[name]), name)

    return find
