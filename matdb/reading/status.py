"""Decides which specimens failed and which were stopped."""

import re
from collections.abc import Sequence

import numpy as np

from fitting.arrays import Array
from fitting.errors import DataError
from fitting.specimens import FAILED, RUNOUT, STATUSES
from matdb.fields import FIELDS
from matdb.reading.grid import Cells
from matdb.table import Table

_RUNOUT_HEADER = re.compile(
    r"run.?out|censor|suspend|^fail(ed|ure)?$|^fractured?$|^broken?$|^event$", re.I
)
_RUNOUT_CELL = re.compile(r"run.?out|censored|suspended|r\.?o\.?|dnf|no failure|unbroken", re.I)


def texts(cells: Cells) -> list[str]:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return ["" if np.isnan(cell) else f"{cell:.15g}" for cell in cells]
    return list(cells)


def read_status(
    table: Table, marks: Sequence[tuple[Cells, str, str]], runout_at: float | None
) -> Array | None:
    """`marks` are columns, with their headers and the value in each that means a runout."""
    stated = np.full(len(table.rows), "", object)
    if "status" in table:
        spelled = {
            word: re.sub(r"[\s-]+", "_", word.lower())
            for word in set(table.columns["status"].values)
        }
        stated = np.array([spelled[word] for word in table.columns["status"].values], object)
    elif not marks:
        _refuse_unread_marks(table)
    for cells, header, value in marks:
        marked = np.array([cell.lower() == value.lower() for cell in texts(cells)])
        if not marked.any():
            seen = ", ".join(map(repr, sorted(set(texts(cells)))[:8]))
            raise DataError(
                f"--runout-when: no cell under {header!r} is {value!r}; it holds {seen}"
            )
        stated = np.where(marked, RUNOUT, np.where(np.isin(stated, STATUSES), stated, ""))
    unknown = ~np.isin(stated, ["", *STATUSES])
    if unknown.any():
        table.refuse(
            unknown,
            f"status {stated[unknown][0]!r} is not one of {', '.join(STATUSES)}; "
            "say which value marks a runout with --runout-when 'status=VALUE'",
        )
    if runout_at is not None and ("cycles" in table or "reversals" in table):
        cycles = (
            table.numbers("cycles", "") if "cycles" in table else table.numbers("reversals", "") / 2
        )
        stated = np.where((stated == "") & (cycles >= runout_at), RUNOUT, stated)
    elif not marks and (stated == FAILED).any():
        table.refuse(stated == "", f"status is blank; write one of {', '.join(STATUSES)}")
    if "status" not in table and not (stated == RUNOUT).any():
        return None
    return np.where(stated == "", FAILED, stated).astype(object)


def _refuse_unread_marks(table: Table) -> None:
    """Counting runouts as failures would be a silent misread."""
    if "cycles" not in table and "reversals" not in table:
        return
    for name, column in table.columns.items():
        words = (
            []
            if column.is_numeric
            else [w for w in set(column.values) if _RUNOUT_CELL.fullmatch(w)]
        )
        if name not in FIELDS and (words or _RUNOUT_HEADER.search(name)):
            raise DataError(
                f"column {name!r} seems to mark runouts: say how with "
                f"--runout-when '{name}={min(words, default='VALUE')}'"
            )
