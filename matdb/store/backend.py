"""What differs between the databases that can hold a store."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace

import sqlalchemy as sa

from fitting.core.errors import DataError

LOCK_WAIT_SECONDS = 60.0
GO_BACK = "go back to a backup or a dump"
TRY_AGAIN = "try again when that has finished"


@dataclass(frozen=True)
class Cause:
    """Why a store cannot be used. It never holds a password."""

    statement: str
    advice: str = ""
    damaged: bool = False

    def quoting(self, driver_said: str) -> "Cause":
        return replace(self, statement=f"{self.statement} ({driver_said})")


class Backend(ABC):
    # How messages name the store. It never holds a password.
    label: str

    @abstractmethod
    def transaction(self, write: bool) -> AbstractContextManager[sa.Connection]:
        """A reader sees one state throughout. A writer has the store to itself from the start."""

    @abstractmethod
    def scratch_copy(self) -> AbstractContextManager[sa.Connection]:
        """The store in a form that can be migrated and then thrown away."""

    @abstractmethod
    def cause(self, error: BaseException) -> Cause:
        """The driver's error in the user's terms."""

    @abstractmethod
    def before_migration(self, version: str) -> None: ...

    @abstractmethod
    def damage(self, connection: sa.Connection) -> list[str]:
        """What the database's own checks find."""

    def unusable(self, cause: Cause) -> DataError:
        statement = f"cannot use the store {self.label}: {cause.statement}"
        if cause.damaged:
            return DataError(statement, code="damaged", advice=cause.advice)
        return DataError(statement, code="store-unavailable", advice=cause.advice)


@contextmanager
def connected(engine: sa.Engine) -> Iterator[sa.Connection]:
    try:
        with engine.begin() as connection:
            yield connection
    finally:
        engine.dispose()
