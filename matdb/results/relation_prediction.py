"""What a model that does not give life predicts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fitting.core.notes import Note
from fitting.fits.predict_life import Level
from fitting.fits.predict_relation import Answer
from fitting.fits.released import recomputed_notes
from fitting.fits.result import FitResult
from fitting.fits.terms import shown_row
from matdb.common.arguments import quantity_of, unit_of
from matdb.results.base import TableResult, scalar_or_array
from matdb.results.frames import Row, with_band_ends
from matdb.results.stated_load import relation_of
from reports.documents.content import Dossier, fit_dossier, strength_values
from reports.layout.blocks import Block
from reports.layout.numbers import significant
from reports.text.allowables import answer_blocks


class RelationPrediction(TableResult):
    """What a model predicts that does not give life against load, such as the cyclic curve.

    It has an attribute for each quantity given or found. Stresses and frequencies are pint
    quantities.

    Example:
        >>> cyclic = matdb.load_fit("dowling-7075-t6511-cyclic")
        >>> found = cyclic.predict(strain_amplitude="1%")
        >>> found.strain_amplitude, found.stress_amplitude.check("[pressure]")
        (0.01, True)
    """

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

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]

    @property
    def band(self) -> tuple[Any, ...] | None:
        """The confidence band on the first quantity found, if the fit has one."""
        return self._answer.band and tuple(
            self._with_unit(self._main, end) for end in self._answer.band
        )

    @property
    def warnings(self) -> list[Note]:
        beyond = [name for name, mask in self._answer.outside.items() if mask.any()]
        notes = [
            *recomputed_notes(self._fit, self._answer.from_record),
            *self._fit.findings.warnings,
        ]
        if self._answer.band is not None:
            recomputed = recomputed_notes(self._fit, np.array(False))
            notes += [note.within("In the band: ") for note in recomputed]
        if beyond:
            statement = f"Extrapolated: this goes outside the tested {' and '.join(beyond)}."
            notes.insert(0, Note("extrapolated", statement))
        return notes

    def to_dict(self) -> dict[str, Any]:
        rows, fit = self._rows(), self._fit
        about = {"model": fit.recipe.model, "origin": fit.origin} | self._about_fit(fit)
        return ({"rows": rows} if self._values[self._main].ndim else rows[0]) | about

    def _rows(self) -> list[dict[str, Any]]:
        return [self._row(at) for at in np.ndindex(self._values[self._main].shape)]

    def _row(self, at: tuple[int, ...]) -> dict[str, Any]:
        from_record = self._answer.from_record
        cells = {name: float(values[at]) for name, values in self._values.items()}
        beyond = [name for name, mask in self._answer.outside.items() if mask[at]]
        return {
            **{name: self._cell(name, v) for name, v in {**cells, **self._answer.context}.items()},
            **({"covers": self._fit.covers} if "confidence" in cells else {}),
            "extrapolated": bool(beyond),
            "extrapolated_in": beyond,
            "band": self._band_at(at),
        } | ({} if from_record is None else {"from_record": bool(from_record[at])})

    def _cell(self, name: str, value: object) -> object:
        unit = self._unit(name)
        return {"value": value, "unit": unit} if unit and value is not None else value

    def _band_at(self, at: tuple[int, ...]) -> dict[str, Any] | None:
        if self._answer.band is None:
            return None
        lower, upper = (
            float(end[at]) if np.isfinite(end[at]) else None for end in self._answer.band
        )
        return {
            "kind": "confidence",
            "confidence": self._confidence,
            "method": "regression",
            "of": self._main,
            "unit": self._unit(self._main),
            "lower": lower,
            "upper": upper,
        }

    def _frame_rows(self) -> list[Row]:
        rows = [shown_row(self._fit.load, row) for row in self._rows()]
        if self._answer.band is None:
            return [{name: cell for name, cell in row.items() if name != "band"} for row in rows]
        lower, upper = (end.ravel() for end in self._answer.band)
        return list(map(with_band_ends, rows, lower, upper))

    def _blocks(self) -> list[Block]:
        context = [name for name, value in self._answer.context.items() if value is not None]
        names, curve = [*self._values, *context], relation_of(self._fit)
        frequencies = [name for name in names if curve.dimension_of(name) == "frequency"]
        rows = [
            row | {name: f"{significant(row[name]['value'], 5)} Hz" for name in frequencies}
            for row in self._rows()
        ]
        return answer_blocks(self._fit, rows, names)

    def _dossier(self) -> Dossier | None:
        given = self._answer.given
        if "confidence" not in given or given["confidence"].size != 1:
            return None
        level = Level(given["reliability"].item(), given["confidence"].item())
        return fit_dossier(self._fit, level, strength_values(self._fit, level))

    def _unit(self, name: str) -> str:
        return unit_of(relation_of(self._fit).dimension_of(name), self._fit.stress_unit)

    def _with_unit(self, name: str, values: Any) -> Any:
        plain, dimension = scalar_or_array(values), relation_of(self._fit).dimension_of(name)
        return quantity_of(plain, dimension, self._fit.stress_unit) if self._unit(name) else plain
