"""What callers pass, checked and made plain."""

from typing import Any

import numpy as np

from fitting.core import dimensions
from fitting.core.arrays import Numbers
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.common.units import (
    Dimension,
    magnitude,
    registry,
    share,
    stress_factor,
    stress_quantity,
    tidy_unit,
)

# A reliability or a confidence: 0.95 or "95%".
Share = float | str


def level_of(reliability: Share, confidence: Share | None) -> Level:
    return Level(
        share(reliability, "reliability"),
        None if confidence is None else share(confidence, "confidence", lowest=0.5),
    )


def listed(given: object, dimension: Dimension, name: str) -> list[float] | None:
    return None if given is None else list(np.ravel(magnitude(given, dimension, name)).tolist())


def unit_of(dimension: dimensions.Dimension, stress_unit: str) -> str:
    """The unit in which a fit holds such a number; empty if it has none."""
    return {"stress": stress_unit, "frequency": "Hz"}.get(dimension, "")


def quantity_of(value: Numbers, dimension: dimensions.Dimension, stress_unit: str) -> Any:
    """A pint quantity of the application registry."""
    if dimension == "stress":
        return stress_quantity(value, stress_unit)
    return registry().Quantity(value, unit_of(dimension, stress_unit))


def in_unit(fit: FitResult, unit: str | None) -> FitResult:
    if unit is None:
        return fit
    unit = tidy_unit(unit)
    return fit.in_unit(unit, stress_factor(fit.stress_unit, unit))
