"""The variance of a curve that has corners.

A gradient jumps as a corner passes the point that is read, and a bound built on it would jump
between neighbouring stress ratios. A chord does not, and elsewhere gives nearly the same.
"""

import numpy as np

from fitting.core.arrays import Array
from fitting.inference.family import Family

# A chord spans a standard error to either side, but no more than this share of any range.
_SHARE_OF_RANGE = 0.03
# A parameter at its limit may be moved this far past it.
_LEAST_ROOM = 1e-3


def strength_variance(
    family: Family, theta: Array, covariance: Array, log_life: Array, ratio: float, z: float
) -> Array:
    """Of log strength, for each fit and life: by chords along the axes of the covariance."""
    variances, axes = np.linalg.eigh(covariance)
    errors = axes.swapaxes(1, 2) * np.sqrt(np.maximum(variances, 0))[:, :, None]
    to_limit = np.minimum(theta - family.lower, family.upper - theta)
    room = np.minimum(to_limit / 2, _SHARE_OF_RANGE * (family.upper - family.lower))
    with np.errstate(all="ignore"):
        longest = np.maximum(room, _LEAST_ROOM)[:, None] / np.abs(errors)
        spans = np.minimum(longest.min(axis=2, keepdims=True), 1.0)

        def read(side: int) -> Array:
            moved = (theta[:, None] + side * spans * errors).reshape(-1, theta.shape[1])
            strengths = np.asarray(family.curve(moved).log_load(log_life, ratio, z))
            return strengths.reshape(*theta.shape, len(log_life))

        return np.asarray((((read(1) - read(-1)) / (2 * spans)) ** 2).sum(axis=1))
