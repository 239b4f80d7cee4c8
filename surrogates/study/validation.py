"""Testing a study's surfaces on fresh runs, and adding runs until they meet their target errors."""

import itertools
import math
from dataclasses import dataclass, field, replace
from warnings import WarningMessage, warn_explicit

import numpy as np
import pandas as pd

from surrogates.fitting.fitter import fit_formula, meets_target, with_missed_target
from surrogates.fitting.validation import validate
from surrogates.study.loading import Study
from surrogates.surfaces import Surface
from surrogates.uncertainty.choice import chosen_model_error
from surrogates.uncertainty.combination import with_uncertainty
from zone_runner.common.arrays import Floats
from zone_runner.designs import SAMPLERS, Design, between
from zone_runner.engine import Engine
from zone_runner.errors import EngineError, InputError, held_back, warn
from zone_runner.scenario import Scenario
from zone_runner.scenario.checks import valid_at
from zone_runner.sweeps import sweep
from zone_runner.sweeps.columns import results_of
from zone_runner.sweeps.record import record_of
from zone_runner.sweeps.runs import failures_in

FRESH_POINTS, FRESH_POINTS_ON_CFAST = 100, 12
CHEAP_POINTS, CHEAP_ROOMS = 2000, 2  # on the built-in engine; a run's cost grows about as the square of its rooms
SIZED_POINTS = 32  # Each takes a search.
CORNER_SHARE = 1 / 8  # of many fresh points, at most
MOST_ADDED, MOST_ADDED_ON_CFAST = 4000, 200
LEAST_BATCH = 32
PROGRESS = 0.95  # of the error before the runs were doubled


@dataclass(frozen=True)
class Validator:
    """A study on one engine, with the runs that test its surfaces."""

    study: Study
    scenario: Scenario
    engine: Engine
    fresh: pd.DataFrame | None
    _fits: dict[tuple[str, int], tuple[Surface, list[WarningMessage]]] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study, scenario: Scenario, engine: Engine) -> "Validator":
        """Make the fresh runs. If that fails, leave-one-out stands in for them."""
        count = _usual_count(scenario, engine) if study.validation_points is None else study.validation_points
        try:
            fresh = fresh_runs(scenario, study.design, engine, count, batch=0) if count else None
        except (InputError, EngineError) as error:
            warn(f"No fresh points were run, so the formulas are tested by leave-one-out: {error}")
            fresh = None
        for failure in () if fresh is None else failures_in(fresh, "validation runs"):
            warn(failure)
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
        surface, warnings = self._best(runs, name)
        for warning in warnings:
            warn_explicit(warning.message, warning.category, warning.filename, warning.lineno)
        if not meets_target(surface, fitting):
            surface = with_missed_target(surface, fitting, stopped)
        missed = 0 if self.fresh is None else int(np.isinf(results_of(self.fresh, name)).sum())
        if missed and surface.never_met is None:
            how, what = ("lies above its bounds", "size") if surface.kind == "size" else ("is not reached", "time")
            warn(f"{name} {how} at {missed} fresh points, though the formula gives a {what}.", "Add levels.")
        provenance = surface.provenance.model_copy(update={"study": self.study.record})
        surface = surface.with_units(self.study.units).model_copy(update={"provenance": provenance})
        return with_uncertainty(surface, chosen_model_error(runs, name, fitting.model_error))

    def _best(self, runs: pd.DataFrame, name: str) -> tuple[Surface, list[WarningMessage]]:
        """With the warnings of its fit. If that misses its target on fresh points, the richest form is tried."""
        if (name, len(runs)) not in self._fits:
            fits = [self._tested(runs, name, richest=False)]
            if not meets_target(fits[0][0], self.study.fitting[name]):
                fits.append(self._tested(runs, name, richest=True))
            self._fits[name, len(runs)] = min(
                fits, key=lambda it: it[0].validation.typical_error if it[0].validation else 0
            )
        return self._fits[name, len(runs)]

    def _tested(self, runs: pd.DataFrame, name: str, richest: bool) -> tuple[Surface, list[WarningMessage]]:
        with held_back() as warnings:
            surface = fit_formula(runs, name, self.study.fitting[name], richest=richest)
        fresh = self.fresh
        if fresh is not None and surface.kind == "size":  # Its range leaves out where no size is needed.
            within = surface.within_limits(fresh)
            fresh = fresh[within] if np.ndim(within) else fresh
        validation = None if fresh is None else validate(surface, fresh)
        return surface.model_copy(update={"validation": validation or surface.validation}), warnings

    def _shortfalls(self, runs: pd.DataFrame) -> dict[str, float]:
        """The typical error of each surface that misses its target."""
        errors = {}
        for name, fitting in self.study.fitting.items():
            if fitting.target_error is None:
                continue
            try:
                surface, _ = self._best(runs, name)
            except InputError:
                continue  # The last fit reports it.
            if surface.validation and not meets_target(surface, fitting):
                errors[name] = surface.validation.typical_error
        return errors


