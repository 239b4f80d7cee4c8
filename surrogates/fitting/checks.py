"""Whether the runs can tell each input's effect."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import scipy

from surrogates.fitting.polynomial import Logs, Polynomial
from surrogates.fitting.terms import term_matrix
from zone_runner.errors import THEM, InputError, warn

FEW_SPARE_RUNS = 4  # With fewer, the residual's 95% confidence limit is over 3.7 times its estimate.
# The share of an input's scatter, in the logarithm, that the inputs before it do not explain.
COLLINEAR = 1e-3  # Not zero, because a table rounds its numbers.
NEARLY_COLLINEAR = 0.1
WIDEST_DOUBT = 0.1  # An input that might change the logarithm by more is kept, however large the residual.
STRAY = 8  # times the median miss, about five standard deviations; and at least a factor of 1.5


def check_sample(response: str, logs: Logs) -> None:
    """Refuse runs that cannot fix the constants. Censored runs do not count, since they give only a limit."""
    inputs = logs.reached().inputs
    _check_count(response, *inputs.shape)
    for base, column in zip(logs.bases, inputs.T, strict=True):
        if np.ptp(column) == 0:
            raise InputError(f"{response} is reached at only one level of {base}. Add levels, or raise the horizon.")
    _check_independence(logs.bases, inputs)


def idle_bases(response: str, curved: Polynomial, negligible: float, deciding: Collection[str]) -> list[str]:
    """The bases that can be left out. They are judged with curvature, so that a rise and fall is not taken for none.

    One that is `deciding` whether the criterion is met at all stays, even if it does not change the time.
    """
    fit, idle = curved.regression, []
    parts = term_matrix(curved.logs.inputs, curved.terms) * fit.weights
    for index, base in enumerate(curved.logs.bases):
        if base in deciding:
            continue
        own = [place for place, term in enumerate(curved.terms) if index in term]
        effect = np.ptp(parts[:, own].sum(axis=1))
        error = fit.sd * np.sqrt(fit.unit_covariance[index + 1, index + 1]) * np.ptp(curved.logs.inputs[:, index])
        doubt = scipy.special.stdtrit(fit.spare, 0.995) * error
        is_unclear = len(own) == 1 and effect < doubt
        if effect + error < negligible or (is_unclear and doubt < min(fit.sd, WIDEST_DOUBT)):
            idle.append(base)
            size = f"{base} changes {response} by less than {max(np.expm1(effect + doubt), 0.001):.1%}."
            warn(f"{base} has no effect on {THEM}, so the formula leaves it out.", detail=size, about=response)
        elif is_unclear:
            warn(f"{base} has no clear effect on {THEM}.", "Add runs, or leave it out.", about=response)
    return idle


def warn_of_strays(response: str, misses: np.ndarray, rows: pd.Index) -> None:
    """Name the run that lies far from all the others, as a typing error does."""
    sizes = np.abs(misses - np.median(misses))
    strays = sizes > max(STRAY * np.median(sizes), np.log(1.5))
    if strays.any():
        worst = int(np.argmax(sizes))
        others = f"So do {strays.sum() - 1} more runs." if strays.sum() > 1 else ""
        warn(
            f"{response} in {rows.name} {rows[worst]} misses the formula by a factor of {np.exp(sizes[worst]):.3g}.",
            "Check for a typing error, or try another form.",
            f"That is far more than most runs do. {others}".rstrip(),
        )


def _check_count(response: str, points: int, inputs: int) -> None:
    constants = inputs + 1
    if points <= constants:
        raise InputError(
            f"Too few points to fit {response}: {points} usable runs, but {constants} constants and a residual need "
            f"at least {constants + 1}. Add runs, or fit fewer inputs."
        )
    if points - constants < FEW_SPARE_RUNS:
        warn(
            f"Only {points} runs are fitted for {THEM}, so the stated scatter may be far too small.",
            "Add runs.",
            f"{constants} constants leave too few runs to show it.",
            about=response,
        )


def _check_independence(names: list[str], logarithms: np.ndarray) -> None:
    standardised = (logarithms - logarithms.mean(axis=0)) / logarithms.std(axis=0)
    triangle = np.linalg.qr(standardised / np.sqrt(len(logarithms))).R
    for index, name in enumerate(names):
        own_share = abs(triangle[index, index])
        if own_share >= NEARLY_COLLINEAR:
            continue
        weights = np.abs(np.linalg.solve(triangle[:index, :index], triangle[:index, index]))
        partners = ", ".join(other for other, weight in zip(names, weights, strict=False) if weight > 0.01)
        if own_share < COLLINEAR:
            raise InputError(
                f"{name} is collinear with {partners}: they change together, so their exponents cannot be told apart. "
                "Leave one out of the inputs, or vary them independently."
            )
        warn(
            f"{name} is nearly collinear with {partners}, so the formula holds only where they keep that relation.",
            "Vary them independently.",
        )
