"""A store in a PostgreSQL database, or in one schema of it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

import sqlalchemy as sa

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from matdb.store import backend
from matdb.store.backend import TRY_AGAIN, Cause
from matdb.store.location import URL_FORM

# "matdb" in ASCII: the advisory lock that writers take in turn.
WRITE_LOCK = 0x6D61746462
# By SQLSTATE.
_CAUSES = {
    "53100": Cause("the server's disk is full"),
    "25006": Cause("the database is read-only"),
    "42501": Cause("this user lacks the permission"),
    "55P03": Cause("it is locked by another writer", TRY_AGAIN),
}
_DEFAULTS = {"connect_timeout": "10", "client_encoding": "utf8", "application_name": "matdb"}


class Postgresql(backend.Backend):
    def __init__(self, address: str) -> None:
        if find_spec("psycopg") is None:
            raise DataError(
                'a PostgreSQL store needs the extra "postgres"',
                code="not-installed",
                advice='run pip install ".[postgres]"',
            )
        self.url = _parsed(address)
        port = f":{self.url.port}" if self.url.port else ""
        self.label = f"postgresql://{self.url.host or ''}{port}/{self.url.database or ''}"

    @contextmanager
    def transaction(self, write: bool) -> Iterator[sa.Connection]:
        # A writer must see what was committed while it waited for the lock.
        isolation = "READ COMMITTED" if write else "REPEATABLE READ"
        engine = sa.create_engine(self.url, poolclass=sa.NullPool, isolation_level=isolation)
        with backend.connected(engine) as connection:
            connection.exec_driver_sql(
                f"SET LOCAL lock_timeout = {round(backend.LOCK_WAIT_SECONDS * 1000)}"
            )
            if write:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(WRITE_LOCK)))
            yield connection

    @contextmanager
    def scratch_copy(self) -> Iterator[sa.Connection]:
        with self.transaction(write=True) as connection:
            yield connection
            connection.rollback()

    def cause(self, error: BaseException) -> Cause:
        said = " ".join(str(error).partition("\n")[0].split())
        for secret in filter(
            None, [self.url.password, *self.url.normalized_query.get("password", ())]
        ):
            said = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", said)
        plain = _CAUSES.get(getattr(error, "sqlstate", None) or "")
        return plain.quoting(said) if plain else Cause(said)

    def before_migration(self, version: str) -> None:
        """The migration is one transaction, and a server's backups are its administrator's."""

    def damage(self, connection: sa.Connection) -> list[str]:
        """The server enforces its keys, and reports a bad page when it is read."""
        return []


def _parsed(address: str) -> sa.URL:
    """No error repeats any of the address: misread, a part of the password might pass for the host."""
    rest = address.partition("://")[2]
    try:
        if rest.count("@") > 1 or ("@" in rest and set(rest.partition("@")[0]) & set("/?")):
            raise ValueError
        url = sa.make_url(address)
        if not all(port.isdecimal() for port in url.normalized_query.get("port", ())):
            raise ValueError
    except (ValueError, sa.exc.ArgumentError):
        raise UsageError(
            (Setting("db"), f" is not a URL of the form {URL_FORM}"),
            code="bad-value",
            advice="in a password, write @ as %40, / as %2F and ? as %3F",
        ) from None
    return url.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **url.query})
