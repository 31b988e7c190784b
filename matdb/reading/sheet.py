"""Rows of cells, as any container gives them, and the limits on their size."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from fitting.core.errors import DataError
from fitting.core.notes import Note
from matdb.reading.cell_ranges import CellRange

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 2_000_000, 1000, 500_000_000
# Room for the titles, headers and footnotes around the largest table.
MOST_LINES = MOST_ROWS + 1000


@dataclass(frozen=True)
class Appearance:
    """What a workbook shows besides its values. Rows are numbered from 1, and columns from 0."""

    hidden_rows: Collection[int] = frozenset()
    hidden_columns: Collection[int] = frozenset()
    # For each row, the columns that are struck through, wholly or in part.
    struck: Mapping[int, Sequence[int]] = field(default_factory=dict)
    # The formulas that have no saved value, by row and column. Their cells are blank.
    unsaved: Mapping[tuple[int, int], str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells are stripped, blank rows are gone, and `numbers` are the rows as an editor shows them."""

    rows: Sequence[Sequence[str]]
    numbers: Sequence[int]
    described_as: str
    delimiter: str | None = None
    metadata: Mapping[str, object] = field(default_factory=dict)
    # In a workbook, each merged range. Its value stands in its first cell.
    merged: Sequence[CellRange] = ()
    appearance: Appearance = field(default_factory=Appearance)


def check_size(*, rows: int = 0, columns: int = 0, size: int = 0) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"it holds {size / 1e6:,.0f} MB, over the limit of {MOST_BYTES // 10**6} MB",
            code="too-large",
        )
    if rows > MOST_LINES:
        raise DataError(f"it has over {MOST_ROWS:,} rows, which is the limit", code="too-large")
    if columns > MOST_COLUMNS:
        raise DataError(
            f"it has {columns:,} columns, over the limit of {MOST_COLUMNS:,}", code="too-large"
        )
