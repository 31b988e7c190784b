"""Standardised distributions of log life, each a small table of functions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers

LOG_ROOT_2PI = float(np.log(2 * np.pi) / 2)
# Its exponential can still be squared without overflow.
_LARGEST_DEVIATE = 300


class Contribution(NamedTuple):
    """The log-likelihood of z, and its first and second derivatives, both negated."""

    value: Array
    slope: Array
    curvature: Array


@dataclass(frozen=True)
class Distribution:
    name: str
    standard_deviation: float
    quantile: Callable[[Numbers], Numbers]
    cdf: Callable[[Numbers], Numbers]
    contribution: Callable[[Array, Array], Contribution]

    def __reduce__(self) -> str:
        """Pickled and copied as its name in this module, so that `is WEIBULL` holds of a copy."""
        return self.name.upper()

    def deviate(self, reliability: float) -> float:
        """The standardised log life that this share of specimens outlasts."""
        return float(self.quantile(1 - reliability))


def _normal(z: Array, failed: Array) -> Contribution:
    value, slope, curvature = -0.5 * z * z - LOG_ROOT_2PI, z.copy(), np.ones(z.shape)
    censored = (~failed).ravel().nonzero()[0]
    if not censored.size:
        return Contribution(value, slope, curvature)
    tail = z.take(censored)
    hazard = np.sqrt(2 / np.pi) / special.erfcx(tail / np.sqrt(2))
    value.put(censored, special.log_ndtr(-tail))
    slope.put(censored, hazard)
    curvature.put(censored, np.minimum(np.maximum(hazard * (hazard - tail), 0.0), 1.0))
    return Contribution(value, slope, curvature)


def _smallest_extreme_value(z: Array, failed: Array) -> Contribution:
    hazard = np.exp(np.minimum(z, _LARGEST_DEVIATE))
    return Contribution(failed * z - hazard, hazard - failed, hazard)


LOGNORMAL = Distribution("lognormal", 1.0, special.ndtri, special.ndtr, _normal)
WEIBULL = Distribution(
    "weibull",
    float(np.pi / np.sqrt(6)),
    lambda share: np.log(-np.log1p(-share)),
    lambda z: -np.expm1(-np.exp(z)),
    _smallest_extreme_value,
)
DISTRIBUTIONS = {each.name: each for each in (LOGNORMAL, WEIBULL)}
