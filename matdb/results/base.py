"""What a fit hands back: parameters and tables, with their units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.notes import Note
from fitting.core.specimens import Source
from fitting.core.wording import DOCUMENT, PYTHON, TERMINAL, Spelling
from fitting.fits.result import FitResult
from fitting.fits.standing import Standing
from fitting.fits.terms import load_document
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.results.frames import Row, frame_of
from reports.documents.by_suffix import DOCUMENT_SUFFIXES, document
from reports.documents.content import Dossier
from reports.layout import csv_rows
from reports.layout.blocks import Block, Heading
from reports.layout.terminal import plain_text

if TYPE_CHECKING:
    import pandas as pd


class Result(ABC):
    """Prints as the command line does; `to_dict` gives what `--json` does."""

    def __str__(self) -> str:
        return plain_text(self._spelled_blocks(TERMINAL))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return notebook_html(self._spelled_blocks(PYTHON), self.warnings)

    @property
    @abstractmethod
    def warnings(self) -> list[Note]:
        """What was assumed or looks doubtful, each with a `code` and a `message`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns:
            What the command prints with `--json`.

        Example:
            >>> fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> fit.strength(1e5, 0).to_dict()["stress_max"]["unit"]
            'ksi'
        """

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    def _spelled_blocks(self, spelling: Spelling) -> list[Block]:
        """For a result whose text holds advice, which depends on where it is shown."""
        return self._blocks()

    def _about(self, source: Source, standing: Standing | None = None) -> dict[str, Any]:
        return ({} if standing is None else {"fit": standing.address}) | {
            "source": source.identity(),
            "warnings": [note.to_dict() for note in self.warnings],
        }

    def _about_fit(self, fit: FitResult) -> dict[str, Any]:
        return {
            "load": load_document(fit),
            "conditions": dict(fit.conditions),
            "group": dict(fit.group),
        } | self._about(fit.source, fit.standing)


class Tabular(Result):
    """A result that offers `to_frame`. List it beside `DocumentResult`, and give `_frame_rows`."""

    def to_frame(self) -> "pd.DataFrame":
        """The result's main table, unrounded.

        Returns:
            A DataFrame with units in its headers, as in `stress_max [ksi]`. What is not known is
            NaN. The result's warnings are in `attrs["warnings"]`.

        Example:
            >>> fit = matdb.load_fit("mil-hdbk-5j-7075-t6-sheet")
            >>> frame = fit.strength([1e4, 1e5], 0).to_frame()
            >>> len(frame["stress_max [ksi]"])
            2
        """
        return frame_of(self._frame_rows(), self.warnings)

    @abstractmethod
    def _frame_rows(self) -> Sequence[Row]:
        """Rows as `to_dict` holds them; see `frame_of`."""


class DocumentResult(Result):
    """A result that is plain data through and through, and so can cross between processes."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = dict(document)

    @property
    def warnings(self) -> list[Note]:
        return [Note.from_dict(note) for note in self._document["warnings"]]

    def to_dict(self) -> dict[str, Any]:
        return dict(self._document)


class TableResult(Tabular):
    """A result that has rows, and can be written as a table."""

    def __init__(self, inputs: Sequence[Path]) -> None:
        self._inputs = inputs

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row as a dictionary, with a stress as its `value` and `unit`."""
        found = self.to_dict()
        return list(found.get("rows", [found]))

    def write(self, path: PathLike) -> Path:
        """Write the table to a file.

        Args:
            path: Its extension chooses: .csv or .json, and for design values also .xlsx, .pdf,
                .html or .md. CSV, JSON and workbooks are unrounded; the others round down.

        Returns:
            The path that was written.

        Example:
            >>> matdb.basis_values("smith-1966-tensile").write("basis.csv").name
            'basis.csv'
        """
        dossier = self._dossier()
        documents = () if dossier is None else DOCUMENT_SUFFIXES
        suffix = check_output(path, dict.fromkeys([".csv", ".json", *documents]), self._inputs)
        if suffix == ".json":
            return write_file(path, as_json(self.to_dict()))
        if suffix == ".csv" or dossier is None:
            return write_file(path, csv_rows.result_csv(self.to_dict()))
        return write_file(path, document(dossier, suffix))

    def _frame_rows(self) -> Sequence[Row]:
        return self.rows

    @abstractmethod
    def _dossier(self) -> Dossier | None:
        """None for a result that is not a table of allowables."""


def notebook_html(blocks: Sequence[Block], warnings: Sequence[Note]) -> str:
    from reports.documents.html import Cautions, fragment

    title = ""
    if blocks and isinstance(blocks[0], Heading):
        title, blocks = blocks[0].text, blocks[1:]
    return fragment(title, [Cautions(warnings, PYTHON), *blocks])


def scalar_or_array(values: Array) -> Numbers:
    return np.array(values) if np.ndim(values) else np.asarray(values).item()


def blocks_of(result: Result, spelling: Spelling = DOCUMENT) -> list[Block]:
    """What it prints, for a page to lay out."""
    return result._spelled_blocks(spelling)  # noqa: SLF001
