"""What a fit hands back: parameters and tables, with their units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.notes import Note
from fitting.core.specimens import Source
from fitting.fits.predict_life import Points
from fitting.fits.result import FitResult, Standing
from fitting.inference.basis import Basis
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.version import __version__
from reports.documents.by_suffix import DOCUMENT_SUFFIXES, document
from reports.documents.content import Dossier, basis_dossier, fit_dossier, grid_values
from reports.layout import csv_rows
from reports.layout.blocks import Block
from reports.layout.terminal import plain_text
from reports.text import allowables


class Parameter:
    """A constant. Its interval is worked out when first asked for; an end that is unknown is None."""

    def __init__(self, fit: FitResult, name: str) -> None:
        self._fit, self._name = fit, name

    def __repr__(self) -> str:
        return f"<{self._name} = {self.value:.6g} {self.unit}".strip() + ">"

    @property
    def value(self) -> float:
        return float(self._fit.curve.parameters()[self._name])

    @property
    def unit(self) -> str:
        return self._fit.curve.glossary[self._name].unit_given(self._fit.stress_unit)

    @property
    def fixed(self) -> bool:
        return self._fit.is_fixed(self._name)

    @property
    def lower(self) -> float | None:
        return self._fit.findings.intervals.get(self._name, (None, None))[0]

    @property
    def upper(self) -> float | None:
        return self._fit.findings.intervals.get(self._name, (None, None))[1]


class Result(ABC):
    """Prints as the command line does; `to_dict` gives what `--json` does."""

    def __str__(self) -> str:
        return plain_text(self._blocks())

    __repr__ = __str__

    @property
    @abstractmethod
    def warnings(self) -> list[Note]: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    def _about(self, source: Source, standing: Standing | None = None) -> dict[str, Any]:
        return ({} if standing is None else {"fit": standing.address}) | {
            "source": source.identity(),
            "warnings": [note.to_dict() for note in self.warnings],
        }


class DocumentResult(Result):
    """A result that is plain data through and through, and so can cross between processes."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = dict(document)

    @property
    def warnings(self) -> list[Note]:
        return [Note.from_dict(note) for note in self._document["warnings"]]

    def to_dict(self) -> dict[str, Any]:
        return dict(self._document)


class TableResult(Result):
    def __init__(self, inputs: Sequence[Path]) -> None:
        self._inputs = inputs

    @property
    def rows(self) -> list[dict[str, Any]]:
        found = self.to_dict()
        return list(found.get("rows", [found]))

    def write(self, path: PathLike) -> Path:
        """Write a file, by its extension: .csv, .json, and for allowables .xlsx, .pdf, .html or .md.

        CSV, JSON and workbooks hold unrounded values; the others round allowables down.
        """
        dossier = self._dossier()
        documents = () if dossier is None else DOCUMENT_SUFFIXES
        suffix = check_output(path, dict.fromkeys([".csv", ".json", *documents]), self._inputs)
        if suffix == ".json":
            return write_file(path, as_json(self.to_dict()))
        if suffix == ".csv" or dossier is None:
            return write_file(path, csv_rows.result_csv(self.to_dict()))
        return write_file(path, document(dossier, suffix))

    @abstractmethod
    def _dossier(self) -> Dossier | None:
        """None for a result that is not a table of allowables."""


class Allowables(TableResult):
    """One row for each stress ratio and life."""

    def __init__(self, points: Points, inputs: Sequence[Path]) -> None:
        super().__init__(inputs)
        self._points = points

    @property
    def warnings(self) -> list[Note]:
        return [*self._points.notes(), *self._points.fit.findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        fit = self._points.fit
        return {"model": fit.recipe.model, "rows": list(self._points.rows())} | self._about(
            fit.source, fit.standing
        )

    def _blocks(self) -> list[Block]:
        return allowables.allowables_blocks(self._points)

    def _dossier(self) -> Dossier:
        return fit_dossier(self._points.fit, self._points.level, grid_values(self._points))


class BasisValues(TableResult):
    """One row for each strength in a tensile table."""

    def __init__(
        self,
        source: Source,
        unit: str,
        values: list[Basis],
        notes: list[Note],
        inputs: Sequence[Path],
        where: str | None = None,
    ) -> None:
        super().__init__(inputs)
        self._where = where
        self._source, self._unit, self._values, self._notes = source, unit, values, notes

    @property
    def warnings(self) -> list[Note]:
        return [*self._source.all_warnings, *self._notes]

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {"property": each.property, "unit": self._unit} | asdict(each) for each in self._values
        ]
        return {"rows": rows} | self._about(self._source)

    def _blocks(self) -> list[Block]:
        return allowables.basis_blocks(self._source, self._unit, self._values)

    def _dossier(self) -> Dossier:
        recipe = [("Rows chosen", self._where)] if self._where else []
        recipe.append(("Software", f"matdb {__version__}"))
        return basis_dossier(
            self._source, self._unit, self._values, self.rows, self.warnings, recipe
        )


def scalar_or_array(values: Array) -> Numbers:
    return np.array(values) if np.ndim(values) else np.asarray(values).item()
