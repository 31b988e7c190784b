"""One worksheet: its filled cells, and what the user sees of them besides their values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# Counting the blanks to the left of each row's last value.
MOST_CELLS = 100_000_000


@dataclass
class Page:
    """Rows are numbered from 1 and columns from 0.

    A cell is text, a float, or what `NumberFormat.shown` makes of a float.
    """

    name: str
    hidden: bool = False
    rows: list[list[Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    # Past MOST_CELLS, rows are only counted.
    cells: int = 0
    formatted: bool = False
    values_only: bool = False
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, list[int]] = field(default_factory=dict)
    # The formulas that have no saved value, by row and column.
    unsaved: dict[tuple[int, int], str] = field(default_factory=dict)

    def add(self, number: int, cells: Mapping[int, Any]) -> None:
        if not cells:
            return
        width = max(cells) + 1
        self.cells += width
        if self.cells <= MOST_CELLS:
            row = list(cells.values()) if len(cells) == width else [""] * width
            for column, cell in cells.items():
                row[column] = cell
            self.rows.append(row)
            self.numbers.append(number)

    def strike(self, number: int, column: int) -> None:
        self.struck.setdefault(number, []).append(column)


def without_struck(runs: list[tuple[str, bool]]) -> tuple[str, bool]:
    """A cell's text, and whether any is struck. What is struck beside a correction is dropped."""
    standing = "".join(text for text, struck in runs if not struck).strip()
    whole = "".join(text for text, _ in runs).strip()
    return standing or whole, standing != whole
