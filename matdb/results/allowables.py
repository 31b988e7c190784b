"""Tables of design values."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fitting.core.notes import Note
from fitting.core.specimens import Source
from fitting.core.wording import TERMINAL, Setting
from fitting.fits.predict_life import Points
from fitting.fits.terms import shown_row
from fitting.inference.basis import Basis
from matdb.results.base import TableResult
from matdb.results.frames import Row
from matdb.version import __version__
from reports.documents.content import Dossier, basis_dossier, fit_dossier, grid_values
from reports.layout.blocks import Block
from reports.text import allowables
from reports.text.basis import basis_blocks

_STRESSES = (
    "mean",
    "standard_deviation",
    "a_basis",
    "b_basis",
    "scatter_between_lots",
    "scatter_within_lots",
)


class Allowables(TableResult):
    """Lower bounds on strength, from `Fit.allowables`: one row for each stress ratio and life.

    Example:
        >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> fit.allowables(1e5, stress_ratio=0).rows[0]["confidence"]
        0.95
    """

    def __init__(self, points: Points, inputs: Sequence[Path]) -> None:
        super().__init__(inputs)
        self._points = points

    @property
    def warnings(self) -> list[Note]:
        return [*self._points.notes(), *self._points.fit.findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        fit = self._points.fit
        return {"model": fit.recipe.model, "rows": list(self._points.rows())} | self._about_fit(fit)

    def _frame_rows(self) -> list[Row]:
        return [shown_row(self._points.fit.load, row) for row in self._points.rows()]

    def _blocks(self) -> list[Block]:
        return allowables.allowables_blocks(self._points)

    def _dossier(self) -> Dossier:
        return fit_dossier(self._points.fit, self._points.level, grid_values(self._points))


class BasisValues(TableResult):
    """A- and B-basis values, from `matdb.basis_values`: one row for each strength in the table.

    Example:
        >>> row = matdb.basis_values("smith-1966-tensile").rows[0]
        >>> row["a_basis"] < row["b_basis"] < row["mean"]
        True
    """

    def __init__(
        self,
        source: Source,
        unit: str,
        values: list[Basis],
        notes: list[Note],
        inputs: Sequence[Path],
        where: str | None = None,
        settings: Sequence[Setting] = (),
    ) -> None:
        super().__init__(inputs)
        self._where, self._settings = where, settings
        self._source, self._unit, self._values, self._notes = source, unit, values, notes

    @property
    def warnings(self) -> list[Note]:
        return [*self._source.all_warnings, *self._notes]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {"property": each.property, "unit": self._unit} | _row(each) for each in self._values
        ]
        return {"rows": rows} | self._about(self._source)

    def _frame_rows(self) -> list[Row]:
        rows = [_row(each) for each in self._values]
        return [
            row
            | {name: {"value": row[name], "unit": self._unit} for name in _STRESSES if name in row}
            for row in rows
        ]

    def _blocks(self) -> list[Block]:
        return basis_blocks(self._source, self._unit, self._values)

    def _dossier(self) -> Dossier:
        recipe = [("Rows chosen", self._where)] if self._where else []
        if self._settings:
            recipe.append(("Options", " ".join(map(TERMINAL.setting, self._settings))))
        recipe.append(("Software", f"matdb {__version__}"))
        return basis_dossier(
            self._source, self._unit, self._values, self.rows, self.warnings, recipe
        )


def _row(basis: Basis) -> dict[str, Any]:
    row = asdict(basis)
    between = row.pop("between_lots")
    return row | (between or {})
