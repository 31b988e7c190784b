"""One or two straight lines in log stress and log life."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fitting.approximation.target import Rounding, Shape, Target
from fitting.core.arrays import Array

Limits = tuple[float, float]
# Of k, where N is proportional to S^-k.
ANY_SLOPE: Limits = (0.5, 200.0)
_NOMINAL_KNEE = 1e6
_KNEES_TRIED = 14
# A curve that is straight at all of these, far beyond any test, is straight everywhere.
_LOG_LIVES_PROBED = np.linspace(-1.0, 15.0, 65)
# A second line has to take this much, in decades of life, off the largest error.
_WORTH_A_KNEE = 5e-4


@dataclass(frozen=True)
class Lines(Shape):
    """range = range_intercept * N^b1 down to the knee, and the slope b2 after it."""

    range_intercept: float
    b1: float
    knee_cycles: float
    b2: float

    @classmethod
    def through(cls, log_load: float, log_life: float, k1: float, k2: float) -> "Lines":
        knee = _NOMINAL_KNEE if k1 == k2 else 10**log_life
        return cls(
            float(2 * 10 ** (log_load + log_life / k1)), float(-1 / k1), float(knee), float(-1 / k2)
        )

    @property
    def has_knee(self) -> bool:
        return self.b1 != self.b2

    @property
    def knee_amplitude(self) -> float:
        return float(self.range_intercept / 2 * self.knee_cycles**self.b1)

    def log_life(self, log_load: Array) -> Array:
        above = log_load - np.log10(self.knee_amplitude)
        return np.asarray(
            np.log10(self.knee_cycles) + above / np.where(above > 0, self.b1, self.b2)
        )

    def shifted(self, decades: float) -> Self:
        knee = self.knee_cycles * 10**decades if self.has_knee else self.knee_cycles
        return replace(
            self,
            range_intercept=self.range_intercept * 10 ** (-self.b1 * decades),
            knee_cycles=knee,
        )

    def rounded(self, rounding: Rounding) -> Self:
        return type(self)(
            *map(rounding, (self.range_intercept, self.b1, self.knee_cycles, self.b2))
        )


class _Attempt(NamedTuple):
    error: float
    lines: Lines


def exact_lines(target: Target) -> Lines | None:
    """The curve itself, if it is one or two lines at every life."""
    if target.level.confidence is not None:
        return None
    curve, lives = target.fit.life_curve, _LOG_LIVES_PROBED
    loads = np.asarray(
        curve.log_load(lives, target.ratio, curve.distribution.deviate(target.level.reliability))
    )
    if not (np.diff(loads) < -1e-6).all():
        return None
    k1, k2 = ((lives[b] - lives[a]) / (loads[a] - loads[b]) for a, b in ((0, 1), (-2, -1)))
    if np.isclose(k1, k2, 1e-9, 0):
        found = Lines.through(loads[0], lives[0], k1, k1)
    else:
        knee = (lives[-1] + k2 * loads[-1] - lives[0] - k1 * loads[0]) / (k2 - k1)
        if not loads[-1] < knee < loads[0]:
            return None
        found = Lines.through(knee, lives[0] - k1 * (knee - loads[0]), k1, k2)
    return found if np.allclose(found.log_life(loads), lives, 0, 1e-6) else None


def nearest_lines(target: Target, first: Limits = ANY_SLOPE, second: Limits = ANY_SLOPE) -> Lines:
    """With the smallest largest error in log life; for a design curve, all of it on the safe side."""
    from scipy.optimize import minimize_scalar

    if (exact := exact_lines(target)) is not None:
        return exact
    loads = target.matched.log_loads
    both = (max(first[0], second[0]), min(first[1], second[1]))
    plain_error, plain = _best_at(target, float(loads.mean()), both, None)
    knees = np.linspace(loads.min(), loads.max(), _KNEES_TRIED + 2)
    best = 1 + int(np.argmin([_best_at(target, knee, first, second).error for knee in knees[1:-1]]))
    knee = minimize_scalar(
        lambda at: _best_at(target, at, first, second).error,
        bounds=(knees[best - 1], knees[best + 1]),
        method="bounded",
        options={"xatol": 1e-3},
    ).x
    error, bent = _best_at(target, knee, first, second)
    return bent if error < plain_error - _WORTH_A_KNEE else plain


def _best_at(target: Target, knee: float, first: Limits, second: Limits | None) -> _Attempt:
    """A linear programme in the life at the knee, the slopes, and the largest error."""
    from scipy.optimize import linprog

    def design(loads: Array) -> Array:
        below = knee - loads
        slopes = [below] if second is None else [np.minimum(below, 0), np.maximum(below, 0)]
        return np.column_stack([np.ones_like(below), *slopes])

    loads, lives = target.matched
    upper_loads, upper_lives = target.guarded if target.is_design else target.matched
    too_long = np.column_stack(
        [design(upper_loads), np.full(len(upper_loads), 0.0 if target.is_design else -1.0)]
    )
    too_short = np.column_stack([-design(loads), -np.ones(len(loads))])
    bounds = [(None, None), first, *([] if second is None else [second]), (0, None)]
    cost = np.eye(len(bounds))[-1]
    life, *slopes, error = linprog(
        cost, np.vstack([too_long, too_short]), np.append(upper_lives, -lives), bounds=bounds
    ).x
    return _Attempt(float(error), Lines.through(knee, life, slopes[0], slopes[-1]))
