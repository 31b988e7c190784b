"""xlsx, xls and ods workbooks."""

import io
import pickle
import subprocess
import sys
import zipfile
from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.reading.cell_ranges import CellRange
from matdb.reading.headers import read_header
from matdb.reading.numbers import Exact
from matdb.reading.options import if_stored
from matdb.reading.sheet import MOST_COLUMNS, Appearance, Sheet, check_size
from matdb.reading.shown_numbers import write_formatted
from matdb.workbook_files import worker
from matdb.workbook_files.page import MOST_CELLS, Page

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = "the workbook cannot be opened: it is damaged or protected by a password"
# The time that the reader is given: to start, and then for each byte.
_START_SECONDS, _BYTES_PER_SECOND = 20, 2e6
_ROWS_WITH_HEADERS, _SAMPLE_ROWS = 50, 200
_FEWEST_ROWS_OF_A_TABLE = 3
_SPARE_COLUMNS = 20


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def sheet_of_workbook(
    content: bytes, chosen: str | int | None, columns: Mapping[str, str] | None = None
) -> Sheet:
    """`columns` is what the user says they are, which may bear on how a format is meant."""
    page, notes = _choose(_pages(content), None if chosen is None else str(chosen))
    _check_extent(page)
    if page.formatted:
        notes += write_formatted(page, columns or {})
    if page.values_only:
        message = "Formats, error values and hidden rows cannot be seen in this kind of workbook."
        notes.append(Note("unread-formats", message, "Save it as xlsx to have them read."))
    width = _usual_width(page.rows)
    kept = {
        number: texts + ("",) * (width - len(texts))
        for number, row in zip(page.numbers, page.rows, strict=True)
        if any(texts := tuple(map(_text, row)))
    }
    last_row = max(kept, default=0)
    merged = [
        CellRange(top, left, min(bottom, last_row), min(right, max(left, width - 1)))
        for top, left, bottom, right in page.merged
        if top <= last_row
    ]
    appearance = Appearance(
        page.hidden_rows & kept.keys(), page.hidden_columns, page.struck, page.unsaved, tuple(notes)
    )
    return Sheet(
        list(kept.values()),
        list(kept),
        f"sheet {page.name!r}",
        merged=merged,
        appearance=appearance,
    )


def _check_extent(page: Page) -> None:
    if page.cells > MOST_CELLS:
        raise DataError(
            f"the rows of sheet {page.name!r} span over {MOST_CELLS:,} cells, which is the limit",
            code="too-large",
        )
    wide = (row for row in page.rows if len(row) > MOST_COLUMNS)
    check_size(rows=len(page.rows), columns=max((len(r) - r.count("") for r in wide), default=0))


def _usual_width(rows: list[list[Any]]) -> int:
    """Rows are made equally long, but not as long as one that holds a stray cell far out."""
    widths = sorted(map(len, rows)) or [0]
    near = 2 * widths[(len(widths) - 1) // 2] + _SPARE_COLUMNS
    return widths[bisect_right(widths, near) - 1]


def _pages(content: bytes) -> list[Page]:
    size = len(content)
    if content.startswith(_ZIP):
        try:
            size = sum(
                member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()
            )
        except (zipfile.BadZipFile, ValueError, RuntimeError, OSError) as error:
            raise DataError(_DAMAGED, code="damaged") from error
    check_size(size=size)
    command = [sys.executable, "-P", worker.__file__]
    try:
        done = subprocess.run(
            command,
            input=content,
            capture_output=True,
            check=True,
            timeout=_START_SECONDS + size / _BYTES_PER_SECOND,
        )
    except subprocess.SubprocessError as error:
        raise DataError(_DAMAGED, code="damaged") from error
    return [Page(**page) for page in pickle.loads(done.stdout)]


def _choose(pages: list[Page], chosen: str | None) -> tuple[Page, list[Note]]:
    names = [repr(page.name) + (" (hidden)" if page.hidden else "") for page in pages]
    advice = (f"choose from {', '.join(names)} with ", Setting("sheet"))
    if chosen is not None:
        named = [page for page in pages if page.name == chosen]
        if not named and not (chosen.isdecimal() and 1 <= int(chosen) <= len(pages)):
            raise DataError(f"there is no sheet {chosen!r}", code="no-table", advice=advice)
        return named[0] if named else pages[int(chosen) - 1], []
    filled = [page for page in pages if page.cells or page.unsaved]
    if not filled:
        raise DataError("the workbook is empty", code="no-table")
    visible = [page for page in filled if not page.hidden]
    hidden = [page for page in filled if page.hidden]
    headed = [page for page in visible if _has_headers(page.rows)]
    # A sheet with numbers but no known headers may be the one that is meant.
    others = [page for page in visible if not _has_headers(page.rows) and _has_numbers(page.rows)]
    if len(headed) == 1 and not others:
        rivals = [page for page in hidden if _has_headers(page.rows)]
        return headed[0], [_hidden_rival(headed[0], rivals[0])] if rivals else []
    if len(filled) == 1 and visible:
        return visible[0], []
    if hidden and not headed and not others:
        message = "no visible sheet holds a table, but a hidden one may"
        raise DataError(message, code="ambiguous-table", advice=advice)
    raise DataError("the workbook has several sheets", code="ambiguous-table", advice=advice)


def _hidden_rival(read: Page, hidden: Page) -> Note:
    return Note(
        "hidden-sheet",
        f"Sheet {read.name!r} is read, but the hidden sheet {hidden.name!r} holds a table too.",
        (
            "Give ",
            Setting("sheet", read.name),
            " or ",
            Setting("sheet", hidden.name),
            ".",
            if_stored(),
        ),
    )


def _has_headers(rows: list[list[Any]]) -> bool:
    return any(
        sum(isinstance(c, str) and read_header(c.strip()).known for c in row) > 1
        for row in rows[:_ROWS_WITH_HEADERS]
    )


def _has_numbers(rows: list[list[Any]]) -> bool:
    return (
        not rows
        or sum(
            sum(type(cell) in (int, float, tuple) for cell in row) > 1
            for row in rows[:_SAMPLE_ROWS]
        )
        >= _FEWEST_ROWS_OF_A_TABLE
    )


def _text(cell: object) -> str:
    if type(cell) is float:
        return Exact(repr(cell).removesuffix(".0"))
    return cell if type(cell) is Exact else str(cell).strip()
