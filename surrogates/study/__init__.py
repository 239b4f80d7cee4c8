"""The study file, and the work that it asks for."""

from surrogates.study.loading import Study, load_study
from surrogates.study.results import StudyResult
from surrogates.study.running import run_study, simulate_study, sweep_study

__all__ = ["Study", "StudyResult", "load_study", "run_study", "simulate_study", "sweep_study"]
