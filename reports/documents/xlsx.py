"""A report as an Excel workbook. Numbers are numeric cells, and text is never a formula or a link."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from xlsxwriter import Workbook

from fitting.core.covers import covers_sentence
from fitting.core.errors import DataError
from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.fits.carried import ROLES
from fitting.fits.result import FitResult
from fitting.fits.terms import shown_row
from reports.documents.content import (
    DesignValues,
    Dossier,
    Pairs,
    Row,
    carried_rows,
    constant_rows,
    specimen_columns,
)
from reports.layout.csv_rows import flattened
from reports.studies.against_tests import life_error_facts, life_error_subject
from reports.text.fit import equation_with_key, own_records, statistics_facts
from reports.text.lots import OFFSET_KEY, lot_rows

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
# A General cell this wide shows ten digits, so that display does not round an allowable up.
_NARROWEST, _WIDEST = 14, 48
_PROSE_WIDTH, _LINE_HEIGHT, _TALLEST_ROW = 110, 15, 409
_PROSE_COLUMNS = 8
STYLES = {
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E6EAEE"},
    "name": {"bold": True, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    "caution": {"text_wrap": True, "valign": "top", "bg_color": "#FFF0DC"},
    "marked": {"bg_color": "#FFF0DC"},
}


def workbook(dossier: Dossier) -> bytes:
    output, fit = io.BytesIO(), dossier.fit
    with Workbook(output, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in STYLES.items()}

        def sheet(name: str) -> Sheet:
            return Sheet(book.add_worksheet(name), styles)

        if fit is not None:
            write_constants(sheet("Constants"), dossier, fit)
        write_allowables(sheet("Allowables"), dossier)
        if fit is not None:
            write_specimens(sheet("Specimens"), dossier, fit)
        write_provenance(sheet("Provenance"), dossier)
    return output.getvalue()


class Sheet:
    """Written from the top down."""

    def __init__(self, sheet: Any, styles: dict[str, Any]) -> None:
        self.sheet, self.styles, self.row = sheet, styles, 0
        self.widths: dict[int, int] = {}
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def put(self, column: int, value: object, style: str = "") -> None:
        look = self.styles.get(style)
        if self.row >= _MOST_ROWS or column >= _MOST_COLUMNS:
            raise DataError(
                "the table is too large for a worksheet",
                code="too-large",
                advice="the fit's JSON holds it all",
            )
        if isinstance(value, bool):
            self.sheet.write_boolean(self.row, column, value, look)
        elif isinstance(value, int | float) and math.isfinite(value):
            self.sheet.write_number(self.row, column, value, look)
        elif isinstance(value, str | list) and value:
            text = value if isinstance(value, str) else " ".join(value)
            self.sheet.write_string(self.row, column, _storable(text), look)
        elif look is not None:
            self.sheet.write_blank(self.row, column, None, look)

    def widen(self, column: int, characters: int) -> None:
        width = max(self.widths.get(column, _NARROWEST), min(characters + 2, _WIDEST))
        if width != self.widths.get(column):
            self.widths[column] = width
            self.sheet.set_column(column, column, width)

    def table(
        self, headers: Sequence[str], rows: Iterable[Sequence[Any]], marked: Sequence[bool] = ()
    ) -> None:
        for column, header in enumerate(headers):
            self.put(column, header, "header")
            self.widen(column, len(header) + 2)
        for position, cells in enumerate(rows):
            self.row += 1
            for column, value in enumerate(cells):
                self.put(column, value, "marked" if marked and marked[position] else "")
                if isinstance(value, str):
                    self.widen(column, len(value))
        self.row += 2

    def records(self, rows: Sequence[Row], marked: Sequence[bool] = ()) -> None:
        self.table(*flattened(rows), marked)

    def facts(self, pairs: Pairs, style: str = "prose") -> None:
        """The text is merged across the columns, because wrapping it in one would hide it."""
        for name, text in pairs:
            self.put(0, name, "name")
            self.widen(0, len(name))
            self.sheet.merge_range(self.row, 1, self.row, _PROSE_COLUMNS, "", self.styles[style])
            self.put(1, text, style)
            lines = sum(len(line) // _PROSE_WIDTH + 1 for line in text.split("\n"))
            self.sheet.set_row(self.row, min(lines * _LINE_HEIGHT, _TALLEST_ROW))
            self.row += 1
        for column in range(1, _PROSE_COLUMNS + 1):
            self.widen(column, 0)
        if pairs:
            self.row += 1

    def heading(self, dossier: Dossier) -> None:
        self.put(0, dossier.title, "title")
        self.row += 1
        self.facts([("Warning", text) for text in dossier.caution_texts], "caution")
        if not dossier.cautions:
            self.row += 1


def _storable(text: str) -> str:
    if len(text) >= _LONGEST_TEXT:
        return text[: _LONGEST_TEXT - len(" [cut]")] + " [cut]"
    # XlsxWriter copies text of this shape into the file as XML.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text


def write_constants(sheet: Sheet, dossier: Dossier, fit: FitResult) -> None:
    sheet.heading(dossier)
    sheet.records(constant_rows(fit))
    facts = [("Equation", "\n".join(equation_with_key(fit)))]
    if fit.findings.intervals:
        interval = f"lower and upper are the ends of a {percent(INTERVAL_CONFIDENCE)} interval"
        facts.append(("Intervals", f"{interval}; a blank end is open or unknown."))
    sheet.facts([*facts, *statistics_facts(fit)])
    for role, carried in fit.companions.items():
        equation = ("Equation", "\n".join(carried.curve.equation()))
        sheet.facts([(ROLES[role].title, carried.provenance), equation])
        sheet.records(carried_rows(carried, fit.stress_unit))
    for rows in own_records(fit):
        sheet.records(rows)
    if lot_rows(fit):
        sheet.facts([("Lots", OFFSET_KEY)])
    if (against := dossier.against) is not None:
        sheet.facts([("Against", life_error_subject(against)), *life_error_facts(against)])


def write_allowables(sheet: Sheet, dossier: Dossier) -> None:
    sheet.heading(dossier)
    values = dossier.allowables or DesignValues(
        ["None can be given: this model gives no strength."]
    )
    if not values.rows:
        sheet.facts([("Allowables", str(values.blocks[0]))])
        return
    marked = [bool(row.get("extrapolated") or row.get("limited_by")) for row in values.rows]
    sheet.records([shown_row(dossier.load, row) for row in values.rows], marked)
    shaded = (
        " Shaded rows are extrapolated or limited; their last columns say how."
        if any(marked)
        else ""
    )
    whom = {row.get("covers") for row in values.rows}
    covered = f" {covers_sentence(only)}" if len(whom) == 1 and (only := whom.pop()) else ""
    sheet.facts([("Note", f"Values are not rounded: round allowables down.{shaded}{covered}")])


def write_specimens(sheet: Sheet, dossier: Dossier, fit: FitResult) -> None:
    sheet.put(0, dossier.title, "title")
    sheet.row += 2
    if fit.specimens is None:
        sheet.facts([("Specimens", f"None: these are {fit.origin} constants.")])
        return
    reasons = [""] * len(fit.specimens)
    for group in fit.left_out:
        for at in group.mask.nonzero()[0]:
            reasons[at] = group.reason
    reasons = [text for text, own in zip(reasons, fit.own_mask, strict=True) if own]
    columns = [*specimen_columns(fit, fit.specimens), ("Why left out", reasons)]
    sheet.sheet.freeze_panes(sheet.row + 1, 1)
    sheet.sheet.autofilter(sheet.row, 0, sheet.row + len(reasons), len(columns) - 1)
    sheet.table([name for name, _ in columns], zip(*(cells for _, cells in columns), strict=True))


def write_provenance(sheet: Sheet, dossier: Dossier) -> None:
    sheet.heading(dossier)
    sheet.facts(dossier.provenance)
    sheet.facts(dossier.conditions)
