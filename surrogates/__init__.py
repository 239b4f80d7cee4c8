"""From a table of runs to a formula, its uncertainty and a safety index."""

from typing import TYPE_CHECKING

from zone_runner.lazy import exports_on_demand

if TYPE_CHECKING:
    from surrogates.calibration import calibrate, calibrate_file
    from surrogates.catalogue import find_surface
    from surrogates.distributions import exponential, gamma, gumbel, lognormal, normal, triangular, uniform, weibull
    from surrogates.fitting import fit_power_law, fit_surface
    from surrogates.reliability import FormResult, LimitState, form
    from surrogates.study import Study, StudyResult, load_study, new_study, run_study, simulate_study, sweep_study
    from surrogates.surfaces import Surface, load_surface
else:
    __getattr__ = exports_on_demand(
        __name__,
        {
            "surrogates.calibration": "calibrate calibrate_file",
            "surrogates.catalogue": "find_surface",
            "surrogates.distributions": "exponential gamma gumbel lognormal normal triangular uniform weibull",
            "surrogates.fitting": "fit_power_law fit_surface",
            "surrogates.reliability": "FormResult LimitState form",
            "surrogates.study": "Study StudyResult load_study new_study run_study simulate_study sweep_study",
            "surrogates.surfaces": "Surface load_surface",
        },
    )

__all__ = [
    "FormResult",
    "LimitState",
    "Study",
    "StudyResult",
    "Surface",
    "calibrate",
    "calibrate_file",
    "exponential",
    "find_surface",
    "fit_power_law",
    "fit_surface",
    "form",
    "gamma",
    "gumbel",
    "load_study",
    "load_surface",
    "lognormal",
    "new_study",
    "normal",
    "run_study",
    "simulate_study",
    "sweep_study",
    "triangular",
    "uniform",
    "weibull",
]


def __dir__() -> list[str]:
    return __all__
