"""What a life curve predicts, with its units and flags."""

from typing import Any

import numpy as np

from fitting.core.arrays import Numbers
from fitting.core.errors import UsageError
from fitting.core.notes import Note
from fitting.fits import predict_life
from fitting.fits.predict_life import Points
from matdb.common.units import stress_quantity
from matdb.results.base import Result, scalar_or_array
from reports.layout.blocks import Block
from reports.text import allowables


class Prediction(Result):
    """Points on a curve. Attributes are scalars for one point and arrays for several."""

    def __init__(self, points: Points, notes: list[Note], band: tuple[str, float] | None) -> None:
        self._points, self._notes, self._band = points, [*notes, *points.notes()], band
        self._ends = None if band is None else predict_life.band(points, *band)

    @property
    def cycles(self) -> Numbers:
        return scalar_or_array(self._points.cycles)

    @property
    def stress_ratio(self) -> Numbers:
        return scalar_or_array(self._points.ratio)

    @property
    def stress_max(self) -> Any:
        return self._stress("stress_max")

    @property
    def stress_min(self) -> Any:
        return self._stress("stress_min")

    @property
    def stress_amplitude(self) -> Any:
        return self._stress("stress_amplitude")

    @property
    def stress_range(self) -> Any:
        return self._stress("stress_range")

    @property
    def stress_mean(self) -> Any:
        return self._stress("stress_mean")

    @property
    def strain_amplitude(self) -> Numbers:
        return self._strain("strain_amplitude")

    @property
    def plastic_strain_amplitude(self) -> Numbers:
        return self._strain("plastic_strain_amplitude")

    @property
    def extrapolated(self) -> Numbers:
        masks = [np.zeros(self._points.load.shape, bool), *self._points.outside().values()]
        return scalar_or_array(np.any(masks, axis=0))

    @property
    def limited_by(self) -> Numbers:
        limits = self._points.limited_by
        return scalar_or_array(np.where(limits == "", np.array(None), limits.astype(object)))

    @property
    def band(self) -> tuple[Any, Any] | None:
        """Its lower and upper ends: cycles if life was found, amplitudes if load was."""
        if self._ends is None:
            return None
        lower, upper = (scalar_or_array(end) for end in self._ends)
        if self._points.found == "life" or "strain" in self._points.fit.life_curve.load:
            return lower, upper
        return stress_quantity(lower, self._points.fit.stress_unit), stress_quantity(
            upper, self._points.fit.stress_unit
        )

    @property
    def warnings(self) -> list[Note]:
        """Those about these points, then those about the fit."""
        return [*self._notes, *self._points.fit.findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        rows = self._rows()
        fit = self._points.fit
        about = {"model": fit.recipe.model, "origin": fit.origin} | self._about(
            fit.source, fit.standing
        )
        return ({"rows": rows} if self._points.load.ndim else rows[0]) | about

    def _rows(self) -> list[dict[str, Any]]:
        rows, points = list(self._points.rows()), self._points
        of = "cycles" if points.found == "life" else points.fit.life_curve.load
        if self._band is not None and self._ends is not None:
            for row, *ends in zip(rows, *(end.ravel() for end in self._ends), strict=True):
                lower, upper = (float(end) if np.isfinite(end) else None for end in ends)
                row["band"] = {
                    "kind": self._band[0],
                    "confidence": self._band[1],
                    "method": points.fit.bounds.method_for(predict_life.BANDS[self._band[0]]),
                    "of": of,
                    "unit": points.fit.stress_unit * (of == "stress_amplitude"),
                    "lower": lower,
                    "upper": upper,
                }
        return rows

    def _blocks(self) -> list[Block]:
        return allowables.prediction_blocks(self._points, self._rows())

    def _strain(self, name: str) -> Numbers:
        if name != self._points.fit.life_curve.load:
            raise UsageError(f"this curve does not give {name}")
        return scalar_or_array(self._points.load)

    def _stress(self, name: str) -> Any:
        stresses = self._points.stresses()
        if name not in stresses:
            raise UsageError(f"this curve does not give {name}")
        return stress_quantity(scalar_or_array(stresses[name]), self._points.fit.stress_unit)


def notes_on_points(prediction: Prediction) -> list[Note]:
    """Without those about the fit, whose checks a best estimate should not wait for."""
    return prediction._notes  # noqa: SLF001
