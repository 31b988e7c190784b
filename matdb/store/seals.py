"""The ledger: a hash of each record, kept apart from it so that its loss shows too.

A record that an older matdb wrote is sealed late, as it stands at the migration or restore.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from fitting.core.errors import DataError
from matdb.store import sealed_content
from matdb.store.backend import GO_BACK
from matdb.store.schema import seals
from matdb.store.sealed_content import MATERIAL, RELEASE, RETIREMENT, REVISION, VERSION, Key

# What reading a record raises when a part of it is missing, or is not of its type.
UNREADABLE = (LookupError, TypeError, ValueError, AttributeError, sa.exc.NoResultFound)
_NO_LEDGER = "matdb.no_ledger"
_CALLED = {
    REVISION: "revision {number} of {name}",
    VERSION: "version {number} of {name}",
    RELEASE: "the release of {name}@{number}",
    RETIREMENT: "entry {number} in the record of retirements of {name}",
    MATERIAL: "revision {number} of the material {name}",
}


class Seal(NamedTuple):
    sha256: str
    late: bool


def do_without(connection: sa.Connection) -> None:
    """For reading a store from before there were seals."""
    connection.info[_NO_LEDGER] = True


def are_kept(connection: sa.Connection) -> bool:
    return _NO_LEDGER not in connection.info


def add(connection: sa.Connection, key: Key, late: bool = False) -> None:
    """Seals a record that has just been written. It may not take the place of a lost one."""
    if find(connection, key) is not None:
        raise damaged(lost(key))
    # One that cannot be read gets a seal that nothing matches.
    sha256 = _hash(connection, key, late) or ""
    connection.execute(seals.insert(), key._asdict() | {"sha256": sha256, "late": late})


def add_late(connection: sa.Connection) -> None:
    """Seals every record that has no seal."""
    for name in sorted(sealed_content.names_in(connection)):
        sealed = under(connection, name)
        for key in sealed_content.keys_under(connection, name):
            if key not in sealed:
                add(connection, key, late=True)


def find(connection: sa.Connection, key: Key) -> Seal | None:
    return next(iter(_where(connection, **key._asdict()).values()), None)


def under(connection: sa.Connection, name: str) -> dict[Key, Seal]:
    return _where(connection, name=name)


def names_in(connection: sa.Connection) -> set[str]:
    return set(connection.scalars(sa.select(seals.c.name))) if are_kept(connection) else set()


def last_number(connection: sa.Connection, name: str, kind: str) -> int:
    """0 if there is none."""
    if not are_kept(connection):
        return 0
    query = sa.select(sa.func.max(seals.c.number)).filter_by(name=name, kind=kind)
    return connection.scalar(query) or 0


def check_latest(connection: sa.Connection, name: str, kind: str, number: int) -> None:
    """Refuses to let an earlier record stand in for a later one that is lost."""
    if (last := last_number(connection, name, kind)) > number:
        raise damaged(lost(Key(name, kind, last)))


def fault(connection: sa.Connection, key: Key, is_there: bool) -> str | None:
    """What is wrong between a record and its seal, if anything."""
    seal = find(connection, key)
    if not is_there:
        return None if seal is None else lost(key)
    if seal is None:
        return f"{called(key)} has no seal" if are_kept(connection) else None
    if seal.sha256 != _hash(connection, key, seal.late):
        return f"{called(key)} no longer matches its seal"
    return None


def made_on_time(connection: sa.Connection) -> list[dict[str, Any]]:
    """For a dump. Late seals are left out, since a restore makes them again."""
    found = sorted(_where(connection, late=False).items())
    return [key._asdict() | {"sha256": seal.sha256} for key, seal in found]


def restore(connection: sa.Connection, on_time: Sequence[Mapping[str, Any]]) -> None:
    """In place of those that restoring the records has made, which would vouch for anything."""
    connection.execute(seals.delete())
    if on_time:
        connection.execute(seals.insert(), [{**each, "late": False} for each in on_time])
    add_late(connection)


def called(key: Key) -> str:
    return _CALLED.get(key.kind, "a record of {name}").format(name=key.name, number=key.number)


def lost(key: Key) -> str:
    return f"{called(key)} is missing"


def damaged(statement: str) -> DataError:
    return DataError(
        f"{statement}: the store was altered or damaged", code="damaged", advice=GO_BACK
    )


def _where(connection: sa.Connection, **wanted: object) -> dict[Key, Seal]:
    if not are_kept(connection):
        return {}
    rows = connection.execute(seals.select().filter_by(**wanted))
    return {Key(row.name, row.kind, row.number): Seal(row.sha256, row.late) for row in rows}


def _hash(connection: sa.Connection, key: Key, late: bool) -> str | None:
    try:
        text = json.dumps([key, late, sealed_content.content_of(connection, key)], sort_keys=True)
    except UNREADABLE:
        return None
    return hashlib.sha256(text.encode()).hexdigest()
