"""The range that the tests cover, outside which a prediction is an extrapolation."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import measures_at
from fitting.curves.base import LifeCurve

Range = tuple[float, float]
_SLACK = 1e-6
_ESTIMATED_STRESS_ROOM = 1.1


@dataclass(frozen=True)
class Validity:
    """Loads and ratios count only where specimens failed: a runout does not locate the curve.

    `load` is the amplitude at the curve's reference ratio; `stress` runs from the lowest minimum to
    the highest maximum.
    """

    load: Range
    cycles: Range
    stress_ratio: Range
    stress: Range | None

    @classmethod
    def of(cls, used: Specimens, curve: LifeCurve) -> "Validity":
        failed, cycles = used.failed, used["cycles"]
        ratio = used["stress_ratio"][failed]
        log_load, _ = curve.collapse(np.log10(used[curve.load][failed]), 0.0, ratio)
        stress = used.values.get("stress_amplitude") if curve.only_ratio is None else None
        extremes = measures_at(1.0 if stress is None else stress[failed], ratio)
        return cls(
            (float(10 ** log_load.min()), float(10 ** log_load.max())),
            (float(cycles[failed].min()), float(cycles.max())),
            (float(ratio.min()), float(ratio.max())),
            (float(extremes["stress_min"].min()), float(extremes["stress_max"].max()))
            if stress is not None
            else None,
        )

    def covers(self, ratio: Array, nominal: float | None) -> Array:
        low, high = self.stress_ratio
        return np.asarray(
            (ratio >= low - _SLACK) & (ratio <= high + _SLACK) | is_nominal(ratio, nominal)
        )

    def outside(
        self, curve: LifeCurve, load: Array, cycles: Array, ratio: Array
    ) -> dict[str, Array]:
        with np.errstate(divide="ignore"):
            equivalent = 10 ** curve.collapse(np.log10(load), 0.0, ratio)[0]
        # A strain-life curve only estimates the stress, so it gets some room.
        room = 1.0 if curve.load_dimension == "stress" else _ESTIMATED_STRESS_ROOM
        amplitude: Numbers = load if self.stress is None else curve.stress_amplitude(load)
        amplitude = amplitude / room
        stresses, (lowest, highest) = (
            measures_at(amplitude, ratio),
            self.stress or (-np.inf, np.inf),
        )
        too_high = stresses["stress_max"] > highest * (1 + _SLACK)
        too_high |= stresses["stress_min"] < min(lowest, 0) * (1 + _SLACK) - _SLACK * amplitude
        other_ratio = ~self.covers(ratio, curve.only_ratio)
        return {
            "load": _beyond(equivalent, self.load) | too_high,
            "life": _beyond(cycles, self.cycles),
            "stress_ratio": other_ratio,
        }


def is_nominal(ratio: Array, nominal: float | None) -> Array:
    """Equal but for the rounding of two typed stresses."""
    return np.isclose(ratio, np.nan if nominal is None else nominal, rtol=1e-3, atol=1e-3)


def _beyond(values: Array, limits: Range) -> Array:
    return (values < limits[0] * (1 - _SLACK)) | (values > limits[1] * (1 + _SLACK))
