"""The modified NASA Lewis method (Smith, NASA CR-54503): a notched part's life at R = 0 from tensile properties."""

from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.errors import FitError
from fitting.models.strain_life.curves import solve_two_powers

# Range at R = 0 over range at R = -1, for equal life.
_AT_ZERO_RATIO = 0.7
JOIN_CYCLES = 50_000.0
# Smith chose this point to suit his notched 7075-T6.
ANCHOR_CYCLES, ANCHOR_STRAIN_RANGE = 1500.0, 0.015
# Manson's universal slopes.
_ELASTIC_EXPONENT, _PLASTIC_EXPONENT = -0.12, -0.6
_STRENGTH_FACTOR, _DUCTILITY_POWER = 3.5, 0.6


@dataclass(frozen=True)
class LewisCurve:
    """0.7 times Manson's universal slopes at long life, and a straight line to the anchor at short life."""

    ultimate_over_modulus: float
    reduction_of_area: float

    def __post_init__(self) -> None:
        if self._join >= ANCHOR_STRAIN_RANGE:
            raise FitError(
                f"this material's strain range at {JOIN_CYCLES:,.0f} cycles is above the method's anchor of "
                f"{ANCHOR_STRAIN_RANGE}, which was chosen for 7075-T6",
                code="no-solution",
            )

    def strain_range(self, cycles: float) -> float:
        if cycles >= JOIN_CYCLES:
            return self._long(cycles)
        return float(self._join * (cycles / JOIN_CYCLES) ** self._short_exponent)

    def life(self, strain_range: Numbers) -> Array:
        elastic, plastic = np.log10(self._coefficients)
        long = 10 ** solve_two_powers(
            np.log10(strain_range), elastic, _ELASTIC_EXPONENT, plastic, _PLASTIC_EXPONENT
        )
        short = JOIN_CYCLES * (strain_range / self._join) ** (1 / self._short_exponent)
        return np.asarray(np.where(strain_range > self._join, short, long))

    @property
    def _coefficients(self) -> Array:
        ductility = -np.log1p(-self.reduction_of_area)
        elastic = _STRENGTH_FACTOR * self.ultimate_over_modulus
        return np.array([_AT_ZERO_RATIO * elastic, _AT_ZERO_RATIO * ductility**_DUCTILITY_POWER])

    def _long(self, cycles: float) -> float:
        return float(
            self._coefficients @ cycles ** np.array([_ELASTIC_EXPONENT, _PLASTIC_EXPONENT])
        )

    @property
    def _join(self) -> float:
        return self._long(JOIN_CYCLES)

    @property
    def _short_exponent(self) -> float:
        return float(np.log(ANCHOR_STRAIN_RANGE / self._join) / np.log(ANCHOR_CYCLES / JOIN_CYCLES))
