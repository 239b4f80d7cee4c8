"""The runs that a plot shows."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from surrogates.fitting.columns import numbers
from surrogates.plots.canvas import BLUE, ORANGE
from surrogates.surfaces import Surface

MOST_POINTS = 500
WORST_KEPT = 50  # on each side


class Compared(NamedTuple):
    """The computed and the fitted value of some of `total` runs."""

    computed: NDArray[np.float64]
    fitted: NDArray[np.float64]
    total: int

    @property
    def errors(self) -> NDArray[np.float64]:
        return self.fitted / self.computed - 1


def compared(surface: Surface, runs: pd.DataFrame) -> Compared:
    """The runs that gave a value. Of many, the worst on each side, the two extremes and a random choice of the rest."""
    computed = numbers(runs, surface.name).to_numpy(float)
    fitted = surface.formula({name: numbers(runs, name).to_numpy(float) for name in surface.inputs})
    fitted = np.broadcast_to(fitted, computed.shape)
    usable = np.isfinite(computed) & np.isfinite(fitted) & (computed > 0) & (fitted > 0)
    if "status" in runs:
        usable &= (runs["status"] != "failed").to_numpy(bool, na_value=True)
    computed, fitted = computed[usable], fitted[usable]
    if len(computed) <= MOST_POINTS:
        return Compared(computed, fitted, len(computed))
    order = np.argsort(fitted / computed)
    some = np.random.default_rng(0).choice(len(order), MOST_POINTS - 2 * WORST_KEPT - 2, replace=False)
    kept = np.unique([*order[:WORST_KEPT], *order[-WORST_KEPT:], computed.argmin(), computed.argmax(), *some])
    return Compared(computed[kept], fitted[kept], len(computed))


def point_sets(surface: Surface, runs: pd.DataFrame, fresh: pd.DataFrame | None) -> dict[str, Compared]:
    sets = {"runs": compared(surface, runs)} | ({} if fresh is None else {"fresh points": compared(surface, fresh)})
    return {kind: points for kind, points in sets.items() if points.total}


def scatter(axes: Axes, kind: str, points: Compared, heights: NDArray[np.float64]) -> tuple[Artist, str]:
    """Draw a set against its computed values, and give its entry in the key."""
    marker, colour, layer = ("o", BLUE, 3) if kind == "runs" else ("+", ORANGE, 2)
    (dots,) = axes.plot(points.computed, heights, marker, color=colour, markersize=3.5, alpha=0.75, zorder=layer)
    share = f"{len(heights):,} of " if len(heights) < points.total else ""
    return dots, f"{share}{points.total:,} {kind}"
