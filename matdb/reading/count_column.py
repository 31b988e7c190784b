"""A column that says how many specimens each row stands for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.notes import name_rows
from fitting.core.wording import Setting
from matdb.reading.grid import Grid, texts
from matdb.reading.headers import Header, split_bracket
from matdb.reading.numbers import rough_values
from matdb.reading.vocabulary import key, words
from matdb.reading.wide_columns import LOADS, STATISTIC

COUNT_FIELD = "count"
MOST_COUNTED = 100_000
# A column whose every number is larger counts cycles, not specimens.
_LARGEST_LIKELY = 100


class CountColumn(NamedTuple):
    at: int
    sure: bool


def count_column(
    grid: Grid, found: Sequence[Header], stated: Mapping[int, Header]
) -> CountColumn | None:
    for at, text in enumerate(grid.headers):
        word = key(split_bracket(text.replace("#", "no "))[0])
        if at in stated or word not in words("count") | words("perhaps_count"):
            continue
        others = {i: each.name for i, each in enumerate(found) if each.known and i != at}
        lives = [grid.headers[i] for i, name in others.items() if name in LIVES]
        counts = rough_values(grid.columns[at])
        given = counts[~np.isnan(counts)]
        if not lives or not (given > 1).any() or given.min() > _LARGEST_LIKELY:
            continue
        loads = [texts(grid.columns[i]) for i, n in others.items() if n in (*LOADS, "stress_ratio")]
        levels = list(zip(*loads, strict=True)) or [()] * len(counts)
        sizes = Counter(levels)
        if all(n == sizes[level] for n, level in zip(counts, levels, strict=True) if n > 0):
            continue  # it tells how many rows there are at this load
        steps = np.diff(given)
        serial = len(given) > 2 and (steps == 1).any() and ((steps == 1) | (given[1:] == 1)).all()
        if word not in words("count"):
            numbers_rows = len(set(given)) == len(counts) or (serial and (steps == 1).mean() >= 0.5)
            if not numbers_rows and not (given % 1).any():
                return CountColumn(at, sure=False)
            continue
        # Where no specimen has a row to itself, the lives may be averages.
        singles = (counts == 1).any() or np.isnan(counts).any()
        doubtful = (serial and (steps == 1).mean() >= 0.5) or any(map(STATISTIC.search, lives))
        return CountColumn(at, bool(singles and not doubtful))
    return None


def counts_in(grid: Grid, at: int) -> Array:
    """A blank stands for one specimen."""
    cells, name = grid.columns[at], grid.headers[at] or str(at + 1)
    plain = [cell.replace(".", "", 1).isdecimal() and cell.isascii() for cell in texts(cells)]
    counts = np.array(
        [
            float(cell) if is_plain else np.nan if cell else 1.0
            for cell, is_plain in zip(texts(cells), plain, strict=True)
        ]
    )
    advice = ("if it does not count specimens, give ", Setting("columns", {name: "other"}))
    if (bad := ~(counts >= 1) | (counts != np.floor(counts))).any():
        raise DataError(
            f"column {name!r}: {name_rows(grid.rows[bad])}: a count must be a whole number above zero",
            code="bad-cell",
            advice=advice,
        )
    if counts.sum() > max(MOST_COUNTED, len(counts)):
        raise DataError(
            f"column {name!r} counts more than {MOST_COUNTED:,} specimens",
            code="too-large",
            advice=advice,
        )
    return counts.astype(int)
