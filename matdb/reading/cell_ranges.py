"""Cells and ranges, as a spreadsheet names them."""

from string import ascii_uppercase
from typing import NamedTuple


class CellRange(NamedTuple):
    """Rows are numbered from 1, as an editor shows them; columns are positions from 0. Ends count."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int

    def __str__(self) -> str:
        first = cell_name(self.first_row, self.first_column)
        last = cell_name(self.last_row, self.last_column)
        return first if first == last else f"{first}:{last}"


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def column_letters(column: int) -> str:
    higher, last = divmod(column, len(ascii_uppercase))
    return (column_letters(higher - 1) if higher else "") + ascii_uppercase[last]
