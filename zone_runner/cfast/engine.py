"""CFAST as an engine."""

import math
import os
import warnings
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from functools import cached_property

import numpy as np
from joblib import Parallel, delayed

from zone_runner.cfast.crossings import Crossing
from zone_runner.cfast.deck import LONGEST_RUN, Clock, write_deck
from zone_runner.cfast.limits import check_limits, check_long_tables
from zone_runner.cfast.locating import find_cfast
from zone_runner.cfast.output import History
from zone_runner.cfast.process import Cancellation, version_of
from zone_runner.cfast.stages import Findings, Job, run_job
from zone_runner.decks import DeckScenario
from zone_runner.engine import Floats, Outcomes, Progress, Trace
from zone_runner.errors import InputError, warn
from zone_runner.scenario import Scenario, resolved
from zone_runner.scenario.numbers import resolve

DEFAULT_TIMEOUT = 120.0
DECK_TIMEOUT = 600.0
"""For the whole history of a user's deck: some of NIST's own take minutes."""
_VERSION_TIMEOUT = 10.0
_NEVER = Crossing(math.nan, -1)


class CfastEngine:
    """Runs the real executable, `jobs` at a time (one per core by default), for at most `timeout` s a run."""

    name = "cfast"

    def __init__(
        self,
        executable: str | os.PathLike[str] | None = None,
        jobs: int | None = None,
        timeout: float | None = None,
    ) -> None:
        if jobs == 0:
            raise InputError("jobs must be 1 or more, not 0.")
        if timeout is not None and not timeout > 0:
            raise InputError(f"timeout must be above 0 seconds, not {timeout:g}.")
        self.executable = find_cfast(executable)
        self.jobs = jobs
        self.timeout = timeout or DEFAULT_TIMEOUT
        self._deck_timeout = timeout or DECK_TIMEOUT

    def __repr__(self) -> str:
        return f"CfastEngine({str(self.executable)!r}, jobs={self.jobs}, timeout={self.timeout:g})"

    @cached_property
    def version(self) -> str:
        return version_of(self.executable, min(self.timeout, _VERSION_TIMEOUT))

    def run(self, scenario: Scenario, points: Mapping[str, Floats], count: int, progress: Progress) -> Outcomes:
        """Run `scenario` at `count` points. Every point is checked before any is run."""
        check_limits(resolved(scenario, points), points)
        rows = [{name: float(values[row]) for name, values in points.items()} for row in range(count)]
        for point in rows:
            check_long_tables(scenario, point)
        times = np.full((count, len(scenario.criteria)), _NEVER.time)
        clauses = np.full(times.shape, _NEVER.clause, dtype=np.int32)
        failures = {}
        jobs = (Job(resolve(scenario, point), self.executable, self.timeout) for point in rows)
        with closing(_as_completed(jobs, self.jobs or -1)) as results:
            for row, found in results:
                for column, name in enumerate(scenario.criteria):
                    times[row, column], clauses[row, column] = found.criteria.get(name, _NEVER)
                if found.failure is not None:
                    failures[row] = found.failure
                progress(1)
        return Outcomes(times, clauses, dict(sorted(failures.items())))

    def trace(self, scenario: Scenario, point: Mapping[str, float], duration: float | None, interval: float) -> Trace:
        """Sample one run every `interval` s for `duration` s, or else until its criteria are met."""
        job = self._job(scenario, point, duration, interval)
        found = run_job(job, Cancellation())
        criteria = {name: found.criteria.get(name, _NEVER) for name in scenario.criteria}
        return Trace(
            columns=_sampled(found.history, found.end, interval),
            times={name: crossing.time for name, crossing in criteria.items()},
            clauses={name: crossing.clause for name, crossing in criteria.items()},
            activations={sensor.name: found.activations.get(sensor.name, _NEVER).time for sensor in scenario.sensors},
            failure=found.failure,
        )

    def final_deck(self, scenario: Scenario, point: Mapping[str, float], duration: float | None = None) -> str:
        """A deck that repeats the run by itself: it has the events written in, and ends where the run did."""
        job = self._job(scenario, point, duration, None)
        if isinstance(job.scenario, DeckScenario):
            return job.scenario.at_point()
        found = run_job(job, Cancellation())
        if found.failure is not None:
            warn(f"{found.failure}. The deck lacks whatever detectors and sprinklers would set off after that.")
        clock = Clock(found.end) if found.finished else job.clock
        return write_deck(job.scenario, clock, found.events, for_viewing=True)

    def _job(
        self, scenario: Scenario, point: Mapping[str, float], duration: float | None, interval: float | None
    ) -> Job:
        if duration is not None and not 0 < duration <= LONGEST_RUN:
            raise InputError(f"duration must be above 0 and at most {LONGEST_RUN} s for CFAST, not {duration:g}.")
        if interval is not None and not 0.001 <= interval < math.inf:
            raise InputError(f"interval must be at least 0.001 s for CFAST, not {interval:g}.")
        scenario = resolved(scenario, point)
        check_limits(scenario, point)
        check_long_tables(scenario, point, duration)
        timeout = self._deck_timeout if isinstance(scenario, DeckScenario) else self.timeout
        return Job(scenario, self.executable, timeout, duration, interval)


def _as_completed(jobs: Iterable[Job], workers: int) -> Generator[tuple[int, Findings], None, None]:
    """Each job's row and findings. Closing the generator ends every process that is still running."""
    cancellation = Cancellation()
    # The work is done in CFAST's own processes, so threads are enough.
    parallel = Parallel(workers, prefer="threads", batch_size=1, return_as="generator_unordered")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=r"\d+ tasks ")  # joblib's advice on being interrupted
        try:
            yield from parallel(delayed(_run_row)(row, job, cancellation) for row, job in enumerate(jobs))
        finally:
            cancellation.cancel()


def _run_row(row: int, job: Job, cancellation: Cancellation) -> tuple[int, Findings]:
    return row, run_job(job, cancellation)


def _sampled(history: History, end: float, interval: float) -> History:
    """The history at multiples of `interval`, and at `end`."""
    if not len(history.get("time", ())):
        return history or {"time": np.empty(0)}
    times = np.append(interval * np.arange(math.ceil(end / interval - 1e-9)), end)
    return {name: np.interp(times, history["time"], values) for name, values in history.items()} | {"time": times}
