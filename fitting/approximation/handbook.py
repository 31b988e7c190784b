"""The handbook's equivalent-stress equation, for the curves that have its form."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fitting.approximation.target import Rounding, Shape
from fitting.core.arrays import LOG_2, Array
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from fitting.models.shared.line import PowerLaw
from fitting.models.stress_life.equivalent_stress import EquivalentStressCurve


class HandbookConstants(NamedTuple):
    a1: float
    a2: float
    a3: float
    a4: float


@dataclass(frozen=True)
class Handbook(Shape):
    """log N = A1 + A2 log(S_max (1 - R)^A3 - A4), in ksi, read at one ratio."""

    constants: HandbookConstants
    ratio: float
    to_ksi: float

    def log_life(self, log_load: Array) -> Array:
        a1, a2, a3, a4 = self.constants
        equivalent = 2 * 10**log_load * self.to_ksi * (1 - self.ratio) ** (a3 - 1)
        return np.asarray(a1 + a2 * np.log10(np.maximum(equivalent - a4, 1e-30)))

    def shifted(self, decades: float) -> Self:
        return replace(self, constants=self.constants._replace(a1=self.constants.a1 + decades))

    def rounded(self, rounding: Rounding) -> Self:
        return replace(self, constants=HandbookConstants(*map(rounding, self.constants)))


def handbook_constants(fit: FitResult, level: Level, to_ksi: float) -> HandbookConstants | None:
    """A1 to A4, if they hold the curve exactly."""
    curve = fit.life_curve.scaled(to_ksi)
    z = curve.distribution.deviate(level.reliability)
    if level.confidence is not None or (z and curve.constants.get("scatter_growth")):
        return None
    if isinstance(curve, EquivalentStressCurve) and curve.mean_stress_exponent:
        a1, a2, a3, a4 = (curve[name] for name in ("A1", "A2", "A3", "A4"))
    elif isinstance(curve, PowerLaw) and curve.mean_stress_exponent:
        a2, a3, a4 = 1 / curve["b"], curve["gamma"], 0.0
        a1 = -a2 * (np.log10(curve["sigma_f"]) + a3 * LOG_2) - LOG_2
    else:
        return None
    return HandbookConstants(*map(float, (a1 + z * curve.life_scale, a2, a3, a4)))
