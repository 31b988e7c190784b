"""Array types and the root finders that curves and bounds share."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# A float or an array. Curves broadcast, so that one call serves thousands of resamples.
Numbers: TypeAlias = Any

LOG_2 = float(np.log10(2.0))
LN_10 = float(np.log(10.0))
_SECANT_STEPS = 6
_LARGE_BLOCK_BYTES = 16_000_000


def solve_falling(
    function: Callable[[Array], Array], low: Numbers, high: Numbers, tolerance: float = 1e-13
) -> Numbers:
    """The last point between `low` and `high` where a falling function is not negative.

    Bisection, because bounds have flat stretches and kinks that mislead faster methods.
    """
    low, high = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float))
    width = float(np.max(high - low, initial=tolerance))
    for _ in range(int(np.ceil(np.log2(width / tolerance))) + 1):
        middle = (low + high) / 2
        reached = function(middle) >= 0
        low, high = np.where(reached, middle, low), np.where(reached, high, middle)
    return low


def solve_nearly_straight(
    function: Callable[[Array], Array], low: Array, high: Array, tolerance: float
) -> Array:
    """As `solve_falling`, for a function that works point by point and is seldom far from a line.

    A secant root stands only if the sign changes within `tolerance` of it. The rest are bisected.
    """
    last, root = low, high
    at_last, at_root = function(low), function(high)
    with np.errstate(all="ignore"):
        for _ in range(_SECANT_STEPS):
            step = at_root * (root - last) / (at_root - at_last)
            last, at_last = root, at_root
            root = np.clip(root - np.where(np.isfinite(step), step, 0.0), low, high)
            if np.all(np.abs(root - last) < tolerance / 4):
                break
            at_root = function(root)
    below, above = np.maximum(root - tolerance / 2, low), np.minimum(root + tolerance / 2, high)
    settled = (function(below) >= 0) & (function(above) < 0)
    if settled.all():
        return np.asarray(below)
    return np.where(settled, below, solve_falling(function, low, high, tolerance))


def keep_freed_memory() -> None:
    """Glibc hands memory back to the system at once, unless it has seen a larger block freed.

    Resampling would then fault in the same few megabytes at every step.
    """
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)


def distinct(values: Array) -> Array:
    """Sorted values, without the twins that unit conversion leaves a rounding error apart."""
    ordered = np.unique(values)
    apart = np.diff(ordered) > 1e-9 * np.maximum(np.abs(ordered[1:]), 1e-3)
    return ordered[np.concatenate([[True], apart])] if ordered.size else ordered
