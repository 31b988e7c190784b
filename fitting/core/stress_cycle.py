"""The stress cycle: any two of its six measures give the rest."""

from collections.abc import Mapping

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.fields import STRESSES as STRESSES

# Each stress as a combination of (amplitude, mean).
_WEIGHTS = {
    "stress_max": (1.0, 1.0),
    "stress_min": (-1.0, 1.0),
    "stress_amplitude": (1.0, 0.0),
    "stress_range": (2.0, 0.0),
    "stress_mean": (0.0, 1.0),
}
MEASURES = (*STRESSES, "stress_ratio")

# A third measure of the cycle may differ by this share of the peak stress, for rounding.
_AGREEMENT = 0.015
ZERO_MEAN_SHARE = 0.1
# Measured ratios wander about the nominal one: this much in log10((1 - R)/2) is still one ratio.
RATIO_SPREAD = float(np.log10(1.04))


def amplitude_and_mean(first: str, x: Numbers, second: str, y: Numbers) -> tuple[Array, Array]:
    """Solve a pair of measures, given in the order of MEASURES. NaN where it leaves the cycle open."""
    a, b = _WEIGHTS[first]
    if second == "stress_ratio":
        c, d, y = 1.0 + y, y - 1.0, 0.0
    else:
        c, d = _WEIGHTS[second]
    determinant = np.asarray(a * d - b * c, float)
    determinant = np.where(determinant == 0, np.nan, determinant)
    return (x * d - b * y) / determinant, (a * y - x * c) / determinant


def measures(amplitude: Numbers, mean: Numbers) -> dict[str, Numbers]:
    found = {name: a * amplitude + b * mean for name, (a, b) in _WEIGHTS.items()}
    with np.errstate(divide="ignore", invalid="ignore"):
        found["stress_ratio"] = np.divide(found["stress_min"], found["stress_max"])
    return found


def contradicts(name: str, stated: Array, amplitude: Array, mean: Array) -> Array:
    """Where a stated measure is not that of this cycle, even allowing for rounding."""
    found = measures(amplitude, mean)
    if name == "stress_ratio":
        # As a stress, since the ratio itself has no limit as the maximum nears zero.
        miss = (stated * found["stress_max"] - found["stress_min"]) / np.maximum(np.abs(stated), 1)
    else:
        miss = stated - found[name]
    return np.asarray(np.abs(miss) > _AGREEMENT * (amplitude + np.abs(mean)))


def measures_at(amplitude: Numbers, ratio: Numbers) -> Mapping[str, Numbers]:
    return measures(amplitude, amplitude * (1 + ratio) / (1 - ratio)) | {"stress_ratio": ratio}


def log_ratio_term(ratio: Numbers) -> Numbers:
    """log10((1 - R)/2), which is amplitude over maximum: zero for fully reversed loading."""
    return np.log10(np.abs(1 - np.asarray(ratio, float)) / 2)


def same_ratio(ratio: Numbers, other: Numbers) -> Numbers:
    close = np.abs(log_ratio_term(ratio) - log_ratio_term(other)) <= RATIO_SPREAD
    return close & ((np.asarray(ratio) > 1) == (np.asarray(other) > 1))


def single_ratio(ratios: Array) -> float | None:
    """The one nominal stress ratio of these tests, or None if they have several."""
    low, high = ratios.min(), ratios.max()
    if not same_ratio(low, high):
        return None
    return round(float(low if low == high else np.median(ratios)), 4) + 0.0


def near_zero_mean(ratio: Numbers, share: float) -> Numbers:
    """Whether the mean stress is within this share of the amplitude."""
    return np.abs(1 + ratio) <= share * (1 - ratio) * (1 + 1e-9)
