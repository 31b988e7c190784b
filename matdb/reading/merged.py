"""Gives the value of a merged range to the cells that it covers."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from fitting.core.fields import LIVES
from matdb.reading.cell_ranges import CellRange
from matdb.reading.header_rows import SEARCHED_ROWS, Start, field_of
from matdb.reading.headings import Row, best_headers, is_data
from matdb.reading.regions import Region, cell_at


def merged_down(region: Region, merged: Sequence[CellRange]) -> tuple[Region, Region]:
    """Each specimen gets the values that span its row. Also gives rows that only continue one."""
    tall = [each for each in merged if each.last_row > each.first_row]
    if not tall:
        return region, region.part(0, 0)
    rows = list(region.rows)
    fields = {
        at: {field_of(cell_at(row, at)) for row in rows[:SEARCHED_ROWS]}
        for at in {each.first_column - region.left for each in tall}
        if at >= 0
    }
    named, lived = set[int](), set[int]()
    for cells in tall:
        at, top = cells.first_column - region.left, bisect_left(region.numbers, cells.first_row)
        if at < 0 or cells.first_row not in region.numbers[top : top + 1]:
            continue
        below = range(top + 1, bisect_right(region.numbers, cells.last_row))
        if not (value := cell_at(rows[top], at)):
            continue
        in_body = is_data(rows[top])
        for each in below:
            if is_data(region.rows[each]) or (in_body and _has_digit(region.rows[each])):
                rows[each] = _with_cell(rows[each], at, value)
        if in_body and "specimen" in fields[at]:
            named.update(below)
        if in_body and not fields[at].isdisjoint(LIVES):
            lived.update(below)
    # One name and one life over several rows are one specimen.
    continued = named & lived
    kept = [at for at in range(len(rows)) if at not in continued]
    return region._replace(rows=rows).picked(kept), region.picked(sorted(continued))


def merged_headers(region: Region, start: Start, merged: Sequence[CellRange]) -> list[str]:
    """A merged header stands over each of its columns that holds something."""
    numbers = region.numbers[start.top : start.first]
    plain = list(region.rows[start.top : start.first])
    rows, body = list(plain), region.rows[start.first : start.first + SEARCHED_ROWS]
    for cells in merged:
        if cells.first_row in numbers and (first := cells.first_column - region.left) >= 0:
            line = numbers.index(cells.first_row)
            last = min(cells.last_column - region.left, max(map(len, body)))
            for at in range(first + 1, last + 1):
                if any(cell_at(row, at) for row in body):
                    rows[line] = _with_cell(rows[line], at, cell_at(rows[line], first))
    if rows == plain:
        return start.heading.headers
    heading = best_headers(rows, lambda text: bool(field_of(text)))
    as_good = heading.known >= start.heading.known and heading.depth == start.heading.depth
    return heading.headers if as_good else start.heading.headers


def _has_digit(row: Row) -> bool:
    return any(map(str.isdigit, "".join(row)))


def _with_cell(row: Row, at: int, value: str) -> Row:
    return (*row[:at], *[""] * (at - len(row)), value, *row[at + 1 :])
