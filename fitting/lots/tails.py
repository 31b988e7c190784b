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
_SEARCH, _TOLERANCE, _MOST_STEPS = 24.0, 1e-5, 100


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
    """Where weighted `shares`, one row for each part, sum to `share`; `scale` is a rough spread.

    On these scales the sum is nearly straight. A secant step that leaves the bracket is halved.
    """
    aim = special.ndtri(share)

    def miss(stretched: Array) -> Array:
        total = weight @ shares(scale * np.sinh(stretched))
        return np.asarray(special.ndtri(np.clip(total, 1e-300, 1 - 1e-16)) - aim)

    low, high = np.full(scale.shape, -_SEARCH), np.full(scale.shape, _SEARCH)
    last = np.full(scale.shape, np.arcsinh(aim))
    missed = miss(last)
    root = last - np.clip(missed, -1, 1)
    for _ in range(_MOST_STEPS):
        settled = np.abs(root - last) < _TOLERANCE
        if settled.all():
            break
        misses = miss(root)
        low, high = np.where(misses < 0, root, low), np.where(misses < 0, high, root)
        with np.errstate(all="ignore"):
            secant = root - misses * (root - last) / (misses - missed)
        secant = np.where((low <= secant) & (secant <= high), secant, (low + high) / 2)
        last, missed, root = root, misses, np.where(settled, root, secant)
    return np.asarray(scale * np.sinh(root))
