"""Turns a load as the user states it into the amplitude and ratio that a curve takes."""

from collections.abc import Mapping

import numpy as np

from fitting.arrays import Numbers
from fitting.cycle import MEASURES, STRESSES, amplitude_and_mean, measures
from fitting.errors import DataError, UsageError
from fitting.fit import Fit
from fitting.notes import Note, flag
from matdb.units import PLAIN, STRESS, magnitude

ASSUMED_RATIO = Note("assumed-stress-ratio", "No stress ratio was given, so R = -1 is assumed.")


def stress_ratio(fit: Fit, given: object, bounded: bool) -> tuple[Numbers, list[Note]]:
    """The ratio given, or the curve's only one, or else R = -1 with a warning."""
    if given is not None:
        return magnitude(given, PLAIN, "stress_ratio"), []
    if fit.life_curve.only_ratio is not None:
        return fit.life_curve.only_ratio, []
    if bounded:
        raise UsageError("this fit covers several stress ratios: give --stress-ratio")
    return -1.0, [ASSUMED_RATIO]


def amplitude_and_ratio(
    fit: Fit, load: Mapping[str, object], bounded: bool
) -> tuple[Numbers, Numbers, list[Note]]:
    if unknown := sorted(load.keys() - set(MEASURES)):
        raise UsageError(f"{flag(unknown[0])} is not a load that this curve takes")
    stresses = {n: magnitude(load[n], STRESS, n, fit.stress_unit) for n in STRESSES if n in load}
    if not stresses or len(load) > 2:
        raise UsageError(
            "give --cycles, or one stress (such as --stress-max) with --stress-ratio or a second stress"
        )
    given, notes = dict(stresses), list[Note]()
    if len(stresses) == 1:
        given["stress_ratio"], notes = stress_ratio(fit, load.get("stress_ratio"), bounded)
        if np.any(given["stress_ratio"] == 1):
            raise DataError("stress_ratio is 1, a steady load with no cycle")
    (first, x), (second, y) = given.items()
    try:
        amplitude, mean = amplitude_and_mean(first, x, second, y)
    except ValueError as error:
        raise DataError(f"{first} and {second} must be arrays of one length") from error
    if not np.all(amplitude > 0):
        raise DataError(
            f"this {first} and {second} do not make a cycle with an amplitude above zero"
        )
    return amplitude, given.get("stress_ratio", measures(amplitude, mean)["stress_ratio"]), notes
