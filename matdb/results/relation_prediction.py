"""What a model that does not give life predicts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fitting.core.notes import Note
from fitting.fits.predict_life import Level
from fitting.fits.predict_relation import Answer
from fitting.fits.result import FitResult
from matdb.common.units import registry, stress_quantity
from matdb.results.base import TableResult, scalar_or_array
from reports.documents.content import Dossier, fit_dossier, strength_values
from reports.layout.blocks import Block
from reports.layout.numbers import significant
from reports.text.allowables import answer_blocks

_WITH_UNIT = ("stress", "strength")
_IN_HERTZ = ("frequency", "reference_frequency")


class Response(TableResult):
    """Has an attribute for each quantity given or found, such as `stress_amplitude`."""

    def __init__(
        self, fit: FitResult, answer: Answer, confidence: float, inputs: Sequence[Path]
    ) -> None:
        super().__init__(inputs)
        self._fit, self._answer, self._confidence = fit, answer, confidence
        self._values = {**answer.given, **answer.found}
        self._main = next(iter(answer.found))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self._with_unit(name, self._values[name])

    @property
    def band(self) -> tuple[Any, ...] | None:
        """The confidence band on the first quantity found, if the fit has one."""
        return self._answer.band and tuple(
            self._with_unit(self._main, end) for end in self._answer.band
        )

    @property
    def warnings(self) -> list[Note]:
        beyond = [name for name, mask in self._answer.outside.items() if mask.any()]
        note = Note(
            "extrapolated", f"Extrapolated: this goes outside the tested {' and '.join(beyond)}."
        )
        return [*[note] * bool(beyond), *self._fit.findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        rows, fit = self._rows(), self._fit
        about = {"model": fit.recipe.model, "origin": fit.origin} | self._about(
            fit.source, fit.standing
        )
        return ({"rows": rows} if self._values[self._main].ndim else rows[0]) | about

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for at in np.ndindex(self._values[self._main].shape):
            row: dict[str, Any] = {name: float(values[at]) for name, values in self._values.items()}
            row |= {
                n: {"value": v, "unit": self._fit.stress_unit}
                for n, v in row.items()
                if n.startswith(_WITH_UNIT)
            }
            beyond = [name for name, mask in self._answer.outside.items() if mask[at]]
            row |= {
                **self._answer.context,
                "extrapolated": bool(beyond),
                "extrapolated_in": beyond,
                "band": None,
            }
            row |= {n: {"value": row[n], "unit": "Hz"} for n in _IN_HERTZ if n in row}
            if self._answer.band is not None:
                lower, upper = (
                    float(end[at]) if np.isfinite(end[at]) else None for end in self._answer.band
                )
                row["band"] = {
                    "kind": "confidence",
                    "confidence": self._confidence,
                    "method": "regression",
                }
                row["band"] |= {
                    "of": self._main,
                    "unit": self._fit.stress_unit * self._main.startswith(_WITH_UNIT),
                    "lower": lower,
                    "upper": upper,
                }
            rows.append(row)
        return rows

    def _blocks(self) -> list[Block]:
        rows = [
            row | {n: f"{significant(row[n]['value'], 5)} Hz" for n in _IN_HERTZ if n in row}
            for row in self._rows()
        ]
        return answer_blocks(
            self._fit,
            rows,
            [*self._values, *(name for name, v in self._answer.context.items() if v is not None)],
        )

    def _dossier(self) -> Dossier | None:
        given = self._answer.given
        if "confidence" not in given or given["confidence"].size != 1:
            return None
        level = Level(given["reliability"].item(), given["confidence"].item())
        return fit_dossier(self._fit, level, strength_values(self._fit, level))

    def _with_unit(self, name: str, values: Any) -> Any:
        plain = scalar_or_array(values)
        if name in _IN_HERTZ:
            return registry().Quantity(plain, "Hz")
        return (
            stress_quantity(plain, self._fit.stress_unit) if name.startswith(_WITH_UNIT) else plain
        )
