"""Marks a version of a fit as the one to design with."""

from typing import Any

from fitting.comparisons.two_fits import grid_of, measure_of, unit_of, values_on
from fitting.fits.allowables import DESIGN_LEVEL
from fitting.fits.predict_life import MEDIAN
from fitting.fits.result import FitResult
from matdb.api.verify import check_fit
from matdb.common.files import PathLike
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import stored_fit
from matdb.results.fit import Fit
from matdb.store import database, names, records, schema, stored_fits


def release(
    fit: str, *, db: PathLike | None = None, message: str | None = None, author: str | None = None
) -> dict[str, Any]:
    """Freeze a version of a stored fit, with its allowables as they are today.

    It is recomputed first. A release cannot be undone. NAME@released is the highest released
    version.

    Args:
        fit: NAME for the latest version, or NAME@2.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        The `name` and `version`, who released it and when, its `allowables` and `warnings`.
        `changed` is False if it was released already.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> matdb.release("curve", message="for the wing")["version"]
        1
    """
    name, number = names.split(fit)
    stored = stored_fit(name, number, db)
    if stored is None:
        raise not_stored("fit", fit, db)
    found = Fit(*stored)
    address = f"{name}@{found.version}"
    if problems := check_fit(address, db).problems:
        raise problems[0].within(f"{address} cannot be released: ")
    record = records.signature(author, message) | {"allowables": _allowables(stored.core)}
    with database.writing(db) as connection:
        records.entry_to_add_to(connection, schema.fits, name)
        row = stored_fits.version(connection, name, found.version)
        earlier = stored_fits.release_of(connection, row)
        if earlier is None:
            stored_fits.add_release(connection, row.id, record)
    warnings = [note.to_dict() for note in found.warnings if note.code != stored_fits.NOT_RELEASED]
    outcome = {"name": name, "version": found.version, "changed": earlier is None}
    return outcome | (earlier or record) | {"warnings": warnings}


def _allowables(fit: FitResult) -> dict[str, Any]:
    level = MEDIAN if fit.specimens is None or fit.source.curve_points else DESIGN_LEVEL
    cells = grid_of(fit)
    values, _ = values_on(fit, cells, level)
    return {
        "reliability": level.reliability,
        "confidence": level.confidence,
        "of": measure_of(fit),
        "unit": unit_of(fit),
        "rows": [cell | {"value": value} for cell, value in zip(cells, values, strict=True)],
    }
