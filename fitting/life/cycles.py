"""The cycles in one block of loading: counted from a history, or listed in a spectrum."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.wording import Setting


@dataclass(frozen=True, eq=False)
class Cycles:
    """`count` is per block, and may be a fraction."""

    amplitude: Array
    mean: Array
    count: Array

    @classmethod
    def between(cls, low: Array, high: Array, count: Array) -> "Cycles":
        return cls((high - low) / 2, (high + low) / 2, count)

    @property
    def peak(self) -> Array:
        return np.asarray(self.mean + self.amplitude)

    @property
    def valley(self) -> Array:
        return np.asarray(self.mean - self.amplitude)

    def scaled(self, factor: float) -> "Cycles":
        return Cycles(self.amplitude * factor, self.mean * factor, self.count)


def counted(history: Array) -> Cycles:
    """Rainflow (ASTM E1049) on a block that repeats: begun and ended at its highest peak, every cycle closes."""
    import rainflow

    turns = turning_points(history, int(np.argmax(history)))
    found = chain.from_iterable(rainflow.extract_cycles(turns.tolist()))
    # Each cycle comes as its range, mean, count, first index and last index.
    ranges, mean, count = np.fromiter(found, float).reshape(-1, 5).T[:3].copy()
    return Cycles(ranges / 2, mean, count)


def turning_points(history: Array, start: int) -> Array:
    """Of a block that repeats, from `start` round to it again."""
    if np.ptp(history) == 0:
        raise DataError(
            "the history has no reversals: the stress never changes", code="unsuitable-data"
        )
    steps = np.diff(history)
    if len(history) > 2 and ((steps >= 0).all() or (steps <= 0).all()):
        raise DataError(
            "the history has no reversals: it only rises or falls, as a column of times would",
            code="unsuitable-data",
        )
    return reversals(np.concatenate([history[start:], history[: start + 1]]))


def reversals(loads: Array) -> Array:
    """With the first and last of some loads that are not all alike."""
    loads = loads[np.append(True, np.diff(loads) != 0)]
    rising = np.diff(loads) > 0
    return np.asarray(loads[np.concatenate([[True], rising[1:] != rising[:-1], [True]])])


def with_ground_air_ground(flight: Cycles, ground: float, flights: float) -> Cycles:
    """Barrois's peak-to-peak breakdown (AGARD-AG-228, 5.4.2).

    The highest peaks, one for each flight, are reached from the ground. The rest alternate as listed.
    """
    if flight.count.sum() < flights * (1 - 1e-9):
        raise DataError(
            f"the spectrum has {flight.count.sum():g} cycles, fewer than one for each of {flights:g} flights",
            code="inconsistent-values",
        )
    order = np.argsort(-flight.peak, kind="stable")
    taken = np.empty(len(order))
    taken[order] = np.diff(np.minimum(np.cumsum(flight.count[order]), flights), prepend=0)
    if ground >= flight.peak[taken > 0].min():
        raise DataError(
            (Setting("ground_stress"), " must be below the peaks of the flight loads"),
            code="inconsistent-values",
        )
    count = np.append(taken, flight.count - taken)
    low, high = np.append(np.minimum(ground, flight.valley), flight.valley), np.tile(flight.peak, 2)
    kept = count > 1e-12 * flights
    return Cycles.between(low[kept], high[kept], count[kept])
