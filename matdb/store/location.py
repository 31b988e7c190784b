"""Where the store is. Kept apart so that asking costs no database import."""

import os
import re
from pathlib import Path

from fitting.core.errors import UsageError
from fitting.core.wording import Setting
from matdb.common.files import PathLike

_POSTGRESQL = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)
# As a file name, any of these would put a password on the disk and in messages.
_MEANT_FOR_A_SERVER = re.compile(
    r"://|^postgres(ql)?(\+\w+)?:|(^|\s)(password|host|dbname)\s*=|:[^/\\]+@", re.IGNORECASE
)
_PASSWORDS = re.compile(r"(://?[^:/\s]*:)\S*(?=@)|(password\s*=\s*)[^&\s]+", re.IGNORECASE)
URL_FORM = "postgresql://USER:PASSWORD@HOST/DATABASE"


def locate(db: PathLike | None) -> Path | str:
    """A SQLite file's absolute path, or a PostgreSQL URL."""
    given = os.fspath(db) if db is not None else os.environ.get("MATDB_DB")
    if not given:
        from platformdirs import user_data_path

        return user_data_path("matdb", appauthor=False) / "matdb.db"
    if scheme := _POSTGRESQL.match(given.strip()):
        return "postgresql://" + given.strip()[scheme.end() :]
    given = given.removeprefix("sqlite:///")
    if _MEANT_FOR_A_SERVER.search(given) and not os.path.isfile(given):
        raise UsageError(
            (Setting("db"), f" takes the path of a SQLite file, or a URL such as {URL_FORM}"),
            code="bad-value",
        )
    return Path(given).expanduser().absolute()


def exists(db: PathLike | None) -> bool:
    place = locate(db)
    return isinstance(place, str) or os.path.exists(place)


def without_passwords(text: str) -> str:
    """For text that may hold a URL given where it did not belong."""
    return _PASSWORDS.sub(lambda match: f"{match[1] or match[2]}***", text)