def _usual_count(scenario: Scenario, engine: Engine) -> int:
    if engine.name == "cfast":
        return FRESH_POINTS_ON_CFAST
    if scenario.sizings or engine.name != "builtin":
        return SIZED_POINTS if scenario.sizings else FRESH_POINTS
    rooms = max(len(scenario.rooms), CHEAP_ROOMS)
    return max(CHEAP_POINTS * CHEAP_ROOMS**2 // rooms**2, FRESH_POINTS)


def _joined(runs: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    record = record_of(runs)
    return replace(record, added=record.added + len(added)).attach(pd.concat([runs, added], ignore_index=True))


_SPARE_DRAWS = 4


def fresh_runs(scenario: Scenario, design: Design, engine: Engine, count: int, batch: int) -> pd.DataFrame:
    """Runs at up to `count` new points. Each `batch` has its own points, the same every time."""
    random = np.random.default_rng([batch, len(design), 1])  # No design's single seed gives this stream.
    with held_back():  # The design's own runs have given them.
        points = _draw(design, count, random, with_corners=not batch and count >= SIZED_POINTS)
        if not valid_at(scenario, points, count).all():
            spare = _draw(design, _SPARE_DRAWS * count, random)
            points = {name: np.append(values, spare[name]) for name, values in points.items()}
            valid = np.flatnonzero(valid_at(scenario, points, (1 + _SPARE_DRAWS) * count))
            if not valid.size:
                raise InputError("the scenario is not valid between the design's points.")
            points = {name: values[valid[:count]] for name, values in points.items()}
        return sweep(scenario, Design(points), engine, plausibility=False)


def _draw(design: Design, count: int, random: np.random.Generator, with_corners: bool = False) -> dict[str, Floats]:
    """A Latin hypercube in a grid or a sample. A table's columns may go together, so there, points between two rows."""
    columns = design.columns
    if design.ranges or math.prod(len(np.unique(values)) for values in columns.values()) <= len(design):
        ends = [design.ranges.get(name) or (float(it.min()), float(it.max())) for name, it in columns.items()]
        shares = SAMPLERS["lhs"](len(columns), count, random)
        if with_corners:  # A formula is worst there, and a sample hardly comes near them.
            corners = _corners([low < high for low, high in ends], int(CORNER_SHARE * count), random)
            shares[:, : corners.shape[1]] = corners
        return {name: between(*ends[index], shares[index]) for index, name in enumerate(columns)}
    first = random.integers(len(design), size=count)
    second = (first + random.integers(1, len(design), size=count)) % len(design)
    share = random.random(count)
    return {name: between(values[first], values[second], share) for name, values in columns.items()}


def _corners(varies: list[bool], most: int, random: np.random.Generator) -> Floats:
    """All of them as shares of the ranges, or a choice of them if they are too many."""
    if 2 ** sum(varies) > most:
        return random.integers(2, size=(len(varies), most)).astype(float)
    return np.array(list(itertools.product(*((0.0, 1.0) if it else (0.0,) for it in varies)))).T
