"""What a workbook hides, strikes through or has not calculated, where that touches the table."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, MatdbError
from fitting.core.fields import LIVES
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import cell_name, column_letters
from matdb.reading.grid import Cells, Grid, filled_down, texts
from matdb.reading.headers import read_header
from matdb.reading.naming import column_position
from matdb.reading.numbers import looks_numeric
from matdb.reading.options import ReadingOptions, if_stored
from matdb.reading.sheet import Appearance, Sheet
from matdb.reading.vocabulary import key, meanings
from matdb.tables.table import Table

_MOST_NAMED = 6
_ERROR_VALUE = re.compile(r"#N/A|#[A-Z][A-Z/0]+[!?]")
_SAVE_IT = "open the workbook in Excel or LibreOffice, recalculate it and save it"


def read_as_seen(
    grid: Grid, seen: Appearance, options: ReadingOptions, read: Callable[[Grid], Table]
) -> Table:
    if seen == Appearance():
        return read(grid)
    places = grid.places or range(len(grid.headers))
    hidden, hidden_fields = seen.hidden_rows, seen.hidden_columns
    if grid.transposed:
        hidden, hidden_fields = {at + 1 for at in hidden_fields}, {at - 1 for at in hidden}
    struck = {
        _in_grid(grid, row, column)[0]
        for row, columns in seen.struck.items()
        for column in columns
        if _in_grid(grid, row, column)[1] in places
    }
    notes, skipped = list(seen.notes), np.zeros(len(grid.rows), bool)
    kinds = [
        (np.isin(grid.rows, list(hidden)), "hidden", "hidden-rows", "hidden_rows"),
        (np.isin(grid.rows, list(struck)), "struck through", "struck-rows", "struck_rows"),
    ]
    for found, why, _, option in kinds:
        if getattr(options, option) == "skip" and (found := found & ~skipped).any():
            skipped |= found
            message = f"Not read as specimens: {_name(grid, found)} ({why})."
            notes.append(Note("skipped-rows", message))
    for found, why, code, option in kinds:
        if getattr(options, option) is None and (found := found & ~skipped).any():
            advice = (
                "Give ",
                Setting(option, "skip"),
                " to leave them out, or ",
                Setting(option, "keep"),
                " if they count.",
                if_stored(),
            )
            message = f"Specimens that are {why} are read like the rest: {_name(grid, found)}."
            notes.append(Note(code, message, advice))
    if skipped.all():
        raise DataError("every row of the table is hidden or struck through", code="no-rows")
    unseen = [
        repr(header)
        for header, place in zip(grid.headers, places, strict=True)
        if header and place in hidden_fields
    ]
    if unseen:
        message = f"Hidden in the workbook, but read like the other columns: {_some(unseen)}."
        notes.append(Note("hidden-columns", message))
    notes += _check_unsaved(grid, seen, options, set(grid.rows[skipped].tolist()))
    return _read_without(replace(grid, notes=(*grid.notes, *notes)), skipped, read)


def refuse_errors_as_comments(sheet: Sheet, grid: Grid) -> None:
    """A specimen whose first cell is #DIV/0! starts like a comment, and must not be lost as one."""
    places = grid.places or range(len(grid.headers))
    if grid.transposed or 0 not in places or not grid.notes:
        return
    headers = dict(zip(places, map(read_header, grid.headers), strict=True))
    lives = [at for at, header in headers.items() if at and header.name in LIVES]
    numbers = np.asarray(sheet.numbers)
    near = (numbers >= grid.rows.min() - 1) & (numbers <= grid.rows.max() + 1)
    lost = {}
    for at in np.flatnonzero(near & ~np.isin(numbers, grid.rows)).tolist():
        row = sheet.rows[at]
        written = [row[life] for life in lives if life < len(row)]
        if _ERROR_VALUE.fullmatch(row[0]) and any(looks_numeric(c) and c != "0" for c in written):
            lost[int(numbers[at])] = repr(row[0])
    if lost:
        raise DataError(
            f"{name_rows(lost)}: {_some(list(lost.values()))} cannot be read as {headers[0].name}",
            code="bad-cell",
            advice="mend the formula, or delete the row",
        )


