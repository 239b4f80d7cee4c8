"""The formula of a surface."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import PositiveFloat

from surrogates.surfaces.records import Record


class Formula(Record):
    """The power law: coefficient × each input raised to its exponent."""

    coefficient: PositiveFloat
    exponents: dict[str, float]

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(self.exponents)

    def __call__(self, values: Mapping[str, Any]) -> Any:
        """The value, unchecked and without warnings. It is `nan` where an input is negative."""
        with np.errstate(all="ignore"):
            logarithm = sum(exponent * np.log(values[name]) for name, exponent in self.exponents.items())
            return self.coefficient * np.exp(logarithm)

    def __str__(self) -> str:
        # Four decimals keep the printed formula within 0.1% of the stored one, even for inputs in the thousands.
        powers = (f"{name}^{round(exponent, 4) + 0.0:g}" for name, exponent in self.exponents.items())
        return " * ".join([f"{self.coefficient:.5g}", *powers])
