"""From a table of runs to a formula, its uncertainty and a safety index."""

from typing import TYPE_CHECKING

from zone_runner.lazy import exports_on_demand

if TYPE_CHECKING:
    from surrogates.calibration import calibrate, calibrate_file
    from surrogates.catalogue import find_surface
    from surrogates.design_fires import DesignFire, acceptable_risk, design_growth, exempt_area
    from surrogates.distributions import (
        exponential,
        gamma,
        gumbel,
        lognormal,
        normal,
        triangular,
        truncated,
        uniform,
        weibull,
    )
    from surrogates.evacuation import assisted_time, people_caught, queuing_time, stay_put_time, walking_time
    from surrogates.exports import export
    from surrogates.fitting import fit_power_law, fit_surface
    from surrogates.reliability import (
        FormResult,
        LimitState,
        form,
        importance_sampling,
        monte_carlo,
        solve_for,
        sorm,
        vary,
    )
    from surrogates.report import report_study
    from surrogates.risk import EventTree
    from surrogates.safety_factors import SafetyFactors, form_factors, lognormal_factors, lognormal_index
    from surrogates.study import Study, StudyResult, load_study, new_study, run_study, simulate_study, sweep_study
    from surrogates.surfaces import Surface, load_surface
else:
    __getattr__ = exports_on_demand(
        __name__,
        {
            "surrogates.calibration": "calibrate calibrate_file",
            "surrogates.catalogue": "find_surface",
            "surrogates.design_fires": "DesignFire acceptable_risk design_growth exempt_area",
            "surrogates.distributions": (
                "exponential gamma gumbel lognormal normal triangular truncated uniform weibull"
            ),
            "surrogates.evacuation": "assisted_time people_caught queuing_time stay_put_time walking_time",
            "surrogates.exports": "export",
            "surrogates.fitting": "fit_power_law fit_surface",
            "surrogates.reliability": "FormResult LimitState form importance_sampling monte_carlo solve_for sorm vary",
            "surrogates.report": "report_study",
            "surrogates.risk": "EventTree",
            "surrogates.safety_factors": "SafetyFactors form_factors lognormal_factors lognormal_index",
            "surrogates.study": "Study StudyResult load_study new_study run_study simulate_study sweep_study",
            "surrogates.surfaces": "Surface load_surface",
        },
    )

__all__ = [
    "DesignFire",
    "EventTree",
    "FormResult",
    "LimitState",
    "SafetyFactors",
    "Study",
    "StudyResult",
    "Surface",
    "acceptable_risk",
    "assisted_time",
    "calibrate",
    "calibrate_file",
    "design_growth",
    "exempt_area",
    "exponential",
    "export",
    "find_surface",
    "fit_power_law",
    "fit_surface",
    "form",
    "form_factors",
    "gamma",
    "gumbel",
    "importance_sampling",
    "load_study",
    "load_surface",
    "lognormal",
    "lognormal_factors",
    "lognormal_index",
    "monte_carlo",
    "new_study",
    "normal",
    "people_caught",
    "queuing_time",
    "report_study",
    "run_study",
    "simulate_study",
    "solve_for",
    "sorm",
    "stay_put_time",
    "sweep_study",
    "triangular",
    "truncated",
    "uniform",
    "vary",
    "walking_time",
    "weibull",
]


def __dir__() -> list[str]:
    return __all__
