"""Plain values as the lines of a study file."""

import json
import re
import textwrap
from collections.abc import Mapping
from typing import Any

_WIDTH = 116


def comment(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return "\n".join(textwrap.wrap(printable, _WIDTH, initial_indent="# ", subsequent_indent="# "))


def table(heading: str, keys: Mapping[str, Any]) -> str:
    return "\n".join([heading, *(assignment(key, value) for key, value in keys.items())])


def assignment(key: str, value: Any) -> str:
    """A list too long for one line takes several."""
    line = f"{key} = {literal(value)}"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return line
    rows = [""]
    for item in map(literal, value):
        if rows[-1] and len(rows[-1] + item) > _WIDTH - 4:
            rows.append("")
        rows[-1] += f" {item},"
    return "\n".join([f"{key} = [", *(f" {row}" for row in rows), "]"])


def bare_or_quoted(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else literal(key)


def literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {literal(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{value:.12g}"
