"""The column by which specimens are coloured."""

import re
from collections.abc import Mapping

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.specimens import STRESS_COLUMNS, Specimens
from fitting.core.wording import Setting


def column_of(specimens: Specimens, name: str, stated: Mapping[str, str]) -> tuple[str, Array]:
    """Its header and its cells. `stated` holds what is said of all the rows at once."""
    columns = {
        f"{field} [{specimens.stress_unit}]" if field in STRESS_COLUMNS else field: values
        for field, values in specimens.values.items()
    }
    columns |= {**specimens.labels, "status": specimens.status, "row": specimens.rows}
    headers = list(columns)
    for key, text in stated.items():
        columns.setdefault(key, np.full(len(specimens), text, object))
    for same in (str, _bare, lambda text: _bare(text).casefold()):
        for header, cells in columns.items():
            if same(header) == same(name):
                return header, cells
    if name == "R" and "stress_ratio" in columns:
        return name, columns["stress_ratio"]
    raise DataError(
        f"{specimens.source.name} has no column {name!r}; it has {', '.join(headers)}",
        code="missing-column",
        advice=("correct ", Setting("colour_by")),
    )


def at_rows(specimens: Specimens, cells: Array, rows: Array | None) -> Array:
    assert rows is not None
    order = np.argsort(specimens.rows)
    return np.asarray(cells[order[np.searchsorted(specimens.rows, rows, sorter=order)]])


def _bare(header: str) -> str:
    return re.sub(r"\s*[\[(].*[\])]$", "", header)
