"""Smith's cutoff line: the highest stress that the metal at a notch reaches, at each local stress ratio."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array, Numbers, solve_falling
from fitting.core.caching import cached_property
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.life.service_curve import Lives

# Lives from amplitudes and means.
LifeOf = Callable[[Array, Array], Lives]
_ELASTIC = Note(
    "no-yield-at-notch",
    "The part lasted too long for its notch to have yielded. Stresses left by manufacture then remain, "
    "and Smith does not claim the method for such a life.",
    "Test at a higher load.",
)
_PAST_THE_LINE = Note(
    "beyond-cutoff",
    "The part's life is shorter than the cutoff line reaches, so its last stress ratio is kept.",
)
# The search for a stress range runs from the line's first over one of these to its last times the other.
_SEARCH_FROM, _SEARCH_TO = 100, 3
_STEPS_BETWEEN_POINTS = 200


class LocalCycle(NamedTuple):
    stress_range: float
    notes: list[Note]


class _ByRange(NamedTuple):
    ranges: Array
    peaks: Array


@dataclass(frozen=True, eq=False)
class Cutoff:
    """From R = 0, at the proportional limit, to the lowest ratio that yielding can bring about."""

    ratio: Array
    stress_max: Array

    def __post_init__(self) -> None:
        if (
            len(self.ratio) < 2
            or self.ratio[0] != 0
            or (np.diff(self.ratio) >= 0).any()
            or self.ratio[-1] < -1
        ):
            raise DataError(
                "a cutoff line needs a point at R = 0, and more at different ratios down to -1 at most",
                code="impossible-value",
            )
        if self.stress_max[0] <= 0 or (np.diff(self.stress_max) < 0).any():
            raise DataError(
                "along a cutoff line, stress_max must be above zero and must not fall as R does",
                code="impossible-value",
            )

    @property
    def most_retained(self) -> float:
        """The compressive yield strength, taken to be the proportional limit."""
        return float(self.stress_max[0])

    def peak(self, stress_range: Numbers) -> Array:
        """The highest local stress in a cycle of this range. Past the line's end, R stays as it is there."""
        ranges, peaks = self._by_range
        return np.asarray(
            np.maximum(np.interp(stress_range, ranges, peaks), stress_range / (1 - self.ratio[-1]))
        )

    def cycle_lasting(self, cycles: float, load_ratio: float, life_of: LifeOf) -> LocalCycle:
        """The local stress range of a part that has this life, at this ratio of least to greatest load."""

        def life(stress_range: Array) -> Array:
            ranges = np.atleast_1d(stress_range)
            elastic_peak = ranges / (1 - load_ratio)
            return life_of(
                ranges / 2, np.minimum(self.peak(ranges), elastic_peak) - ranges / 2
            ).cycles

        first, last = self._by_range.ranges[[0, -1]]
        found = float(
            np.squeeze(
                solve_falling(
                    lambda at: life(at) - cycles,
                    first / _SEARCH_FROM,
                    last * _SEARCH_TO,
                    1e-8 * first,
                )
            )
        )
        if not np.isclose(life(np.array(found))[0], cycles, 1e-3):
            raise FitError(
                f"no local stress below the ultimate strength gives a life of {cycles:g} cycles on this curve",
                code="no-solution",
            )
        if found < first:
            return LocalCycle(found, [_ELASTIC])
        return LocalCycle(found, [_PAST_THE_LINE] if found > last else [])

    @cached_property
    def _by_range(self) -> _ByRange:
        steps = np.linspace(
            0, len(self.ratio) - 1, _STEPS_BETWEEN_POINTS * (len(self.ratio) - 1) + 1
        )
        ratio, peak = (
            np.interp(steps, np.arange(len(self.ratio)), each)
            for each in (self.ratio, self.stress_max)
        )
        return _ByRange(peak * (1 - ratio), peak)
