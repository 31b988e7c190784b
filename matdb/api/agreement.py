"""Whether two runs of a recipe gave the same fit."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from fitting.comparisons.two_fits import values_on
from fitting.core.errors import DataError
from fitting.fits.carried import ROLES
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult

# Optimisers stop a little apart on different machines; bounds also inherit their resamples' stops.
_CONSTANTS, _BOUNDS = 1e-4, 1e-3
# No relative tolerance can be met at zero.
_NEAR_ZERO = 1e-9


class Pair(NamedTuple):
    """One number as it was stored, and as it recomputes."""

    name: str
    then: float | None
    now: float | None

    def agrees(self, tolerance: float) -> bool:
        if self.then is None or self.now is None:
            return self.then is self.now
        return math.isclose(self.then, self.now, rel_tol=tolerance, abs_tol=_NEAR_ZERO)

    @property
    def change(self) -> float:
        """As a share of what was stored; infinite if there is no such share."""
        if not self.then or self.now is None:
            return math.inf
        return (self.now - self.then) / abs(self.then)


def disagreements(old: FitResult, new: FitResult) -> list[DataError]:
    """The greatest comes first."""
    if old.recipe.model != new.recipe.model:
        return [_moved(f"the model is {old.recipe.model}, and is now {new.recipe.model}")]
    if old.counts != new.counts:
        return [_moved(f"its rows count as {_counts(old)}, and now as {_counts(new)}")]
    constants = _pairs(old.curve.constants, new.curve.constants)
    found = _differing([*constants, *_pairs(old.material, new.material)], _CONSTANTS)
    found = found or _differing(interval_pairs(old, new), _BOUNDS)
    return found or _differing(_pairs(_carried(old), _carried(new)), _BOUNDS)


def _carried(fit: FitResult) -> dict[str, float]:
    return {
        f"{name} of the {ROLES[role].title.lower()}": float(value)
        for role, each in fit.companions.items()
        for name, value in each.curve.constants.items()
    }


def interval_pairs(old: FitResult, new: FitResult) -> list[Pair]:
    return _pairs(_interval_ends(old), _interval_ends(new))


def released_pairs(fit: FitResult, released: Mapping[str, Any]) -> list[Pair]:
    """Without its standing a fit computes each cell, where it would otherwise read the record."""
    try:
        cells = released["rows"]
        then = [None if each["value"] is None else float(each["value"]) for each in cells]
        level = Level(released["reliability"], released["confidence"])
        now = values_on(replace(fit, standing=None), cells, level).values
        return list(map(Pair, map(_cell_name, cells), then, now))
    except (KeyError, TypeError, ValueError) as error:
        raise DataError(
            "the record of its released allowables is damaged", code="damaged"
        ) from error


def moved_allowables(cells: Iterable[Pair]) -> list[DataError]:
    """The greatest comes first."""
    return _differing(cells, _BOUNDS)


def _cell_name(cell: Mapping[str, Any]) -> str:
    if cell["cycles"] is None:
        return "the released allowable"
    return (
        f"the released allowable at {cell['cycles']:,.10g} cycles and R = {cell['stress_ratio']:g}"
    )


def _counts(fit: FitResult) -> str:
    return ", ".join(f"{number:,} {name}" for name, number in fit.counts.items())


def _interval_ends(fit: FitResult) -> dict[str, float]:
    return {
        f"the {side} end of {name}'s interval": end
        for name, ends in fit.findings.intervals.items()
        for side, end in zip(("lower", "upper"), ends, strict=True)
        if end is not None
    }


def _pairs(stored: Mapping[str, float], recomputed: Mapping[str, float]) -> list[Pair]:
    return [Pair(name, stored.get(name), recomputed.get(name)) for name in {**stored, **recomputed}]


def _differing(pairs: Iterable[Pair], tolerance: float) -> list[DataError]:
    moved = [each for each in pairs if not each.agrees(tolerance)]
    moved.sort(key=lambda each: abs(each.change), reverse=True)
    return [_moved(_difference(each)) for each in moved]


def _difference(pair: Pair) -> str:
    size = f" ({pair.change * 100:+.2f} %)" if math.isfinite(pair.change) else ""
    return (
        f"{pair.name} is stored as {_shown(pair.then)}, but recomputes as {_shown(pair.now)}{size}"
    )


def _shown(value: float | None) -> str:
    return "nothing" if value is None else f"{value:.6g}"


def _moved(statement: str) -> DataError:
    return DataError(statement, code="not-reproduced")
