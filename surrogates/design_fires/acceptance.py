"""The risk that a space may carry: that of a dwelling, by Japanese fire statistics."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any

from pydantic import Field

from zone_runner.errors import InputError, suggest
from zone_runner.parts import Part

Positive = Annotated[float, Field(gt=0, strict=True, allow_inf_nan=False)]

# Tanaka's reference dwelling, equations 4 and 5.
DWELLING_AREA = 100.0  # m²
DWELLING_OCCUPANTS = 6.0
DWELLING_RISK = 4.0  # casualties in a hazardous fire


class Use(Part):
    """A dwelling's figures divided by those of a use: fires per m² and year, and casualties per fire."""

    incidence_ratio: Positive
    casualty_ratio: Positive


# Table S-2. Two ratios are recomputed from its own columns: it prints 3.35 for 6.70/2.03, and 1.44 for 0.45/0.65.
USES = {
    "dwelling": (1.00, 1.0),
    "restaurant": (0.14, 12.2),
    "shop": (0.79, 8.4),
    "hospital": (1.80, 30.5),
    "hotel": (1.80, 3.30),
    "amusement": (0.52, 29.1),
    "school": (1.73, 19.7),
    "warehouse": (0.63, 12.6),
    "office": (0.92, 6.04),
    "mixed": (0.69, 2.63),
}


def as_use(use: Any) -> Use:
    """From a name in `USES`, or a table of the two ratios."""
    if isinstance(use, Use):
        return use
    if isinstance(use, Mapping):
        return Use(**use)
    name = str(use).strip().casefold()
    if name not in USES:
        raise InputError(f'there are no fire statistics for "{use}". {suggest(name, USES)}')
    return Use(incidence_ratio=USES[name][0], casualty_ratio=USES[name][1])


def acceptable_risk(use: str | Use, area: float) -> float:
    """The casualties that may be expected of one hazardous fire in `area` m² (equation 7)."""
    require_positive(area=area)
    return DWELLING_RISK * DWELLING_AREA / area * as_use(use).incidence_ratio


def exempt_area(use: str | Use, area_per_person: float) -> float:
    """The floor area in m² up to which evacuation needs no check (equation 27)."""
    require_positive(area_per_person=area_per_person)
    ratios = as_use(use)
    return math.sqrt(
        DWELLING_OCCUPANTS * DWELLING_AREA * area_per_person * ratios.incidence_ratio * ratios.casualty_ratio
    )


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise InputError(f"{name} is {value!r}, but it must be a number above zero.")
