"""Censored regression with an offset for each lot.

    response = design @ coefficients + loading * offset[lot] + within * deviate

The offsets are normal, with `variance_ratio` times the square of `within` for their variance. A
runout, or a Weibull life, enters through the weight and score of its likelihood at the fit. For
complete lognormal data nothing is approximate, and the estimates are those of REML.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.distributions import Distribution

# A variance ratio that leaves each lot's offset free.
FREE_OFFSETS = 1e5
# The degrees of freedom of a scatter that is fixed, and so known.
_KNOWN_FREEDOM = 1e7
# A direction of the design with less than this share of its spread within lots has none.
_NO_SPREAD = 1e-7
_RIDGE = 1e-12
_ITERATIONS, _SETTLED = 100, 1e-4
# In deviates. A longer step can overshoot a Weibull likelihood.
_LONGEST_STEP = 2.0
_LEAST_WITHIN = 1e-3
_LARGEST_RATIO = 1e7


class Solution(NamedTuple):
    """One row for each variance ratio. The covariance is in units of the variance within lots."""

    coefficients: Array
    covariance: Array
    between_squares: Array
    # How the coefficients move with the scatter within lots.
    drift: Array


@dataclass(frozen=True, eq=False)
class LotSums:
    """The weighted regression within lots, and each lot's weight and means.

    The two columns of `right` and `means` are for the response, and its change with the scatter.
    """

    information: Array
    right: Array
    sizes: Array
    centres: Array
    means: Array

    @cached_property
    def _products(self) -> Array:
        both = np.hstack([self.centres, self.means])
        return np.asarray((both[:, :, None] * both[:, None]).reshape(len(both), -1))

    @cached_property
    def _explained_within(self) -> float:
        spread, directions = np.linalg.eigh(self.information)
        kept = spread > _NO_SPREAD
        return float(np.sum((self.right[:, 0] @ directions)[kept] ** 2 / spread[kept]))

    def solved(self, ratios: Array) -> Solution:
        size = len(self.information)
        weights = self.sizes / (1 + ratios[:, None] * self.sizes)
        across = (weights @ self._products).reshape(len(ratios), size + 2, size + 2)
        ridge = _RIDGE * np.eye(size)
        covariance = np.linalg.inv(self.information + across[:, :size, :size] + ridge)
        right = self.right + across[:, :size, size:]
        found = covariance @ right
        explained = (found[..., 0] * right[..., 0]).sum(axis=1) - self._explained_within
        squares = np.maximum(across[:, size, size] - explained, 0.0)
        return Solution(found[..., 0], covariance, squares, found[..., 1])

    def residuals(self, coefficients: Array) -> Array:
        """Each lot's mean distance from the curve."""
        return np.asarray(self.means[:, 0] - self.centres @ coefficients)

    def kept_share(self, ratio: float) -> Array:
        """How much of that distance is put down to the lot."""
        return ratio * self.sizes / (1 + ratio * self.sizes)

    def ratio_at(self, steps: Array) -> Array:
        """Even steps from zero give variance ratios that are evenly told apart."""
        return np.asarray(np.expm1(steps) / self.sizes.max())

    @property
    def last_step(self) -> float:
        return float(np.log1p(_LARGEST_RATIO * self.sizes.max()))


class Point(NamedTuple):
    coefficients: Array
    offsets: Array
    within: float
    variance_ratio: float


