"""Opens the store: one transaction at a time, on a schema that is known to be ours."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from fitting.errors import DataError
from matdb.files import PathLike
from matdb.store import schema
from matdb.store.location import locate

if TYPE_CHECKING:
    from alembic.config import Config

_LOCK_WAIT_SECONDS = 20


@contextmanager
def reading(db: PathLike | None) -> Iterator[sa.Connection | None]:
    """None stands for a store with nothing in it yet, which reading leaves as it is."""
    with _transaction(_sqlite_path(db), "BEGIN") as (connection, version):
        yield None if version is None else connection


@contextmanager
def writing(db: PathLike | None) -> Iterator[sa.Connection]:
    # IMMEDIATE takes the write lock first, so that a check and the write after it cannot be parted.
    with _transaction(_sqlite_path(db), "BEGIN IMMEDIATE") as (connection, version):
        if version != schema.HEAD:
            from alembic import command

            command.upgrade(alembic_config(connection), "head")
        yield connection


def alembic_config(connection: sa.Connection | None = None) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    folder = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def insert(connection: sa.Connection, table: sa.Table, **values: Any) -> int:
    return int(connection.execute(table.insert().values(values).returning(table.c.id)).scalar_one())


def signature() -> dict[str, str]:
    try:
        author = getpass.getuser()
    except (KeyError, OSError):
        author = "unknown"
    return {"author": author, "created_at": datetime.now(UTC).isoformat(timespec="seconds")}


def refuse_name_in(connection: sa.Connection, table: sa.Table, name: str, noun: str) -> None:
    """Data sets and fits share their names, since `show` takes either."""
    if connection.scalar(sa.select(table.c.id).where(table.c.name == name)) is not None:
        raise DataError(f"the name {name!r} belongs to a stored {noun}; choose another")


def _sqlite_path(db: PathLike | None) -> Path:
    place = locate(db)
    if isinstance(place, str):
        raise DataError(f"--db takes a SQLite file, not a {place.partition('://')[0]} URL")
    return place


@contextmanager
def _transaction(path: Path, begin: str) -> Iterator[tuple[sa.Connection, str | None]]:
    engine = sa.create_engine(
        sa.URL.create("sqlite", database=str(path)),
        poolclass=sa.NullPool,
        connect_args={"timeout": _LOCK_WAIT_SECONDS, "isolation_level": None},
    )

    @sa.event.listens_for(engine, "begin")
    def begin_explicitly(connection: sa.Connection) -> None:
        """The driver would otherwise leave table creation outside the transaction."""
        connection.exec_driver_sql("PRAGMA foreign_keys = ON")
        connection.exec_driver_sql(begin)

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with engine.begin() as connection:
            yield connection, _version(connection, path)
    except sa.exc.DBAPIError as error:
        raise DataError(f"cannot use the store {path}: {error.orig}") from error
    except OSError as error:
        raise DataError(f"cannot use the store {path}: {error.strerror}") from error
    finally:
        engine.dispose()


def _version(connection: sa.Connection, path: Path) -> str | None:
    tables = set(sa.inspect(connection).get_table_names())
    if not tables:
        return None
    if not {"alembic_version", "revision_batches"} <= tables:
        raise DataError(f"{path} is a database, but not a matdb store; it was left untouched")
    version = str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
    if version != schema.HEAD:
        raise DataError(
            f"{path} was written by a newer matdb (format {version}); upgrade to open it"
        )
    return version
