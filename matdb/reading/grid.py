"""A table as headers and cells, before anything is made of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note
from matdb.reading.numbers import Exact
from matdb.reading.sheet import check_size

if TYPE_CHECKING:
    import pandas as pd

Cells = Sequence[str] | Array


@dataclass(frozen=True, eq=False)
class Grid:
    """Each column is stripped text, or floats where the source already had numbers."""

    headers: list[str]
    columns: list[Cells]
    rows: Array
    described_as: str = ""
    delimiter: str | None = None
    titles: str = ""
    notes: tuple[Note, ...] = ()
    # For each column, its position on the sheet, or None if it was made from a title.
    # Empty if the columns are the sheet's own, from the first on.
    places: Sequence[int | None] = ()
    # Whether the sheet's rows are the columns here. `rows` then number its columns from 1.
    transposed: bool = False


def texts(cells: Cells) -> Sequence[str]:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return ["" if np.isnan(cell) else f"{cell:.15g}" for cell in cells]
    return list(cells) if isinstance(cells, np.ndarray) else cells


def padded_columns(
    headers: Sequence[str], rows: Sequence[Sequence[str]]
) -> tuple[list[str], list[Cells]]:
    """As many headers as columns, and every column as long as the rows are many."""
    columns: list[Cells] = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (len(headers) - len(columns))
    return [*headers, *[""] * (len(columns) - len(headers))], columns


def filled_down(values: Array, blank: Array) -> Array:
    """Each blank takes the nearest value above it."""
    return np.asarray(values[np.maximum.accumulate(np.where(blank, 0, np.arange(len(values))))])


def grid_of_frame(frame: "pd.DataFrame") -> Grid:
    if frame.empty:
        raise DataError("the table is empty: it needs a row for each specimen", code="no-table")
    check_size(rows=frame.shape[0], columns=frame.shape[1])
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[Cells] = []
    for _, series in frame.items():
        if series.dtype.kind in "fiu":
            columns.append(series.to_numpy(float, na_value=np.nan, copy=True))
        else:
            cells = zip(series.tolist(), series.isna().tolist(), strict=True)
            columns.append(
                [
                    "" if blank else Exact(c) if isinstance(c, float) else str(c).strip()
                    for c, blank in cells
                ]
            )
    headers = [
        " ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in frame.columns
    ]
    return Grid(
        [header.strip() for header in headers], columns, np.arange(1, len(frame) + 1), "a DataFrame"
    )
