"""Reads the tables that describe service: a history, a spectrum or a cutoff line."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.loads import STRESS_LOAD, Load
from fitting.core.notes import Note, name_rows
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting, Wording
from matdb.reading.grid import Grid
from matdb.reading.headers import Header
from matdb.reading.load_columns import HISTORY, SPECTRUM
from matdb.reading.number_columns import read_numbers
from matdb.reading.options import ReadingOptions
from matdb.reading.vocabulary import is_summary
from matdb.tables.loads import dimension_of

# Totals and statistics stand among so many last rows.
_FOOT = 8


@dataclass(frozen=True, eq=False)
class LoadTable:
    """Values as entered, with the unit of each column."""

    values: Mapping[str, Array]
    units: Mapping[str, str]
    rows: Array
    read_as: str
    notes: tuple[Note, ...] = ()

    def refuse(
        self, mask: Array, problem: Wording, *, code: str = "impossible-value", advice: Wording = ""
    ) -> None:
        """An error that names these rows, if there are any."""
        if mask.any():
            raise DataError((f"{name_rows(self.rows[mask])}: ", problem), code=code, advice=advice)


def read_loads(
    grid: Grid, chosen: Mapping[int, Header], options: ReadingOptions, load: Load = STRESS_LOAD
) -> LoadTable:
    own = dict.fromkeys(("stress", *STRESSES), dimension_of(load))
    parsed = read_numbers(grid, chosen, options, HISTORY | SPECTRUM | own)
    units = {header.name: header.unit or parsed[at].unit for at, header in chosen.items()}
    said = ", ".join(
        f"{grid.headers[at] or at + 1!r} as {load.label(header.name)}"
        for at, header in chosen.items()
    )
    table = LoadTable(
        {h.name: parsed[at].values for at, h in chosen.items()},
        units,
        grid.rows,
        f"{grid.described_as}; {said}",
        grid.notes,
    )
    for at, header in chosen.items():
        table.refuse(parsed[at].runouts, f"{header.name} must be a plain number", code="bad-cell")
        table.refuse(
            ~np.isfinite(parsed[at].values),
            f"there is a gap: {header.name} is missing",
            code="bad-cell",
        )
    table.refuse(
        _summaries(grid, table),
        "it sums up the loads above, and is not one of them",
        code="bad-cell",
        advice=("delete it, or leave it outside ", Setting("range")),
    )
    return table


def _summaries(grid: Grid, table: LoadTable) -> Array:
    """A step of a spectrum may be called "Max" or "Mean", so there the counts must bear it out."""
    found, counts = np.zeros(len(grid.rows), bool), table.values.get("cycles")
    words = [column for column in grid.columns if not isinstance(column, np.ndarray)]
    for at in range(max(2, len(found) - _FOOT), len(found)):
        labelled = any(is_summary(column[at]) for column in words)
        if counts is None:
            found[at] = labelled and not any(is_summary(column[0]) for column in words)
        elif labelled:
            found[at] = np.isclose(counts[at], [counts[:at].sum(), counts[:at].mean()]).any()
            # Equal counts have themselves as their mean.
            found[at] &= bool(counts[at] != counts[0])
        else:
            sums = [np.isclose(each[at], each[:at].sum()) for each in table.values.values()]
            found[at] = at > 2 and counts[at] > 0 and all(sums)
    return found
