"""The first-order reliability method, FORM, with the safety index of Hasofer and Lind."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surrogates.reliability.corners import has_corners, search_with_corners
from surrogates.reliability.design_point import Search, find_design_points
from surrogates.reliability.limit_state import LimitState
from surrogates.reliability.local_search import Array
from surrogates.reliability.range_guard import Extrapolation, describe_ranges, guard_ranges
from zone_runner.errors import InputError, warn

NOTABLE_SHARE = 0.1  # A second design point is reported if it is at least this likely, relative to the first.


@dataclass(frozen=True, repr=False)
class FormResult:
    """β, negative if the median values fail, and pf = Φ(−β). Unless it `converged` both are `nan`, for a `reason`."""

    beta: float = math.nan
    pf: float = math.nan
    design_point: Mapping[str, float] = field(default_factory=dict)  # in the variables' own units
    importance: Mapping[str, float] = field(default_factory=dict)  # squared direction cosines, which sum to 1
    standard_point: Mapping[str, float] = field(default_factory=dict)  # the design point in standard normal space
    outside_range: Mapping[str, Extrapolation] = field(default_factory=dict)  # by surface
    engine_check: "FormResult | None" = None  # the same with the fire model in place of the formulas
    converged: bool = False
    reason: str = ""

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return {
            "method": "form",
            "converged": self.converged,
            "beta": self.beta if self.converged else None,
            "pf": self.pf if self.converged else None,
            "design_point": dict(self.design_point),
            "importance": dict(self.importance),
            "outside_range": {name: part.summary() for name, part in self.outside_range.items()},
            **({"engine_check": self.engine_check.summary()} if self.engine_check else {}),
            **({} if self.converged else {"reason": self.reason}),
        }

    @property
    def _headline(self) -> str:
        if not self.converged:
            return f"FORM did not converge: {self.reason}."
        pf = f"{self.pf:.3g}" if self.pf < 0.999 else f"1 - {_tail(-self.beta):.3g}"
        return f"beta = {self.beta:.3f}, failure probability {pf}"

    def __repr__(self) -> str:
        if not self.converged:
            return self._headline
        names = sorted(self.importance, key=lambda name: -self.importance[name])
        width = max(map(len, names))
        lines = [f"{self._headline} (FORM)"]
        if self.engine_check:
            lines.append(f"with the built-in engine in place of the formulas: {self.engine_check._headline}")
        lines.append(f"{'':{width}}  design point  importance")
        lines += [f"{name:{width}}  {self.design_point[name]:12.5g}  {self.importance[name]:10.1%}" for name in names]
        return "\n  ".join([*lines, *describe_ranges(self.outside_range)])


def form(limit_state: LimitState, check: bool = True) -> FormResult:
    """Find the likeliest point at which the limit state is zero, and its distance β in standard normal space."""
    names = list(limit_state.random)
    origin = np.zeros(len(names))
    at_origin = float(limit_state(origin))
    if not math.isfinite(at_origin):
        raise InputError(
            f"The limit state has no finite value at the median values ({_describe(limit_state, origin)}). "
            "Look for a division by zero, or a power or logarithm of a value that is not positive."
        )
    if has_corners(limit_state):
        search = search_with_corners(limit_state, at_origin)
    else:
        search = find_design_points(limit_state, len(names), at_origin)
    if not search.points:
        warn(f"FORM did not converge, so there is no safety index: {search.reason}.")
        return FormResult(reason=search.reason)
    point = search.points[0]
    beta = point.distance if at_origin >= 0 else -point.distance
    values = limit_state.values_at(point.u)
    outside_range = guard_ranges(limit_state, _tail(beta), values)
    _warn_of_doubts(limit_state, search)
    return FormResult(
        beta=beta,
        pf=_tail(beta),
        design_point={name: float(values[name]) for name in names},
        importance=dict(zip(names, (point.normal**2).tolist(), strict=True)),
        standard_point=dict(zip(names, point.u.tolist(), strict=True)),
        outside_range=outside_range,
        converged=True,
    )


def _tail(beta: float) -> float:
    """Φ(−β)."""
    return math.erfc(beta / math.sqrt(2)) / 2


def _describe(limit_state: LimitState, u: Array) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in limit_state.values_at(u).items())


def _warn_of_doubts(limit_state: LimitState, search: Search) -> None:
    if search.undefined_at is not None:
        warn(
            f"The limit state has no value at {_describe(limit_state, search.undefined_at)}, and FORM ignores such "
            "points. Give a variable that must stay positive a distribution that does, such as lognormal."
        )
    if search.at_corner:
        warn("The design point lies at a corner of min or max, where FORM's failure probability is only a rough bound.")
    nearest, *others = search.points
    if others and _tail(others[0].distance) > NOTABLE_SHARE * _tail(nearest.distance):
        warn(
            f"The limit state has a second design point, at a distance of {others[0].distance:.3f} "
            f"({_describe(limit_state, others[0].u)}). The failure probability counts only the nearest."
        )
