"""Reads the cells of a grid into a table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES, TOTAL_STRAINS
from fitting.core.notes import Note, name_rows
from fitting.core.stress_cycle import MEASURES, STRESSES
from matdb.reading.grid import Cells, Grid, filled_down, texts
from matdb.reading.headers import Header, read_header
from matdb.reading.naming import column_position, name_columns
from matdb.reading.number_columns import read_numbers
from matdb.reading.numbers import NumberColumn
from matdb.reading.options import ReadingOptions
from matdb.reading.other_loads import with_other_load
from matdb.reading.plus_minus import without_plus_minus
from matdb.reading.status import read_status
from matdb.reading.stress_ratio import defines_cycle, refuse_overlooked_ratio, stated_ratio
from matdb.reading.summary_rows import without_summaries
from matdb.tables.faults import spread, with_faults
from matdb.tables.fields import LOAD, NUMERIC_FIELDS, STRAINS
from matdb.tables.loads import as_load, dimension_of, staircase_at_its_ratio
from matdb.tables.table import Column, Fault, Table

_BLANK_SHARE_OF_GROUPS = 0.25
_SAMPLED_LABELS = 50


def read_table(
    grid: Grid,
    options: ReadingOptions,
    as_before: Callable[[str], Header] | None = None,
    earlier: Table | None = None,
) -> Table:
    """For a table that was read `earlier`, `as_before` gives the headers. It keeps its rows."""
    headers, notes = name_columns(grid.headers, options.columns, as_before or read_header)
    called_load = any(read_header(text).name == LOAD for text in grid.headers)
    headers, load, passed_over = with_other_load(grid, headers, options, earlier)
    notes += passed_over
    dimensions = NUMERIC_FIELDS | dict.fromkeys(STRESSES, dimension_of(load))
    if as_before is None:
        grid = without_summaries(grid, headers, notes)
    grid, headers, about_zero = without_plus_minus(grid, headers)
    _refuse_split_thousands(grid, headers)
    numeric = {
        at: each
        for at, each in enumerate(headers)
        if each.known and each.name in (*NUMERIC_FIELDS, LOAD)
    }
    faults: list[Fault] = []
    parsed = read_numbers(
        grid, numeric, options, dimensions, faults if options.defer_faults else None
    )
    columns, marked = {}, np.zeros(len(grid.rows), bool)
    for at, (header, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        if at in parsed:
            marked |= parsed[at].runouts
            values, unit = parsed[at].values, header.unit or parsed[at].unit
        elif grid.headers[at] or header.known or any(texts(cells)):
            is_title = bool(grid.places and grid.places[at] is None)
            values, unit = _label(cells, header.known or is_title), header.unit
        else:
            continue
        columns[header.name] = Column(
            header.name, unit, values, grid.headers[at] or f"column {at + 1}", header.bare
        )
    notes += _fill_groups(
        columns, {h.name: grid.columns[at] for at, h in numeric.items()}, grid.rows
    )
    unstated = options.stress_ratio is None or options.ratio_is_default
    if about_zero and unstated and not defines_cycle(columns):
        refuse_overlooked_ratio(columns, grid)
        columns["stress_ratio"] = Column("stress_ratio", "", np.full(len(grid.rows), -1.0), "±")
    unneeded = options.ratio_is_default and defines_cycle(columns)
    if options.stress_ratio is None or unneeded:
        refuse_overlooked_ratio(columns, grid)
    else:
        columns["stress_ratio"] = stated_ratio(columns, options.stress_ratio, len(grid.rows))
    stated = {
        headers[column_position(grid.headers, h, "runout_when")].name: values
        for h, values in options.runout_when.items()
    }
    table = Table(columns, grid.rows, (*grid.notes, *notes), grid.described_as, tuple(faults))
    named = {headers[column_position(grid.headers, h)].name for h in options.columns}
    if options.defer_faults:
        table = _status_of_sound_rows(table, marked, stated, named)
    else:
        table = read_status(table, marked, stated, named, earlier)
    table = as_load(table, load)
    return staircase_at_its_ratio(table) if called_load and not load.is_ratio else table


def _status_of_sound_rows(
    table: Table, marked: Array, stated: Mapping[str, Sequence[str]], named: set[str]
) -> Table:
    def read(each: Table) -> Table:
        return read_status(each.sound_part(), marked[each.sound], stated, named)

    try:
        return read_status(table, marked, stated, named)
    except DataError:
        table = with_faults(table, read)
    part, columns = read(table), dict(table.columns)
    if status := part.columns.get("status"):
        columns["status"] = replace(status, values=spread(status.values, table.sound, ""))
    return replace(table, columns=columns, notes=part.notes)


def _refuse_split_thousands(grid: Grid, headers: Sequence[Header]) -> None:
    """An unquoted 45,000 can fill a spare column so neatly that no row is too long."""
    for at, (life, after) in enumerate(pairwise(headers) if grid.delimiter == "," else ()):
        if life.known and life.name in LIVES and not after.known and "000" in grid.columns[at + 1]:
            split = [
                len(a) < 4 and len(b) == 3 and b.isdecimal()
                for a, b in zip(*grid.columns[at : at + 2], strict=True)
            ]
            if any(split):
                raise DataError(
                    f"{name_rows(grid.rows[split])}: a comma in the life has split it over two cells",
                    code="bad-cell",
                    advice="put it in quotes",
                )


def _label(cells: Cells, is_text: bool) -> Array:
    """Numbers if they all are; but labels such as 007, or 1.1 beside 1.10, would change as numbers."""
    if isinstance(cells, np.ndarray):
        return (
            cells if not is_text and not np.isinf(cells).any() else np.array(texts(cells), object)
        )
    seen = list(dict.fromkeys(cells))
    if (
        not is_text
        and not any(re.match(r"0\d|\d{16}", cell) for cell in seen)
        and any(cell[:1].isdigit() or cell[:1] == "-" for cell in seen[:_SAMPLED_LABELS])
    ):
        column = NumberColumn(seen)
        parsed = column.parse(column.evidence or ".")
        known = parsed.values[~np.isnan(parsed.values)]
        clear = not (
            parsed.bad.any()
            or parsed.runouts.any()
            or parsed.unit
            or "," in (column.doubtful or "")
        )
        if clear and 0 < len(known) == len(set(known)):
            lookup = dict(zip(seen, parsed.values, strict=True))
            return np.array([lookup[cell] for cell in cells])
    return np.array(
        [str(cell) for cell in cells] if any(type(cell) is not str for cell in seen) else cells,
        object,
    )


def _fill_groups(columns: dict[str, Column], cells: Mapping[str, Cells], rows: Array) -> list[Note]:
    """A load written once for each group: many blanks, and never the same value twice running."""
    strained = any(name in columns for name in STRAINS)
    loads = (
        [name for name in (*TOTAL_STRAINS, "stress_ratio") if name in columns]
        if strained
        else [n for n in MEASURES if n in columns]
    )
    if not any(name in columns for name in LIVES):
        return []
    written = {name: ~np.isnan(columns[name].values) for name in loads}
    entered = np.column_stack([np.zeros(len(rows)), *(columns[name].values for name in loads)])
    empty = {
        name: np.array([not cell for cell in texts(cells[name])])
        for name in loads
        if not written[name].all()
    }
    if len(loads) > 2:
        # With measures to spare, a blank may just be one that this row does without.
        bare = ~np.any([written[name] for name in loads if name != "stress_ratio"], axis=0)
        empty = {name: blank & bare for name, blank in empty.items()}
    notes = []
    for name, blank in empty.items():
        shown = entered[written[name]]
        # Specimens that come from one row of the file share its load.
        same = np.all(shown[1:] == shown[:-1], axis=1) & (np.diff(rows[written[name]]) != 0)
        repeats = name != "stress_ratio" and same.any()
        if blank.mean() >= _BLANK_SHARE_OF_GROUPS and written[name][0] and not repeats:
            columns[name] = replace(columns[name], values=filled_down(columns[name].values, blank))
            notes.append(
                Note(
                    "filled-down",
                    f"{name} is blank in {name_rows(rows[blank])}, and is taken from the row above.",
                )
            )
    return notes
