"""What a sweep finds at each point, and a formula is fitted to."""

from typing import Literal, NamedTuple

from zone_runner.scenario.quantities import HEAT_DETECTOR, SMOKE_DETECTOR

Side = Literal["long", "short"]
Kind = Literal["time", "value", "size"]


class Response(NamedTuple):
    """A result with its unit, which is empty if it is not known, and the side on which an error in it is unsafe.

    "long" means too large and "short" too small, whatever the unit.
    """

    unit: str = "s"
    unsafe: Side = "long"
    clauses: tuple[tuple[str, ...], ...] = ()
    """The tests in each clause of its criterion; none if that is not known, or if it is no time."""
    kind: Kind = "time"
    meaning: str = ""
    """In words; empty if it is not known."""
    quantity: str = ""
    """That of a value, by its column in a history."""
    rest: str = ""
    """What that quantity is before the fire, as an expression of the swept names."""

    @classmethod
    def of(cls, clauses: tuple[tuple[str, ...], ...]) -> "Response":
        """The time of a criterion. A formula that is too short is unsafe for a time that detectors alone decide."""
        tests = {test for clause in clauses for test in clause}
        return cls("s", "short" if tests and tests <= {SMOKE_DETECTOR, HEAT_DETECTOR} else "long", clauses)

    @property
    def is_time(self) -> bool:
        return self.kind == "time" and self.unit in ("s", "")

    @property
    def is_available_time(self) -> bool:
        """Such as the time to untenable conditions, but not that to detection."""
        return self.is_time and self.unsafe == "long"

    @property
    def never(self) -> str:
        """What to say of the part of the range in which some runs gave no result."""
        return "The upper bound may not be enough" if self.kind == "size" else "The criterion may never be met"

    @property
    def remedy(self) -> str:
        """What to do about runs that gave no result."""
        return "Raise the upper bound." if self.kind == "size" else "Raise the horizon if the limit is reached later."

    def amount(self, value: float, style: str = "g") -> str:
        """Such as `84.2 s`."""
        return f"{value:{style}} {self.unit}".rstrip()

    def too(self, side: Side | None = None) -> str:
        """Such as `too long` or `too high`, for the unsafe side unless another is given."""
        side = side or self.unsafe
        return f"too {side if self.is_time else {'long': 'high', 'short': 'low'}[side]}"
