"""The risk that a space may carry, by Japanese fire statistics, and the fire growth rate that follows from it."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Annotated, Any

from pydantic import Field

from surrogates.distributions import Distribution, parse_distribution
from zone_runner.common.arrays import is_number
from zone_runner.common.parts import Part
from zone_runner.errors import InputError, suggest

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
    """The risk that a space may carry, by Japanese fire statistics (Tanaka, equation 7).

    Parameters
    ----------
    use : "dwelling", "restaurant", "shop", "hospital", "hotel", "amusement", "school", "warehouse", "office" or
        "mixed". For another use, give a dict of `incidence_ratio` and `casualty_ratio`
    area : floor area, in m²

    Returns
    -------
    The acceptable expected number of casualties in one hazardous fire.

    Examples
    --------
    >>> from surrogates import acceptable_risk
    >>> round(acceptable_risk("office", area=1000), 3)
    0.368
    """
    require_positive(area=area)
    return DWELLING_RISK * DWELLING_AREA / area * as_use(use).incidence_ratio


def exempt_area(use: str | Use, area_per_person: float) -> float:
    """The floor area up to which evacuation needs no check (Tanaka, equation 27).

    Parameters
    ----------
    use : the use of the space, as for `acceptable_risk`
    area_per_person : floor area for each occupant, in m²

    Returns
    -------
    The area in m².
    """
    require_positive(area_per_person=area_per_person)
    ratios = as_use(use)
    return math.sqrt(
        DWELLING_OCCUPANTS * DWELLING_AREA * area_per_person * ratios.incidence_ratio * ratios.casualty_ratio
    )


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not is_number(value) or value <= 0:
            raise InputError(f"{name} is {value!r}, but it must be a number above zero.")


MOST_BELOW_ZERO = 0.05


def as_growth(growth: Any) -> Distribution:
    """The distribution of α in kW/s², or its text."""
    distribution = parse_distribution(growth) if isinstance(growth, str) else growth
    if not isinstance(distribution, Distribution):
        raise InputError(f'the growth rate is {growth!r}. Give its distribution, such as "exponential(0.025)".')
    if distribution.quantile(MOST_BELOW_ZERO) <= 0:
        raise InputError(
            f"{distribution} gives over {MOST_BELOW_ZERO:.0%} of fires a growth rate below zero. "
            "Take one that stays positive, such as lognormal."
        )
    return distribution


def design_growth(growth: str | Distribution, occupants: float, risk: float, probability: float = 1.0) -> float:
    """The growth rate of the design fire (Tanaka, equation 25, widened from the exponential to any distribution).

    It is the α that fires exceed with the probability risk / (probability × occupants).

    Parameters
    ----------
    growth : distribution of α in kW/s², or its text, such as "exponential(0.025)"
    occupants : number of people in the space
    risk : acceptable expected number of casualties in one hazardous fire, for this scenario
    probability : probability of this scenario in a fire, from 0 to 1

    Returns
    -------
    α in kW/s². It is 0 if the risk is acceptable even when nobody escapes. If `risk` is 0, it is the highest growth
    rate of the distribution, which may be infinite.

    Examples
    --------
    >>> from surrogates import design_growth
    >>> round(design_growth("exponential(0.025)", occupants=100, risk=1), 3)
    0.115
    """
    distribution = as_growth(growth)
    require_positive(occupants=occupants)
    if not 0 <= probability <= 1:
        raise InputError(f"probability is {probability!r}, but it must lie between 0 and 1.")
    if not risk >= 0:
        raise InputError(f"risk is {risk!r}, but it must be zero or more.")
    if risk >= probability * occupants:
        return 0.0
    if risk / (probability * occupants) == 0:
        return float(distribution.quantile(1.0))
    return max(float(distribution.from_standard_normal(-NormalDist().inv_cdf(risk / (probability * occupants)))), 0.0)
