"""Turns a load as the user states it into the amplitude and ratio that a curve takes."""

from collections.abc import Mapping

import numpy as np

from fitting.core.arrays import Numbers
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note
from fitting.core.stress_cycle import MEASURES, STRESSES, amplitude_and_mean, measures
from fitting.core.wording import flag
from fitting.fits.result import FitResult
from matdb.common.units import FREQUENCY, PLAIN, STRAIN, STRESS, magnitude
from matdb.tables.fields import LARGEST_STRAIN, NUMERIC_FIELDS, STRAINS

ASSUMED_RATIO = Note("assumed-stress-ratio", "No stress ratio was given, so R = -1 is assumed.")


def stress_ratio(fit: FitResult, given: object, bounded: bool) -> tuple[Numbers, list[Note]]:
    """The ratio given, or the curve's only one, or else R = -1 with a warning."""
    if given is not None:
        return magnitude(given, PLAIN, "stress_ratio"), []
    if fit.life_curve.only_ratio is not None:
        return fit.life_curve.only_ratio, []
    if bounded:
        raise UsageError("this fit covers several stress ratios: give --stress-ratio")
    return -1.0, [ASSUMED_RATIO]


def amplitude_and_ratio(
    fit: FitResult, load: Mapping[str, object], bounded: bool
) -> tuple[Numbers, Numbers, list[Note]]:
    curve = fit.life_curve
    if curve.load != "stress_amplitude" and load.keys() & set(STRAINS):
        return _strain_and_ratio(fit, load, bounded)
    amplitude, ratio, notes = _stress_and_ratio(fit, load, bounded)
    if curve.load != "stress_amplitude" and fit.model_warned("elastic-branch-misses-stress"):
        raise FitError(
            "this curve's elastic branch misses the measured stresses, so give it a strain, not a stress"
        )
    own_load = curve.load_at_stress(amplitude)
    if own_load is None or (bounded and curve.load != "stress_amplitude"):
        raise UsageError(
            f"this curve{' and its bounds' * bounded} take{'s' * (not bounded)} {flag(curve.load)}, not a stress"
        )
    return own_load, ratio, notes


def _strain_and_ratio(
    fit: FitResult, load: Mapping[str, object], bounded: bool
) -> tuple[Numbers, Numbers, list[Note]]:
    curve, given = fit.life_curve, dict(load)
    if "strain_range" in given and curve.load not in given and curve.load == "strain_amplitude":
        given[curve.load] = magnitude(given.pop("strain_range"), STRAIN, "strain_range") / 2
    if (
        curve.load not in given
        or len(given) > 2
        or given.keys() - {curve.load, "stress_ratio", "stress_mean"}
    ):
        raise UsageError(f"give {flag(curve.load)}, with either --stress-ratio or --stress-mean")
    strain = checked_strain(magnitude(given[curve.load], STRAIN, curve.load), curve.load)
    if "stress_mean" not in given:
        return strain, *stress_ratio(fit, given.get("stress_ratio"), bounded)
    amplitude = curve.stress_amplitude(strain)
    if amplitude is None:
        raise UsageError("this curve knows no stresses, so it takes no --stress-mean")
    mean = magnitude(given["stress_mean"], STRESS, "stress_mean", fit.stress_unit)
    if np.any(amplitude + mean <= 0):
        raise DataError(
            "with this mean stress the whole cycle is compressive, where the curve is undefined"
        )
    return strain, measures(amplitude, mean)["stress_ratio"], []


def checked_strain(strain: Numbers, name: str) -> Numbers:
    if not np.all((strain > 0) & (strain < LARGEST_STRAIN)):
        raise DataError(
            f"{name} must be above 0 and below {LARGEST_STRAIN}; write a percentage as in 0.4%"
        )
    return strain


def _stress_and_ratio(
    fit: FitResult, load: Mapping[str, object], bounded: bool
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
    if np.any(amplitude + mean == 0):
        raise DataError("stress_max is zero, so the stress ratio is undefined")
    if not np.all(amplitude > 0):
        raise DataError(
            f"this {first} and {second} do not make a cycle with an amplitude above zero"
        )
    return amplitude, given.get("stress_ratio", measures(amplitude, mean)["stress_ratio"]), notes


def plain_quantities(fit: FitResult, given: Mapping[str, object]) -> dict[str, Numbers]:
    """For a Relation, which takes its quantities by their field names."""
    found = {}
    for name, value in given.items():
        dimension = FREQUENCY if name == "frequency" else NUMERIC_FIELDS.get(name, PLAIN)
        number = magnitude(value, dimension, name, fit.stress_unit if dimension is STRESS else None)
        found[name] = checked_strain(number, name) if dimension is STRAIN else number
    return found
