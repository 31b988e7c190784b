"""A bound at thousands of stress ratios, read from a table of direct bounds at a few.

The fitted curve carries the effect of the ratio exactly, so only the bound's distance from it is
interpolated, in log((1 - R)/2). That axis is cut into fixed cells, and a cell is halved for the
points at which it fails its check. Cells are fixed, so earlier queries never change an answer.
It asks nothing of a kind of bound but what `Bounds` offers.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.stress_cycle import log_ratio_term
from fitting.curves.base import LifeCurve
from fitting.inference.bounds import Bound, Bounds, Claim
from fitting.inference.guard import Guard
from fitting.inference.ratio_cell import ROWS, Blend, Cell

# Answers may lie 0.5 % in load to the safe side of the direct bound, and 0.1 % to the other.
# They aim at the middle, which leaves 0.3 % either way.
_SAFE_SHIFT = float(np.log10(1.002))
# A jump between two rows shows at a check point as at least 3/8 of itself.
_TOLERANCE = float(np.log10(1.001))
_WIDEST_CELL, _NARROWEST_CELL = 0.5, 2.0**-20
# Past this ratio term, floats cannot place the rows of a cell near R = 1.
_FARTHEST_TERM = 10.0
_LIFE_STEP, _INSET = 0.01, 1e-9
# A bound on life that rises by less than this, for each decade of median life, has run out.
_LEVEL_SLOPE = 1e-3
# The end of a bound is uncertain by this many times the cell's error, and by rounding.
_END_DOUBT, _ROUNDING = 3.0, 1e-5


class Reading(NamedTuple):
    values: Array
    trusted: Array


class RatioTable:
    """Reads `direction` of the bounds that `direct` builds for a fit whose curve is `fitted`.

    `guard` is the one that those bounds are under, if any.

    For a bound on strength, a row holds its distance from the estimate at each life. For a bound
    on life, whose curve is straight, it holds the bound at the load that has each median life.
    """

    def __init__(
        self,
        bounds: Bounds,
        fitted: LifeCurve,
        direct: Callable[[Claim], Bound],
        claim: Claim,
        direction: str,
        guard: Guard | None = None,
    ) -> None:
        self._guard = guard
        self._bounds, self._fitted, self._direct, self._claim = bounds, fitted, direct, claim
        self._curve, self._shift = bounds.curve, claim.side * _SAFE_SHIFT
        self._z = self._curve.distribution.deviate(claim.reliability)
        low, high = bounds.reach
        # A bound may leap to infinity at its reach, so rounding must not carry a column past it.
        columns = int((high - low) / _LIFE_STEP) + 1
        self._log_lives = np.linspace(low + _INSET, high - _INSET, columns)
        self._read_cell = {
            ("life", "log_life"): self._life_on_life_bound,
            ("life", "log_load"): self._load_on_life_bound,
            ("strength", "log_life"): self._life_on_strength_bound,
            ("strength", "log_load"): self._load_on_strength_bound,
        }[bounds.bounded, direction]

    def read(self, at: Array, ratio: Array) -> Array:
        """For flat arrays. NaN marks the points that need a direct bound."""
        found, term = np.full(len(at), np.nan), log_ratio_term(ratio)
        cell_number = np.floor(term / _WIDEST_CELL)

        def fill(points: Array, start: float, width: float, sign: int) -> None:
            if width < _NARROWEST_CELL or _cheaper_directly(ratio, points):
                return
            ratios = 1 + sign * 2 * 10 ** np.linspace(start, start + width, ROWS)
            cell = Cell(self._log_lives, np.array([self._row(each) for each in ratios], float))
            across = (term[points] - start) / width
            with np.errstate(invalid="ignore"):
                reading = self._read_cell(cell, across, at[points], ratio[points])
            found[points] = np.where(reading.trusted, reading.values, np.nan)
            fill(points[~reading.trusted & (across < 0.5)], start, width / 2, sign)
            fill(points[~reading.trusted & (across >= 0.5)], start + width / 2, width / 2, sign)

        for sign in (-1, 1):
            covered = (sign * (ratio - 1) > 0) & (np.abs(term) < _FARTHEST_TERM)
            for number in np.unique(cell_number[covered]):
                points = np.flatnonzero(covered & (cell_number == number))
                fill(points, number * _WIDEST_CELL, _WIDEST_CELL, sign)
        return found

    def _row(self, ratio: float) -> Array:
        claim, lives = replace(self._claim, ratio=float(ratio)), self._log_lives

        def tabulated() -> Array:
            bound = self._direct(claim)
            if self._bounds.bounded == "life":
                row = bound.log_life(self._curve.log_load(lives, ratio))
            else:
                row = bound.log_load(lives) - self._curve.log_load(lives, ratio, self._z)
            return np.asarray(row, np.float32)

        return self._bounds.table_rows.get((claim, self._fitted, self._guard), tabulated)

    def _load_on_strength_bound(
        self, cell: Cell, across: Array, log_life: Array, ratio: Array
    ) -> Reading:
        load = self._curve.log_load(log_life, ratio, self._z) + Blend(cell, across).at_life(
            log_life
        )
        inside = (log_life >= self._log_lives[0]) & (log_life <= self._log_lives[-1])
        trusted = cell.error[cell.column(log_life)] <= _TOLERANCE
        return Reading(np.where(inside, load + self._shift, np.nan), trusted | ~inside)

    def _life_on_strength_bound(
        self, cell: Cell, across: Array, log_load: Array, ratio: Array
    ) -> Reading:
        blend, lives = Blend(cell, across), self._log_lives

        def spare_strength(column: Array) -> Array:
            strength = self._curve.log_load(lives[column], ratio, self._z) + blend.at_column(column)
            return np.asarray(strength + self._shift - log_load)

        life = self._crossing(spare_strength, len(across))
        trusted = cell.error[cell.column(life)] <= _TOLERANCE
        has_limit = self._fitted.has_fatigue_limit and self._curve.has_fatigue_limit
        if self._guard is not None:
            has_limit &= self._guard.allows_limit
        if self._claim.side < 0 and not has_limit:
            life = np.minimum(life, lives[-1])
        return Reading(life, trusted)

    def _life_on_life_bound(
        self, cell: Cell, across: Array, log_load: Array, ratio: Array
    ) -> Reading:
        median = self._curve.log_life(log_load, ratio)
        column = cell.column(median)
        # Where the bound is level no change of load matches an error, so the median's slope serves.
        slope = np.where(cell.least_slope < _LEVEL_SLOPE, 1.0, cell.least_slope) * self._steepness
        life = Blend(cell, across).at_life(median) + self._shift * slope[column]
        trusted = (cell.error[:-1] <= _TOLERANCE * slope)[column]
        too_short, too_long = median < self._log_lives[0], median > self._log_lives[-1]
        if self._claim.side < 0:
            return Reading(np.where(too_short, -np.inf, life), trusted | too_short)
        life = np.where(too_long, np.inf, np.where(too_short, np.nan, life))
        return Reading(life, trusted | too_short | too_long)

    def _load_on_life_bound(
        self, cell: Cell, across: Array, log_life: Array, ratio: Array
    ) -> Reading:
        blend, last = Blend(cell, across), len(self._log_lives) - 1
        median = self._crossing(lambda column: log_life - blend.at_column(column), len(across))
        allowed = _TOLERANCE * self._steepness * cell.least_slope
        trusted = (cell.error[:-1] < allowed)[cell.column(median)]
        load = np.where(
            median == np.inf, -np.inf, self._curve.log_load(median, ratio) + self._shift
        )
        if self._claim.side < 0:
            load = np.minimum(load, self._curve.log_load(self._log_lives[0], ratio))
        trusted |= np.isinf(median)
        if self._guard is not None:
            # A ceiling is steeper than the median, so it goes on after the table's loads end.
            load = np.where(median == np.inf, np.nan, load)
        # Whether there is a bound at all must not rest on interpolation.
        for end in (0, last):
            doubt = _END_DOUBT * cell.error[end] + _ROUNDING
            trusted &= np.abs(log_life - blend.at_column(end)) > doubt
        return Reading(load, trusted)

    @property
    def _steepness(self) -> float:
        """Decades of median life for each decade of load, on a straight line."""
        loads = self._curve.log_load(np.array([0.0, 1.0]), self._curve.reference_ratio)
        return float(1 / (loads[0] - loads[1]))

    def _crossing(self, falling: Callable[[Array], Array], size: int) -> Array:
        """The log lives at which a function of the column passes zero; infinite off the table."""
        lives = self._log_lives
        low, high = np.zeros(size, np.intp), np.full(size, len(lives) - 1)
        before_first, after_last = falling(low) < 0, falling(high) >= 0
        for _ in range(len(lives).bit_length()):
            middle = (low + high) // 2
            reached = falling(middle) >= 0
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        above, below = falling(low), falling(high)
        share = np.divide(above, above - below, out=np.zeros(size), where=above > below)
        between = lives[low] + share * (lives[high] - lives[low])
        return np.where(before_first, -np.inf, np.where(after_last, np.inf, between))


def _cheaper_directly(ratio: Array, points: Array) -> bool:
    """Whether these points have fewer ratios than a cell has rows."""
    return len(np.unique(ratio[points[:ROWS]])) < ROWS and len(np.unique(ratio[points])) < ROWS
