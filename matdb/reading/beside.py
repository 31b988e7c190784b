"""Parts a sheet from left to right: into tables, and what only stands beside them."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from fitting.core.errors import DataError
from matdb.reading.header_rows import SEARCHED_ROWS, field_of, find_header, names_load_and_life
from matdb.reading.headings import ENOUGH_KNOWN, Row, is_data
from matdb.reading.numbers import looks_numeric
from matdb.reading.regions import Region, filled, lead
from matdb.reading.row_kinds import is_status
from matdb.reading.vocabulary import is_summary, key

_SEARCHED_FOR_REPEATS = 30


class _Strip(NamedTuple):
    """Columns between two gaps, with what their own header says and the rows that they fill."""

    start: int
    end: int | None
    sample: Region
    header_numbers: Sequence[int]
    fields: set[str]
    is_table: bool
    data_numbers: set[int]


def side_by_side(region: Region, all_is_table: bool) -> tuple[list[Region], list[Region]]:
    """The tables, and the rest. A blank column parts them only if the two sides do not belong together."""
    sample = region.part(0, SEARCHED_ROWS)
    starts = _starts(sample.rows)
    if len(starts) < 2:
        return [region], []
    strips = [_strip(sample, start, end) for start, end in zip_longest(starts, starts[1:])]
    main = next((each for each in strips if each.is_table), None) or max(
        strips, key=lambda each: len(each.fields)
    )
    if not main.fields:
        return [region], []
    tables, boxes = [main], list[_Strip]()
    for strip in strips:
        if strip is main:
            continue
        table = tables[-1]
        same_specimens = (
            strip.data_numbers == table.data_numbers and not strip.fields & table.fields
        )
        if strip.is_table and not same_specimens:
            tables.append(strip)
        elif _is_box(strip, table):
            boxes.append(strip)
    if all_is_table and len(tables) == 1:
        return [region], []
    rest = [region.columns(each.start, each.end) for each in boxes]
    for box in boxes:
        region = region.blanked(box.start, box.end) if box.end else region.columns(0, box.start)
    if len(tables) == 1:
        return [region], rest
    cuts = [0, *(each.start for each in tables[1:])]
    return [region.columns(start, end) for start, end in zip_longest(cuts, cuts[1:])], rest


def _starts(rows: Sequence[Row]) -> list[int]:
    """The columns that follow a blank one, or at which a header begins again."""
    headed = (
        at
        for at, row in enumerate(rows)
        if sum(bool(field_of(cell)) for cell in row if cell[:1].isalpha()) >= ENOUGH_KNOWN
    )
    rows = rows[next(headed, 0) :]
    used = {at for row in rows if len(cells := filled(row)) > 1 for at in cells}
    starts = {at for at in used if at - 1 not in used}
    for row in rows[:_SEARCHED_FOR_REPEATS]:
        first = key(lead(row))
        if first and not is_data(row):
            again = [at for at in filled(row) if key(row[at]) == first]
            if all(names_load_and_life(row[a:b]) for a, b in pairwise([*again, len(row)])):
                starts.update(again[1:])
    return [0, *sorted(starts)[1:]]


def _strip(sample: Region, start: int, end: int | None) -> _Strip:
    own = sample.columns(start, end).trimmed()
    try:
        top, first, heading, _ = find_header(own.rows)
    except DataError:
        return _Strip(start, end, own, (), set(), False, set())
    return _Strip(
        start,
        end,
        own,
        own.numbers[top:first],
        set(map(field_of, heading.headers)) - {""},
        names_load_and_life(heading.headers),
        {n for n, row in zip(own.numbers[first:], own.rows[first:], strict=True) if is_data(row)},
    )


def _is_box(strip: _Strip, table: _Strip) -> bool:
    """Whether it is statistics or scratch work, and not more columns of the table."""
    if not table.header_numbers:
        return False
    rows = dict(zip(strip.sample.numbers, strip.sample.rows, strict=True))
    header = [cell for n in table.header_numbers for cell in rows.get(n, ()) if cell]
    body = {n: row for n, row in rows.items() if n > table.header_numbers[-1]}
    fields = strip.fields | set(map(field_of, header)) - {""}
    fills_table = body.keys() >= table.data_numbers
    headed = bool(header) and not any(map(looks_numeric, header))
    if headed and fields:
        return bool(fields & table.fields) and table.is_table and not fills_table
    cells = [cell for row in body.values() for cell in row if cell]
    numbers = [cell for cell in (*header, *cells) if looks_numeric(cell)]
    labels = [lead(row) for row in body.values() if _is_labelled_number(row)]
    if sum(map(is_summary, labels)) > (1 if fills_table else 0):
        return True
    if fills_table or set(numbers) <= {"0", "1"}:
        return False  # remarks or flags, which may mark runouts
    if headed:
        return 1 < len(set(labels)) == len(body)
    marks = [row for row in body.values() if any(map(is_status, row))]
    return not marks or len(set(labels)) == len(body)


def _is_labelled_number(row: Row) -> bool:
    label, *rest = (cell for cell in row if cell)
    return not looks_numeric(label) and any(map(looks_numeric, rest))
