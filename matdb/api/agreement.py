"""Whether two runs of a recipe gave the same fit."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from fitting.comparisons.two_fits import values_on
from fitting.core.errors import DataError
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult

# Optimisers stop a little apart on different machines; bounds also inherit their resamples' stops.
_CONSTANTS, _BOUNDS = 1e-4, 1e-3
# No relative tolerance can be met at zero.
_NEAR_ZERO = 1e-9


def disagreements(old: FitResult, new: FitResult) -> list[DataError]:
    if old.recipe.model != new.recipe.model:
        return [_moved(f"the model is {old.recipe.model}, and is now {new.recipe.model}")]
    if old.counts != new.counts:
        return [_moved(f"its rows count as {old.counts}, and now as {new.counts}")]
    found = list(_differing(old.curve.constants, new.curve.constants, _CONSTANTS))
    found += _differing(old.material, new.material, _CONSTANTS)
    return found or list(_differing(_interval_ends(old), _interval_ends(new), _BOUNDS))


def _interval_ends(fit: FitResult) -> dict[str, float]:
    return {
        f"the {side} end of {name}'s interval": end
        for name, ends in fit.findings.intervals.items()
        for side, end in zip(("lower", "upper"), ends, strict=True)
        if end is not None
    }


def moved_allowables(fit: FitResult, released: Mapping[str, Any]) -> Iterator[DataError]:
    if not {"rows", "reliability", "confidence"} <= released.keys():
        return iter([DataError("the record of its released allowables is damaged", code="damaged")])
    cells = released["rows"]
    now, _ = values_on(fit, cells, Level(released["reliability"], released["confidence"]))
    labels = [
        f"the released allowable at {each['cycles']} cycles and R = {each['stress_ratio']}"
        for each in cells
    ]
    then = {label: each["value"] for label, each in zip(labels, cells, strict=True)}
    return _differing(then, dict(zip(labels, now, strict=True)), _BOUNDS)


def _differing(
    stored: Mapping[str, Any], recomputed: Mapping[str, Any], tolerance: float
) -> Iterator[DataError]:
    for name in {**stored, **recomputed}:
        then, now = stored.get(name), recomputed.get(name)
        if then is None or now is None:
            agree = then is now
        else:
            agree = math.isclose(then, now, rel_tol=tolerance, abs_tol=_NEAR_ZERO)
        if not agree:
            yield _moved(f"{name} is stored as {_shown(then)}, but recomputes as {_shown(now)}")


def _shown(value: float | None) -> str:
    return "nothing" if value is None else f"{value:.6g}"


def _moved(statement: str) -> DataError:
    return DataError(statement, code="not-reproduced")
