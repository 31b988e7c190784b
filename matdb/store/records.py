"""What every kind of record in the store shares: keys, signatures, files and names."""

import getpass
import hashlib
import os
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from fitting.core.errors import DataError
from fitting.core.wording import Command, Setting
from matdb.store import schema, seals
from matdb.store.sealed_content import RETIREMENT, Key, retirement_count

Signature = dict[str, str]
# Enough of a hash to tell files apart in a message.
_SHORT_HASH = 12


def signature(author: str | None, message: str | None) -> Signature:
    try:
        author = author or os.environ.get("MATDB_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):
        author = "unknown"
    now = datetime.now(UTC).isoformat(timespec="seconds")
    # PostgreSQL has no NUL in its text, and a store must be able to move there.
    return {
        "author": author.replace("\0", " "),
        "created_at": now,
        "message": (message or "").replace("\0", " "),
    }


def signed(row: Any) -> Signature:
    return {name: row._mapping[name] for name in schema.SIGNATURE}


def insert(connection: sa.Connection, table: sa.Table, **values: Any) -> int:
    return int(connection.execute(table.insert().returning(table.c.id), values).scalar_one())


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def keep_file(connection: sa.Connection, content: bytes) -> str:
    files, sha256 = schema.source_files, digest(content)
    if connection.scalar(sa.select(files.c.sha256).filter_by(sha256=sha256)) is None:
        connection.execute(files.insert(), {"sha256": sha256, "content": content})
    return sha256


def kept_file(connection: sa.Connection, sha256: str) -> bytes:
    content = connection.scalar(sa.select(schema.source_files.c.content).filter_by(sha256=sha256))
    if not isinstance(content, bytes) or digest(content) != sha256:
        raise altered(f"the original file {sha256[:_SHORT_HASH]}")
    return content


def altered(what: str) -> DataError:
    return DataError(
        f"{what} no longer matches its hash: the store was altered or damaged", code="damaged"
    )


def entry(connection: sa.Connection, table: sa.Table, name: str) -> Any:
    """The row of `datasets` or `fits` with this name, or None."""
    if not name.isprintable():
        return None
    return connection.execute(table.select().where(table.c.name == name)).first()


def entry_to_add_to(connection: sa.Connection, table: sa.Table, name: str) -> int:
    """Data sets and fits share their names, since `show` takes either."""
    other, noun = (
        (schema.fits, "fit") if table is schema.datasets else (schema.datasets, "data set")
    )
    if entry(connection, other, name) is not None:
        raise DataError(
            f"the name {name!r} belongs to a stored {noun}",
            code="name-taken",
            advice="choose another",
        )
    found = entry(connection, table, name)
    if found is not None and found.retired:
        raise DataError(
            f"{name!r} is retired",
            code="read-only",
            advice=(
                "bring it back with ",
                Command("retire", (name, Setting("undo", True))),
                ", or choose another name",
            ),
        )
    return insert(connection, table, name=name) if found is None else int(found.id)


def set_retired(
    connection: sa.Connection, table: sa.Table, name: str, number: int, retired: bool, by: Signature
) -> None:
    connection.execute(table.update().where(table.c.name == name).values(retired=retired))
    action = "retired" if retired else "reinstated"
    insert(connection, schema.retirements, name=name, number=number, action=action, **by)
    seals.add(connection, Key(name, RETIREMENT, retirement_count(connection, name)))


def retirements(connection: sa.Connection, name: str) -> list[dict[str, Any]]:
    table = schema.retirements
    rows = connection.execute(table.select().where(table.c.name == name).order_by(table.c.id))
    return [{"number": row.number, "action": row.action, **signed(row)} for row in rows]
