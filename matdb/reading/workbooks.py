"""xlsx, xls and ods workbooks."""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from fitting.core.errors import DataError
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import CellRange
from matdb.reading.headers import read_header
from matdb.reading.numbers import Exact
from matdb.reading.sheet import MOST_COLUMNS, MOST_LINES, Sheet, check_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "the workbook cannot be opened: it is damaged, protected by a password, or has stray cells very far out"
# The time that the reader is given: to start, and then for each byte.
_START_SECONDS, _BYTES_PER_SECOND = 20, 2e6
_ROWS_WITH_HEADERS, _SAMPLE_ROWS = 50, 200
_FEWEST_ROWS_OF_A_TABLE = 3


class _Worksheet(NamedTuple):
    """`cells` is empty if the sheet is too large to read."""

    rows: int
    columns: int
    cells: list[list[Any]]
    merged: list[tuple[int, int, int, int]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def sheet_of_workbook(content: bytes, chosen: str | int | None) -> Sheet:
    sheets = _sheets(content)
    name = _choose(sheets, None if chosen is None else str(chosen))
    rows, columns, cells, merged = sheets[name]
    check_size(rows=rows, columns=columns)
    kept = {
        number: texts for number, row in enumerate(cells, 1) if any(texts := tuple(map(_text, row)))
    }
    ranges = [CellRange(*each) for each in merged]
    return Sheet(list(kept.values()), list(kept), f"sheet {name!r}", merged=ranges)


def _sheets(content: bytes) -> dict[str, _Worksheet]:
    size = len(content)
    if content.startswith(_ZIP):
        try:
            size = sum(
                member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()
            )
        except (zipfile.BadZipFile, ValueError, RuntimeError, OSError) as error:
            raise DataError(_DAMAGED, code="damaged") from error
    check_size(size=size)
    worker = [
        sys.executable,
        "-P",
        str(Path(__file__).with_name("workbook_worker.py")),
        str(MOST_LINES),
        str(MOST_COLUMNS),
    ]
    try:
        done = subprocess.run(
            worker,
            input=content,
            capture_output=True,
            check=True,
            timeout=_START_SECONDS + size / _BYTES_PER_SECOND,
        )
    except subprocess.SubprocessError as error:
        raise DataError(_DAMAGED, code="damaged") from error
    return {name: _Worksheet(**sheet) for name, sheet in pickle.loads(done.stdout).items()}


def _choose(sheets: dict[str, _Worksheet], chosen: str | None) -> str:
    names = list(sheets)
    if chosen is None:
        filled = [name for name in names if sheets[name].rows]
        headed = [name for name in filled if _has_headers(sheets[name].cells)]
        # A sheet with numbers but no known headers may be the one that is meant.
        others = [
            name for name in filled if name not in headed and _has_numbers(sheets[name].cells)
        ]
        if len(filled) == 1 or (len(headed) == 1 and not others):
            return (headed or filled)[0]
        if not filled:
            raise DataError("the workbook is empty", code="no-table")
    elif chosen in names:
        return chosen
    elif chosen.isdecimal() and 1 <= int(chosen) <= len(names):
        return names[int(chosen) - 1]
    advice = (f"choose from {', '.join(map(repr, names))} with ", Setting("sheet"))
    if chosen is None:
        raise DataError("the workbook has several sheets", code="ambiguous-table", advice=advice)
    raise DataError(f"there is no sheet {chosen!r}", code="no-table", advice=advice)


def _has_headers(rows: list[list[Any]]) -> bool:
    return any(
        sum(isinstance(c, str) and read_header(c.strip()).known for c in row) > 1
        for row in rows[:_ROWS_WITH_HEADERS]
    )


def _has_numbers(rows: list[list[Any]]) -> bool:
    return (
        not rows
        or sum(sum(type(cell) in (int, float) for cell in row) > 1 for row in rows[:_SAMPLE_ROWS])
        >= _FEWEST_ROWS_OF_A_TABLE
    )


def _text(cell: object) -> str:
    return Exact(repr(cell).removesuffix(".0")) if type(cell) is float else str(cell).strip()
