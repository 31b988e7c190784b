"""Turns a load as the user states it into the amplitude and ratio that a curve takes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fitting.core.arrays import Numbers
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note
from fitting.core.stress_cycle import MEASURES, STRESSES, amplitude_and_mean, measures
from fitting.core.wording import Setting
from fitting.curves.relation import Relation
from fitting.fits.result import FitResult
from matdb.common.units import (
    DIMENSIONS,
    PLAIN,
    RELATIVE,
    STRAIN,
    STRESS,
    load_dimension,
    magnitude,
)
from matdb.tables.fields import LARGEST_STRAIN, STRAINS

ASSUMED_RATIO = Note("assumed-stress-ratio", "No stress ratio was given, so R = -1 is assumed.")
_FAR_BEYOND_TESTS = 10


class CurveLoad(NamedTuple):
    """`amplitude` is of whichever stress or strain the curve takes."""

    amplitude: Numbers
    ratio: Numbers
    notes: list[Note]
    from_stress: bool = False


def stated(asked: Mapping[str, object]) -> dict[str, object]:
    """What was given. A strain or a ratio may have been worked out as one stress over another."""
    return {
        name: _cancelled(value) if name in (*STRAINS, "stress_ratio") else value
        for name, value in asked.items()
        if value is not None
    }


def _cancelled(value: Any) -> object:
    """MPa/GPa is a plain number. An angle is not, although pint gives it no dimension."""
    if not hasattr(value, "to_root_units"):
        return value
    root = value.to_root_units()
    return value if f"{root.units:~C}" else root.magnitude


def stress_ratio(fit: FitResult, given: object, bounded: bool) -> tuple[Numbers, list[Note]]:
    """The ratio given, or the curve's only one, or else R = -1 with a warning."""
    if given is not None:
        return magnitude(given, PLAIN, "stress_ratio"), []
    if fit.life_curve.only_ratio is not None:
        return fit.life_curve.only_ratio, []
    if bounded:
        raise UsageError(
            "this fit covers several stress ratios",
            code="missing-option",
            advice=("give ", Setting("stress_ratio")),
        )
    return -1.0, [ASSUMED_RATIO]


def _by_field(fit: FitResult, load: Mapping[str, object]) -> dict[str, object]:
    """`load_max` and the like mean whatever the fit is of."""
    fields = {name.replace("stress", "load"): name for name in STRESSES}
    if fit.life_curve.load_dimension == "strain":
        fields = {"load_amplitude": fit.life_curve.load, "load_range": "strain_range"}
    elif fit.load.name == "strain":
        fields |= {"strain_amplitude": "stress_amplitude", "strain_range": "stress_range"}
    first: dict[str, str] = {}
    for name in load:
        if (other := first.setdefault(fields.get(name, name), name)) != name:
            raise UsageError(
                ("give either ", Setting(other), " or ", Setting(name)), code="conflicting-options"
            )
    return {field: load[name] for field, name in first.items()}


def _option(fit: FitResult, field: str) -> str:
    return field if fit.load.is_stress else field.replace("stress", "load")


def _size(fit: FitResult, value: object, field: str) -> Numbers:
    """In the fit's unit. With no unit to go by, a percentage could pass for a fraction."""
    dimension, name = load_dimension(fit.stress_unit), _option(fit, field)
    size = magnitude(value, dimension, name, fit.stress_unit)
    if dimension is RELATIVE and fit.specimens is not None:
        tested = fit.specimens["stress_amplitude"] + np.abs(fit.specimens["stress_mean"])
        if np.any(np.abs(size) > _FAR_BEYOND_TESTS * np.nanmax(tested)):
            raise DataError(
                (Setting(name), f" is over {_FAR_BEYOND_TESTS} times the highest load tested"),
                code="impossible-value",
                advice="write a percentage with its sign, as in 0.4% or 80%",
            )
    return size


def amplitude_and_ratio(
    fit: FitResult, load: Mapping[str, object], bounded: bool, *, by_rule: bool = False
) -> CurveLoad:
    """`by_rule` leaves it to a mean-stress rule to say whether it takes compression."""
    curve = fit.life_curve
    by_strain, load = curve.load_dimension == "strain", _by_field(fit, load)
    if by_strain and load.keys() & set(STRAINS):
        return _strain_and_ratio(fit, load, bounded, by_rule)
    stress = _stress_and_ratio(fit, load, bounded)
    if by_strain and fit.model_warned("elastic-branch-misses-stress"):
        raise FitError(
            "this curve's elastic branch misses the measured stresses",
            code="not-offered",
            advice="give it a strain, not a stress",
        )
    own_load = curve.load_at_stress(stress.amplitude)
    if own_load is None or (bounded and by_strain):
        subject = "this curve and its bounds take " if bounded else "this curve takes "
        raise UsageError(
            (subject, Setting(curve.load), ", not a stress"), code="inapplicable-option"
        )
    return CurveLoad(own_load, stress.ratio, stress.notes, from_stress=True)


