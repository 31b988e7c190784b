"""Gathers measured loads and ratios into the nominal levels that they were meant to be."""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.stress_cycle import RATIO_SPREAD, log_ratio_term

# Loads this share of the tested range apart, in logs, are replicates for a test of fit.
_LEVEL_WIDTH = 0.04


def group_starts(ordered: Array, width: float) -> list[int]:
    """Where groups of sorted values begin, none being wider than `width`."""
    starts, at = [], 0
    while at < len(ordered):
        starts.append(at)
        at = int(np.searchsorted(ordered, ordered[at] + width + 1e-9, side="right"))
    return starts


def groups_of(values: Array, width: float) -> Array:
    """A group number for each value, rising with the values."""
    ordered = np.sort(values)
    return np.searchsorted(ordered[group_starts(ordered, width)], values, side="right") - 1


def ratio_groups(ratio: Array) -> Array:
    return groups_of(log_ratio_term(ratio), RATIO_SPREAD)


def load_levels(log_load: Array, ratio: Array) -> Array:
    """A number for each nominal combination of load and ratio."""
    ratios, levels = ratio_groups(ratio), np.zeros(len(ratio), int)
    width, used = _LEVEL_WIDTH * float(np.ptp(log_load)), 0
    for members in np.split(np.argsort(ratios, kind="stable"), np.cumsum(np.bincount(ratios))[:-1]):
        levels[members] = used + groups_of(log_load[members], width)
        used = levels[members].max() + 1
    return levels
