"""Reads a grid in which a row may hold several specimens: side by side, or by a count."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import cell_name
from matdb.reading.columns import read_table
from matdb.reading.count_column import COUNT_FIELD, count_column, counts_in
from matdb.reading.grid import Cells, Grid, filled_down, texts
from matdb.reading.headers import Header, read_header, split_bracket
from matdb.reading.naming import OTHER, column_position, stated_columns
from matdb.reading.numbers import Exact, rough_values, tidy, written
from matdb.reading.options import ReadingOptions
from matdb.reading.own_numbers import RESHAPED, block_numbers
from matdb.reading.sheet import check_size
from matdb.reading.status_doubts import with_status_doubts
from matdb.reading.vocabulary import is_missing
from matdb.reading.wide_columns import STATISTIC, Family, family_of, is_derived
from matdb.tables.fields import FIELDS
from matdb.tables.table import CELL, Column, Table, unused_name

_SCALE = re.compile(
    r"[x×*(\[] ?(?:10\^[36]|1e[36]|1,?000)|thousand|million|k(?:ilo)? ?cycles|megacycles|reversals",
    re.IGNORECASE,
)
_SEARCHED_CHARACTERS = 20_000


def read_grid(grid: Grid, options: ReadingOptions) -> Table:
    stated = stated_columns(grid.headers, options.columns, (*FIELDS, COUNT_FIELD), read_header)
    found = [stated.get(at) or read_header(text) for at, text in enumerate(grid.headers)]
    family = family_of(grid, found, stated)
    counted = next((at for at, each in stated.items() if each.name == COUNT_FIELD), None)
    if counted is None and family is None and (column := count_column(grid, found, stated)):
        if column.sure:
            counted = column.at
        else:
            grid = replace(grid, notes=(*grid.notes, _perhaps_count(grid, column.at)))
            options = _restated(grid, options, [], {column.at: OTHER})
    if family is None and (passed := _passed_over(grid, stated)):
        statement = (
            f"Columns that may hold more lives are not used: {', '.join(map(repr, passed))}."
        )
        advice = ("If they do, name each as the first is named, in ", Setting("columns"), ".")
        grid = replace(grid, notes=(*grid.notes, Note("unread-column", statement, advice)))
    if counted is not None and family is not None:
        raise DataError(
            "a count cannot apply to a row with several lives or loads",
            code="ambiguous-table",
            advice="give each life a row of its own",
        )
    if family is not None:
        return _side_by_side(grid, family, found, options)
    if counted is not None:
        return _by_count(grid, counted, found, options)
    return _read_long(grid, options)


def _read_long(grid: Grid, options: ReadingOptions) -> Table:
    """Each row is one specimen. Its number is still that of the file, as messages need."""
    return with_status_doubts(read_table(grid, options), grid, options)


def _passed_over(grid: Grid, stated: Mapping[int, Header]) -> list[str]:
    """The fellows of a life that the user has named alone."""
    others = {at: each for at, each in stated.items() if each.name not in LIVES}
    if others == stated:
        return []
    found = [others.get(at) or read_header(text) for at, text in enumerate(grid.headers)]
    family = family_of(grid, found, others)
    members = family.members if family and family.members[0].header.name in LIVES else []
    return [_called(grid, each.at) for each in members if each.at not in stated]


def _called(grid: Grid, at: int) -> str:
    """As `columns` takes it."""
    text = grid.headers[at]
    return text if text and grid.headers.count(text) == 1 else str(at + 1)


def _perhaps_count(grid: Grid, at: int) -> Note:
    name = _called(grid, at)
    return Note(
        "assumed-shape",
        f"Column {name!r} may say how many specimens a row stands for, but each row is read as one.",
        (
            "If so many specimens had that very life, give ",
            Setting("columns", {name: COUNT_FIELD}),
            "; if not, give ",
            Setting("columns", {name: OTHER}),
            ".",
        ),
    )


def _by_count(grid: Grid, at: int, found: Sequence[Header], options: ReadingOptions) -> Table:
    counts = counts_in(grid, at)
    rows = np.repeat(np.arange(len(counts)), counts)
    lives = [i for i, each in enumerate(found) if each.known and each.name in LIVES and i != at]
    table = _read_long(_taken(grid, rows, [at]), _restated(grid, options, [at], {}))
    several = name_rows(grid.rows[counts > 1])
    how = f"Column {_called(grid, at)!r} counts several specimens in {several}."
    sources = np.full(len(rows), lives[0] if lives else at)
    return _traced(table, grid, rows, sources, how) if (counts > 1).any() else table


def _side_by_side(
    grid: Grid, family: Family, found: Sequence[Header], options: ReadingOptions
) -> Table:
    members, first = family.members, family.members[0]
    places = [each.at for each in members]
    names = [_called(grid, at) for at in places]
    if len({each.header.unit for each in members}) > 1:
        raise DataError(
            f"columns {', '.join(map(repr, names))} give {first.header.name} in different units",
            code="bad-unit",
            advice="write them in one unit",
        )
    scale = _SCALE.search(tidy(grid.titles[:_SEARCHED_CHARACTERS]))
    # "Test 1" says nothing of a unit, so a heading above it may.
    if scale and first.header.weak and not first.header.unit:
        raise DataError(
            f"the heading says {scale[0]!r}, but columns {', '.join(map(repr, names))} give no unit",
            code="bad-unit",
            advice=(
                "name each with its field and unit, as in ",
                Setting("columns", dict.fromkeys(names, "cycles [thousands]")),
                " (or =cycles, or =reversals)",
            ),
        )
    cells = [_as_text(grid.columns[at]) for at in places]
    filled = np.array([[not is_missing(cell) for cell in each] for each in cells]).T
    # A row with none stays, under the column of the row above, to be listed as incomplete.
    empty = np.asarray(~filled.any(axis=1))
    filled[empty, filled_down(filled.argmax(axis=1), empty)[empty]] = True
    rows, which = np.nonzero(filled)
    check_size(rows=len(rows))
    long = _taken(grid, rows, places[1:])
    long.columns[first.at] = [
        cells[member][row] for row, member in zip(rows.tolist(), which.tolist(), strict=True)
    ]
    if any(each.ratio is not None for each in members):
        ratios = np.array([each.ratio for each in members], float)[which]
        long = replace(
            long, headers=[*long.headers, "stress_ratio"], columns=[*long.columns, ratios]
        )
    field = first.header.name + (f" [{first.header.unit}]" if first.header.unit else "")
    long.headers[first.at] = field
    meanings = {
        at: OTHER
        for at, each in enumerate(found)
        if each.known and each.name in LIVES and STATISTIC.search(grid.headers[at])
    }
    for at, text in enumerate(grid.headers):
        # Or else a mean of the lives would pass for a mean stress.
        if STATISTIC.fullmatch(text) and is_derived(
            rough_values(grid.columns[at]), list(map(rough_values, cells))
        ):
            long.headers[at], meanings[at] = f"{text} life", OTHER
    table = _read_long(long, _restated(grid, options, places, meanings | {first.at: field}))
    column = table.columns[first.header.name]
    read_from = grid.headers[first.at] or column.read_from
    columns = {
        **table.columns,
        column.name: replace(column, read_from=read_from, assumed=first.header.bare),
    }
    how = f"Columns {', '.join(map(repr, names))} each give {column.name} for another specimen."
    kept = np.isin(long.rows, table.rows)
    if any(each.group for each in members):
        name = unused_name("group", [table])
        groups = np.array([each.group for each in members], object)[which][kept]
        columns[name] = Column(name, "", groups, name)
        how += f" Their series are in the column {name!r}."
    notes = table.notes if family.sure else (*table.notes, _perhaps_apart(grid, family, field))
    table = replace(table, columns=columns, notes=notes)
    if column.name in LIVES:
        _refuse_shared_status(table, column.values, np.array(long.columns[first.at], object)[kept])
    return _traced(table, grid, rows, np.array(places)[which], how)


def _perhaps_apart(grid: Grid, family: Family, field: str) -> Note:
    names = [_called(grid, each.at) for each in family.members]
    if "[" not in field and any(split_bracket(name)[1] for name in names):
        field += " [cycles]"  # or else what is in the brackets would pass for the unit
    return Note(
        "assumed-shape",
        f"Columns {', '.join(map(repr, names))} are read as the lives of different specimens.",
        (
            "If they are, give ",
            Setting("columns", dict.fromkeys(names, field)),
            "; if only one is the life, name it, as in ",
            Setting("columns", {names[0]: field} | dict.fromkeys(names[1:], OTHER)),
            ".",
        ),
    )


def _refuse_shared_status(table: Table, lives: Array, cells: Array) -> None:
    """A runout that is noted once for a row of different lives could be any of them."""
    if "status" not in table:
        return
    marked = np.array([bool((form := written(cell)) and form.runout) for cell in cells])
    stopped = ~np.isin(table.columns["status"].values, ["", FAILED]) & ~marked
    differs = (table.rows[1:] == table.rows[:-1]) & (lives[1:] != lives[:-1])
    table.refuse(
        stopped & np.isin(table.rows, table.rows[1:][differs]),
        "one status stands for several different lives",
        code="unclear-status",
        advice="remove it, and write > before the life of each runout",
    )


def _as_text(cells: Cells) -> Sequence[str]:
    return list(map(Exact, texts(cells))) if isinstance(cells, np.ndarray) else cells


def _taken(grid: Grid, rows: Array, spent: Sequence[int]) -> Grid:
    """Spent columns are emptied and not removed, so that the others keep their numbers."""
    columns: list[Cells] = [
        [""] * len(rows)
        if at in spent
        else cells[rows]
        if isinstance(cells, np.ndarray)
        else [cells[row] for row in rows]
        for at, cells in enumerate(grid.columns)
    ]
    headers = ["" if at in spent else text for at, text in enumerate(grid.headers)]
    return replace(grid, headers=headers, columns=columns, rows=grid.rows[rows])


def _restated(
    grid: Grid, options: ReadingOptions, used: Sequence[int], meanings: Mapping[int, str]
) -> ReadingOptions:
    own = {
        name: meaning
        for name, meaning in options.columns.items()
        if column_position(grid.headers, name) not in used
    }
    return replace(options, columns=own | {str(at + 1): each for at, each in meanings.items()})


def _traced(table: Table, grid: Grid, rows: Array, sources: Array, how: str) -> Table:
    """Each specimen gets the name of its cell."""
    kept = np.isin(grid.rows[rows], table.rows)
    cells = [_cell(grid, row, at) for row, at in zip(table.rows, sources[kept], strict=True)]
    # The grid knows the columns of its first block only.
    for at in np.flatnonzero(block_numbers(table.rows)):
        cells[at] = f"row {table.rows[at]}"
    name = unused_name(CELL, [table])
    columns = {**table.columns, name: Column(name, "", np.array(cells, object), CELL)}
    note = Note(RESHAPED, f"{how} The column {name!r} says where each was read.")
    return replace(table, columns=columns, notes=(*table.notes, note))


def _cell(grid: Grid, row: int, at: int) -> str:
    place = grid.places[at] if grid.places else at
    place = at if place is None else place
    return cell_name(place + 1, row - 1) if grid.transposed else cell_name(row, place)
