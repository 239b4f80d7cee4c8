"""A formula that knows where it holds and how far to trust it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, ValidationError, model_validator

from surrogates.surfaces.formula import Formula
from surrogates.surfaces.never_met import NeverMet
from surrogates.surfaces.records import FitStatistics, ModelUncertainty, Provenance, Range, Record, Validation
from surrogates.surfaces.storage import read_document, write_document
from zone_runner.errors import InputError, suggest, warn

ROUNDING = 1e-9  # A value this close to a limit, as a share of it, is on the limit.


class Surface(Record):
    """Call it with its inputs as keywords, numbers or arrays: `surface(alpha=0.02, H=6, A=400)`."""

    name: str
    formula: Formula
    unit: str = ""  # of the value; empty where it is not known
    units: dict[str, str] = Field(default_factory=dict)  # of those inputs whose unit is known
    ranges: dict[str, Range] = Field(default_factory=dict)
    fixed: dict[str, float] = Field(default_factory=dict)  # inputs with one value in every run
    unused: tuple[str, ...] = ()  # inputs that varied, but that the formula does without
    never_met: NeverMet | None = None
    fit: FitStatistics | None = None
    validation: Validation | None = None
    model_uncertainty: ModelUncertainty | None = None
    notes: tuple[str, ...] = ()
    provenance: Provenance = Provenance()

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for name, (low, high) in self.ranges.items():
            if name not in (*self.inputs, *self.unused):
                raise ValueError(f"{name} has a range but is not in the formula")
            if not low <= high:
                raise ValueError(f"the range of {name} runs backwards")
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.formula.inputs

    @property
    def coefficient(self) -> float:
        return self.formula.coefficient

    @property
    def exponents(self) -> dict[str, float]:
        return self.formula.exponents | dict.fromkeys(self.unused, 0.0)

    def __call__(self, /, **inputs: ArrayLike) -> Any:
        values = self._checked(inputs)
        for note in self.outside_range(values):
            warn(f"{note} The result is an extrapolation.")
        result = self.formula(values)
        if values and not self.inputs:
            result = np.full(np.shape(next(iter(values.values()))), result)
        return float(result) if np.ndim(result) == 0 else result

    def outside_range(self, values: Mapping[str, ArrayLike]) -> list[str]:
        """A sentence for each of `values` that leaves the range in which the formula holds."""
        notes = []
        limits = self.ranges | {name: Range(value, value) for name, value in self.fixed.items()}
        for name, (low, high) in limits.items():
            value = np.atleast_1d(np.asarray(values.get(name, low), dtype=float))
            outside = value[(value < low - ROUNDING * abs(low)) | (value > high + ROUNDING * abs(high))]
            if outside.size:
                others = f" (and {outside.size - 1} more of its {value.size} values)" if outside.size > 1 else ""
                valid = f"fitted at {low:g} only" if name in self.fixed else limits[name]
                notes.append(f"{name} = {outside[0]:.6g}{others} is outside the range of {self.name} ({valid}).")
        if self.never_met and self.never_met.covers(values):
            horizon = self.never_met.horizon
            notes.append(f"The criterion of {self.name} may never be met here, as in runs that lasted {horizon:g} s.")
        return notes

    def summary(self) -> dict[str, Any]:
        """Plain values for JSON. Parts that a published surface lacks are None."""
        content = self.model_dump(mode="json")
        return {
            "formula": str(self.formula),
            "form": self.formula.form,
            "expression": self.formula.expression,
            **content["formula"],
            "exponents": self.exponents,
            **(content["fit"] or dict.fromkeys(FitStatistics.model_fields)),
            "model_uncertainty": self.model_uncertainty.summary() if self.model_uncertainty else None,
            **{
                key: content[key]
                for key in ("validation", "ranges", "fixed", "unused", "never_met", "notes", "provenance")
            },
        }

    def save(self, path: str | Path) -> None:
        """Write the surface as JSON, whole or not at all."""
        write_document(Path(path), self.model_dump(mode="json", exclude_none=True))

    def __str__(self) -> str:
        limits = [f"{name} {limits}" for name, limits in self.ranges.items()]
        limits += [f"{name} = {value:g} only" for name, value in self.fixed.items()]
        lines = [f"{self.name} = {self.formula}", f"valid for {', '.join(limits)}" if limits else "range not stated"]
        lines += [str(part) for part in (self.never_met, self.fit, self.validation) if part]
        if factor := self.model_uncertainty:
            lines.append(f"M_{self.name} = {factor}")
            lines += [f"  budget (sd of ln): {factor.budget}"] if factor.budget else []
            lines += [f"  includes {' and '.join(factor.includes)}"] if factor.includes else []
            lines += [f"  leaves out {'; '.join(factor.leaves_out)}"] if factor.leaves_out else []
        return "\n  ".join([*lines, *self.notes])

    __repr__ = __str__

    def _checked(self, inputs: Mapping[str, ArrayLike]) -> dict[str, NDArray[np.float64]]:
        for name in inputs:
            if name not in (*self.inputs, *self.fixed, *self.unused):
                raise InputError(f'{self.name} has no input "{name}". {suggest(name, self.inputs)}')
        if missing := [name for name in self.inputs if name not in inputs]:
            raise InputError(f"{self.name} needs a value for {', '.join(missing)}.")
        values = {name: self._numbers(name, value) for name, value in inputs.items()}
        try:
            values = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
        except ValueError:
            shapes = ", ".join(f"{name} {value.shape}" for name, value in values.items())
            raise InputError(f"The inputs of {self.name} differ in length: {shapes}.") from None
        for base, value in self.formula.bases(values).items():
            if (wrong := np.extract(~(np.isfinite(value) & (value > 0)), value)).size:
                raise InputError(f"{base} is {wrong[0]:g}, but {self.name} needs it to be above zero.")
        return values

    def _numbers(self, name: str, given: ArrayLike) -> NDArray[np.float64]:
        try:
            value = np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{name} is {given!r}, but {self.name} needs a number.") from None
        usable = np.isfinite(value) & ((value > 0) | (name not in self.formula.exponents))
        if not usable.all():
            raise InputError(f"{name} is {value[~usable][0]:g}, but {self.name} needs a finite value above zero.")
        return value


def load_surface(path: str | Path) -> Surface:
    """Read a surface file. It is data only, so loading it runs no code."""
    try:
        return Surface.model_validate(read_document(Path(path)))
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "its content"
        raise InputError(f"{path} is damaged at {place}: {first['msg']}. Restore it, or fit it again.") from None
