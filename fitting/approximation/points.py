"""A table of points, to be read by log-log interpolation."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fitting.approximation.target import Mismatch, Rounding, Shape, Span, Target
from fitting.core.arrays import Array

# In decades of life: 0.2 %.
_TOLERANCE = 8.7e-4
_PROBES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
# Loads closer than this are one load to a solver that works in single precision.
_CLOSEST = 2e-6
_MOST_HALVINGS = 16
# The least share by which a life is lowered, to part it from the next or to be safe.
_STEP = 2e-5
# Loads further apart than this have room for more between them, so their error counts.
_WELL_APART = 20 * _CLOSEST
# The worst point may lie between two probes, so a table is lowered by a little more than they show.
_SAFETY = 1.1
_POINTS_CHECKED = 20


@dataclass(frozen=True, eq=False)
class PointTable(Shape):
    """Loads fall and lives rise, both strictly."""

    loads: Array
    cycles: Array

    def log_life(self, log_load: Array) -> Array:
        return np.asarray(np.interp(-log_load, -np.log10(self.loads), np.log10(self.cycles)))

    def shifted(self, decades: float) -> Self:
        return replace(self, cycles=self.cycles * 10**decades)

    def rounded(self, rounding: Rounding) -> Self:
        """Only the lives: the loads were rounded before their lives were found."""
        cycles = [rounding(each) for each in self.cycles]
        for at in range(len(cycles) - 2, -1, -1):
            step = _STEP
            while cycles[at] >= cycles[at + 1]:
                cycles[at], step = rounding(cycles[at + 1] * (1 - step)), step * 2
        return replace(self, cycles=np.array(cycles))


class Tabulation(NamedTuple):
    table: PointTable
    mismatch: Mismatch


class _Probed(NamedTuple):
    """A table, and the curve at loads between its points: a row for each gap."""

    table: PointTable
    log_loads: Array
    log_lives: Array


def tabulated(
    target: Target, rounding: Rounding = float, span: Span | None = None, on_curve: bool = False
) -> Tabulation:
    """With a point at each decade, and as many between as the curve's bends need.

    A design table is lowered until the lines between its points are safe too, unless `on_curve`.
    """
    low, high = span or target.reach
    if target.asked is None:
        low = max(10 ** np.floor(np.log10(low)), 1.0)
    target.sample((low, high), _POINTS_CHECKED)  # says so, if there is no curve here
    decades = 10 ** np.arange(np.ceil(np.log10(low)), np.log10(high))
    loads = _on_the_curve(target, 10 ** target.loads_at(np.array([low, *decades, high])), rounding)
    for _ in range(_MOST_HALVINGS):
        table, probes, lives = _probed(target, loads)
        coarse = np.abs(table.log_life(probes) - lives).max(axis=1) > _TOLERANCE
        finer = _on_the_curve(
            target, np.append(loads, np.sqrt(loads[:-1] * loads[1:])[coarse]), rounding
        )
        if np.array_equal(finer, loads):
            break
        loads = finer
    table, probes, lives = _probed(target, loads)
    # Across a step in the curve, between loads that the format cannot part, there is nothing to match.
    resolved = np.abs(table.log_life(probes) - lives).max(axis=1) <= _TOLERANCE
    resolved |= -np.diff(np.log(loads)) > _WELL_APART
    probes = np.append(probes[resolved], np.log10(loads))
    lives = np.append(lives[resolved], np.log10(table.cycles))
    if (
        target.is_design
        and not on_curve
        and (over := float(np.max(table.log_life(probes) - lives))) > 1e-12
    ):
        table = table.shifted(-_SAFETY * over - _STEP)
    table = table.rounded(_downwards(rounding) if target.is_design else rounding)
    return Tabulation(table, Mismatch.of(table, probes, lives))


def _probed(target: Target, loads: Array) -> _Probed:
    logs = np.log10(loads)
    probes = logs[:-1, None] + np.diff(logs)[:, None] * _PROBES
    lives = target.log_life(np.append(logs, probes))
    return _Probed(
        PointTable(loads, 10 ** lives[: len(logs)]),
        probes,
        lives[len(logs) :].reshape(probes.shape),
    )


def _on_the_curve(target: Target, loads: Array, rounding: Rounding) -> Array:
    """Rounded, distinct and falling; rounding must not carry the first past a cap."""
    down = _downwards(rounding)
    found = np.unique([down(each) if each == loads.max() else rounding(each) for each in loads])[
        ::-1
    ]
    found = found[np.append(True, -np.diff(np.log(found)) > _CLOSEST)]
    return np.asarray(found[np.isfinite(target.log_life(np.log10(found)))])


def _downwards(rounding: Rounding) -> Rounding:
    def down(value: float) -> float:
        step, found = 1e-9, rounding(value)
        while found > value:
            step, found = step * 2, rounding(value * (1 - step))
        return found

    return down
