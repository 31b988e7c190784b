"""Cells and ranges, as a spreadsheet names them."""

import re
from string import ascii_uppercase
from typing import NamedTuple

from fitting.core.errors import UsageError
from fitting.core.wording import Setting

_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,8})?:([A-Z]{1,3})([1-9][0-9]{0,8})?")
_NO_LAST_ROW = 10**9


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


def parse_range(text: str) -> CellRange:
    """B3:F40; or B3:F, which runs to the last row; or B:F."""
    if match := _RANGE.fullmatch(re.sub(r"[$\s]", "", str(text)).upper()):
        found = CellRange(
            int(match[2] or 1),
            _position(match[1]),
            int(match[4] or _NO_LAST_ROW),
            _position(match[3]),
        )
        if found.first_row <= found.last_row and found.first_column <= found.last_column:
            return found
    raise UsageError(
        (Setting("range"), f": {text!r} is not a range of cells"),
        code="bad-value",
        advice="give the top left cell and then the bottom right, as in B3:F40, or B3:F to go to the last row",
    )


def enclosing(ranges: list[CellRange]) -> CellRange:
    tops, lefts, bottoms, rights = zip(*ranges, strict=True)
    return CellRange(min(tops), min(lefts), max(bottoms), max(rights))


def _position(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * len(ascii_uppercase) + ascii_uppercase.index(letter) + 1
    return number - 1
