"""Fits into and out of the store, as their self-contained documents."""

import hashlib
import json
from typing import Any

import sqlalchemy as sa

from fitting.document import Document, headline
from fitting.errors import DataError
from matdb.store.database import insert, refuse_name_in, signature
from matdb.store.schema import datasets, fit_inputs, fit_versions, fits, revisions


def add(connection: sa.Connection, name: str, document: Document, new_version: bool) -> int:
    """The version number under which the fit now stands."""
    refuse_name_in(connection, datasets, name, "data set")
    text, latest = json.dumps(document, allow_nan=False), _latest(connection, name)
    if latest is not None and latest.document_hash == _digest(text):
        return int(latest.number)
    if latest is not None and not new_version:
        raise DataError(
            f"another fit is stored as {name!r}: choose another name, or give --replace to add a version"
        )
    number, source = 1 if latest is None else int(latest.number) + 1, document["source"]
    version = insert(
        connection,
        fit_versions,
        fit_id=insert(connection, fits, name=name) if latest is None else latest.fit_id,
        number=number,
        summary=headline(document),
        document=text,
        document_hash=_digest(text),
        **signature(),
    )
    revision = connection.scalar(
        sa.select(revisions.c.id)
        .join(datasets)
        .where(datasets.c.name == source["name"], revisions.c.number == source["revision"])
        .where(revisions.c.content_hash == source["content_hash"])
    )
    if revision is not None:
        connection.execute(fit_inputs.insert().values(fit_version_id=version, revision_id=revision))
    return number


def get(connection: sa.Connection, name: str) -> Document | None:
    latest = _latest(connection, name)
    if latest is None:
        return None
    if _digest(latest.document) != latest.document_hash:
        raise DataError(
            f"the stored fit {name!r} no longer matches its hash: the store was altered or damaged"
        )
    return dict(json.loads(latest.document))


def listing(connection: sa.Connection) -> list[dict[str, Any]]:
    query = sa.select(fits.c.name, fit_versions.c.number, fit_versions.c.summary).join(fit_versions)
    latest = {
        row.name: row
        for row in connection.execute(query.order_by(fits.c.name, fit_versions.c.number))
    }
    return [{"name": name, "version": row.number, **row.summary} for name, row in latest.items()]


def _latest(connection: sa.Connection, name: str) -> Any:
    query = sa.select(fit_versions).join(fits).where(fits.c.name == name)
    return connection.execute(query.order_by(fit_versions.c.number.desc()).limit(1)).first()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
