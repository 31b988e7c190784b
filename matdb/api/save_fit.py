"""Stores fits, and published constants. Each call is one transaction."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitting.core.option import checked_switch
from matdb.common.files import PathLike, read_bytes
from matdb.datasets.batch import Original
from matdb.lookup import bundled
from matdb.lookup.published_fits import read_constants
from matdb.results.fit import Fit
from matdb.store import database, records, stored_fits


def save_fit(
    fit: Fit,
    name: str,
    *,
    db: PathLike | None = None,
    replace: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> int:
    """Store a fit under a name. Saving the same fit again adds nothing.

    Args:
        fit: The fit.
        name: The name to store it under.
        replace: If another fit has the name, add this one as its next version.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        The version under which the fit stands.

    Example:
        >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> matdb.save_fit(fit, "curve")
        1
    """
    return save_fits({name: fit}, db, checked_switch("replace", replace), message, author)[name]


def save_fits(
    fits: Mapping[str, Fit],
    db: PathLike | None,
    replace: bool,
    message: str | None = None,
    author: str | None = None,
) -> dict[str, int]:
    """All of them or none."""
    for name in fits:
        bundled.check_writable(name)
    documents = {name: fit.to_dict() for name, fit in fits.items()}
    by = records.signature(author, message)
    with database.writing(db) as connection:
        return {
            n: stored_fits.add(connection, n, each, replace, by).version
            for n, each in documents.items()
        }


def import_constants(
    file: PathLike,
    name: str,
    db: PathLike | None,
    dry_run: bool,
    replace: bool,
    by: records.Signature,
) -> dict[str, Any]:
    original = Original(Path(file).name, read_bytes(file), {})
    document = Fit(read_constants(original.content, Path(file).name, name)).to_dict()
    version, changed = None, False
    if not dry_run:
        with database.writing(db) as connection:
            version, changed = stored_fits.add(
                connection, name, document, replace, by, "entered", original
            )
    return document | {"name": name, "version": version, "changed": changed}
