"""Exact bounds for a straight line through complete lognormal data."""

from collections.abc import Callable

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.curves.base import LifeCurve
from fitting.inference.bounds import Bounds, Claim, Pointwise
from fitting.inference.regression import ENDLESS_FREEDOM, Regression, tolerance_factor


class ExactBounds(Bounds):
    """`curve` carries the regression's scatter, on n - p degrees of freedom."""

    method = "exact"

    def __init__(
        self,
        curve: LifeCurve,
        span: tuple[float, float],
        regression: Regression,
        design: Callable[[Array, float], Array],
    ) -> None:
        super().__init__(curve, span)
        self._regression, self._design = regression, design

    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        regression = self._regression

        def margin(log_load: Array) -> Array:
            leverage = regression.leverage(self._design(log_load, claim.ratio))
            if claim.about == "specimen":
                factor = regression.t(claim.confidence) * np.sqrt(1 + leverage)
            elif claim.about == "whole-curve":
                size = max(len(regression.coefficients), 1)
                freedom = min(regression.freedom, ENDLESS_FREEDOM)
                f = special.fdtri(size, freedom, 2 * claim.confidence - 1)
                factor = np.sqrt(size * f * leverage)
            else:
                z = claim.side * self.curve.distribution.deviate(claim.reliability)
                factor = tolerance_factor(leverage, regression.freedom, z, claim.confidence) - z
            return np.asarray(factor * regression.scatter)

        return margin
