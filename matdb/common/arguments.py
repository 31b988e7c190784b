"""What callers pass, checked and made plain."""

import numpy as np

from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.common.units import Dimension, magnitude, share, stress_factor, tidy_unit

Share = float | str


def level_of(reliability: Share, confidence: Share | None) -> Level:
    return Level(
        share(reliability, "reliability"),
        None if confidence is None else share(confidence, "confidence", lowest=0.5),
    )


def listed(given: object, dimension: Dimension, name: str) -> list[float] | None:
    return None if given is None else list(np.ravel(magnitude(given, dimension, name)).tolist())


def in_unit(fit: FitResult, unit: str | None) -> FitResult:
    if unit is None:
        return fit
    return fit.in_unit(tidy_unit(unit), stress_factor(fit.stress_unit, unit))
