"""Where the store is. Kept apart so that asking costs no database import."""

import os
from pathlib import Path

from matdb.files import PathLike


def locate(db: PathLike | None) -> Path | str:
    """A SQLite file's path, or another database's URL."""
    given = os.fspath(db) if db is not None else os.environ.get("MATDB_DB")
    if not given:
        from platformdirs import user_data_path

        return user_data_path("matdb", appauthor=False) / "matdb.db"
    given = given.removeprefix("sqlite:///")
    return given if "://" in given else Path(given).expanduser()


def exists(db: PathLike | None) -> bool:
    place = locate(db)
    return isinstance(place, str) or os.path.exists(place)
