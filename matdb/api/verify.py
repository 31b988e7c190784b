"""Proves that what is stored is what was stored, and that each fit still follows from its data."""

import os
from typing import Any, NamedTuple

from fitting.core import progress
from fitting.core.errors import DataError
from matdb.api import replay
from matdb.api.agreement import disagreements, moved_allowables
from matdb.common.files import PathLike
from matdb.common.parallel import each_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import stored_fit
from matdb.lookup.published_fits import read_constants
from matdb.results.base import DocumentResult
from matdb.store import database, listing, location, names, stored_datasets, stored_fits
from matdb.version import __version__
from reports.layout.blocks import Block
from reports.text.store import verification_blocks


class Verification(DocumentResult):
    """`problems` has the `name` and `problem` of everything that failed a check."""

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def problems(self) -> list[dict[str, str]]:
        return list(self._document["problems"])

    def _blocks(self) -> list[Block]:
        return verification_blocks(self._document)


class FitCheck(NamedTuple):
    problems: list[str]
    from_store: bool


def verify(name: str | None = None, *, db: PathLike | None = None) -> Verification:
    """Recheck every hash and recompute every version of every fit; or only those under one name."""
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
    problems = [("the database", each) for each in damage]
    for done, (table, revision) in enumerate(tables):
        progress.report("Checking tables", done, len(tables))
        try:
            with database.existing(place) as connection:
                stored_datasets.get(connection, table, revision)
        except DataError as error:
            problems.append((f"{table}@{revision}", str(error)))
    progress.report("Checking tables", len(tables), len(tables))
    addresses = [f"{fit}@{version}" for fit, version in fits]
    unbacked = []
    for address, found, failure in each_of("Recomputing fits", check_fit, addresses, place):
        problems += [(address, each) for each in (found.problems if found else [str(failure)])]
        unbacked += [address] if found and not found.from_store else []
    message = f"Not all their data are stored, so these rest on their own specimens: {', '.join(sorted(unbacked))}."
    return Verification(
        {
            "ok": not problems,
            "revisions": len(tables),
            "fit_versions": len(fits),
            "problems": [{"name": where, "problem": what} for where, what in sorted(problems)],
            "warnings": [{"code": "not-from-store", "message": message}] * bool(unbacked),
        }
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
        f"its link to {each.name} is lost, so it would never show as stale"
        for each in backed
        if each.name not in linked and not bundled.is_bundled(each.name)
    ]
    if release is not None and not found:
        found += moved_allowables(old, release["allowables"])
    since = f" (it was made by {old.software}, and this is matdb {__version__})"
    found = [each + since * (old.software != f"matdb {__version__}") for each in found]
    return FitCheck(found, len(backed) == len(old.source.inputs))


def _addresses(
    entries: list[dict[str, Any]], key: str, name: str | None, number: object
) -> list[tuple[str, int]]:
    """Numbers are counted, not listed, so that one which has gone missing is looked for."""
    return [
        (each["name"], counted)
        for each in entries
        for counted in range(1, each[key] + 1)
        if name in (None, each["name"]) and number in (None, counted)
    ]