def _strain_and_ratio(
    fit: FitResult, load: Mapping[str, object], bounded: bool, by_rule: bool
) -> CurveLoad:
    curve, given = fit.life_curve, dict(load)
    if "strain_range" in given and curve.load not in given and curve.load == "strain_amplitude":
        given[curve.load] = magnitude(given.pop("strain_range"), STRAIN, "strain_range") / 2
    if (
        curve.load not in given
        or len(given) > 2
        or given.keys() - {curve.load, "stress_ratio", "stress_mean"}
    ):
        raise UsageError(
            (
                "give ",
                Setting(curve.load),
                ", with either ",
                Setting("stress_ratio"),
                " or ",
                Setting("stress_mean"),
            ),
            code="bad-value",
        )
    strain = checked_strain(magnitude(given[curve.load], STRAIN, curve.load), curve.load)
    if "stress_mean" not in given:
        return CurveLoad(strain, *stress_ratio(fit, given.get("stress_ratio"), bounded))
    amplitude = curve.stress_amplitude(strain)
    if amplitude is None:
        raise UsageError(
            ("this curve knows no stresses, so it takes no ", Setting("stress_mean")),
            code="inapplicable-option",
        )
    mean = magnitude(given["stress_mean"], STRESS, "stress_mean", fit.stress_unit)
    peak = amplitude + mean
    if np.any(peak == 0 if by_rule else peak <= 0):
        raise DataError(
            "with this mean stress the whole cycle is compressive, where the curve is undefined",
            code="outside-curve",
        )
    return CurveLoad(strain, measures(amplitude, mean)["stress_ratio"], [])


def checked_strain(strain: Numbers, name: str) -> Numbers:
    if not np.all((strain > 0) & (strain < LARGEST_STRAIN)):
        raise DataError(
            f"{name} must be above 0 and below {LARGEST_STRAIN}",
            code="impossible-value",
            advice="write a percentage as in 0.4%",
        )
    return strain


def _stress_and_ratio(fit: FitResult, load: Mapping[str, object], bounded: bool) -> CurveLoad:
    if unknown := sorted(load.keys() - set(MEASURES)):
        raise UsageError(
            (Setting(unknown[0]), " is not a load that this curve takes"),
            code="inapplicable-option",
        )
    stresses = {n: _size(fit, load[n], n) for n in STRESSES if n in load}
    if not stresses or len(load) > 2:
        raise UsageError(
            (
                "give ",
                Setting("cycles"),
                f", or one {fit.load.noun} (such as ",
                Setting(_option(fit, "stress_max")),
                ") with ",
                Setting("stress_ratio"),
                f" or a second {fit.load.noun}",
            ),
            code="bad-value",
        )
    given, notes = dict(stresses), list[Note]()
    if len(stresses) == 1:
        given["stress_ratio"], notes = stress_ratio(fit, load.get("stress_ratio"), bounded)
        if np.any(given["stress_ratio"] == 1):
            raise DataError(
                "stress_ratio is 1, a steady load with no cycle", code="impossible-value"
            )
    (first, x), (second, y) = given.items()
    try:
        amplitude, mean = amplitude_and_mean(first, x, second, y)
    except ValueError as error:
        raise DataError(
            f"{first} and {second} must be arrays of one length", code="bad-value"
        ) from error
    if np.any(amplitude + mean == 0):
        raise DataError(
            "stress_max is zero, so the stress ratio is undefined", code="impossible-value"
        )
    if not np.all(amplitude > 0):
        raise DataError(
            f"this {fit.load.label(first)} and {fit.load.label(second)} do not make a cycle "
            "with an amplitude above zero",
            code="impossible-value",
        )
    ratio = given.get("stress_ratio", measures(amplitude, mean)["stress_ratio"])
    return CurveLoad(amplitude, ratio, notes)


def relation_of(fit: FitResult) -> Relation:
    """The curve of a fit that does not give life."""
    assert isinstance(fit.curve, Relation)
    return fit.curve


def plain_quantities(fit: FitResult, given: Mapping[str, object]) -> dict[str, Numbers]:
    """For a Relation, which takes its quantities by their field names."""
    curve, found = relation_of(fit), dict[str, Numbers]()
    for name, value in given.items():
        if name not in curve.inputs:
            # The prediction refuses it, and says what the curve does take.
            found[name] = value
            continue
        dimension = curve.dimension_of(name)
        if dimension == "stress":
            number = magnitude(value, load_dimension(fit.stress_unit), name, fit.stress_unit)
        else:
            number = magnitude(value, DIMENSIONS[dimension], name)
        found[name] = checked_strain(number, name) if dimension == "strain" else number
    return found