@dataclass(frozen=True, eq=False)
class LotRegression:
    """`design` has orthonormal columns. `outside` is information on them from other than lives."""

    response: Array
    design: Array
    loading: Array
    lot: Array
    failed: Array
    distribution: Distribution
    outside: Array
    scatter_is_fixed: bool

    @cached_property
    def failures(self) -> Array:
        """In each lot."""
        return np.bincount(self.lot, self.failed).astype(int)

    @cached_property
    def _freedoms(self) -> tuple[int, int]:
        sums = self._summed(self.failed.astype(float), np.zeros((len(self.lot), 2)), 0.0)
        whole = sums.information + sums.centres.T * sums.sizes @ sums.centres
        within, overall = (
            int(np.sum(np.linalg.eigvalsh(each) > _NO_SPREAD)) for each in (sums.information, whole)
        )
        lots = int(np.count_nonzero(self.failures))
        return int(self.failed.sum()) - lots - within, max(lots + within - overall, 0)

    @property
    def within_freedom(self) -> float:
        """Only failures count, here and between lots."""
        return _KNOWN_FREEDOM if self.scatter_is_fixed else self._freedoms[0]

    @property
    def between_freedom(self) -> int:
        """One less than the lots, and less again where a change of lot goes with one of load."""
        return self._freedoms[1]

    @cached_property
    def within_squares(self) -> float:
        """From the fit that leaves each lot's offset free, and so owes nothing to their scatter."""
        if self.scatter_is_fixed:
            return _KNOWN_FREEDOM
        telling = replace(self, loading=self.loading * (self.failures[self.lot] > 0))
        telling = replace(telling, response=np.where(telling.loading, self.response, -1e3))
        point = self._start()._replace(variance_ratio=FREE_OFFSETS)
        for _ in range(_ITERATIONS):
            moved, step = telling.stepped(point, telling.sums(point))
            z = telling.deviates(moved)
            _, slope, curvature = self.distribution.contribution(z, self.failed)
            freedom = self.within_freedom
            change = np.clip((freedom - slope @ z) / (freedom + curvature @ z**2), -0.5, 1.0)
            point = moved._replace(within=max(moved.within / (1 + change), _LEAST_WITHIN))
            if max(step, abs(change)) < _SETTLED:
                break
        return float(point.within**2 * self.within_freedom)

    def fit(self, least_between: float = 0.0, *, estimated: bool = True) -> Point:
        """Unless it is `estimated`, the scatter between lots is `least_between`: inf frees them."""
        point = self._start()
        for _ in range(_ITERATIONS):
            sums, before = self.sums(point), point.within
            ratio, within = self._restricted_estimate(sums) if estimated else (0.0, self._within)
            if ratio * within**2 < least_between**2:
                within = self._within
                ratio = FREE_OFFSETS if np.isinf(least_between) else (least_between / within) ** 2
            point, step = self.stepped(point._replace(variance_ratio=ratio), sums)
            point = point._replace(within=within)
            if max(step, abs(within / before - 1)) < _SETTLED:
                break
        return point

    def sums(self, point: Point) -> LotSums:
        z = self.deviates(point)
        _, slope, weight = self.distribution.contribution(z, self.failed)
        working = weight * self._fitted(point) + point.within * slope
        return self._summed(weight, np.column_stack([working, slope - weight * z]), point.within)

    @property
    def _within(self) -> float:
        return float(np.sqrt(self.within_squares / self.within_freedom))

    def _start(self) -> Point:
        return Point(np.zeros(self.design.shape[1]), np.zeros(len(self.failures)), 1.0, 0.0)

    def _fitted(self, point: Point) -> Array:
        return np.asarray(self.design @ point.coefficients + self.loading * point.offsets[self.lot])

    def deviates(self, point: Point) -> Array:
        return np.asarray((self.response - self._fitted(point)) / point.within)

    def _summed(self, weight: Array, weighted: Array, within: float) -> LotSums:
        design, size = self.design, self.design.shape[1]
        columns = np.vstack([design.T * weight, weighted.T, self.loading * weight]) * self.loading
        totals = np.column_stack([np.bincount(self.lot, column) for column in columns])
        sizes = np.maximum(totals[:, -1], 1e-200)
        centres, means = np.hsplit(totals[:, :-1] / sizes[:, None], [size])
        information = design.T * weight @ design - centres.T * sizes @ centres
        right = design.T @ weighted - centres.T * sizes @ means
        return LotSums(information + self.outside * within**2, right, sizes, centres, means)

    def stepped(self, point: Point, sums: LotSums) -> tuple[Point, float]:
        """One step of Newton's method, and how far it moved any failure, in deviates."""
        coefficients = sums.solved(np.array([point.variance_ratio])).coefficients[0]
        offsets = sums.kept_share(point.variance_ratio) * sums.residuals(coefficients)
        aim = point._replace(coefficients=coefficients, offsets=offsets)
        moves = np.abs(self._fitted(aim) - self._fitted(point))[self.failed]
        length = float(moves.max()) / point.within
        share = _LONGEST_STEP / max(length, _LONGEST_STEP)
        return point._replace(
            coefficients=point.coefficients + share * (coefficients - point.coefficients),
            offsets=point.offsets + share * (offsets - point.offsets),
        ), length

    def _restricted_estimate(self, sums: LotSums) -> tuple[float, float]:
        """The variance ratio and the scatter within lots with the highest restricted likelihood."""
        freedom = self.within_freedom + self.between_freedom

        def deviance(steps: Array) -> tuple[Array, Array]:
            ratios = sums.ratio_at(steps)
            solution = sums.solved(ratios)
            squares = self.within_squares + solution.between_squares
            lost = np.log1p(ratios[:, None] * sums.sizes).sum(axis=1)
            lost -= np.linalg.slogdet(solution.covariance)[1]
            return lost + freedom * np.log(squares), squares

        steps = np.linspace(0, sums.last_step, 41)
        for _ in range(2):
            best = int(np.clip(np.argmin(deviance(steps)[0]), 1, len(steps) - 2))
            steps = np.linspace(steps[best - 1], steps[best + 1], 21)
        values = deviance(steps)[0]
        best = int(np.argmin(values))
        step = steps[best]
        if 0 < best < len(steps) - 1:
            before, at, after = values[best - 1 : best + 2]
            bend = max(before - 2 * at + after, 1e-300)
            step += (steps[1] - steps[0]) * (before - after) / (2 * bend)
        found = np.array([step])
        return float(sums.ratio_at(found)[0]), float(np.sqrt(deviance(found)[1][0] / freedom))
