"""Finds the rows that head a table, and which of its columns hold loads and lives."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.stress_cycle import STRESSES
from matdb.reading.headers import read_header
from matdb.reading.headings import (
    ENOUGH_KNOWN,
    Heading,
    Row,
    best_headers,
    is_data,
    is_units,
    joined_headers,
)
from matdb.reading.numbers import looks_numeric
from matdb.reading.wide_columns import names_several_lives
from matdb.tables.fields import LOAD, STRAINS

SEARCHED_ROWS = 300
EMPTY = "the table is empty: it needs a row for each specimen"
LOADS = frozenset((*STRESSES, *STRAINS, LOAD))


class Start(NamedTuple):
    """A run of data. Its header is the rows from `top` to just above `first`."""

    top: int
    first: int
    heading: Heading
    length: int


def field_of(text: str) -> str:
    """Empty if the header names no field."""
    header = read_header(text)
    return header.name if header.known else ""


def names_load_and_life(headers: Iterable[str]) -> bool:
    written = [text for text in headers if text]
    fields = set(map(field_of, written))
    if fields.isdisjoint(LOADS):
        return False
    return not fields.isdisjoint(LIVES) or names_several_lives(written)


def find_header(rows: Sequence[Row]) -> Start:
    rows = rows[:SEARCHED_ROWS]
    kinds = [_kind(row) for row in rows]
    starts, block, since = list[Start](), list[int](), None
    for at, kind in enumerate(kinds):
        if kind == "text":
            block = [at] if since is not None else [*block, at]
            since = None
        elif kind == "data" and since is None:
            since = at
            if len(block) > 1 and _heads_first_block(rows, block, kinds):
                block = block[:-1]
            heading = best_headers([rows[i] for i in block], lambda text: read_header(text).known)
            heading = _without_title(heading, [rows[i] for i in block])
            end = next((i for i in range(at, len(kinds)) if kinds[i] == "text"), len(kinds))
            top, first = (block[-heading.depth], block[-1] + 1) if heading.depth else (at, at)
            starts.append(Start(top, first, heading, length=end - at))
    if not starts and len(rows) < 2:
        raise DataError(EMPTY, code="no-table")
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


def _kind(row: Row) -> str:
    if is_remark(row):
        return "note"
    # Scratch numbers may stand to the right of a header.
    words = takewhile(lambda cell: not looks_numeric(cell), row)
    return "data" if is_data(row) and not names_load_and_life(words) else "text"


def _heads_first_block(rows: Sequence[Row], block: Sequence[int], kinds: Sequence[str]) -> bool:
    """Whether the last line of text is a title under the header, like others further down."""
    header, line = rows[block[-2]], rows[block[-1]]
    if any(line[1:]) or is_units(line) or line[0].startswith(("(", "[")):
        return False
    if not names_load_and_life(header) or field_of(line[0]):
        return False
    if field_of(joined_headers([header, line])[0]) not in ("", field_of(header[0])):
        return False
    return any(
        not any(rows[at][1:]) and kinds[at] != "note" and kinds[at + 1] == "data"
        for at in range(block[-1] + 2, len(rows) - 1)
    )


def _without_title(heading: Heading, block: Sequence[Row]) -> Heading:
    """A lone cell over a header is a title, unless it changes what its column is."""
    rows = block[len(block) - heading.depth :]
    if heading.depth < 2 or sum(map(bool, rows[0])) > 1:
        return heading
    lower = joined_headers(rows[1:])
    changed = [(a, b) for a, b in zip(heading.headers, lower, strict=False) if a != b]
    if len(changed) == 1 and field_of(changed[0][1]):
        whole, part = map(read_header, changed[0])
        if whole == part:
            return Heading(heading.depth - 1, lower, heading.known)
    return heading


def is_remark(row: Row) -> bool:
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
