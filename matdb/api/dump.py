"""The whole store as a folder of CSV and JSON, format `matdb.dump/1`, and back."""

from pathlib import Path
from typing import Any

from fitting.core.errors import DataError
from fitting.core.wording import Setting
from matdb.common.files import PathLike
from matdb.store import database, dumps, listing, seals
from matdb.store.dump_format import DumpReader, new_dump


def dump(output: PathLike, *, db: PathLike | None = None) -> dict[str, Any]:
    """Write everything in the store, retired and superseded too, as CSV and JSON.

    Args:
        output: A folder that is new or empty.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.

    Returns:
        The `folder`, and how many `datasets`, `revisions`, `specimens`, `fits`, `fit_versions`
        and `materials` it holds.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> matdb.dump("backup")["specimens"]
        122
    """
    with database.existing(db) as connection, new_dump(Path(output)) as folder:
        dumps.write(connection, folder)
        return {"folder": str(output)} | listing.counts(connection)


def restore(folder: PathLike, *, db: PathLike | None = None) -> dict[str, Any]:
    """Rebuild a dumped store, checking every hash.

    Args:
        folder: What `dump` wrote.
        db: A store that is new or empty. By default `MATDB_DB`, or else your own.

    Returns:
        The same counts as `dump` gives.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.dump("backup")
        >>> matdb.restore("backup", db="copy.db")["datasets"]
        1
    """
    source = DumpReader(Path(folder))
    with database.writing(db) as connection:
        if any(listing.counts(connection).values()) or seals.names_in(connection):
            raise DataError(
                f"the store {database.backend_of(db).label} is not empty",
                code="name-taken",
                advice=("restore into a new one, with ", Setting("db")),
            )
        dumps.read(connection, source, str(folder))
        return {"folder": str(folder)} | listing.counts(connection)
