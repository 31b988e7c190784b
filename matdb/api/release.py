"""Marks a version of a fit as the one to design with."""

from collections.abc import Mapping
from typing import Any

from fitting.comparisons.two_fits import grid_of, measure_of, unit_of, values_on
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.wording import Setting
from fitting.fits.allowables import DESIGN_LEVEL, default_lives, default_ratios
from fitting.fits.design_tabulation import tabulate
from fitting.fits.predict_life import MEDIAN, UNPROVEN, Level, strengths
from fitting.fits.record import with_covers
from fitting.fits.released import record_of
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim
from matdb.api.verify import check_fit
from matdb.common.arguments import Share
from matdb.common.files import PathLike
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import stored_fit
from matdb.results.design_level import USUAL_CONFIDENCE, USUAL_RELIABILITY, is_stated, level_for
from matdb.results.fit import Fit
from matdb.store import database, names, records, schema, stored_fits


def release(
    fit: str,
    *,
    reliability: Share = USUAL_RELIABILITY,
    confidence: Share = USUAL_CONFIDENCE,
    db: PathLike | None = None,
    message: str | None = None,
    author: str | None = None,
) -> dict[str, Any]:
    """Freeze a version of a stored fit, with its allowables as they are today.

    It is recomputed first, and its design curve is recorded. From then on that curve is read from
    the record. A release cannot be undone. NAME@released is the highest released version.

    Args:
        fit: NAME for the latest version, or NAME@2.
        reliability: The share of parts that survive, as 0.9 or "90%".
        confidence: The one-sided confidence of the allowables.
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
    level = _level(stored.core, reliability, confidence)
    if (kept := record_of(stored.core)) is not None:
        allowables = dict(kept.document)
    elif problems := check_fit(address, db).problems:
        raise problems[0].within(f"{address} cannot be released: ")
    else:
        try:
            allowables = _allowables(stored.core, level)
        except FitError as error:
            raise error.within(f"{address} cannot be released: ") from error
    record = records.signature(author, message) | {"allowables": allowables}
    with database.writing(db) as connection:
        records.entry_to_add_to(connection, schema.fits, name)
        row = stored_fits.version(connection, name, found.version)
        earlier = stored_fits.release_of(connection, row)
        if earlier is None:
            stored_fits.add_release(connection, row.id, record)
        elif is_stated(reliability) or is_stated(confidence):
            _check_same_level(address, earlier["allowables"], level)
    warnings = [note.to_dict() for note in found.warnings if note.code != stored_fits.NOT_RELEASED]
    outcome = {"name": name, "version": found.version, "changed": earlier is None}
    return outcome | with_covers(earlier or record) | {"warnings": warnings}


def _level(fit: FitResult, reliability: Share, confidence: Share) -> Level:
    level = level_for(reliability, confidence, fit)
    if fit.specimens is not None and not fit.source.curve_points and measure_of(fit):
        if level.confidence is None:
            raise UsageError(("a release needs a ", Setting("confidence")), code="missing-option")
        return level
    if (is_stated(reliability) or is_stated(confidence)) and level != MEDIAN:
        raise UsageError(
            "this fit gives no allowables, so it cannot be released at a level",
            code="inapplicable-option",
            advice=("leave out ", Setting("reliability"), " and ", Setting("confidence")),
        )
    return MEDIAN


def _allowables(fit: FitResult, level: Level) -> dict[str, Any]:
    cells = grid_of(fit)
    values, problems = values_on(fit, cells, level)
    if problems and all(value is None for value in values):
        if _has_only_a_median(fit) and level == DESIGN_LEVEL:
            return _allowables(fit, MEDIAN)
        raise problems[0]
    recorded: dict[str, Any] = {
        "reliability": level.reliability,
        "confidence": level.confidence,
        "covers": level.covers(fit),
        "of": measure_of(fit),
        "unit": unit_of(fit),
        "rows": [cell | {"value": value} for cell, value in zip(cells, values, strict=True)],
    }
    if fit.curve.gives_life and level.confidence is not None:
        claim = Claim("quantile", 0.0, level.reliability, level.confidence)
        recorded["curve"] = tabulate(fit, claim, default_lives(fit), default_ratios(fit)).to_dict()
        for row in recorded["rows"]:
            if row["value"] is not None and _is_unproven(fit, row, level):
                row["unproven_slope"] = True
    return recorded


def _is_unproven(fit: FitResult, cell: Mapping[str, Any], level: Level) -> bool:
    return bool(strengths(fit, cell["cycles"], cell["stress_ratio"], level).limited_by == UNPROVEN)


def _has_only_a_median(fit: FitResult) -> bool:
    """Such as points that lie on the curve with no scatter."""
    unbounded = fit.estimate.bounds is None and fit.estimate.lower_bound is None
    return unbounded and not fit.source.assumptions


def _check_same_level(address: str, released: Mapping[str, Any], level: Level) -> None:
    earlier = Level(released["reliability"], released["confidence"])
    if str(earlier) != str(level):
        raise DataError(
            f"{address} is already released at {earlier}, and a version has one release",
            code="read-only",
            advice=f"to release it at {level}, save the fit under another name",
        )
