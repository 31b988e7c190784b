"""One table of allowables for several fits."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import DOCUMENT, TERMINAL, Setting, Spelling
from fitting.fits.allowables import allowables, default_lives
from fitting.fits.predict_life import Level
from matdb.common.arguments import in_unit
from matdb.common.files import PathLike, as_json, check_output, write_file
from matdb.common.units import tidy_unit
from matdb.results.base import TableResult
from matdb.results.frames import Row
from matdb.results.several import Several, refused
from reports.documents.by_suffix import DOCUMENT_SUFFIXES
from reports.documents.content import Dossier, strength_values
from reports.documents.several import combined_document, summary_dossier
from reports.layout.blocks import Block, Heading
from reports.layout.csv_rows import rows_csv
from reports.text.combined_allowables import Combined, Given
from reports.text.lineup import Member


class CombinedAllowables(TableResult):
    """The allowables of several fits, from `matdb.allowables`: a row for each fit, ratio and life.

    Example:
        >>> fits = matdb.fit_by("smith-1966-unnotched", "basquin", "stress_ratio", resamples=200)
        >>> table = matdb.allowables(fits, cycles=1e4)
        >>> len(table.rows) == len(fits), table.not_given
        (True, [])
    """

    def __init__(self, combined: Combined, inputs: Sequence[Path]) -> None:
        super().__init__(inputs)
        self._combined = combined

    @property
    def not_given(self) -> list[dict[str, Any]]:
        """The fits that gave none, each with its `label`, `conditions`, `code` and `message`."""
        return [each.to_dict() for each in self._combined.not_given]

    @property
    def warnings(self) -> list[Note]:
        return self._combined.warnings

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": self._combined.rows(),
            "not_given": self.not_given,
            "warnings": [note.to_dict() for note in self.warnings],
        }

    def write(self, path: PathLike) -> Path:
        """Write the table to a file, with the fits that gave no allowables and why.

        Args:
            path: Its extension chooses: .csv, .json, .xlsx, .pdf, .html or .md.

        Returns:
            The path that was written.

        Example:
            >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
            >>> matdb.allowables([fit], cycles=1e4).write("table.csv").name
            'table.csv'
        """
        suffix = check_output(path, [".json", *DOCUMENT_SUFFIXES], self._inputs)
        if suffix == ".json":
            return write_file(path, as_json(self.to_dict()))
        if suffix == ".csv":
            return write_file(path, rows_csv(self._csv_rows()))
        return write_file(path, combined_document(self._combined, suffix))

    def _csv_rows(self) -> list[Row]:
        """Each line has its own fit's warnings, since lines get copied alone."""
        notes = {each.member.label: each.notes for each in self._combined.given}
        rows = self._combined.flat_rows()
        for row in rows:
            own = [note for note in notes[row["label"]] if note.code != "extrapolated"]
            row["warnings"] = " | ".join(note.spelled(DOCUMENT) for note in own)
        blank = dict.fromkeys(rows[0])
        missing = [
            blank
            | {name: value for name, value in columns.items() if name in blank}
            | {"label": label, "warnings": f"No allowables: {reason.spelled(DOCUMENT)}"}
            for label, columns, reason in self._combined.not_given
        ]
        return [*rows, *missing]

    def _frame_rows(self) -> Sequence[Row]:
        return self._combined.flat_rows()

    def _blocks(self) -> list[Block]:
        return self._spelled_blocks(TERMINAL)

    def _spelled_blocks(self, spelling: Spelling) -> list[Block]:
        return [Heading(self._dossier().title), *self._combined.blocks(spelling)]

    def _dossier(self) -> Dossier:
        return summary_dossier(self._combined, self._combined.members)


def in_one_unit(several: Several, unit: str | None) -> Several:
    """That asked for, or the first fit's. A force among stresses keeps its own, unless one is asked."""
    members = []
    target = tidy_unit(unit) if unit else several.members[0].fit.stress_unit
    units = {several.members[0].fit.load.name: target}
    for member in several.members:
        fit = member.fit
        own = target if unit else units.setdefault(fit.load.name, fit.stress_unit)
        try:
            members.append(
                member if own == fit.stress_unit else replace(member, fit=in_unit(fit, own))
            )
        except DataError as error:
            raise error.within(f"{member.label}: ") from error
    return several._replace(members=members)


def combine(
    several: Several, level: Level, lives: list[float] | None, ratios: list[float] | None
) -> Combined:
    """By default, at every life that any of the fits would show alone."""
    curves = [each.fit for each in several.members if each.fit.curve.gives_life]
    if not curves and (lives is not None or ratios is not None):
        raise UsageError(
            ("none of these fits takes ", Setting("cycles"), " or ", Setting("stress_ratio")),
            code="inapplicable-option",
        )
    if lives is None:
        tested = [fit for fit in curves if fit.specimens is not None]
        lives = sorted({life for fit in tested or curves for life in default_lives(fit)})
    given, not_given = [], []
    for member in several.members:
        try:
            given.append(_given(member, level, lives, ratios))
        except (DataError, FitError) as error:
            not_given.append(refused(member.label, member.columns, error))
    return Combined(given, [*not_given, *several.not_fitted], level, lives)


def _given(member: Member, level: Level, lives: list[float], ratios: list[float] | None) -> Given:
    fit = member.fit
    if fit.curve.gives_strength:
        values = strength_values(fit, level)
        return Given(member, values.rows, [*values.notes, *fit.findings.warnings])
    points = allowables(fit, lives, ratios, level)
    return Given(member, list(points.rows()), [*points.notes(), *fit.findings.warnings])
