"""Decides which specimens failed and which were stopped, from every column that says."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED, RUNOUT
from fitting.core.wording import Setting
from matdb.reading.status_columns import (
    RUNOUT_HEADER,
    by_header,
    by_remarks,
    by_stated_values,
    has_life,
)
from matdb.reading.vocabulary import key, meanings
from matdb.tables.fields import LOAD, NUMERIC_FIELDS
from matdb.tables.life_checks import ASSUMED_STATUS, doubted_column
from matdb.tables.table import Column, Table


def read_status(
    table: Table,
    marked: Array,
    given: Mapping[str, Sequence[str]],
    named: Collection[str] = (),
    earlier: Table | None = None,
) -> Table:
    """Adds a status column, blank where a row is unmarked, if anything marks any row.

    `marked` are lives written as runouts; `given` are columns, with the values that mark a runout.
    `named` are the columns whose field the user stated. `earlier` is this table as it was read before.
    """
    if not (
        _lasted(table) or given or any(key(n) in meanings("status_headers") for n in table.columns)
    ):
        return table
    table = _without_answered(table, given, named)
    heard = [
        name
        for name in table.columns
        if name not in (*NUMERIC_FIELDS, LOAD, *given) and (name == "status" or name not in named)
    ]
    if earlier is not None and _lasted(earlier):
        table, heard = _as_before(table, earlier, heard, named)
    verdicts = {
        table.columns[name].read_from: by_stated_values(table.columns[name], values, table)
        for name, values in given.items()
    }
    stated = bool(given) or ("status" in table and any(table.columns["status"].values))
    headed, remarks = _by_headers([table.columns[name] for name in heard], table, stated)
    verdicts |= headed
    # Once the user or a status column has spoken, a remark that mentions a runout is only a remark.
    settled = stated or _marks_runouts(headed)
    if marked.any():
        verdicts = {"marks on the lives": np.where(marked, RUNOUT, "").astype(object), **verdicts}
    notes: list[Note] = []
    clear = _agreed(verdicts, table)
    for column in remarks:
        said = by_remarks(column, table, marked, settled, notes)
        if settled and (outranked := (said == RUNOUT) & (clear == FAILED)).any():
            statement = (
                f"In {name_rows(table.rows[outranked])}, {column.read_from} suggests a runout, "
                f"but the test counts as a failure by {' and '.join(verdicts)}."
            )
            notes.append(Note("possible-runouts", statement))
            said = np.where(outranked, "", said)
        if (said != "").any():
            verdicts[column.read_from] = said
            clear = _agreed(verdicts, table)
    if not verdicts and "status" not in table:
        return replace(table, notes=(*table.notes, *notes))
    status = Column("status", "", clear, " and ".join(verdicts) or "status")
    return replace(table, columns={**table.columns, "status": status}, notes=(*table.notes, *notes))


def _lasted(table: Table) -> bool:
    return any(name in table for name in ("cycles", "reversals", LOAD))


def _without_answered(table: Table, given: Collection[str], named: Collection[str]) -> Table:
    """Drops the questions, from when the table was first read, that these options answer."""

    def is_answered(note: Note) -> bool:
        column = doubted_column(note, table)
        return bool(given) or "status" in named or (column is not None and column.name in named)

    notes = [n for n in table.notes if not (n.code == ASSUMED_STATUS and is_answered(n))]
    return replace(table, notes=tuple(notes))


def _as_before(
    table: Table, earlier: Table, heard: Sequence[str], named: Collection[str]
) -> tuple[Table, list[str]]:
    """A table keeps the status that it was read with, unless a column that gave it is set aside."""
    sources = earlier.columns["status"].read_from.split(" and ") if "status" in earlier else []
    names = [
        c.name for c in table.columns.values() if c.read_from in sources and c.name != "status"
    ]
    if len(names) == len(sources) and "status" not in named and set(names) & set(named):
        columns = {name: column for name, column in table.columns.items() if name != "status"}
        return replace(table, columns=columns), [name for name in heard if name in names]
    return table, [name for name in heard if name == "status"]


def _marks_runouts(verdicts: Mapping[str, Array]) -> bool:
    return any(
        RUNOUT_HEADER.search(header) or (said == RUNOUT).any() for header, said in verdicts.items()
    )


def _by_headers(
    columns: Sequence[Column], table: Table, stated: bool
) -> tuple[dict[str, Array], list[Column]]:
    """What the columns headed as status say, and the other columns."""
    verdicts, others = {}, []
    for column in columns:
        said = by_header(column, table, settled=True)
        if said is None:
            others.append(column)
        elif (said != "").any():
            verdicts[column.read_from] = said
    for column in others:
        # Unknown words are refused, unless a clear column outranks them.
        if not stated and (RUNOUT_HEADER.search(column.name) or not _marks_runouts(verdicts)):
            by_header(column, table, settled=False)
    return verdicts, others


def _agreed(verdicts: dict[str, Array], table: Table) -> Array:
    status = np.full(len(table.rows), "", object)
    for header, said in verdicts.items():
        clash = (status != "") & (said != "") & ((status == FAILED) != (said == FAILED))
        table.refuse(
            clash & has_life(table),
            f"{' and '.join(verdicts)} disagree on whether the specimen failed",
            code="unclear-status",
            advice=(
                "correct the rows, or set a column aside, as with ",
                Setting("columns", {header: "other"}),
            ),
        )
        status = np.where(status == "", said, status)
    return status
