"""What a release recorded: its level, a grid of cells and, if it kept one, its design curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.covers import TESTED_LOTS
from fitting.core.errors import DataError
from fitting.fits.design_curve import FORMAT, DesignCurve

# Log lives, log loads and ratios this close differ only by rounding, as in a change of unit.
_SAME = 1e-11
# In decades: puts a capped cell above the cap, so that it is marked as capped again.
_PAST_THE_CAP = 1e-9


class Cell(NamedTuple):
    """`value` is as it was released; NaN, with a `log_load` of -inf, where there was none."""

    cycles: float
    ratio: float
    value: float
    log_load: float
    capped: bool
    unproven: bool = False

    def is_at(self, log_life: Array, ratio: Array) -> Array:
        return _same(log_life, np.log10(self.cycles)) & _same(ratio, self.ratio)

    @property
    def is_on_curve(self) -> bool:
        return not (self.capped or np.isnan(self.value))


@dataclass(frozen=True, eq=False)
class Record:
    """In the unit that its fit was loaded in. `strength` is the one value of a staircase."""

    document: Mapping[str, Any]
    reliability: float
    confidence: float | None
    cells: tuple[Cell, ...]
    strength: float | None
    curve: DesignCurve | None

    def is_at(self, reliability: float, confidence: float | None) -> bool:
        # "99.9%" and 0.999 differ in their last bit.
        asked, own = [reliability, confidence or 0], [self.reliability, self.confidence or 0]
        return bool(np.allclose(asked, own, rtol=0, atol=1e-14))

    def read(self, direction: str, at: Array, ratio: Array) -> Array:
        """Log loads at log lives, or the reverse. NaN where the record does not say."""
        found = np.full(at.shape, np.nan)
        if self.curve is not None:
            found = self.curve.read(direction, at, ratio)
        # Where cells share a load, on a level stretch, the longest life comes last and stands.
        for cell in sorted(self.cells):
            if direction == "log_life":
                if cell.is_on_curve:
                    asked = _same(at, cell.log_load) & _same(ratio, cell.ratio)
                    found[asked] = np.log10(cell.cycles)
            elif not cell.capped:
                found[cell.is_at(at, ratio)] = cell.log_load
            elif self.curve is None:
                found[cell.is_at(at, ratio)] = cell.log_load + _PAST_THE_CAP
        return found

    def is_unproven(self, log_life: Array, ratio: Array) -> Array:
        """Whether each point is a cell that the guard had set."""
        found = np.zeros(log_life.shape, bool)
        for cell in self.cells:
            if cell.unproven:
                found |= cell.is_at(log_life, ratio)
        return found

    def values_at(self, cycles: Array, ratio: Array) -> Array:
        """The cells to their last digit, which a trip through logarithms would lose; else NaN."""
        found, log_life = np.full(cycles.shape, np.nan), np.log10(cycles)
        for cell in self.cells:
            found[cell.is_at(log_life, ratio)] = cell.value
        return found


def read_record(document: Mapping[str, Any], factor: float, cap: float | None) -> Record:
    """`factor` takes its stresses to the fit's unit, in which `cap` is the ultimate strength."""
    try:
        return _read(document, factor, cap)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise damaged_record() from error


def with_covers(release: Mapping[str, Any]) -> dict[str, Any]:
    """To be shown. One that does not say whom it covers is from before bounds allowed for lots."""
    recorded = release["allowables"]
    if not isinstance(recorded, dict) or "covers" in recorded:
        return dict(release)
    covers = None if recorded.get("confidence") is None else TESTED_LOTS
    return {**release, "allowables": recorded | {"covers": covers}}


def damaged_record() -> DataError:
    return DataError("the record of its released allowables is damaged", code="damaged")


def _read(document: Mapping[str, Any], factor: float, cap: float | None) -> Record:
    rows, table = document["rows"], document.get("curve")
    if table is not None and table["format"] != FORMAT:
        raise DataError(
            f"this release's curve is in format {table['format']}, from a newer matdb",
            code="newer-format",
            advice="upgrade to read it",
        )
    one_strength, confidence = document["of"] == "strength", document["confidence"]
    strength = rows[0]["value"] if one_strength else None
    return Record(
        document,
        float(document["reliability"]),
        None if confidence is None else float(confidence),
        () if one_strength else tuple(_cell(row, document["of"], factor, cap) for row in rows),
        None if strength is None else float(strength) * factor,
        None if table is None else DesignCurve.from_dict(table, float(np.log10(factor))),
    )


def _cell(row: Mapping[str, Any], measure: str, factor: float, cap: float | None) -> Cell:
    cycles, ratio = float(row["cycles"]), float(row["stress_ratio"])
    if row["value"] is None:
        return Cell(cycles, ratio, np.nan, -np.inf, capped=False)
    value = row["value"] * factor
    load = value * (1 - ratio) / 2 if measure == "stress_max" else value
    if not 0 < load < np.inf:
        raise ValueError("a load is not a number above zero")
    capped = cap is not None and max(value, load) >= cap * (1 - _SAME)
    return Cell(
        cycles, ratio, value, float(np.log10(load)), capped, bool(row.get("unproven_slope"))
    )


def _same(values: Array, value: float) -> Array:
    return np.asarray(np.abs(values - value) <= _SAME)