def explained(error: DataError, seen: Appearance) -> DataError:
    """Formulas with no value leave blanks, and hidden rows cannot be found: either may be the cause."""
    if seen.unsaved and error.code != "unsaved-formula":
        stated = (error.stated, "; also, ", _no_value(seen.unsaved))
        advice = (error.advised, "; if the table needs them, ", _SAVE_IT)
        return DataError(stated, code=error.code, advice=advice if error.advised else _SAVE_IT)
    if error.code == "bad-cell" and not error.advised:
        for rows, why, option in [
            (seen.hidden_rows, "hidden", "hidden_rows"),
            (seen.struck, "struck-through", "struck_rows"),
        ]:
            if rows:
                leave = (
                    f"to leave out what is {why} ({name_rows(rows)}), give ",
                    Setting(option, "skip"),
                )
                return DataError(error.stated, code=error.code, advice=leave)
    return error


def _in_grid(grid: Grid, row: int, column: int) -> tuple[int, int]:
    """A cell's number among `grid.rows`, and its place among `grid.places`."""
    return (column + 1, row - 1) if grid.transposed else (row, column)


def _name(grid: Grid, mask: Array) -> str:
    numbers = np.unique(grid.rows[mask])
    if grid.transposed:
        letters = [column_letters(number - 1) for number in numbers]
        return f"{'column' if len(letters) == 1 else 'columns'} {', '.join(letters)}"
    return name_rows(numbers)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _no_value(cells: Collection[tuple[int, int]]) -> str:
    return f"no value is saved for the formulas in {_some([cell_name(*each) for each in sorted(cells)])}"


def _check_unsaved(
    grid: Grid, seen: Appearance, options: ReadingOptions, skipped: set[int]
) -> list[Note]:
    """An error if a field or a status may depend on such a formula; otherwise a warning."""
    if not seen.unsaved:
        return []
    places, rows = grid.places or range(len(grid.headers)), set(grid.rows.tolist())
    fields = {
        place
        for header, place in zip(grid.headers, places, strict=True)
        if read_header(header).known or key(header) in meanings("status_headers")
    }
    for header in options.runout_when:
        with suppress(MatdbError):
            fields.add(places[column_position(grid.headers, header)])
    for header, meaning in options.columns.items():
        with suppress(MatdbError):
            place = places[column_position(grid.headers, header)]
            fields = fields - {place} if meaning == "other" else fields | {place}
    needed, first = [], min(rows)
    for cell, formula in seen.unsaved.items():
        number, place = _in_grid(grid, *cell)
        may_be_status = place in places and any(mark in formula for mark in '"<>')
        # A row of nothing but formulas looks blank. One that sums up a range is no specimen.
        is_specimen = number in rows or (number > first and ":" not in formula)
        if (place in fields or may_be_status) and is_specimen and number not in skipped:
            needed.append(cell)
    if needed:
        raise DataError(_no_value(needed), code="unsaved-formula", advice=_SAVE_IT)
    message = f"Some cells are read as blank: {_no_value(seen.unsaved)}."
    return [Note("blank-cells", message, f"If they matter, {_SAVE_IT}.")]


def _read_without(grid: Grid, skipped: Array, read: Callable[[Grid], Table]) -> Table:
    """A skipped row that holds the load of the rows below it stays until they have taken it."""
    if not skipped.any():
        return read(grid)
    kept = ~skipped
    for header, cells in zip(grid.headers, grid.columns, strict=True):
        if read_header(header).name not in LIVES:
            written = texts(cells)
            blank = np.array([not cell for cell in written])
            sources = filled_down(np.arange(len(blank)), blank)[blank & ~skipped]
            kept[[at for at in np.unique(sources) if looks_numeric(written[at])]] = True
    columns: list[Cells] = [
        cells[kept] if isinstance(cells, np.ndarray) else list(compress(cells, kept))
        for cells in grid.columns
    ]
    table = read(replace(grid, columns=columns, rows=grid.rows[kept]))
    stay = ~np.isin(table.rows, grid.rows[skipped])
    return replace(
        table,
        columns={name: replace(c, values=c.values[stay]) for name, c in table.columns.items()},
        rows=table.rows[stay],
        faults=tuple(
            each._replace(rows=each.rows[stay]) for each in table.faults if each.rows[stay].any()
        ),
    )
