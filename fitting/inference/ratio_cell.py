"""A bound between two stress ratios: interpolated, with a measure of how far to trust that."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property

# A cell has this many evenly spaced rows: its ends, its middle, and two check points.
ROWS = 5
# The parabola through the ends and the middle, less the row itself, at each check point.
_MISSES = np.array([[3, -8, 6, 0, -1], [-1, 0, 6, -8, 3]]) / 8
# A miss can be nil by chance at one life, so the worst within this many decades counts.
_NEARBY_DECADES = 0.2


@dataclass(frozen=True, eq=False)
class Cell:
    """`rows` has a row for each ratio, and a column for each of the evenly spaced `log_lives`."""

    log_lives: Array
    rows: Array

    @property
    def step(self) -> float:
        return float(self.log_lives[1] - self.log_lives[0])

    @cached_property
    def error(self) -> Array:
        """For each column, what interpolation would miss by with only every other row."""
        from scipy.ndimage import maximum_filter1d

        with np.errstate(invalid="ignore"):
            misses = np.abs(_MISSES @ self.rows).max(axis=0)
        window = 2 * round(_NEARBY_DECADES / self.step) + 1
        return np.asarray(maximum_filter1d(np.where(np.isnan(misses), np.inf, misses), window))

    @cached_property
    def least_slope(self) -> Array:
        """From each column to the next, in the row that rises least."""
        return np.asarray(np.diff(self.rows).min(axis=0) / self.step)

    def column(self, log_life: Array) -> Array:
        """The column at or before each life, and never the last."""
        position = (log_life - self.log_lives[0]) / self.step
        return np.asarray(np.clip(position, 0, len(self.log_lives) - 2).astype(np.intp))


class Blend:
    """A cell's values for points that lie `across` it, from 0 to 1: a parabola for each half."""

    def __init__(self, cell: Cell, across: Array) -> None:
        second_half = across >= 0.5
        offset = 4 * across - np.where(second_half, 3, 1)
        self._cell, self._width = cell, len(cell.log_lives)
        self._first = np.where(second_half, 2 * self._width, 0)
        self._weights = (offset * (offset - 1) / 2, 1 - offset**2, offset * (offset + 1) / 2)

    def at_column(self, column: Array | int) -> Array:
        values, index = self._cell.rows.ravel(), np.asarray(self._first + column, np.intp)
        before, middle, after = self._weights
        return np.asarray(
            before * values.take(index)
            + middle * values[self._width :].take(index)
            + after * values[2 * self._width :].take(index)
        )

    def at_life(self, log_life: Array) -> Array:
        """Held level past the first and last columns."""
        column = self._cell.column(log_life)
        share = np.clip((log_life - self._cell.log_lives[column]) / self._cell.step, 0, 1)
        return np.asarray((1 - share) * self.at_column(column) + share * self.at_column(column + 1))
