"""Walks out from a likelihood's peak along each parameter, refitting the others on the way.

On a long, curved ridge, standard errors point the wrong way and stop far too soon. A walk follows it.
"""

import numpy as np

from fitting.core.arrays import Array
from fitting.inference.family import SCATTER_PARAMETERS, Family
from fitting.inference.optimiser import Optimum, Terms, maximise

_MOST_STEPS = 8
# Parameters are logs or shares, so a first step longer than this would leap off the ridge.
_LONGEST_FIRST_STEP = 0.5
# In the root of the loss allowed: what a walk aims for, and where it may stop.
_AIM, _FAR_ENOUGH = 0.99, 0.96
_MOST_GROWTH = 3.0


def climbed(family: Family, starts: Array, held: Array, lower: Array, upper: Array) -> Optimum:
    """From each start, with the parameters in the mask `held` left where they are.

    A climb that stalls on a kink still serves: its curve is no less likely than it has shown.
    """
    observed, rough = family.observed(), family.rough()

    def objective(theta: Array, rows: Array) -> Terms:
        return rough.terms(theta, observed.take(rows * 0))

    limits = np.where(held, starts, lower), np.where(held, starts, upper)
    peaks = maximise(objective, starts, *limits, tolerance=1e-4, iterations=40)
    with np.errstate(all="ignore"):
        height = family.terms(peaks.theta, observed.take(np.zeros(len(starts), int)))[0]
    sound = np.isfinite(height + peaks.log_likelihood) & ~family.refused(peaks.theta, observed)
    return Optimum(peaks.theta, np.where(sound, height, -np.inf), peaks.information, sound)


def curves_within(
    family: Family, theta: Array, covariance: Array, peak: float, loss: float
) -> Array:
    """The peak, and curves met on the walks that lose no more than `loss` of log-likelihood."""
    walked = family.free & ~np.isin(family.names, SCATTER_PARAMETERS)
    at = np.repeat(np.flatnonzero(walked), 2)
    side, variance = np.resize([-1.0, 1.0], len(at)), covariance[0, at, at]
    held = np.eye(len(family.names), dtype=bool)[at]
    room = np.abs(np.where(side < 0, family.lower[at], family.upper[at]) - theta[0, at])
    # Each walk keeps its farthest good curve, the way it was heading, and its nearest bad step.
    last, heading = (
        np.repeat(theta, len(at), axis=0),
        covariance[0, at] * (side / variance)[:, None],
    )
    good, good_root, bad, bad_root = np.tile([[0.0], [0.0], [np.inf], [np.inf]], len(at))
    distance = np.minimum(np.sqrt(2 * loss * variance), _LONGEST_FIRST_STEP)
    found = [theta]
    for _ in range(_MOST_STEPS):
        rows = np.flatnonzero((good_root < _FAR_ENOUGH) & (good < room))
        if not rows.size:
            break
        tried = np.minimum(distance, room)[rows]
        step = (tried - good[rows])[:, None]
        starts = np.clip(last[rows] + step * heading[rows], family.lower, family.upper)
        peaks = climbed(family, starts, held[rows], family.lower, family.upper)
        root = np.sqrt(np.maximum(peak - peaks.log_likelihood, 0) / loss)
        within = root <= 1
        inner, outer = rows[within], rows[~within]
        heading[inner] = (peaks.theta - last[rows])[within] / step[within]
        last[inner], good[inner], good_root[inner] = (
            peaks.theta[within],
            tried[within],
            root[within],
        )
        bad[outer], bad_root[outer] = tried[~within], root[~within]
        found.append(peaks.theta[within])
        distance = _next_distance(good, good_root, bad, bad_root)
    return np.concatenate(found)


def _next_distance(good: Array, good_root: Array, bad: Array, bad_root: Array) -> Array:
    """The root of the loss grows nearly in proportion to the distance."""
    with np.errstate(all="ignore"):
        onward = good * np.minimum(_AIM / good_root, _MOST_GROWTH)
        share = np.clip((_AIM - good_root) / (bad_root - good_root), 0.25, 0.98)
        return np.where(np.isinf(bad), onward, good + share * (bad - good))
