"""Numbers the cycles of a record that has no counter."""

import numpy as np

from fitting.core.arrays import Array

# A turn is a reversal once the strain has come back by this share of its usual range. Less is noise.
_GATE = 0.15
# The usual range leaves out the jump of an extensometer at fracture.
_USUAL = (2, 98)


def cycle_numbers(strain: Array) -> Array:
    """From 1. A cycle ends when, after a peak and a valley, the strain is back where it began."""
    low, high = np.percentile(strain, _USUAL)
    turns = _reversals(strain, _GATE * (high - low))
    begins = np.zeros(len(strain))
    if turns:
        onward = strain * np.sign(strain[turns[0]] - strain[0])
        followers = [*turns[2::2], len(strain) - 1]
        for first, second, following in zip(turns[::2], turns[1::2], followers, strict=False):
            leg = onward[second + 1 : following + 1]
            level = min(onward[0], (onward[second] + onward[first]) / 2)
            if (back := np.flatnonzero(leg >= level)).size:
                begins[second + 1 + back[0]] = 1
            elif following < len(strain) - 1:
                begins[following] = 1
    return np.asarray(1 + np.cumsum(begins))


def _reversals(strain: Array, gate: float) -> list[int]:
    moved = np.flatnonzero(np.abs(strain - strain[0]) > gate)
    if not moved.size:
        return []
    furthest, found = int(moved[0]), []
    values, direction = strain.tolist(), 1 if strain[furthest] > strain[0] else -1
    for at in range(furthest, len(values)):
        gone = direction * (values[at] - values[furthest])
        if gone > 0:
            furthest = at
        elif gone < -gate:
            found.append(furthest)
            furthest, direction = at, -direction
    return found
