"""Turns pointwise bounds into curves that always fall and that invert exactly."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from fitting.core.arrays import Array, Numbers, distinct, solve_nearly_straight
from fitting.core.caching import BoundedCache
from fitting.core.notes import Note
from fitting.curves.base import LifeCurve

Interval = tuple[float | None, float | None]
Pointwise = Callable[[Array], Array]

# An interval that reaches this many powers of ten is taken to have no end.
OPEN_END_DECADES = 30
# A margin is worked out at nodes across the tested lives, and at these decades to either side.
_INNER_NODES = 21
_OUTER_DECADES = np.array([0.5, 1.2, 2.2, 3.6, 5.5, 8.0, 12.0])
# The steps between two nodes at which a bound is made to fall.
_REFINEMENT = 6
# What one fit keeps: curves of about 6 kB each, and the rows of its tables across ratios.
_MOST_CURVES = 512
_MOST_ROW_BYTES = 16_000_000


@dataclass(frozen=True)
class Claim:
    """A one-sided statement, made with `confidence`, about life at one stress ratio.

    A `quantile` claim bounds the life that `reliability` of specimens reach; a `specimen` claim
    the life of one more specimen; a `whole-curve` claim the median at every load together.
    """

    about: Literal["quantile", "specimen", "whole-curve"]
    ratio: float
    reliability: float
    confidence: float
    side: Literal[-1, 1] = -1


class Bound(Protocol):
    """A falling curve of log life against log load, at one stress ratio."""

    def log_life(self, log_load: Numbers) -> Numbers: ...

    def log_load(self, log_life: Numbers) -> Numbers: ...

    def scaled(self, factor: float) -> "Bound": ...


class Bounds(ABC):
    """The uncertainty of `curve`, which was fitted to log lives within `span`.

    Only a straight line is bounded in life. Any other curve is bounded in strength.
    """

    method: str
    bounded: Literal["life", "strength"] = "life"

    def __init__(self, curve: LifeCurve, span: tuple[float, float]) -> None:
        self.curve, self.span = curve, span
        self._curves: BoundedCache[BoundCurve] = BoundedCache(_MOST_CURVES)
        self.table_rows: BoundedCache[Array] = BoundedCache(_MOST_ROW_BYTES, lambda row: row.nbytes)

    @property
    def reach(self) -> tuple[float, float]:
        """The log lives of the outermost nodes."""
        return self.span[0] - _OUTER_DECADES[-1], self.span[1] + _OUTER_DECADES[-1]

    @abstractmethod
    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        """How far the bound lies from the estimated quantile, as a function of load or life."""

    def method_for(self, about: str) -> str:
        return self.method

    def notes(self) -> list[Note]:
        return []

    def open_constants(self) -> list[str]:
        """Those whose intervals are known to be open-ended before any resampling."""
        return []

    def summary(self) -> dict[str, object]:
        return {"method": self.method}

    def estimate(self, curve: LifeCurve, claim: Claim, at: Array) -> Array:
        read = curve.log_life if self.bounded == "life" else curve.log_load
        return np.asarray(read(at, claim.ratio, curve.distribution.deviate(claim.reliability)))

    def bound(self, claim: Claim, beyond: LifeCurve | None = None) -> "BoundCurve":
        """The bound, pushed out where needed so that it never crosses the curve `beyond`."""
        return self._curves.get((claim, beyond), lambda: self._built(claim, beyond))

    def _built(self, claim: Claim, beyond: LifeCurve | None) -> "BoundCurve":
        nodes = self._nodes(claim.ratio)
        margin = self.margin(claim, nodes)
        outermost = np.minimum if claim.side < 0 else np.maximum

        def pointwise(at: Array) -> Numbers:
            value = self.estimate(self.curve, claim, at) + claim.side * margin(at)
            return value if beyond is None else outermost(value, self.estimate(beyond, claim, at))

        limited = (beyond or self.curve).has_fatigue_limit and self.curve.has_fatigue_limit
        return BoundCurve(pointwise, nodes, claim.side, self.bounded, limited)

    def _nodes(self, ratio: float) -> Array:
        low, high = self.span
        inner = np.linspace(low, high, _INNER_NODES)
        lives = np.concatenate([low - _OUTER_DECADES, inner, high + _OUTER_DECADES])
        if self.bounded == "strength":
            return distinct(lives)
        return distinct(np.asarray(self.curve.log_load(lives, ratio)))


class BoundCurve:
    """A bound as a falling curve.

    Far from the data a pointwise bound can turn back on itself. The truth cannot, so a lower
    bound proved at a higher load or longer life also holds here, and takes its place.
    """

    def __init__(
        self, pointwise: Pointwise, nodes: Array, side: int, bounded: str, limited: bool
    ) -> None:
        steps = np.arange((len(nodes) - 1) * _REFINEMENT + 1) / _REFINEMENT
        self._grid = np.interp(steps, np.arange(len(nodes)), nodes)
        values = pointwise(self._grid)
        if side < 0:
            self._values = np.maximum.accumulate(values[::-1])[::-1]
        else:
            self._values = np.minimum.accumulate(values)
        self._pointwise, self._bounded, self._limited = pointwise, bounded, limited
        self.log_factor = 0.0
        # Past the grid a lower bound stays at its last value, and an upper bound claims nothing.
        self._farthest = self._grid[-1] if side < 0 else np.inf

    def scaled(self, factor: float) -> "BoundCurve":
        """For loads in a unit that makes them `factor` times larger."""
        other = copy(self)
        other.log_factor += np.log10(factor)
        return other

    def log_life(self, log_load: Numbers) -> Numbers:
        """-inf where no life can be claimed; +inf below a bounded fatigue limit."""
        if self._bounded == "life":
            return self._forward(log_load - self.log_factor)
        life = self._inverse(log_load - self.log_factor)
        return life if self._limited else np.minimum(life, self._farthest)

    def log_load(self, log_life: Numbers) -> Numbers:
        """-inf where the data cannot bound the strength at so long a life."""
        if self._bounded == "life":
            return np.minimum(self._inverse(log_life), self._farthest) + self.log_factor
        return self._forward(log_life) + self.log_factor

    def _forward(self, at: Numbers) -> Array:
        at = np.asarray(at, float)
        cell = np.clip(np.searchsorted(self._grid, at) - 1, 0, len(self._grid) - 2)
        floor = np.where(at > self._grid[-1], -np.inf, self._values[cell + 1])
        value = np.clip(self._pointwise(np.maximum(at, self._grid[0])), floor, self._values[cell])
        return np.where((at < self._grid[0]) & np.isinf(self._farthest), np.inf, value)

    def _inverse(self, value: Numbers) -> Array:
        value = np.asarray(value, float)
        reached = np.searchsorted(-self._values, -value, side="right")
        found = np.where(reached == 0, -np.inf, np.inf)
        inside = (reached > 0) & (reached < len(self._grid))
        if inside.any():
            cell, sought = reached[inside] - 1, value[inside]
            found[inside] = solve_nearly_straight(
                lambda at: self._forward(at) - sought, self._grid[cell], self._grid[cell + 1], 1e-11
            )
        return found
