"""One table as it was read. A data set is one batch, or several end to end."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fitting.core.caching import cached_property
from fitting.core.codes import ASSUMPTIONS
from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.option import declared_in
from fitting.core.wording import TERMINAL, Setting
from matdb.common.table_keywords import FormatKeywords
from matdb.reading.columns import read_table
from matdb.reading.grid import Cells, Grid
from matdb.reading.headers import Header, split_bracket
from matdb.reading.naming import OTHER
from matdb.reading.options import ReadingOptions
from matdb.reading.steps import read_file
from matdb.reading.stress_ratio import defines_cycle
from matdb.tables.fields import FIELDS
from matdb.tables.table import Column, Table


@dataclass(frozen=True)
class Original:
    """The file that a table was read from, and the options that it was read with."""

    name: str | None
    content: bytes
    options: Mapping[str, Any]
    path: Path | None = None

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True, eq=False)
class Batch:
    """`runout_at` is the batch's own stopping limit, where that is not the data set's."""

    table: Table
    original: Original | None = None
    runout_at: float | None = None

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of the headers and the values, in order."""
        digest = hashlib.sha256()
        for column in self.table.columns.values():
            digest.update(json.dumps([column.name, column.unit, len(self.table.rows)]).encode())
            if column.is_numeric:
                digest.update(
                    np.nan_to_num(column.values + 0.0, nan=np.inf).astype("<f8").tobytes()
                )
            else:
                digest.update(json.dumps(column.values.tolist()).encode())
        return digest.hexdigest()

    def reads_like(self, other: "Batch") -> bool:
        """The same content, with the same columns taken on trust."""
        assumed = [[c.assumed for c in each.table.columns.values()] for each in (self, other)]
        doubts = [
            sum(note.code in ASSUMPTIONS for note in each.table.notes) for each in (self, other)
        ]
        return (
            self.content_hash == other.content_hash
            and assumed[0] == assumed[1]
            and doubts[0] == doubts[1]
        )

    def repeats(self, older: "Batch") -> bool:
        """Whether it reads like `older`, and settles none of that one's assumptions."""
        asked = {note.code for note in older.table.notes if note.code in ASSUMPTIONS}
        return self.reads_like(older) and asked <= {note.code for note in self.table.notes}


def hash_of(batches: Sequence[Batch], excluded: Mapping[int, str]) -> str:
    if len(batches) == 1 and not excluded and batches[0].runout_at is None:
        return batches[0].content_hash
    parts = [[[each.content_hash, each.runout_at] for each in batches], sorted(excluded)]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def read_again(batches: Sequence[Batch], options: ReadingOptions) -> tuple[Batch, ...]:
    """Apply reading options to tables that were read before, as when settling an assumption."""
    for name in declared_in(FormatKeywords):
        if getattr(options, name):
            raise UsageError(
                ("the table is already read, so ", Setting(name), " does not apply"),
                code="inapplicable-option",
            )
    if any(_settled(each.table, options) for each in batches):
        return _with_shape_settled(batches, options)
    tables = [each.table for each in batches]
    refuse_unlike_columns(tables, options.columns)
    return tuple(_read_again(each, _share_of(each.table, tables, options)) for each in batches)


def as_read_today(original: Original, columns: Mapping[str, str] | None = None) -> Batch:
    """From the file itself, with every option that it was given, and any further `columns`."""

    def options_in(stored: Mapping[str, Any]) -> ReadingOptions:
        names = [each.name for each in fields(ReadingOptions)]
        return ReadingOptions(**{name: stored[name] for name in names if name in stored})

    first = options_in(original.options)
    first = replace(first, columns={**first.columns, **(columns or {})})
    table = read_file(original.content, first).table
    batch = Batch(table, replace(original, options=first.to_dict()))
    for later in original.options.get("then", []):
        batch = _read_again(batch, options_in(later))
    return batch


def _asked_about(note: Note) -> set[str]:
    """The columns on which a doubt about the table's shape turns."""
    named = [each.value for each in note.settings if each.name == "columns"]
    found = {header for each in named if isinstance(each, Mapping) for header in each}
    return found if note.code == "assumed-shape" else set()


def _settled(table: Table, options: ReadingOptions) -> dict[str, str]:
    asked = {header for note in table.notes for header in _asked_about(note)}
    return {header: field for header, field in options.columns.items() if header in asked}


