"""Testing a study's surfaces on fresh runs, and adding runs until they meet their target errors."""

import warnings
from dataclasses import dataclass

import pandas as pd

from surrogates.fitting.engine_error import engine_error
from surrogates.fitting.fitter import fit_formula, meets_target, with_missed_target, with_uncertainty
from surrogates.fitting.options import DEGREES, Fitting
from surrogates.fitting.validation import validate
from surrogates.study.fresh_points import fresh_runs
from surrogates.study.labelling import labelled
from surrogates.study.loading import Study
from surrogates.surfaces import Surface
from zone_runner.engine import Engine
from zone_runner.errors import EngineError, InputError, warn
from zone_runner.scenario import Scenario

FRESH_POINTS, FRESH_POINTS_ON_CFAST = 100, 12
MOST_ADDED, MOST_ADDED_ON_CFAST = 4000, 200
LEAST_BATCH = 32
PROGRESS = 0.95  # of the error before the runs were doubled


@dataclass(frozen=True)
class Prover:
    """A study on one engine, with the runs that test its surfaces."""

    study: Study
    scenario: Scenario
    engine: Engine
    fresh: pd.DataFrame | None

    @classmethod
    def of(cls, study: Study, scenario: Scenario, engine: Engine) -> "Prover":
        """Make the fresh runs. If that fails, leave-one-out stands in for them."""
        usual = FRESH_POINTS_ON_CFAST if engine.name == "cfast" else FRESH_POINTS
        count = usual if study.validation_points is None else study.validation_points
        try:
            fresh = fresh_runs(scenario, study.design, engine, count, batch=0) if count else None
        except (InputError, EngineError) as error:
            warn(f"No fresh points were run, so the formulas are tested by leave-one-out: {error}")
            fresh = None
        if fresh is not None and (failed := fresh["reason"][fresh["status"] == "failed"]).size:
            warn(f"{failed.size} of {len(fresh)} validation runs failed. The first: {failed.iloc[0]}")
        return cls(study, scenario, engine, fresh)

    def refined(self, runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """The runs, doubled until every target is met, and why that stopped if one is not."""
        most = len(runs) + (MOST_ADDED_ON_CFAST if self.engine.name == "cfast" else MOST_ADDED)
        errors, stalls = self._shortfalls(runs), 0
        while errors:
            if stalls == 2:
                return runs, f"more runs and terms no longer help, after {len(runs):,} runs"
            if len(runs) >= most:
                return runs, f"the limit of {most:,} runs was reached"
            count = min(max(len(runs), LEAST_BATCH), most - len(runs))
            try:
                runs = _joined(runs, fresh_runs(self.scenario, self.study.design, self.engine, count, len(runs)))
            except (InputError, EngineError) as error:
                return runs, f"no runs could be added, since {str(error).rstrip('.')}"
            before, errors = errors, self._shortfalls(runs)
            is_closer = any(error < PROGRESS * before.get(name, 1) for name, error in errors.items())
            stalls = 0 if is_closer else stalls + 1
        return runs, ""

    def surface(self, runs: pd.DataFrame, name: str, stopped: str) -> Surface:
        """The finished surface. `stopped` says why no more runs were added."""
        fitting = self.study.fitting[name]
        surface = self._tested(runs, name, self._sufficient(runs, name))
        if not meets_target(surface, fitting):
            surface = with_missed_target(surface, fitting, stopped)
        if self.fresh is not None and surface.never_met is None:
            missed = int((self.fresh[name].isna() & (self.fresh["status"] == "not_reached")).sum())
            if missed:
                warn(f"{name} is not reached at {missed} fresh points, though the formula gives a time. Add levels.")
        surface = labelled(surface, self.study.units, self.study.record)
        return with_uncertainty(surface, engine_error(fitting.model_error, runs, name, self.scenario))

    def _tested(self, runs: pd.DataFrame, name: str, fitting: Fitting) -> Surface:
        surface = fit_formula(runs, name, fitting)
        validation = None if self.fresh is None else validate(surface, self.fresh)
        return surface.model_copy(update={"validation": validation or surface.validation})

    def _sufficient(self, runs: pd.DataFrame, name: str) -> Fitting:
        """The study's own choices, or its richest form if the one that leave-one-out accepts fails on fresh points."""
        fitting = self.study.fitting[name]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The last fit gives those that hold.
            if fitting.target_error is None or meets_target(self._tested(runs, name, fitting), fitting):
                return fitting
        return fitting.model_copy(update={"form": fitting.form or list(DEGREES)[-1], "target_error": None})

    def _shortfalls(self, runs: pd.DataFrame) -> dict[str, float]:
        """The typical error of each surface that misses its target."""
        errors = {}
        for name, fitting in self.study.fitting.items():
            if fitting.target_error is None:
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    surface = self._tested(runs, name, self._sufficient(runs, name))
                except InputError:
                    continue  # The last fit reports it.
            if surface.validation and not meets_target(surface, fitting):
                errors[name] = surface.validation.typical_error
        return errors


def _joined(runs: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    joined = pd.concat([runs, added], ignore_index=True)
    joined.attrs = runs.attrs | {"added": runs.attrs.get("added", 0) + len(added)}
    return joined
