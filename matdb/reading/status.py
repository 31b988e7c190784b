"""Decides which specimens failed and which were stopped."""

import re
from collections.abc import Sequence

import numpy as np

from fitting.arrays import Array
from fitting.errors import DataError
from fitting.specimens import FAILED, OUTSIDE_GAUGE, RUNOUT, STATUSES
from matdb.fields import FIELDS
from matdb.reading.grid import Cells
from matdb.table import Table

_RUNOUT_HEADER = re.compile(
    r"run.?out|censor|suspend|durchl|^(fail(ed|ure)?|fractured?|broken?|event|r\.?o\.?|dnf|outcome|result)\??$",
    re.IGNORECASE,
)
_RUNOUT_CELL = re.compile(
    r"run.?out|censored|suspended|durchl|^r\.?o\.?$|\bdnf\b|no failure|not (fail|br[eo])|unbroken",
    re.IGNORECASE,
)


def texts(cells: Cells) -> list[str]:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return ["" if np.isnan(cell) else f"{cell:.15g}" for cell in cells]
    return list(cells)


def read_status(table: Table, marks: Sequence[tuple[Cells, str, Sequence[str]]]) -> Array | None:
    """Blank where a row is unmarked. `marks` are columns, with their headers and runout values."""
    stated = np.full(len(table.rows), "", object)
    if "status" in table:
        words = table.columns["status"].values
        spelled = {word: re.sub(r"[\s-]+", "_", word.lower()) for word in set(words)}
        stated = np.array([spelled[word] for word in words], object)
    if not marks and (stated == "").all():
        _refuse_unread_marks(table)
    for cells, header, values in marks:
        words = np.array([cell.lower() for cell in texts(cells)], object)
        for value in values:
            if value.lower() not in words:
                seen = ", ".join(map(repr, sorted(set(texts(cells)))[:8]))
                raise DataError(
                    f"--runout-when: no cell under {header!r} is {value!r}; it holds {seen}"
                )
        marked = np.isin(words, [value.lower() for value in values])
        is_status = "status" in table and list(table.columns["status"].values) == texts(cells)
        others = set(stated[~marked]) - {"", RUNOUT, OUTSIDE_GAUGE}
        # One word besides the runout's means failed. Of two, either might be a stopped test.
        if is_status and len(others) == 1:
            stated = np.where(np.isin(stated, list(others)), FAILED, stated)
        stated = np.where(marked, RUNOUT, np.where(stated == "", FAILED, stated))
    unknown = ~np.isin(stated, ["", *STATUSES])
    if unknown.any():
        table.refuse(
            unknown,
            f"status {stated[unknown][0]!r} is not one of {', '.join(STATUSES)}; "
            "say which values mark a runout with --runout-when 'status=VALUE'",
        )
    return stated.astype(object) if marks or "status" in table else None


def _refuse_unread_marks(table: Table) -> None:
    """Counting runouts as failures would be a silent misread."""
    if "cycles" not in table and "reversals" not in table:
        return
    for name, column in table.columns.items():
        words = (
            [] if column.is_numeric else [w for w in set(column.values) if _RUNOUT_CELL.search(w)]
        )
        if name not in FIELDS and (
            words or (_RUNOUT_HEADER.search(name) and len(set(texts(column.values))) > 1)
        ):
            raise DataError(
                f"column {name!r} seems to mark runouts: say how with "
                f"--runout-when '{name}={min(words, default='VALUE')}', or add a status column"
            )
