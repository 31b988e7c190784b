"""Whether cells that were not read could be specimens."""

from collections.abc import Sequence
from typing import NamedTuple

from matdb.reading.blocks import Block
from matdb.reading.header_rows import SEARCHED_ROWS, names_load_and_life
from matdb.reading.headings import Row, is_data
from matdb.reading.numbers import looks_numeric
from matdb.reading.regions import Region, cell_at, lead
from matdb.reading.row_kinds import is_status, size_of
from matdb.reading.vocabulary import is_summary

# How far beyond the table's own values a number still looks like one of them. Runouts last longest.
_LOAD_FACTORS, _LIFE_FACTORS = (0.5, 2.0), (0.1, 1000.0)


class _Span(NamedTuple):
    least: float
    most: float

    def holds(self, cell: str) -> bool:
        size = size_of(cell)
        return size is not None and self.least <= size <= self.most


def looks_like_specimens(region: Region, table: Block) -> bool:
    loads = _spans(table, table.roles.loads, _LOAD_FACTORS)
    lives = _spans(table, table.roles.lives, _LIFE_FACTORS)
    rows = region.rows[:SEARCHED_ROWS]
    headers = [row for row in rows if not is_data(row)]
    if any(is_summary(cell) for row in headers for cell in row[1:]) and not any(
        map(names_load_and_life, headers)
    ):
        return False
    return any(_could_be_specimen(row, loads, lives) for row in rows)


def _could_be_specimen(row: Row, loads: Sequence[_Span], lives: Sequence[_Span]) -> bool:
    as_load, as_life = (
        {at for at, cell in enumerate(row) if any(span.holds(cell) for span in spans)}
        for spans in (loads, lives)
    )
    label = lead(row)
    if looks_numeric(label) or is_status(label):
        return bool(as_load or as_life)
    # A label accounts for a number, but hardly for a load together with a life.
    return not is_summary(label) and bool(as_load and as_life) and len(as_load | as_life) > 1


def _spans(table: Block, columns: Sequence[int], factors: tuple[float, float]) -> list[_Span]:
    rows = table.body.rows[:SEARCHED_ROWS]
    sizes = [[size for row in rows if (size := size_of(cell_at(row, at)))] for at in columns]
    return [_Span(min(each) * factors[0], max(each) * factors[1]) for each in sizes if each]
