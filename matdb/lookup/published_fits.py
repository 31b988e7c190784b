"""Constants from a handbook, a paper or a supplier, in a small TOML file."""

import json
import math
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np

from fitting.core.dimensions import Dimension
from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.specimens import Source
from fitting.core.wording import Setting, Spelling
from fitting.curves.base import Curve, LifeCurve
from fitting.fits.result import FitResult
from fitting.fits.software import stamped
from fitting.models import model_behind
from matdb.common.files import naming_errors
from matdb.common.toml_files import parse_toml
from matdb.common.units import COUNT, PLAIN, STRESS, factor, load_dimension, magnitude, tidy_unit
from matdb.tables.metadata import Metadata

_PUBLISHED = Note(
    "published",
    "These are published constants for a mean curve. With no specimens behind them they have no "
    "bounds, and extrapolation cannot be flagged.",
)
_REQUIRED = {
    "model": 'model = "walker"',
    "source": 'source = "the handbook and page"',
    "stress_unit": 'stress_unit = "MPa"',
    "constants": "[constants]",
}
_NOT_METADATA = ("model", "stress_unit", "constants", "stress_ratio")
# A curve must fall over these values of log10 cycles, at each of these stress ratios.
_PROBED_LIVES, _PROBED_RATIOS = np.arange(1.0, 8.0), (-1.0, 0.0)
# On a flat part of a curve, rounding alone may make log10 of the load rise by this much.
_ROUNDING = 1e-12
# Two statements of one value, perhaps in different units, agree within this share.
_AGREEMENT = 1e-6
# TOML's whole numbers have no limit, and one beyond this would overflow a float.
_LARGEST = 1e300


class _AsKeys(Spelling):
    """In a file of constants, what would elsewhere be an option is a key."""

    def setting(self, setting: Setting) -> str:
        if setting.value is None:
            return setting.name
        return f"{setting.name} = {json.dumps(setting.value)}"


def read_constants(content: bytes, file_name: str, name: str | None = None) -> FitResult:
    """The fit is called `name`, or else after its file."""
    try:
        with naming_errors(file_name):
            entry = parse_toml(content)
    except tomllib.TOMLDecodeError as error:
        raise DataError(
            f"{file_name}: this is not valid TOML: {error}", code="bad-constants"
        ) from error
    try:
        return _published(name or file_name, entry)
    except MatdbError as error:
        keys = _AsKeys()
        raise DataError(
            f"{file_name}: {keys.text(error.stated)}",
            code="bad-constants",
            advice=keys.text(error.advised),
        ) from error


def _published(name: str, entry: Mapping[str, Any]) -> FitResult:
    for key, example in _REQUIRED.items():
        if not isinstance(entry.get(key), dict if key == "constants" else str) or not entry[key]:
            raise DataError(f"it needs {key}, as in: {example}", code="bad-constants")
    described = {key: value for key, value in entry.items() if key not in _NOT_METADATA}
    for key, value in described.items():
        if isinstance(value, dict) or (isinstance(value, list) and key != "tags"):
            raise DataError(
                f"{key} must be one value, and constants belong under [constants]",
                code="bad-constants",
            )
    metadata, unit, model = (
        Metadata().updated(described),
        tidy_unit(entry["stress_unit"]),
        entry["model"],
    )
    if not model_behind(model).curve.gives_strength:
        factor(unit, STRESS)
    constants = _constants(model, entry["constants"], unit, metadata)
    if "modulus" in constants and metadata.modulus is None:
        metadata = metadata.updated({"modulus": f"{constants['modulus']!r} {unit}"})
    ratio = (
        None
        if "stress_ratio" not in entry
        else _number(entry["stress_ratio"], "stress_ratio", "plain", unit)
    )
    if ratio == 1:
        raise DataError("stress_ratio is 1, a steady load with no cycle", code="bad-constants")
    source = Source(
        name, details=metadata.details(), synthetic=metadata.synthetic, warnings=(_PUBLISHED,)
    )
    fit = fit_of_constants(model, "published", constants, ratio, unit, metadata, source)
    _check_complete(model, fit.curve)
    return fit


