"""What a study gave."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from zone_runner.sweeps import count_runs

if TYPE_CHECKING:
    from surrogates.analyses import Finding
    from surrogates.study.safety import Safety
    from surrogates.surfaces import Surface


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """The parts that the study asked for and that could be found. `problems` says why any other is missing."""

    title: str = ""
    runs: pd.DataFrame | None = None
    surfaces: Mapping[str, "Surface"] = field(default_factory=dict)
    reliability: "Safety | None" = None
    problems: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    validation: pd.DataFrame | None = None
    """The runs at fresh points."""
    findings: Mapping[str, "Finding"] = field(default_factory=dict)
    """What tables such as `[event_tree]` gave, by key."""

    @property
    def times(self) -> dict[str, float]:
        """For a study of a single point, the seconds until each criterion was met; NaN if it was not."""
        if self.runs is None or len(self.runs) > 1:
            return {}
        return {name: float(self.runs[name].iloc[0]) for name in self.runs.attrs["responses"]}

    @property
    def _failed(self) -> bool:
        return self.runs is not None and bool((self.runs["status"] == "failed").any())

    @property
    def complete(self) -> bool:
        """Whether no run failed and nothing that was asked for is missing."""
        found = all(finding.complete for finding in self.findings.values())
        return found and not self.problems and (self.reliability is None or self.reliability.converged)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the safety index and of the findings, by the stem of their CSV files."""
        parts = [self.reliability, *self.findings.values()]
        return {stem: table for part in parts if part is not None for stem, table in part.tables().items()}

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON, with only the parts that apply."""
        parts: dict[str, Any] = {"title": self.title}
        if self.runs is not None:
            parts |= {key: self.runs.attrs[key] for key in ("engine", "engine_version")}
            parts["runs"] = count_runs(self.runs).summary()
            parts["added_runs"] = self.runs.attrs.get("added")
        parts |= {
            "times": {name: None if math.isnan(time) else time for name, time in self.times.items()},
            "surfaces": {name: surface.summary() for name, surface in self.surfaces.items()},
            "reliability": self.reliability and self.reliability.summary(),
            **{key: finding.summary() for key, finding in self.findings.items()},
            "problems": list(self.problems),
            "files": list(map(str, self.files)),
        }
        return {key: part for key, part in parts.items() if part}

    def __repr__(self) -> str:
        heading = [self.title]
        if self.runs is not None:
            heading.append(f"{count_runs(self.runs)} ({self.runs.attrs['engine']} {self.runs.attrs['engine_version']})")
            if added := self.runs.attrs.get("added"):
                heading.append(f"{added:,} of them were added for the target error")
        blocks = [
            "\n".join(filter(None, heading)),
            "\n".join(describe_time(name, time, self._failed) for name, time in self.times.items()),
            *map(str, self.surfaces.values()),
            str(self.reliability or ""),
            *map(str, self.findings.values()),
            f"Saved {', '.join(map(str, self.files))}" if self.files else "",
        ]
        return "\n\n".join(filter(None, blocks))


def describe_time(name: str, time: float, failed: bool) -> str:
    """`S = 84.2 s`, or why there is no time."""
    if not math.isnan(time):
        return f"{name} = {time:.1f} s"
    return f"{name} is unknown, as the run failed" if failed else f"{name} was not reached"
