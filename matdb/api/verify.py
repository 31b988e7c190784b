"""Proves that what is stored is what was stored, and that each fit still follows from its data."""

import os
from collections.abc import Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from fitting.core import progress
from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import Note
from fitting.core.wording import TERMINAL
from matdb.api import replay
from matdb.api.agreement import disagreements, moved_allowables
from matdb.common.files import PathLike
from matdb.common.parallel import each_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import stored_fit
from matdb.lookup.published_fits import read_constants
from matdb.results.base import DocumentResult, Tabular
from matdb.results.frames import Row
from matdb.store import database, listing, location, names, stored_datasets, stored_fits
from matdb.version import __version__
from reports.layout.blocks import Block
from reports.text.verification import verification_blocks

if TYPE_CHECKING:
    import pandas as pd


class Verification(DocumentResult, Tabular):
    """What `verify` found.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> matdb.verify().problems
        []
    """

    @property
    def ok(self) -> bool:
        """Whether every check passed."""
        return not self.problems

    @property
    def problems(self) -> list[dict[str, str]]:
        """The `name`, the `problem` and its `code`, for everything that failed a check."""
        return list(self._document["problems"])

    def to_frame(self) -> "pd.DataFrame":
        """The problems, one to a row.

        Returns:
            A DataFrame with `name`, `problem` and `code`. It has no rows if all is well.

        Example:
            >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
            >>> matdb.verify().to_frame().shape
            (0, 3)
        """
        return super().to_frame().reindex(columns=["name", "problem", "code"])

    def _frame_rows(self) -> Sequence[Row]:
        return self.problems

    def _blocks(self) -> list[Block]:
        return verification_blocks(self._document)


class FitCheck(NamedTuple):
    problems: list[DataError]
    from_store: bool


class _Numbered(NamedTuple):
    """A revision of a data set, or a version of a fit."""

    name: str
    number: int

    @property
    def address(self) -> str:
        return f"{self.name}@{self.number}"


def verify(name: str | None = None, *, db: PathLike | None = None) -> Verification:
    """Recheck every hash, and recompute every version of every fit from its data and recipe.

    Args:
        name: Check only this set or fit: NAME, NAME@2 or NAME@released.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.

    Returns:
        A `Verification`. Damage is listed in its `problems`, and not raised.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> matdb.verify().ok
        True
    """
    place = os.fspath(location.locate(db))
    wanted, number = names.split(name) if name is not None else (None, None)
    with database.existing(place) as connection:
        damage = database.backend_of(place).damage(connection)
        tables = _addresses(
            listing.of_datasets(connection, retired=True), "revision", wanted, number
        )
        if (
            number == names.RELEASED
            and wanted
            and (row := stored_fits.version(connection, wanted, number))
        ):
            number = row.number
        fits = _addresses(listing.of_fits(connection, retired=True), "version", wanted, number)
        damage += [
            f"{each} is missing from the search index" for each in listing.unindexed(connection)
        ]
    if name is not None and not tables and not fits:
        raise not_stored("name", name, place)
    problems = [_problem("the database", DataError(each, code="damaged")) for each in damage]
    for done, table in enumerate(tables):
        progress.report("Checking tables", done, len(tables))
        try:
            with database.existing(place) as connection:
                stored_datasets.get(connection, table.name, table.number)
        except DataError as error:
            problems.append(_problem(table.address, error))
    progress.report("Checking tables", len(tables), len(tables))
    addresses, unbacked = [fit.address for fit in fits], []
    for address, found, failure in each_of("Recomputing fits", check_fit, addresses, place):
        if failure is not None:
            problems.append(_problem(address, failure))
        if found is not None:
            problems += [_problem(address, each) for each in found.problems]
            if not found.from_store:
                unbacked.append(address)
    return Verification(
        {
            "ok": not problems,
            "revisions": len(tables),
            "fit_versions": len(fits),
            "problems": sorted(problems, key=itemgetter("name", "problem")),
            "warnings": [_on_their_own(unbacked).to_dict()] if unbacked else [],
        }
    )


def _problem(name: str, error: MatdbError) -> dict[str, str]:
    said = location.without_passwords(error.spelled(TERMINAL))
    return {"name": name, "problem": said, "code": error.code}


def _on_their_own(addresses: list[str]) -> Note:
    listed = ", ".join(sorted(addresses))
    return Note(
        "not-from-store",
        f"Not all their data are stored, so these rest on their own specimens: {listed}.",
    )


def check_fit(address: str, db: PathLike | None) -> FitCheck:
    name, number = names.split(address)
    stored = stored_fit(name, number, db)
    if stored is None:
        raise not_stored("fit", address, db)
    with database.existing(db) as connection:
        row = stored_fits.version(connection, name, number)
        release, file = (
            stored_fits.release_of(connection, row),
            stored_fits.original_of(connection, row),
        )
        linked = {each.name for each in stored_fits.inputs_of(connection, row)}
    old = stored.core
    backed = replay.stored_inputs(old, db)
    new = replay.on_the_same_data(old, db) if file is None else read_constants(file.content, name)
    found = disagreements(old, new)
    found += [
        DataError(
            f"its link to {each.name} is lost, so it would never show as stale", code="damaged"
        )
        for each in backed
        if each.name not in linked and not bundled.is_bundled(each.name)
    ]
    if release is not None and not found:
        found += moved_allowables(old, release["allowables"])
    if old.software != f"matdb {__version__}":
        since = f" (it was made by {old.software}, and this is matdb {__version__})"
        found = [each.within(after=since) for each in found]
    return FitCheck(found, len(backed) == len(old.source.inputs))


def _addresses(
    entries: list[dict[str, Any]], key: str, name: str | None, number: int | str | None
) -> list[_Numbered]:
    """Numbers are counted, not listed, so that one which has gone missing is looked for."""
    return [
        _Numbered(each["name"], counted)
        for each in entries
        for counted in range(1, each[key] + 1)
        if name in (None, each["name"]) and number in (None, counted)
    ]
