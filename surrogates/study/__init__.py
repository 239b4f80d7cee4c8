"""The study file, and the work that it asks for."""

from typing import TYPE_CHECKING

from zone_runner.lazy import exports_on_demand

if TYPE_CHECKING:
    from surrogates.study.loading import Study, load_study
    from surrogates.study.results import StudyResult
    from surrogates.study.running import run_study, simulate_study, sweep_study
    from surrogates.study.starting import new_study
else:
    __getattr__ = exports_on_demand(
        __name__,
        {
            "surrogates.study.loading": "Study load_study",
            "surrogates.study.results": "StudyResult",
            "surrogates.study.running": "run_study simulate_study sweep_study",
            "surrogates.study.starting": "new_study",
        },
    )

__all__ = ["Study", "StudyResult", "load_study", "new_study", "run_study", "simulate_study", "sweep_study"]
