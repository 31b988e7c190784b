"""What a life curve predicts, with its units and flags."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fitting.core.arrays import Numbers
from fitting.core.errors import UsageError
from fitting.core.notes import Note
from fitting.fits import predict_life, released
from fitting.fits.predict_life import Points
from fitting.fits.terms import shown_row
from matdb.common.arguments import unit_of
from matdb.common.units import stress_quantity
from matdb.results.base import Tabular, scalar_or_array
from matdb.results.frames import Row, with_band_ends
from reports.layout.blocks import Block
from reports.text import allowables


@dataclass(frozen=True)
class Band:
    kind: str
    confidence: float


class Prediction(Tabular):
    """Points on a life curve, from `Fit.predict` and `Fit.strength`.

    Attributes are scalars for one point and arrays for several. Stresses are pint quantities.
    For another load, such as a force, `stress_max` and its kin hold that load, in its own unit.

    Example:
        >>> found = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet").strength(1e5, stress_ratio=0)
        >>> round(found.stress_max.m_as("ksi"), 1)
        50.1
    """

    def __init__(self, points: Points, notes: list[Note], band: Band | None) -> None:
        self._points, self._notes, self._band = points, [*notes, *points.notes()], band
        self._ends = None if band is None else points.band(band.kind, band.confidence)
        if band is not None:
            recomputed = released.recomputed_notes(points.fit, np.array(False))
            self._notes += [note.within("In the band: ") for note in recomputed]

    @property
    def cycles(self) -> Numbers:
        """The life. Zero means no fatigue life; infinity, a load below the fatigue limit."""
        return scalar_or_array(self._points.cycles)

    @property
    def stress_ratio(self) -> Numbers:
        """Minimum over maximum stress."""
        return scalar_or_array(self._points.ratio)

    @property
    def stress_max(self) -> Any:
        """The maximum stress."""
        return self._stress("stress_max")

    @property
    def stress_min(self) -> Any:
        """The minimum stress."""
        return self._stress("stress_min")

    @property
    def stress_amplitude(self) -> Any:
        """Half the range of stress."""
        return self._stress("stress_amplitude")

    @property
    def stress_range(self) -> Any:
        """The maximum stress less the minimum."""
        return self._stress("stress_range")

    @property
    def stress_mean(self) -> Any:
        """The mean stress."""
        return self._stress("stress_mean")

    @property
    def strain_amplitude(self) -> Numbers:
        """Half the range of strain, for a strain-life curve."""
        return self._strain("strain_amplitude")

    @property
    def plastic_strain_amplitude(self) -> Numbers:
        """Half the range of plastic strain, for a fit of the plastic branch alone."""
        return self._strain("plastic_strain_amplitude")

    @property
    def extrapolated(self) -> Numbers:
        """Whether the point is outside the tested loads, lives or stress ratios."""
        masks = [np.zeros(self._points.load.shape, bool), *self._points.outside().values()]
        return scalar_or_array(np.any(masks, axis=0))

    @property
    def limited_by(self) -> Numbers:
        """What sets the answer: "ultimate_strength", "top_of_curve", "unproven_slope" or None."""
        limits = self._points.limited_by
        return scalar_or_array(np.where(limits == "", np.array(None), limits.astype(object)))

    @property
    def band(self) -> tuple[Any, Any] | None:
        """Its lower and upper ends: cycles if life was found, amplitudes if load was."""
        if self._ends is None:
            return None
        lower, upper = (scalar_or_array(end) for end in self._ends)
        unit = self._band_unit()
        return (
            (stress_quantity(lower, unit), stress_quantity(upper, unit)) if unit else (lower, upper)
        )

    @property
    def warnings(self) -> list[Note]:
        """Those about these points, then those about the fit."""
        return [*self._notes, *self._points.fit.findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        rows = self._rows()
        fit = self._points.fit
        about = {"model": fit.recipe.model, "origin": fit.origin} | self._about_fit(fit)
        return ({"rows": rows} if self._points.load.ndim else rows[0]) | about

    def _rows(self) -> list[dict[str, Any]]:
        rows, points = list(self._points.rows()), self._points
        of = "cycles" if points.found == "life" else points.fit.life_curve.load
        if self._band is not None and self._ends is not None:
            for row, *ends in zip(rows, *(end.ravel() for end in self._ends), strict=True):
                lower, upper = (float(end) if np.isfinite(end) else None for end in ends)
                row["covers"] = points.fit.covers
                row["band"] = {
                    "kind": self._band.kind,
                    "confidence": self._band.confidence,
                    "method": released.bounding_fit(points.fit).bounds.method_for(
                        predict_life.BANDS[self._band.kind]
                    ),
                    "of": of,
                    "unit": self._band_unit(),
                    "lower": lower,
                    "upper": upper,
                }
        return rows

    def _band_unit(self) -> str:
        fit = self._points.fit
        if self._points.found == "life":
            return ""
        return unit_of(fit.life_curve.load_dimension, fit.stress_unit)

    def _frame_rows(self) -> list[Row]:
        # JSON has no infinity, so the rows hold None for a life that is unbounded.
        rows: list[Row] = [
            shown_row(self._points.fit.load, row) | {"cycles": cycles}
            for row, cycles in zip(self._rows(), self._points.cycles.ravel(), strict=True)
        ]
        if self._ends is None:
            return rows
        lower, upper = (end.ravel() for end in self._ends)
        return list(map(with_band_ends, rows, lower, upper))

    def _blocks(self) -> list[Block]:
        return allowables.prediction_blocks(self._points, self._rows())

    def _strain(self, name: str) -> Numbers:
        if name != self._points.fit.life_curve.load:
            raise UsageError(f"this curve does not give {name}", code="not-offered")
        return scalar_or_array(self._points.load)

    def _stress(self, name: str) -> Any:
        stresses = self._points.stresses()
        if name not in stresses:
            raise UsageError(f"this curve does not give {name}", code="not-offered")
        return stress_quantity(scalar_or_array(stresses[name]), self._points.fit.stress_unit)


def notes_on_points(prediction: Prediction) -> list[Note]:
    """Without those about the fit, whose checks a best estimate should not wait for."""
    return prediction._notes  # noqa: SLF001
