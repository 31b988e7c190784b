"""Finds the table on a sheet: its header, its rows, and what around it is not data."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from matdb.common.units import FORCE, STRAIN, STRESS, is_spelled
from matdb.reading.grid import Grid, padded_columns
from matdb.reading.headers import count_unit, read_header, split_bracket
from matdb.reading.numbers import looks_numeric, tidy
from matdb.reading.sheet import MOST_ROWS, Sheet, check_size
from matdb.reading.vocabulary import is_missing, is_summary, key, words
from matdb.tables.fields import NUMERIC_FIELDS

Row = Sequence[str]
_SEARCHED_ROWS = 300
_MOST_HEADER_ROWS = 4
_DIGITS = frozenset("0123456789-+.>")
_EMPTY = "the table is empty: it needs a row for each specimen"


def is_data(row: Row) -> bool:
    """Even with a bad cell: a specimen must never pass for a line of the header."""
    filled = [cell for cell in row[:200] if not is_missing(cell)]
    numeric = sum(map(looks_numeric, filled))
    if not numeric or _is_units(row):
        return False
    return numeric > 1 or not any(read_header(cell).known for cell in filled)


def _is_unit(cell: str) -> bool:
    bare = cell.strip("[]() ")
    return bool(cell) and (
        any(is_spelled(bare, each) for each in (STRESS, STRAIN, FORCE))
        or bare.lower() in ("cycles", "reversals", "segments", "n")
        or bool(count_unit(bare))
    )


def _is_units(row: Row) -> bool:
    """A row such as 'MPa, -, 10^3', though part of it looks like a number."""
    plainly = [
        cell
        for cell in row
        if not is_missing(cell) and (not looks_numeric(cell) or "^" in tidy(cell))
    ]
    numbers = [cell for cell in row if looks_numeric(cell)]
    return (
        all(map(_is_unit, numbers))
        and any(map(_is_unit, plainly))
        and (len(numbers) < 2 or not set(plainly) <= set(numbers))
    )


def joined_headers(rows: Sequence[Row]) -> list[str]:
    """One header for each column, from a header over several rows."""
    headers = []
    for parts in zip_longest(*rows, fillvalue=""):
        *upper, last = [" ".join(part.split()) for part in parts if part] or [""]
        own_unit = split_bracket(upper[-1])[1] if upper else ""
        if own_unit and last.strip("[]() ") in ("-", own_unit):
            *upper, last = upper
        bracketed = (
            f"[{last.strip('[]() ')}]" if upper and last == parts[-1] and _is_unit(last) else last
        )
        headers.append(" ".join([*upper, bracketed]).removeprefix("# ").removeprefix("#") or last)
    return headers


def best_headers(block: Sequence[Row], known: Callable[[str], bool]) -> tuple[int, list[str], int]:
    """Of the text rows above some data: how many are header, the headers, and how many are known."""
    options = []
    for depth in range(1, min(len(block), _MOST_HEADER_ROWS) + 1):
        rows = block[-depth:]
        if sum(map(bool, rows[0])) < 2 and not (depth > 1 and rows[0][:1] == ("",)):
            if depth > 1:
                break
            continue
        variants = [joined_headers(rows), joined_headers([_spread(rows[0], rows[1:]), *rows[1:]])]
        # A lower row may be passed over only if it says nothing about the known columns.
        upper = joined_headers(rows[:1])
        if not any(
            known(text) and not is_missing(cell)
            for row in rows[1:]
            for text, cell in zip(upper, row, strict=False)
        ):
            variants.append(upper)
        options += [
            (sum(map(known, headers)), depth == 1 + _is_units(block[-1]), depth, headers)
            for headers in variants
        ]
    if not options:
        return 0, [], 0
    score, _, depth, headers = max(
        options, key=lambda option: (option[0], option[2] if option[0] > 1 else option[1])
    )
    return depth, headers, score


def _spread(top: Row, below: Sequence[Row]) -> list[str]:
    """A merged cell, such as 'Stress' over 'max' and 'min', belongs to each column under it."""
    spread = list(top)
    for at in range(1, len(below[0]) if below else 0):
        spread += [""] * (at + 1 - len(spread))
        if not spread[at] and below[0][at] and not read_header(below[0][at]).known:
            spread[at] = spread[at - 1]
    return spread


def grid_of_sheet(sheet: Sheet) -> Grid:
    first, depth, headers = _find_header(sheet.rows[:_SEARCHED_ROWS])
    header_rows = sheet.rows[first - depth : first]
    numeric = [at for at, text in enumerate(headers) if read_header(text).name in NUMERIC_FIELDS]
    rows, numbers, skipped = _body(sheet, first, header_rows, numeric)
    _refuse_spill(sheet, rows, numbers, len(headers))
    headers, columns = padded_columns(headers, rows)
    above = list(zip(sheet.numbers[: first - depth], sheet.rows[: first - depth], strict=True))
    if stray := [number for number, row in above if _is_stray(row, rows[0])]:
        raise DataError(
            f"{name_rows(stray)}: numbers above the header look like specimens; move them, or start the row with #"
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


def _find_header(rows: Sequence[Row]) -> tuple[int, int, list[str]]:
    """Where the data begin, how many rows above are header, and the headers."""
    kinds = ["note" if _is_remark(row) else "data" if is_data(row) else "text" for row in rows]
    options, block, since = [], list[int](), None
    for at, kind in enumerate(kinds):
        if kind == "text":
            block = [at] if since is not None else [*block, at]
            since = None
        elif kind == "data" and since is None:
            since = at
            depth, headers, score = best_headers(
                [rows[i] for i in block], lambda text: read_header(text).known
            )
            run = next((i for i in range(at, len(kinds)) if kinds[i] == "text"), len(kinds)) - at
            end = block[-1] + 1 if depth else at
            options.append(
                (
                    min(score, 2),
                    0 if score > 1 else run,
                    -at,
                    end,
                    end - block[-depth] if depth else 0,
                    headers,
                )
            )
    if not options:
        raise DataError(
            _EMPTY
            if len(rows) < 2
            else "no rows of numbers were found; a table needs a load and a life in each row"
        )
    return max(options)[3:]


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


def _body(
    sheet: Sheet, first: int, header_rows: Sequence[Row], numeric: Sequence[int]
) -> tuple[list[Row], list[int], dict[str, list[int]]]:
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
                f"{name_rows(pending)}: text inside the table may head another group of specimens; "
                "move it to a column, or start it with # if it is a comment"
            )
        else:
            rows.append(row)
            numbers.append(number)
    if not rows:
        raise DataError(_EMPTY)
    if len(rows) > MOST_ROWS:
        check_size(rows=2 * MOST_ROWS)
    return rows, numbers, skipped | ({"footnote": pending} if pending else {})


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
        raise DataError(
            f"{name_rows(spilled)}: there are more cells than headers; a number or a note that "
            f"holds a {'comma' if sheet.delimiter == ',' else 'space'} must be in quotes"
        )
