"""Revisions of data sets into and out of the store."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from fitting.core.errors import DataError
from fitting.core.notes import Note, count
from fitting.core.specimens import Input
from fitting.core.wording import Command, Wording
from matdb.datasets.batch import Batch
from matdb.datasets.specimen_table import SpecimenTable
from matdb.store import index, records, seals, stored_batches
from matdb.store.outlines import RELABELLED as RELABELLED
from matdb.store.outlines import REVISIONS as REVISIONS
from matdb.store.outlines import metadata_of as metadata_of
from matdb.store.schema import SIGNATURE, datasets, materials, revision_batches, revisions
from matdb.store.sealed_content import REVISION, Key
from matdb.store.search_terms import facets_of
from matdb.tables.metadata import PROPERTIES, Metadata

RETIRED_DATA = "retired-data"
# A revision as plain data, without its batches.
Record = dict[str, Any]
_OWN = ("number", "action", *SIGNATURE, "kind", "row_count", "content_hash", "excluded", "seal")


def add(
    connection: sa.Connection,
    name: str,
    data: SpecimenTable,
    old: SpecimenTable | None,
    action: str,
    by: records.Signature,
) -> int:
    """A new revision after `old`, the latest. Returns its number."""
    previous, kept = revision(connection, name), {}
    dataset = (
        records.entry_to_add_to(connection, datasets, name)
        if previous is None
        else previous.dataset_id
    )
    if previous is not None and old is not None:
        kept = dict(zip(old.batches, batch_keys(connection, previous.id), strict=True))
    record: Record = {
        "number": 1 if previous is None else previous.number + 1,
        "action": action,
        **by,
        "kind": data.kind,
        "row_count": len(data),
        "content_hash": data.content_hash,
        "excluded": [{"row": row, "reason": why} for row, why in sorted(data.excluded.items())],
        "metadata": data.metadata.to_dict(),
    }
    keys = [kept.get(batch) or stored_batches.add(connection, batch) for batch in data.batches]
    add_record(connection, dataset, record | {"seal": _seal(record, data.batches)}, keys)
    seals.add(connection, Key(name, REVISION, record["number"]))
    index.put(connection, name, facets_of(name, data.metadata.to_dict() | {"kind": data.kind}))
    return int(record["number"])


def add_record(
    connection: sa.Connection, dataset: int, record: Record, batches: Sequence[int]
) -> None:
    described = record["metadata"]
    key = records.insert(
        connection,
        revisions,
        dataset_id=dataset,
        material_id=_material_id(connection, described),
        conditions={
            k: v for k, v in described.items() if k not in ("material", "product_form", *PROPERTIES)
        },
        **{name: record[name] for name in _OWN},
    )
    links = [
        {"revision_id": key, "position": at, "batch_id": each} for at, each in enumerate(batches)
    ]
    connection.execute(revision_batches.insert(), links)


def get(connection: sa.Connection, name: str, number: int | None = None) -> SpecimenTable | None:
    row = revision(connection, name, number)
    if row is None:
        return None
    record, address = record_of(row), f"{name}@{row.number}"
    try:
        data = SpecimenTable(
            name,
            tuple(stored_batches.get(connection, key) for key in batch_keys(connection, row.id)),
            Metadata().updated(record["metadata"]),
            row.number,
            {each["row"]: each["reason"] for each in row.excluded},
            Input(name, row.number, row.content_hash, {}),
            notes=(retired_note(name),) if row.retired else (),
        )
        sound = data.content_hash == row.content_hash and row.seal in (
            None,
            _seal(record, data.batches),
        )
    except DataError as error:
        raise error.within(f"{address}: ") from error
    except (LookupError, TypeError, ValueError, sa.exc.NoResultFound):
        sound = False
    if not sound:
        raise records.altered(f"the stored table {address}")
    return data


def why_retired(name: str) -> Wording:
    return ("For the reason, see ", Command("history", (name,)), ".")


def retired_note(name: str) -> Note:
    return Note("retired-data", f"The data set {name} is retired.", why_retired(name))


def revision(connection: sa.Connection, name: str, number: int | None = None) -> Any:
    """The row of that revision or of the latest; None if there is no such data set."""
    if not name.isprintable():
        return None
    query = REVISIONS.where(datasets.c.name == name)
    latest = connection.execute(query.order_by(revisions.c.number.desc()).limit(1)).first()
    if number is None:
        seals.check_latest(connection, name, REVISION, 0 if latest is None else latest.number)
    if latest is None or number in (None, latest.number):
        return latest
    found = connection.execute(query.where(revisions.c.number == number)).first()
    if found is None:
        raise DataError(
            f"{name} has no revision {number}; it has {count(latest.number, 'revision')}",
            code="not-found",
        )
    return found


def all_revisions(connection: sa.Connection, name: str) -> Sequence[Any]:
    return connection.execute(
        REVISIONS.where(datasets.c.name == name).order_by(revisions.c.number)
    ).all()


def batch_keys(connection: sa.Connection, revision_id: int) -> list[int]:
    query = sa.select(revision_batches.c.batch_id).filter_by(revision_id=revision_id)
    return list(connection.scalars(query.order_by(revision_batches.c.position)))


def record_of(row: Any) -> Record:
    return {name: row._mapping[name] for name in _OWN} | {"metadata": metadata_of(row)}


def _seal(record: Record, batches: Sequence[Batch]) -> str:
    reading = [
        [
            each.table.rows.tolist(),
            [c.assumed for c in each.table.columns.values()],
            each.original and [each.original.name, each.original.sha256, each.original.options],
        ]
        for each in batches
    ]
    sealed = {name: value for name, value in record.items() if name != "seal"}
    return records.digest(json.dumps([sealed, reading], sort_keys=True))


def _material_id(connection: sa.Connection, described: Mapping[str, Any]) -> int:
    names = {"name": described.get("material"), "product_form": described.get("product_form")}
    properties = {name: described[name] for name in PROPERTIES if name in described}
    for material in connection.execute(materials.select().filter_by(**names)).all():
        if material.properties == properties:
            return int(material.id)
    return records.insert(connection, materials, **names, properties=properties)
