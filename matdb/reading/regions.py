"""A part of a sheet that knows where it lies."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from matdb.reading.cell_ranges import CellRange
from matdb.reading.headings import Row


class Region(NamedTuple):
    """Rows that are not blank, their numbers, and the sheet's column of their first cells."""

    rows: Sequence[Row]
    numbers: Sequence[int]
    left: int = 0

    def part(self, start: int, end: int | None = None) -> "Region":
        return Region(self.rows[start:end], self.numbers[start:end], self.left)

    def picked(self, positions: Sequence[int]) -> "Region":
        return Region(
            [self.rows[at] for at in positions], [self.numbers[at] for at in positions], self.left
        )

    def columns(self, start: int, end: int | None = None) -> "Region":
        return _without_blanks(
            (row[start:end] for row in self.rows), self.numbers, self.left + start
        )

    def blanked(self, start: int, end: int) -> "Region":
        """Without these columns; the others stay where they are."""
        rows = (
            (*row[:start], *[""] * (end - start), *row[end:]) if row[end:] else row[:start]
            for row in self.rows
        )
        return _without_blanks(rows, self.numbers, self.left)

    def trimmed(self) -> "Region":
        """Without blank columns on its left."""
        if not self.rows or any(row[0] for row in self.rows):
            return self
        return self.columns(min(filled(row)[0] for row in self.rows))

    def transposed(self) -> "Region":
        """Its rows are then numbered as the sheet's columns, from 1."""
        by_number = dict(zip(self.numbers, self.rows, strict=True))
        rows = [by_number.get(n, ()) for n in range(self.numbers[0], self.numbers[-1] + 1)]
        columns = list(zip_longest(*rows, fillvalue=""))
        numbers = range(self.left + 1, self.left + 1 + len(columns))
        return _without_blanks(columns, numbers, self.numbers[0] - 1)

    def extent(self) -> CellRange:
        used = [at for at, cells in enumerate(zip_longest(*self.rows)) if any(cells)]
        return CellRange(
            self.numbers[0], self.left + used[0], self.numbers[-1], self.left + used[-1]
        )

    def text(self) -> str:
        return " ".join(cell for row in self.rows for cell in row if cell)


def filled(row: Row) -> list[int]:
    return [at for at, cell in enumerate(row) if cell]


def lead(row: Row) -> str:
    return next(cell for cell in row if cell)


def cell_at(row: Row, at: int) -> str:
    return row[at] if at < len(row) else ""


def flipped(cells: CellRange) -> CellRange:
    """The same cells of the transposed sheet."""
    return CellRange(
        cells.first_column + 1, cells.first_row - 1, cells.last_column + 1, cells.last_row - 1
    )


def _without_blanks(rows: Iterable[Row], numbers: Sequence[int], left: int) -> Region:
    kept = {number: row for number, row in zip(numbers, rows, strict=True) if any(row)}
    return Region(list(kept.values()), list(kept), left)