def _constants(
    model: str, given: Mapping[str, Any], unit: str, metadata: Metadata
) -> dict[str, float]:
    glossary, found = model_behind(model).curve.glossary, {}
    for name, value in given.items():
        if name not in glossary:
            raise DataError(
                f"{model} has no constant {name!r}; it has {', '.join(glossary)}",
                code="bad-constants",
            )
        found[name] = _number(value, name, glossary[name].dimension, unit)
        if not glossary[name].allows(found[name]):
            side = "below" if found[name] >= glossary[name].high else "above"
            limit = glossary[name].high if side == "below" else glossary[name].low
            raise DataError(
                f"{name} ({glossary[name].meaning}) must be {side} {limit:g}, not {value}",
                code="bad-constants",
            )
    if "modulus" in glossary and metadata.modulus is not None:
        stated = metadata.properties(unit)["modulus"]
        if not math.isclose(found.setdefault("modulus", stated), stated, rel_tol=_AGREEMENT):
            raise DataError(
                "the modulus is given twice, with different values", code="bad-constants"
            )
    return found


def _number(value: object, name: str, measures: Dimension, unit: str) -> float:
    """A stress is in the file's unit, unless it is text with a unit of its own."""
    if isinstance(value, str):
        dimension = {"stress": load_dimension(unit), "cycles": COUNT}.get(measures, PLAIN)
        return float(magnitude(value, dimension, name, unit if measures == "stress" else None))
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < _LARGEST:
        raise DataError(f"{name} must be a finite number, not {value!r}", code="bad-constants")
    return float(value)


def _check_complete(model: str, curve: Curve) -> None:
    try:
        curve.equation()
        derived = curve.derived().keys() & curve.constants.keys()
    except KeyError as missing:
        raise DataError(
            f"{model} also needs the constant {missing.args[0]}", code="bad-constants"
        ) from None
    if "weibull_shape" in curve.constants or derived:
        name = next(iter(derived), "weibull_shape")
        raise DataError(
            f"{name} follows from the other constants", code="bad-constants", advice="leave it out"
        )
    exponent, other = curve.mean_stress_exponent, model_behind(model).with_mean_stress
    if exponent and other:
        raise DataError(
            f"{model} has no {exponent}",
            code="bad-constants",
            advice=f'with one, the model is "{other}"',
        )
    if curve.gives_life:
        _check_life_curve(cast(LifeCurve, curve))


def _check_life_curve(curve: LifeCurve) -> None:
    free = replace(curve, only_ratio=None)
    try:
        with np.errstate(all="ignore"):
            loads = [
                free.log_load(_PROBED_LIVES, np.full(len(_PROBED_LIVES), r)) for r in _PROBED_RATIOS
            ]
    except KeyError as missing:
        raise DataError(
            f"the curve also needs the constant {missing.args[0]}", code="bad-constants"
        ) from None
    if not (
        np.isfinite(loads).all()
        and (np.diff(loads) <= _ROUNDING).all()
        and loads[0][0] > loads[0][-1]
    ):
        raise DataError(
            "with these constants the curve does not fall as life grows",
            code="bad-constants",
            advice="check their signs and order",
        )
    if curve.only_ratio is None and np.array_equal(*loads) and not curve.mean_stress_exponent:
        raise DataError(
            "these constants hold at one stress ratio",
            code="bad-constants",
            advice="state it, as in stress_ratio = -1, or give gamma",
        )


def fit_of_constants(
    model: str,
    origin: Literal["published", "estimated"],
    constants: Mapping[str, float],
    ratio: float | None,
    unit: str,
    metadata: Metadata,
    source: Source,
) -> FitResult:
    curve = model_behind(model).curve_type(constants)(constants, only_ratio=ratio)
    return stamped(
        FitResult(Recipe(model, origin), curve, unit, metadata.properties(unit), source, origin)
    )
