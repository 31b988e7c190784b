"""Asks about a table that marks no runouts, where something singles out its longest lives.

This is done once, when a table is first read, so a stored table never starts to ask.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Setting
from matdb.reading.footnotes import MARK_ON_LIFE, footnote_of, mark_on, stated_fields
from matdb.reading.grid import Grid, texts
from matdb.reading.options import ReadingOptions
from matdb.reading.status_words import tells_of_failure
from matdb.reading.vocabulary import is_missing, key, words
from matdb.tables.fields import LOAD, LOAD_FIELDS, NUMERIC_FIELDS
from matdb.tables.life_checks import ASSUMED_STATUS, BLANK
from matdb.tables.table import Column, Table

# Tests are stopped at these times a power of ten, give or take the counter or a digitised plot.
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
_JUST_SHORT, _JUST_PAST, _WELL_SHORT = 0.98, 1.03, 0.8
_SHORTEST_LIMIT, _USUAL_LIMIT = 1e5, 1e6
_FEW_WORDS, _MOST_SHOWN_WORDS = 12, 4
# A word among other words must single out the longest lives more surely than chance would.
_CHANCE, _ALIKE = 0.02, 1.25


def with_status_doubts(table: Table, grid: Grid, options: ReadingOptions) -> Table:
    lives = _lives(table)
    if lives is None or not (lives > 0).any():
        return table
    status = table.columns.get("status")
    silent = status is None or not any(status.values)
    stated = {grid.headers[at] or f"column {at + 1}" for at in stated_fields(grid, options)}
    notes, asked = [], False
    for column in table.columns.values():
        if column.read_from == MARK_ON_LIFE and (status is None or "" in status.values):
            marks = _unexplained(sorted(set(column.values) - {""}), grid.titles)
        else:
            marks = _suspect_cells(column, lives, grid.titles) if silent else []
        asked |= bool(marks)
        if marks and column.read_from not in stated:
            notes.append(_about_column(column, marks, table, lives, grid))
    if silent and not asked:
        notes += _about_bunch(table, lives)
    return replace(table, notes=(*table.notes, *notes))


def _lives(table: Table) -> Array | None:
    if "cycles" in table:
        return table.numbers("cycles", "")
    return table.numbers("reversals", "") / 2 if "reversals" in table else None


def _unexplained(cells: Sequence[str], titles: str) -> list[str]:
    """Those that neither say that the specimen failed, nor point to a footnote that does."""
    return [
        cell
        for cell in cells
        if not tells_of_failure(cell) and not tells_of_failure(footnote_of(mark_on(cell), titles))
    ]


def _suspect_cells(column: Column, lives: Array, titles: str) -> list[str]:
    """The values of a column that may mean a runout."""
    if column.name in (*NUMERIC_FIELDS, *LOAD_FIELDS, LOAD, "status"):
        return []
    counted = lives > 0
    values, lives = column.values[counted], lives[counted]
    if column.name == "specimen":
        if not mark_on(str(values[np.argmax(lives)])):
            return []
        names = _unexplained([name for name in dict.fromkeys(values) if mark_on(name)], titles)
        return names if _are_longest(np.isin(values, names), lives) else []
    header = {key(word) for word in re.findall(r"[^\W_]+", column.name)}
    if header & words("label_headers") and not header & words("fracture_headers"):
        return []
    if column.is_numeric and (column.unit or not np.isin(values[values == values], (0, 1)).all()):
        return []
    cells = texts(values) if column.is_numeric else values
    distinct = list(dict.fromkeys(cells))
    if not 1 < len(distinct) <= _FEW_WORDS:
        return []
    values = np.array(cells, object)
    blanks = [cell for cell in distinct if is_missing(cell)]
    unknown = _unexplained([cell for cell in distinct if cell not in blanks], titles)
    if header & words("fracture_headers"):
        unknown = []
    top = str(values[np.argmax(lives)])
    # Beside blanks or words for a failure, any other word stands out. So does a blank among words.
    for group in (unknown, blanks):
        if _are_longest(np.isin(values, group), lives):
            return group
    beside_silence = len(unknown) < len(distinct)
    if top in unknown and _is_beyond_chance(values == top, lives, len(distinct), beside_silence):
        return [top]
    return []


def _are_longest(rows: Array, lives: Array) -> bool:
    """A few failures may outlast the runouts."""
    if not 0 < rows.sum() <= 2 * (~rows).sum():
        return False
    outlasting = (lives[~rows] > lives[rows].min()).sum()
    return bool(outlasting <= min(rows.sum() // 2, (~rows).sum() // 4))


def _is_beyond_chance(rows: Array, lives: Array, words_used: int, beside_silence: bool) -> bool:
    own, size = lives[rows], int(rows.sum())
    if own.min() < _SHORTEST_LIMIT or not _are_longest(rows, lives):
        return False
    if size == 1:
        return bool(
            own[0] >= _USUAL_LIMIT and (words_used == 2 or (beside_silence and _is_round(own[0])))
        )
    if own.max() <= _ALIKE * own.min():
        return True
    by_chance = 1 / math.comb(len(lives), min(size, _FEW_WORDS))
    apart = own.min() > max(lives[~rows].max(), _USUAL_LIMIT)
    return bool(apart and 3 * size <= len(lives) and by_chance <= _CHANCE)


def _is_round(life: float) -> bool:
    return any(life <= _JUST_PAST * limit for limit in _limits_up_to(life))


def _limits_up_to(life: float) -> Iterator[float]:
    """Round numbers, the highest first."""
    for power in range(int(math.log10(life)) + 1, int(math.log10(_SHORTEST_LIMIT)) - 1, -1):
        limits = (float(f"{each}e{power}") for each in reversed(_ROUND))
        yield from (limit for limit in limits if _JUST_SHORT * limit <= life)


def _about_column(column: Column, marks: list[str], table: Table, lives: Array, grid: Grid) -> Note:
    rows = table.rows[np.isin(np.array(texts(column.values), object), marks) & (lives > 0)]
    shown = " or ".join(repr(mark) if mark else "a blank" for mark in marks[:_MOST_SHOWN_WORDS])
    header = column.read_from
    if header not in grid.headers:
        header = header.removeprefix("column ")
    statement = (
        f"In {name_rows(rows)}, {column.read_from!r} holds {shown}, which may mark a runout. "
        "Those tests are assumed to have failed."
    )
    advice = (
        "If they are runouts, give ",
        Setting("runout_when", {header: [mark or BLANK for mark in marks]}),
        ". If they failed, give ",
        Setting("columns", {header: "specimen" if column.name == "specimen" else "other"}),
        ".",
    )
    return Note(ASSUMED_STATUS, statement, advice)


def _about_bunch(table: Table, lives: Array) -> list[Note]:
    ordered = np.sort(lives[lives > 0])
    for limit in _limits_up_to(ordered[-1]):
        edges = np.searchsorted(ordered, limit * np.array([_WELL_SHORT, _JUST_SHORT, _JUST_PAST]))
        short, bunched, past = np.diff([*edges, len(ordered)])
        fewest = 2 if limit >= _USUAL_LIMIT else 3
        if bunched < fewest or bunched <= short or past > bunched // 3:
            continue
        first = min(limit, math.floor(ordered[edges[1]]))
        statement = (
            f"The longest lives, in {name_rows(table.rows[lives >= first])}, bunch at "
            f"{limit:,.0f} cycles, as at a stopping limit. They are assumed to be failures."
        )
        advice = (
            "If they are runouts, give ",
            Setting("runout_at", round(first)),
            ". If they failed, give a limit that no test reached, such as ",
            Setting("runout_at", 10 ** (int(math.log10(ordered[-1])) + 2)),
            ".",
        )
        return [Note(ASSUMED_STATUS, statement, advice)]
    return []
