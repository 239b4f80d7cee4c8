"""One factor for all the runs of a surface: the widest that matters, and the part of the range that causes it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from surrogates.uncertainty.by_class import ClassRule, RunFactors
from surrogates.uncertainty.calibrations import LogFactors, shipped_calibration
from surrogates.uncertainty.kinds import OTHER, why_not_filling
from surrogates.uncertainty.model_errors import ModelError, error_of
from zone_runner.common.arrays import Flags, Floats
from zone_runner.errors import warn
from zone_runner.sweeps.probing import Approach

RARE = 0.05  # The factors of fewer runs than this share do not widen that of the surface.
NOTABLE = 1.25  # times the span


def widest_of(rule: ClassRule, factors: RunFactors, share: float = RARE) -> ModelError:
    """Its 90% interval holds those of all runs, but for a `share` of them at each end."""
    spare, logs = int(share * len(factors.by_state)), factors.logs
    low, high = np.sort(logs.low)[spare], np.sort(logs.high)[-1 - spare]
    matters = (logs.low >= low) & (logs.high <= high)
    sources = [(it, rows & matters) for it, rows in factors.sources if (rows & matters).any()] or factors.sources
    (first, _), *others = sorted(sources, key=lambda source: -logs.sd[source[1]].max())
    also = [error_of(calibration).description for calibration, _ in others if calibration.kind != first.kind]
    if (factors.by_state & matters).any():
        also.append("the errors of temperature, soot and gases, carried through the model's curves")
    is_shipped = (whole := shipped_calibration(first.kind or "", first.engine or "")) and first in whole.classes
    error = error_of(first, None if is_shipped else f"a calibration from {first.source or 'a table'}")
    factor = LogFactors.between(low, high).on_safe_side(rule.response.unsafe if len(sources) > 1 else None).factor
    return replace(error, factor=factor.distribution, also=tuple(also), name=first.kind if is_shipped else None)


def over_runs(rule: ClassRule, approach: Approach, points: Mapping[str, Floats], name: str) -> ModelError:
    """With a warning where some runs would have a much narrower factor, or a much wider one."""
    factors = rule.factors(approach)
    error, sds = widest_of(rule, factors), factors.logs.sd
    span = float(np.divide(*error.factor.quantile([0.95, 0.05])))
    spans = np.exp(factors.logs.high - factors.logs.low)
    is_other = np.any([rows for it, rows in factors.sources if it.case == OTHER] or [sds < 0], axis=0)
    is_wide = is_other | factors.by_state

    def described(rows: Flags) -> str:
        causes = why_not_filling(Approach._make(it[rows & is_other] for it in approach))
        causes += ["the amount of smoke or heat decides"] if (rows & factors.by_state).any() else []
        share = f"{rows.mean():.0%}" if rows.mean() >= 0.01 else "under 1%"
        return f"in {share} of the runs{_part_of_range(points, rows)} {' or '.join(causes)}"

    if is_other.all():
        return replace(error, also=(*error.also, f"the wide factor, as {' or '.join(why_not_filling(approach))}"))
    if (beyond := is_wide & (spans > NOTABLE * span)).any() and not is_wide[~beyond].any():
        warn(
            f"M_{name} is too narrow in a corner of the range{_part_of_range(points, beyond)}.",
            "Keep out of that corner, or sweep it alone.",
            f"Its 90% interval spans {spans[beyond].max():.0f} times there, not {span:.1f}, as {described(beyond)}.",
        )
        return error.leaving_out(f"the wider factor of a corner: {described(beyond)}")
    if is_wide.any() and not is_wide.all() and span > NOTABLE * spans[~is_wide].max():
        warn(
            f"M_{name} is wide because {described(is_wide)}.",
            "Narrow the range if you can.",
            f"Its 90% interval spans {span:.0f} times. For the other runs"
            f"{_part_of_range(points, ~is_wide)} it would span {spans[~is_wide].max():.1f} times.",
        )
        return replace(error, also=(*error.also, f"the wide factor, as {described(is_wide)}"))
    return error


def _part_of_range(points: Mapping[str, Floats], rows: Flags) -> str:
    """The inputs that take in those runs notably less than their whole range."""
    parts = []
    for name, values in points.items():
        low, high = values[rows].min(), values[rows].max()
        if np.mean((values < low) | (values > high)) > 0.1:
            parts.append(f"{name} = {low:.3g}" if low == high else f"{name} from {low:.3g} to {high:.3g}")
    return f" ({', '.join(parts)})" if parts else ""
