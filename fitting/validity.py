"""The range that the tests cover, outside which a prediction is an extrapolation."""

from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array
from fitting.curves import LifeCurve
from fitting.cycle import measures_at, same_ratio
from fitting.specimens import Specimens

Range = tuple[float, float]
_SLACK = 1e-6


@dataclass(frozen=True)
class Validity:
    """Loads and ratios count only where specimens failed: a runout does not locate the curve.

    `load` is the amplitude at the curve's reference ratio.
    """

    load: Range
    cycles: Range
    stress_ratio: Range
    highest_stress: float | None

    @classmethod
    def of(cls, used: Specimens, curve: LifeCurve) -> "Validity":
        failed, cycles = used.failed, used["cycles"]
        ratio = used["stress_ratio"][failed]
        log_load, _ = curve.collapse(np.log10(used[curve.load][failed]), 0.0, ratio)
        by_stress = curve.load == "stress_amplitude" and curve.only_ratio is None
        return cls(
            (float(10 ** log_load.min()), float(10 ** log_load.max())),
            (float(cycles[failed].min()), float(cycles.max())),
            (float(ratio.min()), float(ratio.max())),
            float(used["stress_max"][failed].max()) if by_stress else None,
        )

    def outside(
        self, curve: LifeCurve, load: Array, cycles: Array, ratio: Array
    ) -> dict[str, Array]:
        with np.errstate(divide="ignore"):
            equivalent = 10 ** curve.collapse(np.log10(load), 0.0, ratio)[0]
        too_high = measures_at(load, ratio)["stress_max"] > (self.highest_stress or np.inf) * (
            1 + _SLACK
        )
        low, high = self.stress_ratio
        other_ratio = (ratio < low - _SLACK) | (ratio > high + _SLACK)
        if curve.only_ratio is not None:
            other_ratio = ~same_ratio(ratio, curve.only_ratio)
        return {
            "load": _beyond(equivalent, self.load) | too_high,
            "life": _beyond(cycles, self.cycles),
            "stress_ratio": other_ratio,
        }


def _beyond(values: Array, limits: Range) -> Array:
    return (values < limits[0] * (1 - _SLACK)) | (values > limits[1] * (1 + _SLACK))
