"""What a seal covers: each kind of record as plain data, exactly as it is stored.

Stored seals are hashes of these values, so their form can never change. They hold no key of the
database, which a restore renumbers, and nothing that is worded or computed anew.
"""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple

import sqlalchemy as sa

from matdb.store import schema
from matdb.store.schema import datasets, fit_versions, fits, releases, retirements, revisions

REVISION, VERSION, RELEASE = "revision", "version", "release"
RETIREMENT, MATERIAL = "retirement", "material"

_SIGNED = ("author", "created_at", "message")
_OF_REVISION = (*_SIGNED, "action", "kind", "row_count", "content_hash", "excluded", "seal")
_OF_BATCH = (
    "columns",
    "file_name",
    "file_sha256",
    "reading_options",
    "described_as",
    "notes",
    "runout_at",
)

Content = dict[str, Any]


class Key(NamedTuple):
    """A release has the number of its version. Retirements are counted from 1 under each name."""

    name: str
    kind: str
    number: int


def keys_under(connection: sa.Connection, name: str) -> list[Key]:
    """The records that are there."""
    entries = schema.material_entries
    versions = sa.select(fit_versions.c.number).join(fits).where(fits.c.name == name)
    queries = {
        REVISION: sa.select(revisions.c.number).join(datasets).where(datasets.c.name == name),
        VERSION: versions,
        RELEASE: versions.join(releases),
        MATERIAL: sa.select(entries.c.number).where(entries.c.name == name),
    }
    found = [
        Key(name, kind, number)
        for kind, query in queries.items()
        for number in connection.scalars(query)
    ]
    last = retirement_count(connection, name)
    return found + [Key(name, RETIREMENT, number) for number in range(1, last + 1)]


def names_in(connection: sa.Connection) -> set[str]:
    tables = (datasets, fits, retirements, schema.material_entries)
    return set(connection.scalars(sa.union(*(sa.select(table.c.name) for table in tables))))


def retirement_count(connection: sa.Connection, name: str) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(retirements.c.name == name)) or 0


def content_of(connection: sa.Connection, key: Key) -> Content:
    return _READERS[key.kind](connection, key)


def _revision(connection: sa.Connection, key: Key) -> Content:
    query = sa.select(revisions).join(datasets).where(datasets.c.name == key.name)
    row = connection.execute(query.where(revisions.c.number == key.number)).one()
    material = connection.execute(schema.materials.select().filter_by(id=row.material_id)).one()
    named = {"material": material.name, "product_form": material.product_form}
    links = schema.revision_batches.select().filter_by(revision_id=row.id).order_by("position")
    return _picked(row, *_OF_REVISION) | {
        "metadata": named | material.properties | row.conditions,
        "batches": [
            _batch(connection, link.batch_id) | {"position": link.position}
            for link in connection.execute(links).all()
        ],
    }


def _batch(connection: sa.Connection, batch_id: int) -> Content:
    row = connection.execute(schema.batches.select().filter_by(id=batch_id)).one()
    specimens = schema.specimens.select().filter_by(batch_id=batch_id).order_by("row_number")
    return _picked(row, *_OF_BATCH) | {
        "rows": [[each.row_number, each.cells] for each in connection.execute(specimens)],
        "file": row.file_sha256 and _file_hash(connection, row.file_sha256),
    }


def _version(connection: sa.Connection, key: Key) -> Content:
    row = connection.execute(_of_version(sa.select(fit_versions).join(fits), key)).one()
    inputs = sa.select(datasets.c.name, revisions.c.number, revisions.c.content_hash)
    inputs = inputs.select_from(schema.fit_inputs.join(revisions).join(datasets))
    inputs = inputs.where(schema.fit_inputs.c.fit_version_id == row.id)
    files = schema.fit_files.select().filter_by(fit_version_id=row.id)
    return _picked(row, *_SIGNED, "action", "document", "document_hash") | {
        "inputs": sorted(list(each) for each in connection.execute(inputs)),
        "files": [
            [each.file_name, each.file_sha256, _file_hash(connection, each.file_sha256)]
            for each in connection.execute(files).all()
        ],
    }


def _release(connection: sa.Connection, key: Key) -> Content:
    query = sa.select(releases, fit_versions.c.document_hash)
    query = query.select_from(releases.join(fit_versions).join(fits))
    row = connection.execute(_of_version(query, key)).one()
    return _picked(row, *_SIGNED, "allowables", "document_hash")


def _retirement(connection: sa.Connection, key: Key) -> Content:
    query = retirements.select().filter_by(name=key.name).order_by("id")
    row = connection.execute(query.offset(key.number - 1).limit(1)).one()
    return _picked(row, *_SIGNED, "number", "action")


def _material(connection: sa.Connection, key: Key) -> Content:
    query = schema.material_entries.select().filter_by(name=key.name, number=key.number)
    return _picked(connection.execute(query).one(), *_SIGNED, "definition")


def _of_version(query: sa.Select[Any], key: Key) -> sa.Select[Any]:
    return query.where(fits.c.name == key.name, fit_versions.c.number == key.number)


def _file_hash(connection: sa.Connection, sha256: str) -> str:
    query = sa.select(schema.source_files.c.content).filter_by(sha256=sha256)
    return hashlib.sha256(connection.execute(query).scalar_one()).hexdigest()


def _picked(row: Any, *columns: str) -> Content:
    return {column: row._mapping[column] for column in columns}


_READERS: dict[str, Callable[[sa.Connection, Key], Content]] = {
    REVISION: _revision,
    VERSION: _version,
    RELEASE: _release,
    RETIREMENT: _retirement,
    MATERIAL: _material,
}
