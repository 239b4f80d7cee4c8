"""What a fitted column stands for: a time, a value or a size, and the side on which an error is unsafe."""

import re

import pandas as pd

from surrogates.fitting.options import SIDES
from zone_runner.errors import THEM, warn
from zone_runner.responses import Response
from zone_runner.sweeps.columns import bounds_passed
from zone_runner.sweeps.record import record_of
from zone_runner.tables.columns import stated_units
from zone_runner.tables.units import unit_of

_LOOKS = (  # what it is, its unit, the names that it often has, and its unsafe side
    ("a temperature", "°C", r"T_?(\d{2,}|max|up|upper|gas|layer)(_.*)?|(?i:.*temp.*)", "low"),
    ("a height or a visibility", "m", r"(?i:(z|hgt|vis)(_.*|\d*)|.*(height|visib).*)", "high"),
)
_TIME = re.compile(r"(?i:.*time.*|t_(?!\d|max|up|gas|layer).*|[ar]set.*)|S_.*|t.*(?<!temp)(?<!temperature)")


def kind_of(table: pd.DataFrame, column: str, unsafe: str | None) -> Response:
    """By the sweep's record, or else by the user's `unsafe`, the column's unit or its name."""
    record = record_of(table)
    if source := record.source_of(table, column):
        kind = record.responses[source]
    elif any(bounds_passed(table, column, side).notna().any() for side in ("above", "below")):
        kind = Response(stated_units(table).get(column, ""), "short", kind="size")
    else:
        kind = _guessed(column, stated_units(table).get(column, ""), unsafe)
    return kind._replace(unsafe=SIDES[unsafe]) if unsafe else kind


def _guessed(name: str, unit: str, unsafe: str | None) -> Response:
    if unit and unit_of(unit).standard == "s":
        return Response(unit)
    if unsafe is not None:
        return Response(unit, kind="value" if unit or unsafe in ("high", "low") else "time")
    for what, usual, names, side in _LOOKS:
        if unit == usual if unit else re.fullmatch(names, name) and not _TIME.fullmatch(name):
            warn(f"{name} is taken for {what}, so too {side} is the unsafe side.", "If it is not, set unsafe.")
            return Response(unit, SIDES[side], kind="value")
    if unit:
        warn(f"For {THEM}, too high is taken as the unsafe side.", 'If too low is, set unsafe to "low".', about=name)
    return Response(unit, kind="value" if unit else "time")
