"""The scatters that the data leave possible, each with its weight: a generalised pivot.

The sums of squares within and between lots are each a chi-squared variable times a known function
of the two scatters. Every pair of values of those variables so gives a pair of scatters. The pairs
lie on a fixed grid, so no result depends on a seed.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.lots.mixed import MixedFit
from fitting.lots.regression import FREE_OFFSETS

Layout = Literal["grid", "lattice"]
# The grid reaches this many standard deviations out, which serves this little risk.
_REACH, LEAST_RISK = 5.4, 1e-5
_WITHIN_STEP, _BETWEEN_STEP = 0.6, 0.27
# Successive Fibonacci numbers, which spread a lattice evenly.
_LATTICE_STRIDE, _LATTICE_POINTS = 1597, 2584
_RATIO_STEPS = 120


class Scatters(NamedTuple):
    within: Array
    between: Array
    weight: Array

    @property
    def variance_ratio(self) -> Array:
        return np.asarray((self.between / self.within) ** 2)


@dataclass(frozen=True, eq=False)
class Pivot:
    """With no `freedom` to estimate it, the scatter between lots is `least_between`.

    That is in log strength, and is infinite where each lot's offset is left free.
    """

    fit: MixedFit
    least_between: float
    freedom: float = 0.0

    @property
    def estimated(self) -> bool:
        return self.freedom > 0

    def scatters(self, layout: Layout, relief: float = 0.0) -> Scatters:
        """The plain pivot, with no `relief`, has more confidence than stated when lots are few.

        It supposes that the lots' means scattered less than usual by chance, and puts all of the
        shortfall down to the lots. `relief` is the share of the specimens' own part in that
        scatter which is spared; the coverage study measures the result.
        """
        regression = self.fit.linear.regression
        within_chi = _chi_squared(layout, 0, regression.within_freedom)
        variance = regression.within_squares / within_chi
        between = np.zeros(len(variance))
        if self.estimated:
            between_chi = _chi_squared(layout, 1, self.freedom)
            noise = variance * (1 + relief * np.maximum(self.freedom / between_chi - 1, 0))
            ratio, all_squares = self._ratio_giving(noise * between_chi)
            between = np.sqrt(ratio * noise)
            # Where lots agree better than chance, their means too measure the scatter within.
            pooled = (regression.within_squares + all_squares) / (within_chi + between_chi)
            variance = np.minimum(variance, pooled)
        within = np.sqrt(variance)
        if np.isinf(self.least_between):
            between = within * np.sqrt(FREE_OFFSETS)
        else:
            between = np.maximum(between, self.least_between * self.fit.linear.per_strength)
        return Scatters(within, between, _scores(layout)[2])

    def coefficients(self, scatters: Scatters) -> tuple[Array, Array]:
        """For each pair of scatters: their change from the fit's, and their covariance."""
        point, solution = self.fit.point, self.fit.sums.solved(scatters.variance_ratio)
        change = solution.coefficients - point.coefficients
        change += solution.drift * (scatters.within - point.within)[:, None]
        return change, solution.covariance * scatters.within[:, None, None] ** 2

    def _ratio_giving(self, squares: Array) -> tuple[Array, float]:
        """The variance ratios at which the squares between lots are these; and those at zero."""
        sums = self.fit.sums
        steps = np.linspace(0, sums.last_step, _RATIO_STEPS)
        falling = np.minimum.accumulate(sums.solved(sums.ratio_at(steps)).between_squares)
        found = np.interp(-np.log(squares), -np.log(falling + 1e-300), steps)
        return sums.ratio_at(found), float(falling[0])


@cache
def _scores(layout: Layout) -> tuple[Array, Array, Array]:
    """Normal scores for the two variables, and weights. A lattice's are equal, for percentiles."""
    if layout == "lattice":
        order = np.arange(_LATTICE_POINTS)
        even = special.ndtri((order + 0.5) / _LATTICE_POINTS)
        return even[order * _LATTICE_STRIDE % len(order)], even, np.full(len(order), 1 / len(order))
    axes = (np.arange(-_REACH, _REACH + 1e-9, step) for step in (_WITHIN_STEP, _BETWEEN_STEP))
    first, second = (each.ravel() for each in np.meshgrid(*axes))
    radius = np.hypot(first, second)
    kept = radius < _REACH + 1e-6
    weight = np.exp(-(radius[kept] ** 2) / 2)
    return first[kept], second[kept], weight / weight.sum()


@lru_cache(maxsize=128)
def _chi_squared(layout: Layout, axis: int, freedom: float) -> Array:
    scores, places = np.unique(_scores(layout)[axis], return_inverse=True)
    return np.asarray(2 * special.gammaincinv(freedom / 2, special.ndtr(scores))[places])
