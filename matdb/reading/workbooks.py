"""xlsx, xls and ods workbooks."""

import io
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from fitting.core.errors import DataError
from matdb.reading.headers import read_header
from matdb.reading.numbers import Exact
from matdb.reading.sheet import MOST_COLUMNS, MOST_LINES, Sheet, check_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "the workbook cannot be opened: it is damaged, protected by a password, or has stray cells very far out"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def sheet_of_workbook(content: bytes, chosen: str | int | None) -> Sheet:
    sheets = _sheets(content)
    name = _choose(sheets, None if chosen is None else str(chosen))
    rows, columns, cells = sheets[name]
    check_size(rows=rows, columns=columns)
    kept = {
        number: texts for number, row in enumerate(cells, 1) if any(texts := tuple(map(_text, row)))
    }
    return Sheet(list(kept.values()), list(kept), f"sheet {name!r}")


def _sheets(content: bytes) -> dict[str, Any]:
    size = len(content)
    if content.startswith(_ZIP):
        try:
            size = sum(
                member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()
            )
        except (zipfile.BadZipFile, ValueError, RuntimeError, OSError) as error:
            raise DataError(_DAMAGED) from error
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
            worker, input=content, capture_output=True, check=True, timeout=20 + size / 2e6
        )
    except subprocess.SubprocessError as error:
        raise DataError(_DAMAGED) from error
    return dict(pickle.loads(done.stdout))


def _choose(sheets: dict[str, Any], chosen: str | None) -> str:
    names = list(sheets)
    if chosen is None:
        filled = [name for name in names if sheets[name][0]]
        headed = [name for name in filled if _has_headers(sheets[name][2])]
        # A sheet with numbers but no known headers may be the one that is meant.
        others = [name for name in filled if name not in headed and _has_numbers(sheets[name][2])]
        if len(filled) == 1 or (len(headed) == 1 and not others):
            return (headed or filled)[0]
        if not filled:
            raise DataError("the workbook is empty")
    elif chosen in names:
        return chosen
    elif chosen.isdecimal() and 1 <= int(chosen) <= len(names):
        return names[int(chosen) - 1]
    problem = (
        "the workbook has several sheets" if chosen is None else f"there is no sheet {chosen!r}"
    )
    raise DataError(f"{problem}; choose from {', '.join(map(repr, names))} with --sheet")


def _has_headers(rows: list[list[Any]]) -> bool:
    return any(
        sum(isinstance(c, str) and read_header(c.strip()).known for c in row) > 1
        for row in rows[:50]
    )


def _has_numbers(rows: list[list[Any]]) -> bool:
    return (
        not rows
        or sum(sum(type(cell) in (int, float) for cell in row) > 1 for row in rows[:200]) > 2
    )


def _text(cell: object) -> str:
    return Exact(repr(cell).removesuffix(".0")) if type(cell) is float else str(cell).strip()
