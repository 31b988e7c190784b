"""A file or DataFrame as headers and cells, before anything is made of them."""

import codecs
import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fitting.arrays import Array
from fitting.errors import DataError
from fitting.notes import name_rows

if TYPE_CHECKING:
    import pandas as pd

Cells = Sequence[str] | Array


@dataclass(frozen=True, eq=False)
class Grid:
    """Each column is stripped text, or floats where the source already had numbers."""

    headers: list[str]
    columns: list[Cells]
    rows: Array


def grid_of_csv(content: bytes) -> Grid:
    reader = csv.reader(io.StringIO(_decoded(content), newline=""), strict=True)
    records, numbers = [], []
    try:
        for number, record in enumerate(reader, 1):
            if any(cell.strip() for cell in record):
                records.append(record)
                numbers.append(number)
    except csv.Error as error:
        raise DataError(f"line {reader.line_num} is not valid CSV: {error}") from error
    if len(records) < 2:
        raise DataError("the table is empty: it needs a header row and a row for each specimen")
    headers, body, rows = [cell.strip() for cell in records[0]], records[1:], np.array(numbers[1:])
    if len(headers) == 1:
        raise DataError(
            f"the header row, {headers[0][:60]!r}, has one column; save the table as comma-separated CSV"
        )
    ragged = np.array([len(record) != len(headers) for record in body])
    if ragged.any():
        raise DataError(
            f"{name_rows(rows[ragged])}: the number of cells is not the header's {len(headers)}; "
            "a comma inside a number or a note must be in quotes"
        )
    return Grid(
        headers, [[record[i].strip() for record in body] for i in range(len(headers))], rows
    )


def grid_of_frame(frame: "pd.DataFrame") -> Grid:
    if frame.empty:
        raise DataError("the table is empty: it needs a row for each specimen")
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns: list[Cells] = []
    for _, series in frame.items():
        if series.dtype.kind in "fiu":
            columns.append(series.to_numpy(float, na_value=np.nan, copy=True))
        else:
            blanks = series.isna().tolist()
            columns.append(
                ["" if b else str(c).strip() for c, b in zip(series.tolist(), blanks, strict=True)]
            )
    return Grid(
        [str(header).strip() for header in frame.columns], columns, np.arange(1, len(frame) + 1)
    )


def _decoded(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise DataError("this is not UTF-8 text; save the table as CSV in UTF-8") from error
    if "\0" in text:
        raise DataError("this is not a text file; save the table as CSV in UTF-8")
    return text
