"""Rows of cells, as any container gives them, and the limits on their size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fitting.core.errors import DataError
from matdb.reading.cell_ranges import CellRange

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 2_000_000, 1000, 500_000_000
# Room for the titles, headers and footnotes around the largest table.
MOST_LINES = MOST_ROWS + 1000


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
