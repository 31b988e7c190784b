"""Opens the store: one transaction at a time, on a schema that is known to be ours."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from fitting.core.errors import DataError
from matdb.common.files import PathLike
from matdb.store import location, schema, seals
from matdb.store.backend import GO_BACK, Backend, Cause
from matdb.store.postgresql import Postgresql
from matdb.store.sqlite import Sqlite

if TYPE_CHECKING:
    from alembic.config import Config

# Alembic keeps the running migration in module globals.
_MIGRATING = threading.Lock()
# The format that has every table but the seals, and so can be read without a migration.
_UNSEALED = "0002"


def backend_of(db: PathLike | None) -> Backend:
    place = location.locate(db)
    return Sqlite(place) if isinstance(place, Path) else Postgresql(place)


@contextmanager
def reading(db: PathLike | None) -> Iterator[sa.Connection | None]:
    """None stands for a store with nothing in it yet. Reading changes no store, even an old one."""
    if not location.exists(db):
        yield None
        return
    backend = backend_of(db)
    with _explaining_errors(backend):
        with backend.transaction(write=False) as connection:
            version = _version(connection, backend)
            if version == _UNSEALED:
                seals.do_without(connection)
            if version in (None, _UNSEALED, schema.HEAD):
                yield None if version is None else connection
                return
        with backend.scratch_copy() as connection:
            seals.do_without(connection)
            _migrate(connection, version, _UNSEALED)
            yield connection


@contextmanager
def existing(db: PathLike | None) -> Iterator[sa.Connection]:
    """For reading that makes no sense without a store, so that a mistyped path is not a success."""
    with reading(db) as connection:
        if connection is None:
            raise DataError(
                f"there is no store at {backend_of(db).label}", code="store-unavailable"
            )
        yield connection


def require(db: PathLike | None) -> None:
    """Refuses a store that is not there, before work that would create it or find it empty."""
    with existing(db):
        pass


@contextmanager
def writing(db: PathLike | None) -> Iterator[sa.Connection]:
    backend = backend_of(db)
    with _explaining_errors(backend), backend.transaction(write=True) as connection:
        version = _version(connection, backend)
        if version != schema.HEAD:
            if version is not None:
                backend.before_migration(version)
            _migrate(connection, version, schema.HEAD)
            seals.add_late(connection)
        yield connection


def alembic_config(connection: sa.Connection | None = None) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    folder = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _migrate(connection: sa.Connection, version: str | None, target: str) -> None:
    from alembic import command

    from matdb.store import listing

    with _MIGRATING:
        command.upgrade(alembic_config(connection), target)
    # Only the first format has no index. To rebuild another would hide an edit to it.
    if version == schema.FORMATS[0]:
        listing.rebuild_index(connection)


@contextmanager
def _explaining_errors(backend: Backend) -> Iterator[None]:
    """The driver's own error is not chained on, as nothing vouches that it is free of secrets."""
    try:
        yield
    except (sa.exc.DBAPIError, sqlite3.Error) as error:
        cause = backend.cause(getattr(error, "orig", error))
    except sa.exc.ArgumentError:
        cause = Cause("the options in its URL are not valid")
    except OSError as error:
        cause = Cause(error.strerror or str(error))
    except UnicodeEncodeError as error:
        cause = Cause(
            f"it cannot hold the character {error.object[error.start]!a}, which is not valid text"
        )
    except json.JSONDecodeError:
        cause = Cause("a record in it is corrupt", GO_BACK, damaged=True)
    else:
        return
    raise backend.unusable(cause)


def _version(connection: sa.Connection, backend: Backend) -> str | None:
    tables = set(sa.inspect(connection).get_table_names())
    if not tables:
        return None
    if not {"alembic_version", "revision_batches"} <= tables:
        raise DataError(
            f"{backend.label} is a database, but not a matdb store; it was left untouched",
            code="store-unavailable",
        )
    version = str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
    if version not in schema.FORMATS:
        raise DataError(
            f"{backend.label} was written by a newer matdb (format {version})",
            code="newer-format",
            advice="upgrade to open it",
        )
    return version
