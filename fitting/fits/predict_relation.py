"""Predictions from a fitted Relation, with confidence bands and range flags."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.chart import Chart
from fitting.core.dimensions import Dimension
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.fields import FIELD_DIMENSIONS
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.wording import Setting, joined
from fitting.curves.relation import Relation
from fitting.fits import released
from fitting.fits.result import FitResult

# The ranges of a life curve that are not those of a column.
_DERIVED_RANGES: Mapping[str, Dimension] = {
    "equivalent_stress_amplitude": "stress",
    "peak_stress": "stress",
}
# A staircase's bound is on the load as it was given, so only doubt about its rows withholds it.
_ABOUT_THE_ROWS = ("mixed-conditions", "assumed-fraction")


@dataclass(frozen=True, eq=False)
class Answer:
    given: Mapping[str, Array]
    found: Mapping[str, Array]
    outside: Mapping[str, Array]
    band: tuple[Array, Array] | None
    context: Mapping[str, str | float | None]
    # For the strength of a released fit: False where it had to be recomputed.
    from_record: Array | None = None


def tested_ranges(fit: FitResult) -> dict[str, tuple[float, float]]:
    if fit.used is None or not isinstance(fit.curve, Relation):
        return {}
    columns = fit.curve.tested(fit.used)
    return {n: (float(np.nanmin(c)), float(np.nanmax(c))) for n, c in columns.items()}


def range_unit(fit: FitResult, name: str) -> str:
    """The unit of a quantity whose tested range is stated."""
    if isinstance(fit.curve, Relation):
        dimension = fit.curve.dimension_of(name)
    else:
        dimension = FIELD_DIMENSIONS.get(name) or _DERIVED_RANGES[name]
    return {"stress": fit.stress_unit, "frequency": "Hz"}.get(dimension, "")


def answer(
    fit: FitResult, curve: Relation, given: Mapping[str, Numbers], confidence: float
) -> Answer:
    if unknown := given.keys() - curve.inputs.keys():
        raise UsageError(
            (
                f"{fit.recipe.model} takes ",
                joined(map(Setting, curve.inputs), ", "),
                ", not ",
                Setting(min(unknown)),
            ),
            code="inapplicable-option",
        )
    try:
        arrays = dict(
            zip(
                given,
                np.broadcast_arrays(*(np.asarray(v, float) for v in given.values())),
                strict=True,
            )
        )
    except ValueError as error:
        raise DataError(
            f"{' and '.join(given)} must be arrays of one length", code="bad-value"
        ) from error
    for name, values in arrays.items():
        if not (np.isfinite(values) & ((values > 0) | (name in curve.signed_inputs))).all():
            raise DataError(f"{name} must be a finite number above zero", code="bad-value")
    with np.errstate(over="ignore"):
        found = {name: np.asarray(values) for name, values in curve.answer(arrays).items()}
    if not all(np.isfinite(values).all() for values in found.values()):
        raise FitError(
            "that is too far beyond the curve to give a finite answer", code="outside-curve"
        )
    if any((found[name] > 1).any() for name in found if curve.dimension_of(name) == "strain"):
        raise FitError(
            "that stress is far above the curve: the metal would break before reaching it",
            code="outside-curve",
        )
    known, main = arrays | found, next(iter(found))
    outside = {
        name: (known[name] < low * (1 - 1e-9)) | (known[name] > high * (1 + 1e-9))
        for name, (low, high) in tested_ranges(fit).items()
        if name in arrays
    }
    flat = {name: values.ravel() for name, values in arrays.items()}
    ends = drawn_band(fit, lambda each: each.answer(flat)[main], confidence)
    band = ends and (ends[0].reshape(found[main].shape), ends[1].reshape(found[main].shape))
    return Answer(arrays, found, outside, band, curve.context(fit.used, fit.findings.statistics))


def answer_at_level(
    fit: FitResult, curve: Relation, reliability: Numbers, confidence: float | None
) -> Answer:
    """For a Relation that takes a reliability: its best estimate, or a lower bound."""
    found = answer(fit, curve, {"reliability": reliability}, INTERVAL_CONFIDENCE)
    ((name, best),) = found.found.items()
    shares, is_released = found.given["reliability"], released.record_of(fit) is not None
    factor = released.as_loaded(fit).factor if is_released else 1.0
    recorded = np.vectorize(_recorded_strength, excluded={0, 2})(fit, shares, confidence) * factor
    missing = np.isnan(recorded)
    if confidence is not None:
        found = replace(found, given={**found.given, "confidence": np.full(best.shape, confidence)})
        if missing.any():
            best = np.minimum(best, _lower_bound(fit, shares, confidence) * factor)
    from_record = np.asarray(~missing | (confidence is None)) if is_released else None
    return replace(found, found={name: np.where(missing, best, recorded)}, from_record=from_record)


def _recorded_strength(fit: FitResult, reliability: float, confidence: float | None) -> float:
    record = released.record_at(fit, reliability, confidence)
    return np.nan if record is None or record.strength is None else record.strength


def _lower_bound(fit: FitResult, reliability: Array, confidence: float) -> Array:
    for note in fit.source.assumptions:
        if note.code in _ABOUT_THE_ROWS:
            raise FitError(
                ("settle this before asking for a bound: ", note.stated),
                code="unsettled-assumption",
                advice=note.advised,
            )
    if (bound := released.bounding_fit(fit).estimate.lower_bound) is None:
        raise FitError("this fit has no specimens behind it, and so no bounds", code="no-bounds")
    return np.asarray(np.vectorize(bound)(reliability, confidence))


def drawn_band(
    fit: FitResult, function: Callable[[Relation], Numbers], confidence: float = INTERVAL_CONFIDENCE
) -> tuple[Array, Array] | None:
    # One strength has a bound and no band, so a released one is not refitted to look for a band.
    if fit.curve.gives_strength:
        return None
    if released.record_of(fit) is not None:
        fit = released.bounding_fit(fit).in_unit(fit.stress_unit, released.as_loaded(fit).factor)
    if fit.estimate.draws is None:
        return None
    curves = fit.estimate.draws()
    columns = {n: v[:, None] if np.ndim(v) else v for n, v in curves.constants.items()}
    with np.errstate(all="ignore"):
        values = np.atleast_2d(function(type(curves)(columns)))
    low, high = np.nanquantile(
        values, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0, method="nearest"
    )
    return low, high


def relation_charts(fit: FitResult, curve: Relation) -> list[Chart]:
    specimens, used = fit.specimens, fit.used_mask
    if specimens is not None:
        specimens, used = specimens.take(fit.selected_mask), used[fit.selected_mask]
    return curve.charts(
        specimens, used, fit.stress_unit, lambda function: drawn_band(fit, function)
    )
