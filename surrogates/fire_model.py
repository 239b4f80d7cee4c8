"""A study's building on the built-in engine, for analyses that check their formulas against it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from surrogates.uncertainty.by_class import ClassRule
from surrogates.uncertainty.calibrations import LogFactors
from surrogates.uncertainty.choice import rule_for
from surrogates.uncertainty.model_errors import Choice
from zone_runner.common.arrays import Flags, Floats
from zone_runner.designs import Design
from zone_runner.engine import Engine, Progress
from zone_runner.errors import held_back, warn
from zone_runner.scenario import Scenario, resolved
from zone_runner.scenario.numbers import resolve
from zone_runner.sweeps.engines import runnable
from zone_runner.sweeps.meanings import responses_of
from zone_runner.sweeps.probing import probe, prolonged
from zone_runner.sweeps.sizing import RUNS_OF_A_SIZING

LEAST_POINTS = 256


class EngineTimes(NamedTuple):
    """Each response's time at some points: infinite where it is never met, and `nan` where the engine cannot tell."""

    times: dict[str, Floats]
    factors: dict[str, LogFactors]
    """The fire model's error in each run, where that follows its class."""
    valid: Flags
    """Where the building can exist. A door may be higher than its room elsewhere."""
    failures: list[str]


@dataclass(frozen=True)
class FireModel:
    """It has a scenario for each case. `fitted_on` is the engine that made the study's own runs."""

    scenarios: Sequence[Scenario]
    design: Design
    fitted_on: Engine
    progress: Progress | None = None
    model_errors: Mapping[str, Choice] = field(default_factory=dict)
    """What the study chose for each response."""

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for scenario in self.scenarios for name in scenario.inputs))

    @property
    def responses(self) -> tuple[str, ...]:
        return tuple(name for scenario in self.scenarios for name in scenario.surfaces)

    @property
    def is_comparable(self) -> bool:
        """Whether the built-in engine solves the same model as the study's. An engine of one's own may not."""
        return self.fitted_on.name in ("builtin", "cfast")

    @cached_property
    def horizon(self) -> float:
        """After which a time counts as endless."""
        return min(
            float(np.min(resolve(prolonged(it, self.design.columns).horizon, self.design.columns)))
            for it in self.scenarios
        )

    def points_for(self, runs: int, names: Collection[str]) -> int:
        """How many points about so many runs allow. A size takes a search at each."""
        is_sized = any(it.sizings and it.surfaces.keys() & set(names) for it in self.scenarios)
        return max(runs // RUNS_OF_A_SIZING, LEAST_POINTS) if is_sized else runs

    def warn_of_assumed(self, given: Collection[str]) -> None:
        """Name each swept input that is not among those `given`."""
        for name in self.inputs:
            if name not in given and np.ptp(self.design.columns[name]) > 0:
                warn(
                    f"{name} is no variable, so the check on the engine takes {name} = {self.design.middle(name):.4g}.",
                    "Add it to the variables.",
                    "That is the middle of its range.",
                )

    def run(
        self,
        names: Sequence[str],
        points: Mapping[str, Floats],
        tolerance: float | None = None,
        classed: Collection[str] = (),
    ) -> EngineTimes:
        """The responses `names`, and the factors of those `classed`, where they follow the class of a run.

        An input that `points` lacks takes the middle of its range.
        """
        from zone_runner.builtin import BuiltinEngine

        engine = (
            replace(self.fitted_on, scheduler=None) if isinstance(self.fitted_on, BuiltinEngine) else BuiltinEngine()
        )
        engine = replace(engine, tolerance=tolerance or engine.tolerance)
        count = max((values.size for values in points.values()), default=1)
        points = {name: np.broadcast_to(points.get(name, self.design.middle(name)), count) for name in self.inputs}
        whole = EngineTimes({}, {}, np.ones(count, bool), [])
        for scenario in self._needed(names):
            with held_back():  # What a deck leaves out does not bear on its times.
                converted = runnable(scenario, self.design.columns, engine)
            rules = {name: it for name, it in self._rules.items() if name in classed and name in scenario.criteria}
            found = probe(converted, points, {name: it.shares for name, it in rules.items()}, engine, self.progress)
            whole.times.update({name: it.time for name, it in found.approaches.items() if name in names})
            whole.factors.update({name: rule.factors(found.approaches[name]).logs for name, rule in rules.items()})
            whole = whole._replace(valid=whole.valid & found.valid, failures=whole.failures + found.failures)
        return whole

    def _needed(self, names: Collection[str]) -> Iterator[Scenario]:
        """A lowest or highest value is one within the study's own horizon, so it cannot share a longer run."""
        for scenario in (it.only(names) for it in self.scenarios if it.surfaces.keys() & set(names)):
            if scenario.sizings:
                yield scenario
                continue
            yield from [prolonged(scenario.only(scenario.criteria), self.design.columns)] if scenario.criteria else ()
            yield from [scenario.only(scenario.gauges)] if scenario.gauges else ()

    @cached_property
    def _rules(self) -> dict[str, ClassRule]:
        first = {name: self.design.columns[name][:1] for name in self.inputs}
        responses = {name: it for one in self.scenarios for name, it in responses_of(one, resolved(one, first)).items()}
        rules = {name: rule_for(responses[name], self.fitted_on.name, it) for name, it in self.model_errors.items()}
        return {name: rule for name, rule in rules.items() if rule and rule.needs_probing}
