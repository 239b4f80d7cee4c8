"""The parts of a surface other than its formula. Their fields are the keys of a surface file."""

from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

if TYPE_CHECKING:
    from surrogates.distributions import Distribution


class Record(BaseModel):
    """A frozen part of a surface file. An unknown key is refused, since it might change what the file means."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Range(NamedTuple):
    """From `low` to `high`, both included."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:.6g} to {self.high:.6g}"


class FitStatistics(Record):
    """How well a formula follows the runs that it was fitted to. Intervals are at 95% confidence."""

    points: PositiveInt
    left_out: dict[str, NonNegativeInt] = {}  # reason → number of rows
    residual_sd: NonNegativeFloat  # of the logarithm
    r_squared: float  # of the logarithm
    worst_error: NonNegativeFloat  # the largest |formula / run − 1|
    coefficient_interval: Range
    exponent_intervals: dict[str, Range]

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {reason}" for reason, count in self.left_out.items())
        runs = f"{self.points} runs (left out: {counts})" if counts else f"{self.points} runs"
        errors = f"residual {self.residual_sd:.1%}, worst error {self.worst_error:.1%}"
        return f"fitted to {runs}: {errors}, R² {self.r_squared:.4f}"


class ModelUncertainty(Record):
    """The factor M in: true value = M × formula. It says in words what it includes and what it leaves out."""

    distribution: Literal["normal", "lognormal"]
    mean: PositiveFloat
    sd: PositiveFloat
    includes: tuple[str, ...] = ()
    leaves_out: tuple[str, ...] = ()
    model_error: str | None = None  # the engine's error that went into it, as a distribution text

    def __str__(self) -> str:
        return f"{self.distribution}({self.mean:.4g}, {self.sd:.3g}), 90% between {self.p05:.3g} and {self.p95:.3g}"

    @property
    def p05(self) -> float:
        return self.quantile(0.05)

    @property
    def p95(self) -> float:
        return self.quantile(0.95)

    def quantile(self, probability: float) -> float:
        """The value that the factor stays below with this probability."""
        return float(self.as_distribution().from_standard_normal(NormalDist().inv_cdf(probability)))

    def as_distribution(self) -> "Distribution":
        """The factor as a random variable."""
        from surrogates.distributions.parsing import FAMILIES  # Evaluating a surface does without it.

        return FAMILIES[self.distribution](self.mean, self.sd)

    def summary(self) -> dict[str, Any]:
        return self.model_dump(mode="json") | {"p05": self.p05, "p95": self.p95}


class Provenance(Record):
    """Where a surface came from: an engine's runs, or a `source` such as a table or a paper."""

    engine: str | None = None
    engine_version: str | None = None
    source: str | None = None
