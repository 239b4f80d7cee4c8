"""A formula for a web page."""

import json

from surrogates.exports.notation import Notation, calls
from surrogates.surfaces import Surface

JAVASCRIPT = Notation(calls("Math.{}".format, ln="Math.log({})", pow="Math.pow({})"))
_MARKUP = str.maketrans({sign: f"\\u{ord(sign):04x}" for sign in "<>&'"})


def javascript_formula(surface: Surface) -> str:
    """An expression over an object `x` of inputs. It is safe inside a <script> element, and checks nothing."""
    names = {name: f"x[{json.dumps(name).translate(_MARKUP)}]" for name in surface.inputs}
    return JAVASCRIPT.formula(surface.formula, names)
