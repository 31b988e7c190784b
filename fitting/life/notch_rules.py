"""Stress and strain at a notch root from nominal stress, by Neuber, Glinka or Stowell."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from fitting.models.strain_life.ramberg_osgood import CyclicCurve

NOTCH_RULES = ("neuber", "glinka", "stowell")
# The cyclic curve is tabled between these strains, at so many points. Below them it is straight.
_LEAST_STRAIN, _MOST_STRAIN, _POINTS = 1e-8, 2.0, 8000


@dataclass(frozen=True)
class Notch:
    """Every rule takes the nominal section to be elastic."""

    kt: float
    rule: str = "neuber"

    def __post_init__(self) -> None:
        if self.rule not in NOTCH_RULES:
            raise UsageError(
                (Setting("rule"), f" must be one of {', '.join(NOTCH_RULES)}, not {self.rule!r}"),
                code="unknown-choice",
            )
        if not 1 <= self.kt < np.inf:
            raise DataError((Setting("kt"), " must be a number of at least 1"), code="bad-value")

    def nominal(self, stress: Array, strain: Array, cyclic: CyclicCurve) -> Array:
        """The nominal stress that takes the root to this point of the cyclic curve."""
        modulus = cyclic["modulus"]
        if self.rule == "stowell":
            # K_stress = K_strain / (K_strain - Kt + 1), solved for the nominal stress.
            return np.asarray(1 / (1 / stress + (self.kt - 1) / (modulus * strain)))
        if self.rule == "glinka":
            # Twice the area under the curve takes the place of Neuber's stress times strain.
            strain = stress / modulus + 2 * cyclic.plastic_strain(stress) / (1 + cyclic["n"])
        return np.asarray(np.sqrt(modulus * stress * strain) / self.kt)


def on_cyclic_curve(load: Array, cyclic: CyclicCurve, notch: Notch | None) -> Array:
    """Rows of stress and of strain, signed as the loads are. With no notch, the loads are strains."""
    from scipy.interpolate import CubicSpline

    strain = np.geomspace(_LEAST_STRAIN, _MOST_STRAIN, _POINTS)
    stress = np.asarray(cyclic.stress(strain))
    loads = strain if notch is None else notch.nominal(stress, strain, cyclic)
    if np.abs(load).max() > loads[-1]:
        raise DataError(
            f"a load of {np.abs(load).max():.5g} strains the metal by more than {_MOST_STRAIN:.0%}: "
            "that is a static failure, with no fatigue life",
            code="outside-curve",
            advice="check the unit of the loads",
        )
    per_load = CubicSpline(np.log(loads), np.log([stress / loads, strain / loads]), axis=1)
    return np.asarray(load * np.exp(per_load(np.log(np.maximum(np.abs(load), loads[0])))))
