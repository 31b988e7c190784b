"""Batches of specimens into and out of the store. Revisions share the batches that they keep."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from fitting.core.notes import Note
from fitting.fits.json_format import cells_of
from matdb.datasets.batch import Batch, Original
from matdb.store import records
from matdb.store.schema import batches, specimens
from matdb.tables.table import Column, Table


class Row(NamedTuple):
    number: int
    cells: list[Any]


class PlainBatch(NamedTuple):
    record: dict[str, Any]
    rows: list[Row]


def add(connection: sa.Connection, batch: Batch) -> int:
    table, original = batch.table, batch.original
    columns = table.columns.values()
    record = {
        "columns": [
            {
                "name": c.name,
                "unit": c.unit,
                "numeric": c.is_numeric,
                "read_from": c.read_from,
                "assumed": c.assumed,
            }
            for c in columns
        ],
        "described_as": table.described_as,
        "notes": [note.to_dict() for note in table.notes],
        "file_name": original and original.name,
        "file_sha256": original and records.keep_file(connection, original.content),
        "reading_options": dict(original.options) if original else {},
        "runout_at": batch.runout_at,
    }
    rows = zip(table.rows.tolist(), *(cells_of(column.values) for column in columns), strict=True)
    return add_record(connection, record, [Row(number, cells) for number, *cells in rows])


def add_record(connection: sa.Connection, record: Mapping[str, Any], rows: Sequence[Row]) -> int:
    key = records.insert(connection, batches, **record)
    connection.execute(
        specimens.insert(),
        [{"batch_id": key, "row_number": n, "cells": cells} for n, cells in rows],
    )
    return key


def get_record(connection: sa.Connection, key: int) -> PlainBatch:
    record = dict(connection.execute(batches.select().where(batches.c.id == key)).one()._mapping)
    del record["id"]
    query = sa.select(specimens.c.row_number, specimens.c.cells).where(specimens.c.batch_id == key)
    rows = connection.execute(query.order_by("row_number"))
    return PlainBatch(record, [Row(number, cells) for number, cells in rows])


def files_of(connection: sa.Connection, keys: Collection[int]) -> list[dict[str, Any]]:
    """What is recorded of the files that these batches came from, oldest first."""
    query = batches.select().where(batches.c.id.in_(keys)).order_by(batches.c.id)
    return [
        {"name": row.file_name, "sha256": row.file_sha256, "reading_options": row.reading_options}
        for row in connection.execute(query)
        if row.file_sha256
    ]


def get(connection: sa.Connection, key: int) -> Batch:
    record, rows = get_record(connection, key)
    columns = {
        column["name"]: Column(
            column["name"],
            column["unit"],
            np.array([cells[at] for _, cells in rows], float if column["numeric"] else object),
            column["read_from"],
            column["assumed"],
        )
        for at, column in enumerate(record["columns"])
    }
    notes = tuple(Note.from_dict(note) for note in record["notes"])
    table = Table(columns, np.array([number for number, _ in rows]), notes, record["described_as"])
    original = None
    if record["file_sha256"] is not None:
        content = records.kept_file(connection, record["file_sha256"])
        original = Original(record["file_name"], content, record["reading_options"])
    return Batch(table, original, record["runout_at"])
