"""Makes one header each of a life that stands over numbered columns, as Cycles over 1, 2 and 3."""

import re
from dataclasses import replace

from fitting.core.fields import LIVES
from matdb.reading.header_rows import SEARCHED_ROWS
from matdb.reading.headers import read_header
from matdb.reading.headings import Row
from matdb.reading.numbers import looks_numeric
from matdb.reading.regions import cell_at
from matdb.reading.sheet import Sheet
from matdb.reading.vocabulary import key, words

_NUMBERED = re.compile(r"([^\W\d]*)[ .#]*(\d{1,2})")


def with_sub_headers_joined(sheet: Sheet) -> Sheet:
    for line in reversed(range(1, min(len(sheet.rows), SEARCHED_ROWS))):
        while line < len(sheet.rows) and (
            places := _numbered_under_life(sheet.rows[line - 1], sheet.rows[line])
        ):
            sheet = _joined(sheet, line, places)
    return sheet


def _numbered_under_life(upper: Row, lower: Row) -> range:
    """Empty if the lower row could be a specimen."""
    first = next((at for at, cell in enumerate(lower) if _ordinal(cell) == 1), None)
    if first is None:
        return range(0)
    end = first + 1
    while _ordinal(cell_at(lower, end)) == end - first + 1 and not cell_at(upper, end):
        end += 1
    # What stands beyond a blank column, such as a box of statistics, is no part of this row.
    gaps = [at for at, cell in enumerate(lower) if not cell and not cell_at(upper, at)]
    left = max((at for at in gaps if at < first), default=0)
    right = min((at for at in gaps if at >= end), default=len(lower))
    if end == first + 1 or any(map(looks_numeric, (*lower[left:first], *lower[end:right]))):
        return range(0)
    life = read_header(cell_at(upper, first))
    return range(first, end) if life.known and life.name in LIVES else range(0)


def _ordinal(cell: str) -> int | None:
    found = _NUMBERED.fullmatch(cell)
    return (
        int(found[2]) if found and key(found[1]) in {"", "n", "nf", *words("replicate")} else None
    )


def _joined(sheet: Sheet, line: int, places: range) -> Sheet:
    rows, numbers = list(sheet.rows), list(sheet.numbers)
    upper, lower = rows[line - 1], rows[line]
    life = read_header(upper[places.start])
    unit = f" [{life.unit}]" if life.unit else ""
    headers = [f"{life.name} {number}{unit}" for number in range(1, len(places) + 1)]
    rows[line - 1] = (*upper[: places.start], *headers, *upper[places.stop :])
    rows[line] = (*lower[: places.start], *[""] * len(places), *lower[places.stop :])
    heading = (numbers[line - 1], places.start)
    merged = [each for each in sheet.merged if (each.first_row, each.first_column) != heading]
    if not any(rows[line]):
        del rows[line], numbers[line]
    return replace(sheet, rows=rows, numbers=numbers, merged=merged)
