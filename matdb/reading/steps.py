"""From a file's bytes to a table, step by step."""

from collections.abc import Mapping
from typing import NamedTuple

from fitting.core.errors import DataError
from matdb.reading.appearance import explained, read_as_seen, refuse_errors_as_comments
from matdb.reading.containers import sheet_of
from matdb.reading.footnotes import with_footnotes_read
from matdb.reading.grid import Grid
from matdb.reading.layout import grid_of_sheet
from matdb.reading.options import ReadingOptions
from matdb.reading.own_numbers import with_own_numbers
from matdb.reading.shapes import read_grid
from matdb.reading.unplaced_life import refuse_unplaced_life
from matdb.tables.table import Table

_ROWS_ARE_COLUMNS = " (the specimens stand in columns, so row 2 means column B, and so on)"


class FileContents(NamedTuple):
    table: Table
    metadata: Mapping[str, object]


def read_file(content: bytes, options: ReadingOptions) -> FileContents:
    sheet = sheet_of(content, options)
    seen, metadata = sheet.appearance, sheet.metadata
    transposed = False
    try:
        grid = grid_of_sheet(sheet, options)
        transposed = grid.transposed
        refuse_errors_as_comments(sheet, grid)
        del sheet  # its rows are as large again as the grid's columns
        table = read_as_seen(grid, seen, options, lambda rest: read_new_table(rest, options))
    except DataError as error:
        if transposed and error.code in ("bad-cell", "unclear-status"):
            raise explained(error.within(after=_ROWS_ARE_COLUMNS), seen) from None
        raise explained(error, seen) from None
    return FileContents(with_own_numbers(table), metadata)


def read_new_table(grid: Grid, options: ReadingOptions) -> Table:
    """With the questions that only a first reading asks."""
    table = read_grid(with_footnotes_read(grid, options), options)
    refuse_unplaced_life(table, grid.headers, options.columns)
    return table
