"""A store in one SQLite file."""

import filecmp
import itertools
import os
import sqlite3
import stat
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from fitting.core.errors import DataError
from matdb.common.notices import announce
from matdb.store import backend
from matdb.store.backend import GO_BACK, TRY_AGAIN, Cause

_CAUSES = {
    "SQLITE_FULL": Cause("the disk is full"),
    "SQLITE_IOERR": Cause("the disk is full, over quota or failing"),
    "SQLITE_READONLY": Cause("the file or its folder is read-only"),
    "SQLITE_BUSY": Cause("it is locked by another program", TRY_AGAIN),
    "SQLITE_CORRUPT": Cause("the file is corrupt", GO_BACK, damaged=True),
    "SQLITE_NOTADB": Cause("the file is not a database, or is corrupt"),
    "SQLITE_CANTOPEN": Cause("the file cannot be opened", "check its folder and permissions"),
}
_WRITE_PERMISSIONS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class _FileState(NamedTuple):
    inode: int
    size: int
    modified: int


# The state in which this process last left each file, which need not be checked for damage again.
_sound: dict[Path, _FileState] = {}


class Sqlite(backend.Backend):
    def __init__(self, path: Path) -> None:
        self.path, self.label = path, str(path)

    @contextmanager
    def transaction(self, write: bool) -> Iterator[sa.Connection]:
        if write:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            # The superuser could write to it regardless, against its owner's plain wish.
            if self.path.exists() and not self.path.stat().st_mode & _WRITE_PERMISSIONS:
                raise DataError(
                    f"cannot write to the store {self.label}: the file is read-only",
                    code="store-unavailable",
                )
        # IMMEDIATE takes the write lock first, so that a check and the write after it cannot be parted.
        with backend.connected(
            _engine(self._connect, "BEGIN IMMEDIATE" if write else "BEGIN")
        ) as connection:
            if (
                write
                and _sound.get(self.path) != self._state()
                and _pragma(connection, "quick_check")
            ):
                raise self.unusable(_CAUSES["SQLITE_CORRUPT"])
            yield connection
        if write:
            _sound[self.path] = self._state()

    @contextmanager
    def scratch_copy(self) -> Iterator[sa.Connection]:
        memory = sqlite3.connect(":memory:", isolation_level=None)
        self._copy_into(memory)
        with backend.connected(_engine(lambda: memory, "BEGIN")) as connection:
            yield connection

    def cause(self, error: BaseException) -> Cause:
        family = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        return _CAUSES[family].quoting(str(error)) if family in _CAUSES else Cause(str(error))

    def before_migration(self, version: str) -> None:
        """Through SQLite, because closing a second handle of our own would drop the write lock."""
        stem = f"{self.path.name}.format-{version}"
        partial = self.path.with_name(f"{stem}.partial")
        try:
            partial.unlink(missing_ok=True)
            with closing(sqlite3.connect(partial)) as copy:
                self._copy_into(copy)
            os.chmod(partial, self.path.stat().st_mode)
            names = (
                self.path.with_name(f"{stem}.bak" if n == 1 else f"{stem}-{n}.bak")
                for n in itertools.count(1)
            )
            backup = next(
                n for n in names if not n.exists() or filecmp.cmp(n, partial, shallow=False)
            )
            partial.replace(backup)
        finally:
            partial.unlink(missing_ok=True)
        announce(f"The store is now in a newer format. It was backed up first, as {backup}.")

    def damage(self, connection: sa.Connection) -> list[str]:
        orphans = dict.fromkeys(_pragma(connection, "foreign_key_check"))
        return _pragma(connection, "integrity_check") + [
            f"rows of {table} refer to rows that are missing" for table in orphans
        ]

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, timeout=backend.LOCK_WAIT_SECONDS, isolation_level=None)

    def _copy_into(self, target: sqlite3.Connection) -> None:
        with closing(self._connect()) as source:
            source.backup(target)

    def _state(self) -> _FileState:
        found = self.path.stat()
        return _FileState(found.st_ino, found.st_size, found.st_mtime_ns)


def _engine(connect: Callable[[], sqlite3.Connection], begin: str) -> sa.Engine:
    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.NullPool)

    @sa.event.listens_for(engine, "begin")
    def begin_explicitly(connection: sa.Connection) -> None:
        """The driver would otherwise leave table creation outside the transaction."""
        connection.exec_driver_sql("PRAGMA foreign_keys = ON")
        connection.exec_driver_sql(begin)

    return engine


def _pragma(connection: sa.Connection, check: str) -> list[str]:
    return [row[0] for row in connection.exec_driver_sql(f"PRAGMA {check}") if row[0] != "ok"]
