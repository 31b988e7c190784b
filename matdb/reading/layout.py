"""Finds the table on a sheet: its header, its rows, and what around it is not data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from matdb.reading.grid import Grid, padded_columns
from matdb.reading.headers import read_header
from matdb.reading.headings import ENOUGH_KNOWN, Heading, Row, best_headers, is_data
from matdb.reading.numbers import looks_numeric
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import MOST_ROWS, Sheet, check_size
from matdb.reading.vocabulary import is_summary, key, words
from matdb.tables.fields import NUMERIC_FIELDS

_SEARCHED_ROWS = 300
_DIGITS = frozenset("0123456789-+.>")
_EMPTY = "the table is empty: it needs a row for each specimen"


class _Start(NamedTuple):
    """A run of data. Its header is the rows from `top` to just above `first`."""

    top: int
    first: int
    heading: Heading
    length: int


class _Body(NamedTuple):
    """The specimens with their row numbers, and the numbers of other rows by why they are not."""

    rows: list[Row]
    numbers: list[int]
    skipped: dict[str, list[int]]


def grid_of_sheet(sheet: Sheet, options: ReadingOptions) -> Grid:
    start = _find_header(sheet.rows[:_SEARCHED_ROWS])
    top, first, headers = start.top, start.first, start.heading.headers
    header_rows = sheet.rows[top:first]
    numeric = [at for at, text in enumerate(headers) if read_header(text).name in NUMERIC_FIELDS]
    rows, numbers, skipped = _body(sheet, first, header_rows, numeric)
    _refuse_spill(sheet, rows, numbers, len(headers))
    headers, columns = padded_columns(headers, rows)
    above = list(zip(sheet.numbers[:top], sheet.rows[:top], strict=True))
    if stray := [number for number, row in above if _is_stray(row, rows[0])]:
        raise DataError(
            f"{name_rows(stray)}: numbers above the header look like specimens",
            code="ambiguous-table",
            advice="move them, or start the row with #",
        )
    notes = [
        Note("skipped-rows", f"Not read as specimens: {name_rows(each)} ({why}).")
        for why, each in skipped.items()
    ]
    aside = {number for each in skipped.values() for number in each} | {
        number for number, _ in above
    }
    titles = " ".join(
        " ".join(row)
        for number, row in zip(sheet.numbers, sheet.rows, strict=True)
        if number in aside
    )
    return Grid(
        headers,
        columns,
        np.array(numbers),
        sheet.described_as,
        sheet.delimiter,
        titles,
        tuple(notes),
    )


def _is_stray(row: Row, specimen: Row) -> bool:
    pattern = [looks_numeric(cell) for cell in specimen]
    return (
        sum(pattern) > 1
        and not row[0].startswith("#")
        and [looks_numeric(cell) for cell in row] == pattern
    )


def _find_header(rows: Sequence[Row]) -> _Start:
    kinds = ["note" if _is_remark(row) else "data" if is_data(row) else "text" for row in rows]
    starts, block, since = list[_Start](), list[int](), None
    for at, kind in enumerate(kinds):
        if kind == "text":
            block = [at] if since is not None else [*block, at]
            since = None
        elif kind == "data" and since is None:
            since = at
            heading = best_headers([rows[i] for i in block], lambda text: read_header(text).known)
            end = next((i for i in range(at, len(kinds)) if kinds[i] == "text"), len(kinds))
            top, first = (block[-heading.depth], block[-1] + 1) if heading.depth else (at, at)
            starts.append(_Start(top, first, heading, length=end - at))
    if not starts and len(rows) < 2:
        raise DataError(_EMPTY, code="no-table")
    if not starts:
        raise DataError(
            "no rows of numbers were found",
            code="no-table",
            advice="a table needs a load and a life in each row",
        )
    # The first that is well headed; failing that, the best headed and then the longest.
    well_headed = [each for each in starts if each.heading.known >= ENOUGH_KNOWN]
    if well_headed:
        return well_headed[0]
    return max(starts, key=lambda each: (each.heading.known, each.length))


def _is_remark(row: Row) -> bool:
    """A comment or a ruled line. A header may start with # too, so it must have no known name."""
    ruled = all(re.fullmatch(r"[-=_+:* ]*", cell) for cell in row) and any(
        len(cell) > 2 for cell in row
    )
    comment = row[0].startswith(("#", "//", "!", "%")) and (
        sum(map(bool, row)) < 2 or row[0][1:2] in (" ", "/")
    )
    return ruled or (
        comment and row[0] != "#" and sum(read_header(cell.lstrip("# ")).known for cell in row) < 2
    )


def _body(sheet: Sheet, first: int, header_rows: Sequence[Row], numeric: Sequence[int]) -> _Body:
    rows, numbers, skipped, pending = list[Row](), list[int](), dict[str, list[int]](), list[int]()
    for number, row in zip(sheet.numbers[first:], sheet.rows[first:], strict=True):
        why = (
            None
            if row[0][:1] in _DIGITS and row[0][-1].isdigit() and len(row) > 1
            else _why_not_data(row, header_rows, numeric)
        )
        if why == "footnote":
            pending.append(number)
        elif why:
            skipped.setdefault(why, []).append(number)
        elif pending:
            raise DataError(
                f"{name_rows(pending)}: text inside the table may head another group of specimens",
                code="ambiguous-table",
                advice="move it to a column, or start it with # if it is a comment",
            )
        else:
            rows.append(row)
            numbers.append(number)
    if not rows:
        raise DataError(_EMPTY, code="no-table")
    if len(rows) > MOST_ROWS:
        check_size(rows=2 * MOST_ROWS)
    return _Body(rows, numbers, skipped | ({"footnote": pending} if pending else {}))


def _why_not_data(row: Row, header_rows: Sequence[Row], numeric: Sequence[int]) -> str | None:
    lead = next(cell for cell in row if cell)
    if row in header_rows:
        return "repeated header"
    if _is_remark(row) or (row[0].startswith("#") and 0 in numeric):
        return "comment"
    if is_summary(lead):
        return "summary"
    cells = [row[at] for at in numeric if at < len(row)] if numeric else row
    has_digits = any(
        looks_numeric(cell) or re.fullmatch(r"[^\sa-zA-Z]*\d\S*", cell) for cell in cells
    )
    says_status = any(key(cell) in words("runout") | words("failed") for cell in row[1:])
    return None if has_digits or says_status else "footnote"


def _refuse_spill(sheet: Sheet, rows: Sequence[Row], numbers: Sequence[int], width: int) -> None:
    """An unquoted comma in a number shifts every cell after it."""
    lengths = set(map(len, rows))
    all_fit_the_header = lengths == {width or len(rows[0])}
    if sheet.delimiter not in (",", " ") or all_fit_the_header:
        return
    shortest = min(lengths)
    spilled = [
        number
        for number, row in zip(numbers, rows, strict=True)
        if (width and any(row[width:]))
        or (len(row) > shortest and re.search(r"(?:^|,)\d{1,3},0\d\d(?:,|$)", ",".join(row)))
    ]
    if spilled:
        mark = "comma" if sheet.delimiter == "," else "space"
        raise DataError(
            f"{name_rows(spilled)}: there are more cells than headers",
            code="bad-cell",
            advice=f"a number or a note that holds a {mark} must be in quotes",
        )
