"""From a study's runs to its surfaces and its safety index."""

import math
import warnings

import numpy as np
import pandas as pd

from surrogates.fitting import fit_power_law
from surrogates.study.loading import Study
from surrogates.study.safety import limit_state_of
from surrogates.surfaces import Formula, Surface
from surrogates.uncertainty import combine_uncertainty
from zone_runner.errors import InputError, warn
from zone_runner.expressions import Expression


def rehearse(study: Study) -> None:
    """Fit and assemble the study with made-up times, to meet every mistake that does not depend on the real ones."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The real pass gives those that hold.
        surfaces = _stand_ins(study)
        if study.reliability is not None:
            limit_state_of(study.reliability, surfaces)


def _stand_ins(study: Study) -> dict[str, Surface]:
    if study.scenario is None or not study.fitting:
        return {}
    name, used = next(iter(study.fitting)), study.scenario.inputs
    runs = pd.DataFrame({**study.design.columns, name: np.linspace(1, 2, len(study.design))})
    runs.attrs["inputs"] = [swept for swept in study.design.columns if swept in used]
    try:
        return dict.fromkeys(study.fitting, surface_of(study, runs, name))
    except InputError as error:
        raise InputError(f"sweep: {error} `smokefill sweep` gives the times without a formula.") from None


def surface_of(study: Study, runs: pd.DataFrame, name: str) -> Surface:
    """The fitted surface; for a single run, a constant that holds at that point only."""
    model_error = study.fitting[name].model_error
    if len(runs) > 1:
        return fit_power_law(runs, name, model_error=model_error)
    return Surface(
        name=name,
        formula=Formula(coefficient=runs[name].iloc[0], exponents={}),
        fixed={swept: runs[swept].iloc[0] for swept in runs.attrs["inputs"]},
        model_uncertainty=combine_uncertainty(0.0, model_error),
    )


def constant_surfaces(study: Study, runs: pd.DataFrame) -> dict[str, Surface]:
    """The times of a single run that the limit state uses."""
    reliability = study.reliability
    if reliability is None:
        return {}
    used = Expression(reliability.limit_state).names
    names = [name for name in study.fitting if name in used and math.isfinite(runs[name].iloc[0])]
    for name in names:
        if study.fitting[name].model_error is None and f"M_{name}" not in reliability.variables:
            warn(f"{name} comes from one run and has no model_error, so the limit state takes it as exact.")
    return {name: surface_of(study, runs, name) for name in names if runs[name].iloc[0] > 0}
