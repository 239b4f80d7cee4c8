"""The power law, fitted by least squares on the logarithms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from surrogates.distributions import Distribution
from surrogates.fitting.sample import Sample, take_sample
from surrogates.surfaces import FitStatistics, Formula, Provenance, Range, Surface
from surrogates.uncertainty import ModelError, combine_uncertainty, resolve_model_error
from zone_runner.errors import InputError, warn

FEW_SPARE_RUNS = 4  # With fewer, the residual's 95% confidence limit is over 3.7 times its estimate.
# The share of an input's scatter, in the logarithm, that the inputs before it do not explain.
COLLINEAR = 1e-3  # Not zero, because a table rounds its numbers.
NEARLY_COLLINEAR = 0.1
LARGEST_LOGARITHM = 700  # exp() overflows soon after.


def fit_power_law(
    runs: pd.DataFrame,
    response: str = "S",
    inputs: Sequence[str] | None = None,
    model_error: str | Distribution | ModelError | None = None,
) -> Surface:
    """Fit `response` = c · x₁^a₁ · x₂^a₂ … to a table.

    `inputs` are the swept names unless given. `model_error` is "1997", "none", a distribution or its text; without
    one, the surface's model uncertainty is the residual alone.
    """
    engine_error = resolve_model_error(model_error)
    sample = take_sample(runs, response, inputs)
    logarithms = np.log(sample.inputs.to_numpy())
    names = list(sample.inputs.columns)
    _check_count(response, *logarithms.shape)
    _check_independence(names, logarithms)
    fit = OLS(np.log(sample.response.to_numpy()), np.column_stack([np.ones(len(logarithms)), logarithms])).fit()
    if abs(fit.params[0]) > LARGEST_LOGARITHM or fit.scale > LARGEST_LOGARITHM / 100:
        raise InputError(
            f"No power law of {', '.join(names)} describes {response}. Check the columns and their ranges."
        )
    statistics = _statistics(fit, sample)
    return Surface(
        name=response,
        formula=Formula(coefficient=np.exp(fit.params[0]), exponents=dict(zip(names, fit.params[1:], strict=True))),
        ranges={name: Range(column.min(), column.max()) for name, column in sample.inputs.items()},
        fixed=sample.fixed,
        fit=statistics,
        model_uncertainty=combine_uncertainty(statistics.residual_sd, engine_error),
        provenance=Provenance(**{key: str(runs.attrs[key]) for key in Provenance.model_fields if runs.attrs.get(key)}),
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
            f"{response} has {constants} constants fitted to only {points} runs, so its residual and M_{response} "
            "may be far too small. Add runs."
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
        warn(f"{name} is nearly collinear with {partners}. The formula holds only where they keep that relation.")


def _statistics(fit: Any, sample: Sample) -> FitStatistics:
    intercept, *exponents = fit.conf_int(alpha=0.05)
    return FitStatistics(
        points=len(sample.response),
        left_out=sample.left_out,
        residual_sd=np.sqrt(fit.scale),
        r_squared=fit.rsquared if sample.response.nunique() > 1 else 1.0,
        worst_error=np.abs(np.expm1(-fit.resid)).max(),
        coefficient_interval=Range(*np.exp(np.minimum(intercept, LARGEST_LOGARITHM))),
        exponent_intervals={name: Range(*limits) for name, limits in zip(sample.inputs, exponents, strict=True)},
    )
