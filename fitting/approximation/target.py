"""The curve that is to be handed over, and how far a simpler shape strays from it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.caching import cached_property
from fitting.core.errors import FitError
from fitting.core.options import FIRST_RULES
from fitting.fits.predict_life import MEDIAN, ULTIMATE, Level, lives, strengths
from fitting.fits.result import FitResult

Rounding = Callable[[float], float]
Span = tuple[float, float]
# Service loads reach far below the tests, so tables and safe sides carry on to this life.
LONG_LIFE = 1e10
_UNTESTED_SPAN = (10.0, 1e7)
# A gap between two points is halved while the curve sags by this much, in decades of life.
_CORNER_DEPTH, _MOST_HALVINGS = 2e-5, 12
_POINTS, _FEWEST_POINTS = 300, 4
# In decades: a life this far past the end of a span is still taken to be on it.
_OVERSHOOT = 0.01


class CurvePoints(NamedTuple):
    log_loads: Array
    log_lives: Array


@dataclass(frozen=True, eq=False)
class Target:
    """One fit at one level and stress ratio. Loads are amplitudes. `asked` is a span of lives."""

    fit: FitResult
    level: Level
    ratio: float
    asked: Span | None = None

    @property
    def is_design(self) -> bool:
        return self.level != MEDIAN

    @property
    def span(self) -> Span:
        """The lives over which a shape is matched."""
        return self.asked or (self.fit.validity.cycles if self.fit.validity else _UNTESTED_SPAN)

    @property
    def reach(self) -> Span:
        return self.asked or (self.span[0], max(self.span[1], LONG_LIFE))

    def log_life(self, log_load: Numbers) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(
                np.log10(lives(self.fit, 10**log_load, self.ratio, self.level).cycles)
            )

    def loads_at(self, cycles: Array) -> Array:
        """Log loads, falling: just under any cap, and without those that the data cannot bound."""
        points = strengths(self.fit, cycles, self.ratio, self.level)
        loads = np.where(points.limited_by == ULTIMATE, points.load * (1 - 1e-9), points.load)
        return np.unique(np.log10(loads[loads > 0]))[::-1]

    def sample(self, span: Span, points: int = _POINTS) -> CurvePoints:
        """Spread evenly both in life and in load."""
        loads = self.loads_at(np.geomspace(*span, points))
        if len(loads) > 1:
            loads = np.unique(np.append(loads, np.linspace(loads[0], loads[-1], points // 2)))[::-1]
        found = self.log_life(loads)
        # On a level stretch, one load may give any life on it.
        kept = np.isfinite(found) & (found <= np.log10(span[1]) + _OVERSHOOT)
        if kept.sum() < _FEWEST_POINTS:
            raise FitError(
                f"at R = {self.ratio:g} there is no curve for {self.level} between {span[0]:g} and "
                f"{span[1]:g} cycles: it lies above the ultimate strength, or the data cannot bound it",
                code="outside-curve",
            )
        return CurvePoints(loads[kept], found[kept])

    @cached_property
    def matched(self) -> CurvePoints:
        return self.sample(self.span)

    @cached_property
    def guarded(self) -> CurvePoints:
        """Where a shape must give no longer a life than a design curve does."""
        further = self.sample(self.reach) if self.reach != self.span else self.matched
        points = CurvePoints(
            np.append(self.matched.log_loads, further.log_loads),
            np.append(self.matched.log_lives, further.log_lives),
        )
        return points if self.fit.recipe.rules == FIRST_RULES else self._with_corners(points)

    def _with_corners(self, points: CurvePoints) -> CurvePoints:
        """A bound has corners, which a shape would cut unless there are points in them."""
        loads, first = np.unique(points.log_loads, return_index=True)
        found = points.log_lives[first]
        for _ in range(_MOST_HALVINGS):
            middles = (loads[1:] + loads[:-1]) / 2
            there = self.log_life(middles)
            at = np.flatnonzero(there < (found[1:] + found[:-1]) / 2 - _CORNER_DEPTH)
            if not at.size:
                break
            loads, found = (
                np.insert(loads, at + 1, middles[at]),
                np.insert(found, at + 1, there[at]),
            )
        return CurvePoints(loads[::-1], found[::-1])


class Shape(ABC):
    @abstractmethod
    def log_life(self, log_load: Array) -> Array: ...

    @abstractmethod
    def shifted(self, decades: float) -> Self:
        """With every life longer by this much."""

    @abstractmethod
    def rounded(self, rounding: Rounding) -> Self: ...


AnyShape = TypeVar("AnyShape", bound=Shape)


@dataclass(frozen=True)
class Mismatch:
    """The least and greatest ratio of a shape's life to the curve's, over these lives."""

    least: float
    greatest: float
    cycles: Span

    @property
    def largest(self) -> float:
        return max(1 - self.least, self.greatest - 1, 0.0)

    @classmethod
    def of(cls, shape: Shape, loads: Array, log_lives: Array) -> "Mismatch":
        ratios = 10 ** (shape.log_life(loads) - log_lives)
        ends = float(10 ** log_lives.min()), float(10 ** log_lives.max())
        return cls(float(ratios.min()), float(ratios.max()), ends)


def as_written(shape: AnyShape, target: Target, rounding: Rounding) -> tuple[AnyShape, Mismatch]:
    """Rounded to a format's fields, and for a design curve on the safe side even after that."""
    loads, log_lives = target.guarded if target.is_design else target.matched
    written, nudge = shape.rounded(rounding), 1e-7
    while target.is_design and (over := float(np.max(written.log_life(loads) - log_lives))) > 1e-10:
        shape, nudge = shape.shifted(-over - nudge), nudge * 2
        written = shape.rounded(rounding)
    return written, Mismatch.of(written, *target.matched)
