"""Turns a fit's bound into the table of points that a release keeps."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.fits.bound_reading import read_bound
from fitting.fits.design_curve import LONGEST, SAME_RATIO, DesignCurve, Line, between
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim

# The log lives at which the bound is read: closely up to 1e10 cycles, and loosely beyond.
_SAMPLED = np.concatenate([np.arange(-100, 1000) / 100, np.arange(100, 10 * LONGEST + 1) / 10])
# The log lives at which a blend of two ratios must be close. Elsewhere it need only be safe.
_CLOSE_FROM, _CLOSE_TO = 0.0, 10.0
# In decades of load. A line strays up to 0.035 % before it is lowered to the safe side.
_LINE_TOLERANCE = 1.5e-4
# Allows for the bound dipping between the lives at which it is read.
_BETWEEN_SAMPLES = 6e-5
# A gap is halved while a blend is more than 0.25 % low, and is left open if 0.45 % remains.
_GAP_AIM, _GAP_LIMIT = 1.1e-3, 1.95e-3
# Only a gap's middle is checked, so its margin is more than that shows.
_MARGIN_FACTOR, _LEAST_MARGIN = 1.5, 2e-4
_MOST_TESTED_RATIOS, _MOST_LINES = 16, 32
_DECIMALS = 6
# How far below the end of a line a fatigue limit is looked for, in decades of load.
_LIMIT_DEPTHS = np.geomspace(1e-6, 1.0, 61)


class _Gap(NamedTuple):
    """`shortfall` is how far below the bound a blend may lie, once its margin is taken off."""

    first: Line
    middle: Line
    second: Line
    margin: float
    shortfall: float


def tabulate(
    fit: FitResult, claim: Claim, cycles: Sequence[float], ratios: Sequence[float]
) -> DesignCurve:
    """The bound at every life and across the tested ratios. It is exact on the grid given."""
    exact = np.log10(cycles)

    def gap(first: Line, second: Line) -> _Gap:
        ratio = 1 - float(np.sqrt((1 - first.ratio) * (1 - second.ratio)))
        return _checked(first, _line(fit, replace(claim, ratio=ratio), np.empty(0)), second)

    lines = [_line(fit, replace(claim, ratio=each), exact) for each in _ratios(fit, ratios)]
    gaps = [gap(*pair) for pair in pairwise(lines)]
    while gaps and len(gaps) + 1 < _MOST_LINES:
        at = int(np.argmax([each.shortfall for each in gaps]))
        if (worst := gaps[at]).shortfall <= _GAP_AIM:
            break
        gaps[at : at + 1] = gap(worst.first, worst.middle), gap(worst.middle, worst.second)
    return DesignCurve(
        (lines[0], *(each.second for each in gaps)),
        tuple(each.margin if each.shortfall <= _GAP_LIMIT else None for each in gaps),
    )


def _ratios(fit: FitResult, grid: Sequence[float]) -> list[float]:
    """Those of the grid, the one that exports default to, and those tested or else their ends."""
    chosen = list(grid)
    if fit.life_curve.only_ratio is None and fit.used is not None:
        tested = np.unique(np.round(fit.used["stress_ratio"], _DECIMALS))
        tested = tested[tested < 1]
        few = tested if len(tested) <= _MOST_TESTED_RATIOS else tested[[0, -1]]
        for ratio in (fit.life_curve.reference_ratio, *few.tolist()):
            if all(abs(ratio - each) > SAME_RATIO / 2 for each in chosen):
                chosen.append(ratio)
    return sorted(chosen)


def _checked(first: Line, middle: Line, second: Line) -> _Gap:
    blend = between(first, second, np.array([middle.ratio])).log_load(_SAMPLED)
    answered = np.isfinite(blend)
    over = blend[answered] - middle.log_load(_SAMPLED[answered])
    margin = round(_MARGIN_FACTOR * float(over.max(initial=0.0)) + _LEAST_MARGIN, _DECIMALS)
    close = (_SAMPLED[answered] >= _CLOSE_FROM) & (_SAMPLED[answered] <= _CLOSE_TO)
    return _Gap(first, middle, second, margin, margin - float(over[close].min(initial=0.0)))


def _line(fit: FitResult, claim: Claim, exact: Array) -> Line:
    def read(direction: str, at: Array) -> Array:
        return read_bound(fit, claim, direction, at, np.full(at.shape, claim.ratio))

    lives = np.union1d(_SAMPLED, exact)
    loads = np.minimum.accumulate(read("log_load", lives))
    lives, loads = lives[np.isfinite(loads)], loads[np.isfinite(loads)]
    if not lives.size:
        return Line(claim.ratio, lives, loads, -np.inf)
    lower = loads[-1] - _LIMIT_DEPTHS
    limit = float(lower[np.isposinf(read("log_life", lower))].max(initial=-np.inf))
    pinned = np.isin(lives, exact)
    kept = _corners(lives, loads, pinned)
    return Line(claim.ratio, lives[kept], _lowered(lives, loads, kept, pinned), limit)


def _corners(lives: Array, loads: Array, pinned: Array) -> Array:
    """The positions of the few points through which straight lines follow the curve."""
    # A pinned point cannot be lowered, so its neighbours are kept to be lowered instead.
    kept = pinned | np.roll(pinned, 1) | np.roll(pinned, -1)
    kept[[0, -1]] = True
    while True:
        error = np.abs(np.interp(lives, lives[kept], loads[kept]) - loads)
        if error.max() <= _LINE_TOLERANCE:
            return np.flatnonzero(kept)
        kept[error.argmax()] = True


def _lowered(lives: Array, loads: Array, kept: Array, pinned: Array) -> Array:
    """The loads of the kept points, such that the lines between them do not pass the curve."""
    over = np.interp(lives, lives[kept], loads[kept]) - loads
    after = np.maximum.reduceat(over, kept)
    lowered = loads[kept] - np.maximum(after, np.append(0.0, after[:-1]))
    lowered = np.floor((lowered - _BETWEEN_SAMPLES) * 10**_DECIMALS) / 10**_DECIMALS
    # On a level stretch, no point may go below a pinned one that follows it.
    floor = np.maximum.accumulate(np.where(pinned[kept], loads[kept], -np.inf)[::-1])[::-1]
    return np.asarray(np.minimum.accumulate(np.maximum(lowered, floor)))
