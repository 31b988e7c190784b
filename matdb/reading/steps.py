"""From a file's bytes to a table, step by step."""

from collections.abc import Mapping
from typing import NamedTuple

from matdb.reading.columns import read_table
from matdb.reading.containers import sheet_of
from matdb.reading.layout import grid_of_sheet
from matdb.reading.options import ReadingOptions
from matdb.tables.table import Table


class FileContents(NamedTuple):
    table: Table
    metadata: Mapping[str, object]


def read_file(content: bytes, options: ReadingOptions) -> FileContents:
    sheet = sheet_of(content, options)
    grid, metadata = grid_of_sheet(sheet, options), sheet.metadata
    del sheet  # its rows are as large again as the grid's columns
    return FileContents(read_table(grid, options), metadata)
