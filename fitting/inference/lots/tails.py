"""The distribution of a specimen's own deviate plus a normal one, such as its lot's."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from fitting.core.arrays import Array, solve_falling
from fitting.core.distributions import LOGNORMAL, Distribution

_SCORES = np.linspace(-6, 6, 25)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_ANGLES = np.linspace(0, np.pi / 2, 65)
_FARTHEST_DEVIATE = 60.0
# A search covers the hyperbolic sine of this many standard errors.
_SEARCH, _TOLERANCE = 24.0, 2e-5


def share_under(distribution: Distribution, value: Array, own: Array, normal: Array) -> Array:
    """`own` and `normal` are the scales of the two parts."""
    if distribution is LOGNORMAL:
        return np.asarray(special.ndtr(value / np.hypot(own, normal)))
    value, own, normal = np.broadcast_arrays(value, own, normal)
    found, wider = np.empty(value.shape), own > normal
    # Summing over the narrower part keeps the sum smooth.
    rest = value[wider, None] - normal[wider, None] * _SCORES
    with np.errstate(over="ignore"):
        found[wider] = np.asarray(distribution.cdf(rest / own[wider, None])) @ _WEIGHTS
    rest = value[~wider, None] - own[~wider, None] * distribution.quantile(special.ndtr(_SCORES))
    found[~wider] = special.ndtr(rest / normal[~wider, None]) @ _WEIGHTS
    return found


def joint_deviate(
    distribution: Distribution, reliability: float, own: Array, normal: Array
) -> Array:
    """The sum of the two parts that this share of specimens exceeds."""
    length = np.hypot(own, normal)
    if distribution is LOGNORMAL:
        return np.asarray(length * distribution.deviate(reliability))
    table = _deviates_by_angle(distribution, reliability)
    return np.asarray(length * np.interp(np.arctan2(normal, own), _ANGLES, table))


@lru_cache(maxsize=32)
def _deviates_by_angle(distribution: Distribution, reliability: float) -> Array:
    def room(value: Array) -> Array:
        return 1 - reliability - share_under(distribution, value, np.cos(_ANGLES), np.sin(_ANGLES))

    reach = np.full(len(_ANGLES), _FARTHEST_DEVIATE)
    return np.asarray(solve_falling(room, -reach, reach, 1e-9))


def mixture_quantile(
    shares: Callable[[Array], Array], weight: Array, share: float, scale: Array
) -> Array:
    """Where weighted `shares`, one row for each part, sum to `share`; `scale` is a rough spread."""

    def room(stretched: Array) -> Array:
        return np.asarray(share - weight @ shares(scale * np.sinh(stretched)))

    reach = np.full(scale.shape, _SEARCH)
    return np.asarray(scale * np.sinh(solve_falling(room, -reach, reach, _TOLERANCE)))
