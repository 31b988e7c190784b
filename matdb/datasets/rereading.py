"""Tells whether the file of a stored table would still be read as it was."""

import numpy as np

from fitting.core.codes import ASSUMPTIONS
from fitting.core.errors import MatdbError
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Command, Setting, Wording
from matdb.datasets.batch import Batch, as_read_today
from matdb.tables.fields import FIELDS
from matdb.tables.table import Table


def read_differently(batch: Batch, address: str) -> Note | None:
    if batch.original is None:
        return None
    try:
        change = _change(batch.table, as_read_today(batch.original).table)
    except MatdbError as error:
        change = ("it is refused (", error.stated, ")")
    if not change:
        return None
    file = batch.original.name or "the file"
    return Note(
        "read-differently",
        (f"{address} keeps its reading, but {file} would now be read differently: ", change, "."),
        (
            "Check it against the file. For the new reading, use ",
            Command("import"),
            " with ",
            Setting("replace", True),
            ".",
        ),
    )


def _change(old: Table, new: Table) -> Wording:
    """In the fields and the assumptions, as those are what results rest on."""
    if len(old.rows) != len(new.rows):
        return f"it has {len(new.rows):,} specimens, not {len(old.rows):,}"
    for name in FIELDS:
        before, after = old.columns.get(name), new.columns.get(name)
        if before is None or after is None:
            if before is not after:
                return f"it has {'a' if after else 'no'} column {name}"
            continue
        if before.unit != after.unit:
            return f"it has {after.header}, not {before.header}"
        differs = before.values != after.values
        if before.is_numeric and after.is_numeric:
            differs &= ~(np.isnan(before.values) & np.isnan(after.values))
        if differs.any():
            return f"{name} differs in {name_rows(old.rows[differs])}"
    known = {note.code for note in old.notes}
    for note in new.notes:
        if note.code in ASSUMPTIONS and note.code not in known:
            return f"it needs an assumption ({note.statement.rstrip('.')})"
    return ""
