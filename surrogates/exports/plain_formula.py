"""One line of arithmetic, for programs such as OpenTURNS and @RISK."""

from surrogates.exports.notation import Notation, calls
from surrogates.exports.text import facts, identifiers, is_ascii_name, renamings
from surrogates.surfaces import Surface

PLAIN = Notation(calls(str, log="ln({})"))  # log is to base 10 in a spreadsheet.

# The functions, constants and keywords of OpenTURNS's parser, ExprTk.
_RESERVED = frozenset(
    """abs acos acosh and asin asinh assert atan atan2 atanh avg besselJ0 besselJ1 besselY0 besselY1 break case cbrt
    ceil clamp const continue cos cosh cot csc default deg2grad deg2rad e_ else equal erf erfc exp expm1 false floor for
    frac gamma grad2deg hypot iclamp if ilike in inrange lgamma like ln lngamma log log10 log1p log2 logn mand max min
    mod mor mul nand ncdf nor not not_equal null or pi_ pow rad2deg repeat return rint root round roundn sec sgn shl shr
    sign sin sinc sinh sqrt sum swap switch tan tanh true trunc until var while xnor xor""".casefold().split()
)


def plain_names(surface: Surface) -> dict[str, str]:
    """What each input is called in the plain formula: its own name, unless a parser would refuse that."""
    return identifiers(surface.accepted, lambda name: is_ascii_name(name) and name.casefold() not in _RESERVED)


def plain_formula(surface: Surface) -> str:
    """The formula alone, with every digit."""
    return PLAIN.formula(surface.formula, plain_names(surface))


def plain_range_check(surface: Surface) -> str | None:
    """A formula that is 1 where the surface holds and 0 elsewhere; None if no range is stated."""
    return " * ".join(f"({check})" for check in PLAIN.range_checks(surface, plain_names(surface))) or None


def plain_notes(surface: Surface) -> list[str]:
    """What the one line has no room for."""
    check = plain_range_check(surface)
    return [*renamings(plain_names(surface)), *facts(surface), *([f"range check: {check}"] if check else [])]