def _with_shape_settled(batches: Sequence[Batch], options: ReadingOptions) -> tuple[Batch, ...]:
    """Another shape has other rows, which only the file can give."""
    settled, used = [], set[str]()
    for batch in batches:
        table, columns = batch.table, _settled(batch.table, options)
        used |= columns.keys()
        if columns and batch.original is not None:
            batch = replace(as_read_today(batch.original, columns), runout_at=batch.runout_at)
        elif columns and all(field == OTHER and name in table for name, field in columns.items()):
            notes = [note for note in table.notes if not _asked_about(note) & columns.keys()]
            batch = replace(batch, table=replace(table, notes=tuple(notes)))
        elif columns:
            raise DataError(
                "this table came from a DataFrame, so its shape is settled only as that is read",
                code="inapplicable-option",
                advice=("give the DataFrame again, with ", Setting("columns", columns)),
            )
        settled.append(batch)
    rest = {header: field for header, field in options.columns.items() if header not in used}
    return read_again(settled, replace(options, columns=rest))


def refuse_unlike_columns(tables: Sequence[Table], columns: Mapping[str, str]) -> None:
    """What is said of a column in one file must not be laid over a different one in another."""
    for header, field in columns.items():
        meant = {
            f"{column.header} (assumed)" if column.assumed else column.header
            for table in tables
            for column in _columns_called(table, header)
            if column.assumed or field not in (column.name, column.header)
            if not (column.name == "status" and field == "other")
        }
        if len(meant) > 1:
            raise DataError(
                (
                    Setting("columns", {header: field}),
                    f" would apply to files that give that column differently ({' and '.join(sorted(meant))})",
                ),
                code="ambiguous-column",
                advice=(
                    "import each file with its own ",
                    Setting("columns"),
                    ", and fit again without",
                ),
            )


def with_one_limit(batches: Sequence[Batch]) -> tuple[Batch, ...]:
    """For when a stopping limit is stated for the whole data set."""
    return tuple(
        each if each.runout_at is None else replace(each, runout_at=None) for each in batches
    )


def _columns_called(table: Table, header: str) -> list[Column]:
    return [
        column
        for at, column in enumerate(table.columns.values(), 1)
        if header
        in (
            column.name,
            column.header,
            column.read_from,
            split_bracket(column.read_from)[0],
            str(at),
        )
    ]


def _share_of(table: Table, tables: Sequence[Table], options: ReadingOptions) -> ReadingOptions:
    """Each option goes to the tables that it suits. One that suits none goes to all, and fails there."""

    def suits(header: str, option: str) -> bool:
        if header.isdecimal() and len(tables) > 1:
            raise UsageError(
                "this data set came from several files, so its columns have no numbers",
                code="bad-value",
                advice=("name them by header in ", Setting(option)),
            )
        return bool(_columns_called(table, header)) or not any(
            _columns_called(each, header) for each in tables
        )

    for_another = options.ratio_is_default or not all(defines_cycle(t.columns) for t in tables)
    has_ratio = for_another and defines_cycle(table.columns)
    return ReadingOptions(
        {header: field for header, field in options.columns.items() if suits(header, "columns")},
        None if has_ratio else options.stress_ratio,
        {
            header: marks
            for header, marks in options.runout_when.items()
            if suits(header, "runout_when")
        },
    )


def _read_again(batch: Batch, options: ReadingOptions) -> Batch:
    if options == ReadingOptions():
        return batch
    table, original = batch.table, batch.original
    if original is not None:
        later = [*original.options.get("then", []), options.to_dict()]
        original = replace(original, options={**original.options, "then": later})
    old = list(table.columns.values())
    # Status is listed under its own name, as it may have come from a column that is still there.
    headers = [column.header if column.name == "status" else column.read_from for column in old]
    known = {
        h: Header(c.name, c.unit, known=c.name in FIELDS, weak=c.assumed, bare=c.assumed)
        for h, c in zip(headers, old, strict=True)
    }
    by_field = {column.name: str(at) for at, column in enumerate(old, 1) if column.name in FIELDS}
    options = replace(
        options,
        columns={by_field.get(name, name): field for name, field in options.columns.items()},
    )
    cells: list[Cells] = [
        column.values if column.is_numeric else column.values.tolist() for column in old
    ]
    grid = Grid(headers, cells, table.rows, table.described_as, notes=table.notes)
    table = read_table(grid, options, known.__getitem__, earlier=table)
    # A warning that matdb 0.1 stored is one text, so it equals its repeat only when spelled out.
    notes = {note.spelled(TERMINAL): note for note in table.notes}
    return Batch(replace(table, notes=tuple(notes.values())), original, batch.runout_at)
