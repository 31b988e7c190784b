"""Data sets into and out of the store."""

import hashlib
from typing import Any

import numpy as np
import sqlalchemy as sa

from fitting.document import cells_of
from fitting.errors import DataError
from fitting.notes import Note
from matdb.dataset import Dataset
from matdb.metadata import PROPERTIES, Metadata
from matdb.store import schema
from matdb.store.database import insert, refuse_name_in, signature
from matdb.store.schema import batches, datasets, materials, revision_batches, revisions, specimens
from matdb.table import Column, Table

_REVISIONS = (
    sa.select(
        revisions,
        datasets.c.name,
        materials.c.name.label("material"),
        materials.c.product_form,
        materials.c.properties,
    )
    .select_from(revisions.join(datasets).join(materials))
    .order_by(datasets.c.name, revisions.c.number)
)


def add(connection: sa.Connection, name: str, data: Dataset) -> bool:
    """False if the same content is already there under this name."""
    refuse_name_in(connection, schema.fits, name, "fit")
    described = data.metadata
    if (stored := _latest(connection, name)) is not None:
        if stored.content_hash != data.content_hash:
            raise DataError(
                f"the name {name!r} is taken by a data set with other rows; choose another"
            )
        before = get(connection, name)
        if (
            before is None
            or before.metadata != described
            or before._meaning.assumptions != data._meaning.assumptions
        ):
            raise DataError(
                f"{name!r} is stored with the same rows but other metadata; choose another name"
            )
        return False
    revision = insert(
        connection,
        revisions,
        dataset_id=insert(connection, datasets, name=name),
        number=1,
        kind=data.kind,
        material_id=_material_id(connection, described),
        conditions={
            k: v for k, v in described.items() if k not in ("material", "product_form", *PROPERTIES)
        },
        row_count=len(data),
        content_hash=data.content_hash,
        message="imported",
        **signature(),
    )
    link = {"revision_id": revision, "position": 0, "batch_id": _add_batch(connection, data)}
    connection.execute(revision_batches.insert().values(link))
    return True


def get(connection: sa.Connection, name: str) -> Dataset | None:
    revision = _latest(connection, name)
    if revision is None:
        return None
    query = (
        sa.select(batches)
        .join(revision_batches)
        .where(revision_batches.c.revision_id == revision.id)
    )
    batch = connection.execute(query).one()
    rows = connection.execute(
        specimens.select().where(specimens.c.batch_id == batch.id).order_by(specimens.c.row_number)
    ).all()
    columns = {
        column["name"]: Column(
            column["name"],
            column["unit"],
            np.array([row.cells[i] for row in rows], float if column["numeric"] else object),
            column["read_from"],
            column["assumed"],
        )
        for i, column in enumerate(batch._mapping["columns"])
    }
    table = Table(
        columns,
        np.array([row.row_number for row in rows]),
        tuple(Note(**note) for note in batch.notes),
        batch.described_as,
    )
    data = Dataset(name, table, _metadata(revision), revision.number)
    if data.content_hash != revision.content_hash:
        raise DataError(
            f"the stored rows of {name!r} no longer match their hash: the store was altered or damaged"
        )
    return data


def listing(connection: sa.Connection) -> list[dict[str, Any]]:
    latest = {row.name: row for row in connection.execute(_REVISIONS)}
    return [
        {
            "name": name,
            "kind": r.kind,
            "revision": r.number,
            "rows": r.row_count,
            "metadata": _metadata(r).to_dict(),
        }
        for name, r in latest.items()
    ]


def _latest(connection: sa.Connection, name: str) -> Any:
    found = connection.execute(_REVISIONS.where(datasets.c.name == name)).all()
    return found[-1] if found else None


def _metadata(revision: Any) -> Metadata:
    material = {"material": revision.material, "product_form": revision.product_form}
    return Metadata().updated(revision.conditions | revision.properties | material)


def _material_id(connection: sa.Connection, described: dict[str, Any]) -> int:
    names = {"name": described.get("material"), "product_form": described.get("product_form")}
    properties = {name: described[name] for name in PROPERTIES if name in described}
    for material in connection.execute(materials.select().filter_by(**names)).all():
        if material.properties == properties:
            return int(material.id)
    return insert(connection, materials, **names, properties=properties)


def _add_batch(connection: sa.Connection, data: Dataset) -> int:
    table, original, digest = data._table, data._original, None
    if original is not None:
        digest, files = hashlib.sha256(original.content).hexdigest(), schema.source_files
        if connection.scalar(sa.select(files.c.sha256).filter_by(sha256=digest)) is None:
            connection.execute(files.insert().values(sha256=digest, content=original.content))
    columns = table.columns.values()
    batch = insert(
        connection,
        batches,
        columns=[
            {
                "name": c.name,
                "unit": c.unit,
                "numeric": c.is_numeric,
                "read_from": c.read_from,
                "assumed": c.assumed,
            }
            for c in columns
        ],
        described_as=table.described_as,
        notes=[note.to_dict() for note in table.notes],
        file_name=original and original.path and original.path.name,
        file_sha256=digest,
        reading_options=dict(original.options) if original else {},
    )
    rows = zip(table.rows.tolist(), *(cells_of(column.values) for column in columns), strict=True)
    connection.execute(
        specimens.insert(),
        [{"batch_id": batch, "row_number": n, "cells": cells} for n, *cells in rows],
    )
    return batch
