"""From a text such as `normal(1.35, 0.11)` to a distribution."""

import re
from dataclasses import fields
from typing import Any

from surrogates.distributions.base import Distribution
from surrogates.distributions.bounded import Triangular, Uniform
from surrogates.distributions.unbounded import Exponential, Gamma, Gumbel, Lognormal, Normal, Weibull
from zone_runner.errors import InputError, suggest
from zone_runner.expressions import Expression

FAMILIES: dict[str, Any] = {
    family.__name__.lower(): family
    for family in (Normal, Lognormal, Gumbel, Gamma, Weibull, Exponential, Uniform, Triangular)
}


def parse_distribution(text: str) -> Distribution:
    """The distribution that `text` names. Its parameters are numbers, or arithmetic on numbers."""
    call = re.fullmatch(r"(\w+)\s*\((.*)\)", text.strip(), flags=re.DOTALL)
    if call is None:
        raise InputError(f'"{text}" is not a distribution. Write one like normal(1, 0.2) or uniform(3, 9).')
    name, arguments = call[1].lower(), _split(call[2])
    if name not in FAMILIES:
        raise InputError(f'"{text}" names an unknown distribution. {suggest(name, FAMILIES)}')
    wanted = [field.name for field in fields(FAMILIES[name])]
    if len(arguments) != len(wanted) or not all(arguments):
        raise InputError(f'"{text}" must have the form {name}({", ".join(wanted)}), with decimals after a point.')
    return FAMILIES[name](*(_number(argument, text) for argument in arguments))


def _split(arguments: str) -> list[str]:
    """The parts between the commas that stand outside all brackets."""
    parts, depth = [""], 0
    for character in arguments:
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _number(argument: str, text: str) -> float:
    try:
        expression = Expression(argument)
    except InputError as error:
        raise InputError(f'In "{text}", {error}') from None
    if expression.names:
        raise InputError(f'"{text}" uses the name "{expression.names[0]}", but its parameters must be numbers.')
    return float(expression({}))
