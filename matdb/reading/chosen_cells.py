"""The part of a sheet that holds a machine's record or loads: by range, and by how rows look."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import cell_name, parse_range
from matdb.reading.numbers import looks_numeric
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import Sheet


class ChosenCells(NamedTuple):
    """`skipped` numbers the rows that were left out for being hidden or struck through."""

    sheet: Sheet
    skipped: list[int]
    notes: list[Note]


def chosen_cells(sheet: Sheet, options: ReadingOptions) -> ChosenCells:
    seen, skipped = sheet.appearance, set[int]()
    notes, struck, unsaved = list(seen.notes), set(seen.struck), list(seen.unsaved)
    if options.range is not None:
        cells = parse_range(options.range)
        rows = range(cells.first_row, cells.last_row + 1)
        columns = range(cells.first_column, cells.last_column + 1)
        struck = {row for row in struck if any(at in columns for at in seen.struck[row])}
        unsaved = [(row, at) for row, at in unsaved if row in rows and at in columns]
        sheet = _cropped(sheet, rows, columns)
        sheet = replace(sheet, described_as=f"{sheet.described_as}, in {options.range}")
    if unsaved:
        message = f"{len(unsaved):,} formulas with no saved value are blank, from {cell_name(*min(unsaved))} on."
        notes.append(Note("blank-cells", message, "Recalculate the workbook and save it."))
    for marked, how, code, option in [
        (seen.hidden_rows, "hidden", "hidden-rows", "hidden_rows"),
        (struck, "struck through", "struck-rows", "struck_rows"),
    ]:
        found = _with_numbers(sheet, marked)
        if found and getattr(options, option) == "skip":
            skipped.update(found)
            notes.append(Note("skipped-rows", f"Not read, being {how}: {name_rows(found)}."))
        elif found and getattr(options, option) is None:
            skip, keep = Setting(option, "skip"), Setting(option, "keep")
            advice = ("Give ", skip, " to leave them out, or ", keep, " if they count.")
            notes.append(
                Note(code, f"Read like the rest, though {how}: {name_rows(found)}.", advice)
            )
    if skipped:
        kept = [at for at, number in enumerate(sheet.numbers) if number not in skipped]
        sheet = replace(
            sheet, rows=[sheet.rows[at] for at in kept], numbers=[sheet.numbers[at] for at in kept]
        )
    return ChosenCells(sheet, sorted(skipped), notes)


def _cropped(sheet: Sheet, rows: range, columns: range) -> Sheet:
    inside = {
        number: cells
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
        if number in rows and any(cells := row[columns.start : columns.stop])
    }
    if not inside:
        raise DataError((Setting("range"), " holds no filled cell"), code="no-table")
    return replace(sheet, rows=list(inside.values()), numbers=list(inside))


def _with_numbers(sheet: Sheet, marked: Collection[int]) -> list[int]:
    if not marked:
        return []
    rows = zip(sheet.numbers, sheet.rows, strict=True)
    return [number for number, row in rows if number in marked and any(map(looks_numeric, row))]
