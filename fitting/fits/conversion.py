"""What is said about a fit, restated for a unit that makes stresses `factor` times larger."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.curves.base import Curve, LifeCurve
from fitting.fits.findings import fixed_constants
from fitting.inference.bootstrap import BootstrapBounds
from fitting.inference.bounds import Interval
from fitting.inference.family import Family
from fitting.models.base import Estimate, Tables
from fitting.models.frequency.curve import describe_load, series_of

# The statistics, and the columns of tables, that are stresses.
_STRESSES = ("H_cyclic", "initial_stress_mean")
# The model's own wording quotes the best A4 with no unit.
_NO_LIMIT = (
    "The data do not support a fatigue limit (the 90% interval of A4 reaches zero), "
    "so A4 is set to 0."
)


@dataclass(frozen=True, eq=False)
class ScaledIntervals(Mapping[str, Interval]):
    """An interval that shifts with the unit needs resamples, so it waits until it is read."""

    original: Mapping[str, Interval]
    curve: Curve
    factor: float
    shifted: Callable[[], Mapping[str, Interval]]

    def __getitem__(self, name: str) -> Interval:
        (low, high), constant = self.original[name], self.curve.glossary[name]
        if constant.shifts_with_unit and not np.isclose(self.factor, 1, rtol=1e-12, atol=0):
            return self.shifted()[name]
        if constant.dimension == "stress":
            return low and low * self.factor, high and high * self.factor
        return low, high

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.original if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


@dataclass(frozen=True)
class _ScaledFamily:
    """A family that reports its curves in another unit, and is otherwise itself."""

    family: Family
    factor: float

    def curve(self, theta: Array) -> LifeCurve:
        return self.family.curve(theta).scaled(self.factor)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.family, name)


def resampled_intervals(estimate: Estimate, factor: float) -> Mapping[str, Interval] | None:
    """From the estimate's own resamples; None if its intervals do not come straight from them."""
    bounds = estimate.bounds() if estimate.bounds else None
    if not isinstance(bounds, BootstrapBounds) or estimate.intervals != bounds.intervals:
        return None
    bounds.refits  # noqa: B018 - drawn before the copy is made, so that the two share them
    scaled = copy(bounds)
    scaled.family = cast(Family, _ScaledFamily(bounds.family, factor))
    return scaled.intervals()


def scaled_estimate(estimate: Estimate, factor: float) -> Estimate:
    """With its curve, draws and lower bound converted. `FitResult` converts the rest."""
    draws, lower_bound = estimate.draws, estimate.lower_bound
    estimate = replace(estimate, curve=estimate.curve.scaled(factor))
    if draws is not None:
        estimate = replace(estimate, draws=lambda: draws().scaled(factor))
    if lower_bound is not None:
        estimate = replace(estimate, lower_bound=lambda *level: lower_bound(*level) * factor)
    return estimate


def scaled_entries(entries: Mapping[str, Any], factor: float) -> dict[str, Any]:
    return {name: value * factor if name in _STRESSES else value for name, value in entries.items()}


def scaled_tables(tables: Tables, factor: float, used: Specimens | None) -> Tables:
    """`used` is in the new unit already."""
    found = {name: [scaled_entries(row, factor) for row in rows] for name, rows in tables.items()}
    if "loads" in found and used is not None:
        series = series_of(used)
        groups = [used.take(series == number) for number in np.unique(series)]
        # Should the rows group otherwise, each loading stays true in the unit that it states.
        if list(map(len, groups)) == [row["failures"] + row["runouts"] for row in found["loads"]]:
            for row, group in zip(found["loads"], groups, strict=True):
                row["loading"] = describe_load(group)
    return found


def restated(note: Note, recipe: Recipe) -> Note:
    """`recipe` is in the new unit. Other warnings that quote a stress give its unit, and stay true."""
    if note.code == "fixed-constants":
        return fixed_constants(recipe)
    if note.code == "no-fatigue-limit":
        return Note(note.code, _NO_LIMIT, note.advised, note.about)
    return note
