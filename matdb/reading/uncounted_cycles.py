"""Counts the cycles of a record with no counter, unless something shows that cycles are missing."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from fitting.preparation.reversals import cycle_numbers
from matdb.reading.grid import Grid, filled_down, texts
from matdb.reading.headers import split_bracket
from matdb.reading.vocabulary import key, section

COUNTED_CODE = "cycles-from-reversals"
# A gap in time of this share of a cycle may hide one.
_LONGEST_GAP = 0.75


def how_counted() -> Note:
    return Note(
        COUNTED_CODE,
        "There is no cycle counter, so cycles are counted from the reversals of the strain. "
        "The life is right only if every cycle was logged, from the first.",
        ("If not, give ", Setting("life"), "."),
    )


def counted_cycles(
    grid: Grid, kept: Array, strain: Array, specimens: Array | None, placed: Collection[int]
) -> Array:
    """For the `kept` rows. The columns that are not `placed` serve as a check."""
    names = np.zeros(len(strain)) if specimens is None else filled_down(specimens, specimens == "")
    others = {at: _numbers(grid, at)[kept] for at in range(len(grid.headers)) if at not in placed}
    cycles = np.empty(len(strain))
    for name in dict.fromkeys(names):
        own = names == name
        cycles[own] = cycle_numbers(strain[own])
        for at, values in others.items():
            if _is_time(grid.headers[at]):
                _refuse_gaps(values[own], cycles[own], grid.rows[kept][own], at)
            else:
                _refuse_other_counter(values[own], cycles[own], grid.headers[at], at)
    return cycles


def _numbers(grid: Grid, at: int) -> Array:
    cells = texts(grid.columns[at])
    with suppress(ValueError):
        return np.array([cell.replace(",", ".") or "nan" for cell in cells], float)
    with suppress(ValueError):
        moments = np.array(cells, "datetime64[ms]")
        return np.asarray((moments - moments[0]) / np.timedelta64(1, "s"))
    return np.full(len(cells), np.nan)


def _is_time(header: str) -> bool:
    name, unit = split_bracket(header)
    return unit in ("s", "sec", "ms") or any(word in key(name) for word in section("stems")["time"])


def _refuse_gaps(time: Array, cycles: Array, rows: Array, at: int) -> None:
    periods = np.diff(time[np.flatnonzero(np.diff(cycles, prepend=0))])
    if not periods.size or not np.isfinite(periods).all():
        return
    steps = np.diff(time)
    # Where most cycles follow a gap, the usual period holds a gap too.
    period = np.median(steps) * len(time) / cycles[-1] or np.median(periods)
    if (gaps := np.flatnonzero(np.abs(steps) > _LONGEST_GAP * period)).size:
        raise DataError(
            f"there is no cycle counter, and the time jumps at row {rows[gaps[0] + 1]}, "
            "so cycles may be missing",
            code="missing-column",
            advice=(
                "export the record with its counter; or if the test only paused, give ",
                Setting("columns", {str(at + 1): "other"}),
            ),
        )


def _refuse_other_counter(values: Array, cycles: Array, header: str, at: int) -> None:
    """One that steps about once a cycle, but does not agree with the count."""
    if not np.isfinite(values).all() or (values % 1).any() or (np.diff(values) < 0).any():
        return
    steps = np.count_nonzero(np.diff(values))
    if max(cycles[-1] / 2 - 1, 1) <= steps <= 2 * cycles[-1] and abs(values[-1] - cycles[-1]) > 1:
        raise DataError(
            f"column {header or at + 1!r} may be the cycle counter",
            code="ambiguous-column",
            advice=(
                "give ",
                Setting("columns", {str(at + 1): "cycle_number"}),
                " if it is, or ",
                Setting("columns", {str(at + 1): "other"}),
            ),
        )
