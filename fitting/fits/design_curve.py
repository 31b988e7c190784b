"""A design curve as a table of points, which is read with no model and no resamples.

Lives and load amplitudes are in log10. Lines between points are straight.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from fitting.core.arrays import Array

FORMAT = "matdb.design-curve/1"
# The log lives that a table spans.
SHORTEST, LONGEST = -1.0, 20.0
# Tested ratios are tabulated to six decimals.
SAME_RATIO = 1e-6
# How quickly, on leaving a recorded ratio, the whole of a gap's margin comes to apply.
_MARGIN_ONSET = 8


def position_of(ratio: Array | float) -> Array:
    """The scale of stress ratio on which Walker's equation is a straight line."""
    return np.asarray(np.log10((1 - ratio) / 2))


@dataclass(frozen=True, eq=False)
class Line:
    """The curve at one ratio. It ends where the data stop bounding it.

    Below `log_limit` life is unbounded; that is -inf where there is no fatigue limit.
    """

    ratio: float
    log_lives: Array
    log_loads: Array
    log_limit: float

    def log_load(self, log_life: Array) -> Array:
        if not self.log_lives.size:
            return np.full(log_life.shape, -np.inf)
        return np.asarray(np.interp(log_life, self.log_lives, self.log_loads, right=-np.inf))


class Blend(NamedTuple):
    """For each point, a curve that lies a `share` of the way from one line to the next."""

    first: Line
    second: Line
    share: Array
    margin: float

    def log_load(self, log_life: Array) -> Array:
        return self._mixed(self.first.log_load(log_life), self.second.log_load(log_life))

    def log_life(self, log_load: Array) -> Array:
        lives = np.union1d(self.first.log_lives, self.second.log_lives)
        first, second = self.first.log_load(lives), self.second.log_load(lives)
        lives = lives[np.isfinite(first + second)]
        if not lives.size:
            return np.full(log_load.shape, -np.inf)
        # Bisection for the last point whose load is not below the one asked about.
        low, high = np.zeros(log_load.shape, int), np.full(log_load.shape, len(lives))
        for _ in range(len(lives).bit_length()):
            middle = (low + high) // 2
            reached = self._mixed(first[middle], second[middle]) >= log_load
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        high = np.minimum(low + 1, len(lives) - 1)
        above, below = (self._mixed(first[at], second[at]) for at in (low, high))
        along = (above - log_load) / np.where(above > below, above - below, np.inf)
        found = np.where(log_load > above, -np.inf, lives[low] + along * (lives[high] - lives[low]))
        limit = self._mixed(self.first.log_limit, self.second.log_limit)
        return np.where(log_load < limit, np.inf, found)

    def _mixed(self, first: Array | float, second: Array | float) -> Array:
        if self.first is self.second:
            return np.asarray(first)
        onset = np.minimum(_MARGIN_ONSET * self.share * (1 - self.share), 1.0)
        return np.asarray(first * (1 - self.share) + second * self.share - self.margin * onset)


def between(first: Line, second: Line, ratio: Array, margin: float = 0.0) -> Blend:
    start, end = position_of(first.ratio), position_of(second.ratio)
    return Blend(first, second, (position_of(ratio) - start) / (end - start), margin)


@dataclass(frozen=True, eq=False)
class DesignCurve:
    """Lines in order of ratio, and for each gap the margin that keeps a blend on the safe side.

    A gap with no margin cannot be bridged closely enough, and is not answered.
    """

    lines: tuple[Line, ...]
    margins: tuple[float | None, ...]

    def read(self, direction: str, at: Array, ratio: Array) -> Array:
        """NaN where the table does not reach."""
        found = np.full(at.shape, np.nan)
        for chosen, blend in self._blends(ratio):
            found[chosen] = getattr(blend, direction)(at[chosen])
        if direction == "log_load":
            found[(at < SHORTEST) | (at > LONGEST)] = np.nan
        return found

    def _blends(self, ratio: Array) -> Iterator[tuple[Array, Blend]]:
        left = np.ones(ratio.shape, bool)
        for line in self.lines:
            if (chosen := left & (np.abs(ratio - line.ratio) <= SAME_RATIO)).any():
                left &= ~chosen
                yield chosen, Blend(line, line, np.zeros(1), 0.0)
        for (first, second), margin in zip(pairwise(self.lines), self.margins, strict=True):
            chosen = left & (ratio > first.ratio) & (ratio < second.ratio)
            if margin is not None and chosen.any():
                yield chosen, between(first, second, ratio[chosen], margin)

    def to_dict(self) -> dict[str, Any]:
        lines = [
            {
                "stress_ratio": line.ratio,
                "log_cycles": line.log_lives.tolist(),
                "log_amplitude": line.log_loads.tolist(),
                "log_fatigue_limit": line.log_limit if np.isfinite(line.log_limit) else None,
            }
            for line in self.lines
        ]
        return {"format": FORMAT, "lines": lines, "margins": list(self.margins)}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any], log_factor: float) -> Self:
        """`log_factor` is added to every load. Raises ValueError if it is not a falling curve."""
        lines = tuple(_line(each, log_factor) for each in document["lines"])
        margins = tuple(None if each is None else float(each) for each in document["margins"])
        if len(margins) != len(lines) - 1 or any(a.ratio >= b.ratio for a, b in pairwise(lines)):
            raise ValueError("the lines are out of order")
        return cls(lines, margins)


def _line(document: Mapping[str, Any], log_factor: float) -> Line:
    lives, loads = np.array([document["log_cycles"], document["log_amplitude"]], float)
    falls = (np.diff(lives) > 0).all() and (np.diff(loads) <= 0).all()
    if not (falls and np.isfinite(lives + loads).all()):
        raise ValueError("a line does not fall")
    limit = document["log_fatigue_limit"]
    log_limit = -np.inf if limit is None else float(limit) + log_factor
    return Line(float(document["stress_ratio"]), lives, loads + log_factor, log_limit)
