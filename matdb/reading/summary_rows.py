"""Takes out the rows of a grid that sum up other rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fitting.core.arrays import Array
from fitting.core.fields import LIVES, STRENGTHS
from fitting.core.notes import Note, name_rows
from matdb.reading.grid import Cells, Grid
from matdb.reading.headers import Header
from matdb.reading.numbers import rough_values
from matdb.reading.vocabulary import is_summary
from matdb.tables.fields import LOAD, NUMERIC_FIELDS

_AVERAGE = re.compile("av|mean|median|geometric|log|mittel|durchschn", re.IGNORECASE)
_EXTREME = re.compile("min|max", re.IGNORECASE)
_MOST_SUMMARY_SHARE = 0.5
_ROUNDING = 0.005
# Each is compared with the whole table, so that more would take too long.
_MOST_CHECKED = 2000


def without_summaries(grid: Grid, headers: Sequence[Header], notes: list[Note]) -> Grid:
    """'Average' where a name or a number belongs. Elsewhere, the row's numbers must bear it out."""
    found = np.zeros(len(grid.rows), bool)
    for header, cells in zip(headers, grid.columns, strict=True):
        if isinstance(cells, np.ndarray):
            continue
        summaries = {cell for cell in set(cells) if cell[:1].isalpha() and is_summary(cell)}
        if not summaries:
            continue
        here = np.array([cell in summaries for cell in cells])
        averages = here & np.array([bool(_AVERAGE.match(cell)) for cell in cells])
        if header.known and header.name in (*NUMERIC_FIELDS, LOAD):
            found |= here
        elif header.known:
            found |= averages | _borne_out(grid, headers, cells, here)
        elif here.mean() <= _MOST_SUMMARY_SHARE and here.sum() <= _MOST_CHECKED:
            found |= _borne_out(grid, headers, cells, here)
        if (doubtful := averages & ~found).any():
            rows = name_rows(grid.rows[doubtful])
            message = f"In {rows}, {header.name} suggests an average, but is read as a test."
            notes.append(Note("possible-summary", message))
    if found.any():
        found = np.isin(grid.rows, grid.rows[found])  # a row of the file may have become several
    if not found.any() or found.all():
        return grid
    notes.append(
        Note("skipped-rows", f"Not read as specimens: {name_rows(grid.rows[found])} (summary).")
    )
    columns: list[Cells] = [
        c[~found] if isinstance(c, np.ndarray) else list(compress(c, ~found)) for c in grid.columns
    ]
    return replace(grid, columns=columns, rows=grid.rows[~found])


def _borne_out(grid: Grid, headers: Sequence[Header], cells: Sequence[str], here: Array) -> Array:
    """Those of these rows whose result is missing, or is a statistic of other rows."""
    numbers = {
        header.name: rough_values(column)
        for header, column in zip(headers, grid.columns, strict=True)
        if header.known and header.name in (*NUMERIC_FIELDS, LOAD)
    }
    found = np.zeros(len(here), bool)
    name = next((each for each in (*LIVES, *STRENGTHS, *numbers) if each in numbers), None)
    if name is None:
        return found
    results, run = numbers.pop(name), np.cumsum(np.diff(here.astype(int), prepend=0) < 0)
    tests = ~here & (results > 0)
    for row in np.flatnonzero(here)[:_MOST_CHECKED]:
        groups = [tests, tests & (run == run[row])]
        groups += [tests & (each == each[row]) for each in numbers.values()]
        found[row] = np.isnan(results[row]) or any(
            _is_statistic(results[row], results[group], cells[row]) for group in groups
        )
    return found


def _is_statistic(value: float, others: Array, word: str) -> bool:
    if len(others) < 2:
        return False
    if _EXTREME.match(word):
        return value in (others.min(), others.max())
    if _AVERAGE.match(word):
        statistics = [others.mean(), np.median(others), np.exp(np.log(others).mean())]
    else:
        spreads = [each.std(ddof=n) for each in (others, np.log10(others)) for n in (0, 1)]
        statistics = [others.sum(), len(others), *spreads, spreads[1] / others.mean()]
    return bool(np.isclose(value, statistics, rtol=_ROUNDING).any())
