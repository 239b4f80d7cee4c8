"""The names that become columns of a table of runs."""

from collections.abc import Collection

from zone_runner.errors import InputError, suggest
from zone_runner.scenario import Scenario

BOOKKEEPING = ("status", "reason")


def criterion_column(name: str) -> str:
    """The column that says which part of a criterion was met first."""
    return f"{name}_criterion"


def check_names(scenario: Scenario, swept: Collection[str]) -> None:
    """Refuse names that would give two columns the same heading."""
    taken = dict.fromkeys([*BOOKKEEPING, *map(criterion_column, scenario.criteria)], "a column of the results")
    for kind, names in (("a surface", scenario.criteria), ("a swept name", swept)):
        for name in names:
            if name in taken:
                raise InputError(f'"{name}" is both {kind} and {taken[name]}. Rename it.')
            taken[name] = kind


def check_point(scenario: Scenario, names: Collection[str]) -> None:
    """Refuse a value for a name that means nothing to the scenario."""
    known = scenario.inputs
    for name in names:
        if name not in known:
            raise InputError(f'"{name}" is not a swept name that the scenario uses. {suggest(name, known)}')
