"""Names that are the same but for letter case, spaces or a Greek letter."""

import re
import unicodedata
from collections.abc import Collection

from zone_runner.errors import InputError

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξοπρστυφχψω",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau "
            "upsilon phi chi psi omega",
        ),
        strict=True,
    )
)
_SPELLED_OUT = str.maketrans(GREEK)


def folded(name: str) -> str:
    """What all spellings of a name share: `alpha` for `α` and `Alpha`, and `t_upper` for `T upper`."""
    return "_".join(unicodedata.normalize("NFKC", name).casefold().translate(_SPELLED_OUT).split())


def respellings(given: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The known name that each of `given` stands for, where it is spelled otherwise. An exact match comes first."""
    spare = {name: folded(name) for name in given if name not in known}
    found: dict[str, str] = {}
    for wanted in dict.fromkeys(name for name in known if name not in given):
        matches = [name for name, key in spare.items() if key == folded(wanted)]
        if len(matches) > 1:
            raise InputError(f'both "{matches[0]}" and "{matches[1]}" could be {wanted}. Rename or remove one.')
        if matches and found.setdefault(matches[0], wanted) != wanted:
            raise InputError(f'"{matches[0]}" could be {found[matches[0]]} or {wanted}. Spell it as one of them.')
    return found
