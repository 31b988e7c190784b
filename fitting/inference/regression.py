"""Least squares with normal errors, for which intervals are exact."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.curves.base import AnyCurve, Curve
from fitting.inference.bounds import Interval

_TAIL = (1 + INTERVAL_CONFIDENCE) / 2
# Past this, the noncentral t is slow to invert and its normal approximation is good to 1e-6.
_MANY = 20_000
_MOST_NONCENTRALITY = 3000
# Stands for infinite degrees of freedom, which the special functions do not take.
ENDLESS_FREEDOM = 1e9
# Ten to a higher power than this comes near to overflowing.
LARGEST_LOG = 300


@dataclass(frozen=True, eq=False)
class Regression:
    """`unscaled` is the inverse of X'X. `freedom` is infinite when the scatter is known."""

    coefficients: Array
    unscaled: Array
    scatter: float
    freedom: float

    def t(self, probability: float) -> float:
        return float(special.stdtrit(min(self.freedom, ENDLESS_FREEDOM), probability))

    def leverage(self, design: Array) -> Array:
        return np.asarray(np.einsum("...p,pq,...q->...", design, self.unscaled, design))

    def interval(self, index: int) -> Interval:
        half = self.t(_TAIL) * self.scatter * float(np.sqrt(self.unscaled[index, index]))
        return float(self.coefficients[index]) - half, float(self.coefficients[index]) + half

    def ratio_interval(self, top: Array, bottom: Array) -> Interval:
        """Fieller's interval for a ratio of two combinations of (coefficients, 1).

        It has no ends when the denominator cannot be told from zero.
        """
        pair = np.array([top, bottom])
        values = pair @ np.append(self.coefficients, 1.0)
        spread = (self.t(_TAIL) * self.scatter) ** 2 * pair[:, :-1] @ self.unscaled @ pair[:, :-1].T
        (c, b), (_, a) = np.outer(values, values) - spread
        if a <= 0:
            return None, None
        root = np.sqrt(max(b * b - a * c, 0.0))
        return float((b - root) / a), float((b + root) / a)

    def draws(self, rng: np.random.Generator, count: int) -> Array:
        """Coefficients from the multivariate t whose quantiles are the exact intervals."""
        normal = rng.standard_normal((count, len(self.coefficients)))
        freedom = min(self.freedom, ENDLESS_FREEDOM)
        scatter = self.scatter * np.sqrt(freedom / rng.chisquare(freedom, (count, 1)))
        return np.asarray(
            self.coefficients + scatter * normal @ np.linalg.cholesky(self.unscaled).T
        )


def regress(design: Array, response: Array) -> Regression:
    rows, size = design.shape
    if size == 0:
        return Regression(np.zeros(0), np.zeros((0, 0)), float(np.sqrt(np.mean(response**2))), rows)
    from statsmodels.regression.linear_model import OLS

    result = OLS(response, design).fit()
    scatter = float(np.sqrt(result.ssr / (rows - size)))
    return Regression(result.params, result.normalized_cov_params, scatter, rows - size)


def scatter_interval(scatter: float, freedom: float) -> Interval:
    low, high = (
        scatter * np.sqrt(freedom / special.chdtri(freedom, p)) for p in (1 - _TAIL, _TAIL)
    )
    return float(low), float(high)


def percentile_interval(draws: Array) -> Interval:
    low, high = np.quantile(draws, [1 - _TAIL, _TAIL], method="closest_observation")
    return (float(low) if np.isfinite(low) else None, float(high) if np.isfinite(high) else None)


def tolerance_factor(leverage: Numbers, freedom: float, z: float, confidence: float) -> Numbers:
    """K such that mean - K * s lies under the quantile z deviations down, with this confidence.

    K = sqrt(h) * t'(confidence; freedom, z / sqrt(h)), with t' the noncentral t.
    """
    root = np.sqrt(np.maximum(leverage, 1e-9))
    if freedom < _MANY:
        # Where the mean is all but known, only the scatter is in doubt, and t' takes minutes.
        known = abs(z) > _MOST_NONCENTRALITY * root
        share = confidence if z > 0 else 1 - confidence
        by_scatter = z * np.sqrt(freedom / special.chdtri(freedom, share))
        by_both = root * special.nctdtrit(freedom, np.where(known, 0.0, z / root), confidence)
        return np.where(known, by_scatter, by_both)[()]
    normal, relative = special.ndtri(confidence), 1 / (2 * freedom)
    shrink = (1 - relative / 2) ** 2 - normal**2 * relative
    spread = np.sqrt(z * z * relative + shrink * root**2)
    return (z * (1 - relative / 2) + normal * spread) / shrink


def drawn(curve: AnyCurve, draws: Mapping[str, Numbers]) -> AnyCurve:
    """The curve with some of its constants replaced by draws of them."""
    return replace(curve, constants={**curve.constants, **draws})


def drawn_intervals(curves: Curve) -> dict[str, Interval]:
    """Intervals for every parameter that varies among drawn curves."""
    with np.errstate(all="ignore"):
        parameters = curves.parameters()
    return {
        name: percentile_interval(np.nan_to_num(values, nan=np.inf, posinf=np.inf))
        for name, values in parameters.items()
        if np.ndim(values)
    }
