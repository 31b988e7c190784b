"""Proves that what is stored is what was stored, and that each fit still follows from its data."""

import os
from collections.abc import Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlalchemy import Connection

from fitting.core import progress
from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import Note, count
from fitting.core.wording import TERMINAL, Command
from matdb.api.fit_check import FitCheck
from matdb.api.fit_check import check_fit as check_fit
from matdb.common.files import PathLike
from matdb.common.parallel import each_of
from matdb.datasets.rereading import read_differently
from matdb.lookup.catalogue import not_stored
from matdb.results.base import DocumentResult, Tabular
from matdb.results.frames import Row
from matdb.store import database, integrity, listing, location, names, stored_datasets, stored_fits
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
        """Whether nothing is damaged. A fit that only recomputes differently is in `warnings`."""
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
        A `Verification`. Damage is listed in its `problems`, and not raised. A sound record
        that this software computes differently is a warning, with the code `not-reproduced`.
        So is a table whose file would now be read in another way: `read-differently`.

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
        if number == names.RELEASED and wanted:
            number = _released_number(connection, wanted)
        altered = [
            each
            for each in integrity.problems_in(connection, wanted)
            if number is None or not _is_another_of(each.name, f"{wanted}@{number}")
        ]
        fits = _addresses(listing.of_fits(connection, retired=True), "version", wanted, number)
        damage += [
            f"{each} is missing from the search index" for each in listing.unindexed(connection)
        ]
    if name is not None and not (tables or fits or altered):
        raise not_stored("name", name, place)
    problems = [_problem("the database", DataError(each, code="damaged")) for each in damage]
    problems += [_problem(each.name, DataError(each.statement, code="damaged")) for each in altered]
    readings: dict[tuple[str, str], Note | None] = {}
    for done, table in enumerate(tables):
        progress.report("Checking tables", done, len(tables))
        try:
            with database.existing(place) as connection:
                data = stored_datasets.get(connection, table.name, table.number)
        except DataError as error:
            problems.append(_problem(table.address, error))
            continue
        # Revisions share their files, so each is read once, for the first that has it.
        for batch in data.batches if data else ():
            if (seen := (table.name, batch.content_hash)) not in readings:
                readings[seen] = read_differently(batch, table.address)
    progress.report("Checking tables", len(tables), len(tables))
    # That these cannot be read is no further problem.
    unsound = {each.name for each in altered}
    addresses, unbacked, notes = [fit.address for fit in fits], [], {}
    for address, found, failure in each_of("Recomputing fits", check_fit, addresses, place):
        if failure is not None and failure.code == "newer-format":
            notes[address] = _too_new(address, failure)
        elif failure is not None and address not in unsound:
            problems.append(_problem(address, failure))
        if found is not None:
            problems += [_problem(address, each) for each in found.damage]
            if found.drift:
                notes[address] = _not_reproduced(address, found)
            if not found.from_store:
                unbacked.append(address)
    # Reading a record meets the same fault as checking its seal.
    problems = list({(each["name"], each["problem"]): each for each in problems}.values())
    # Of a damaged record, it cannot be said that only the computation has changed.
    not_reproduced = sorted(notes.keys() - {each["name"] for each in problems})
    warnings = [notes[address] for address in not_reproduced]
    warnings += [_on_their_own(unbacked)] if unbacked else []
    warnings += filter(None, readings.values())
    return Verification(
        {
            "ok": not problems,
            "revisions": len(tables),
            "fit_versions": len(fits),
            "problems": sorted(problems, key=itemgetter("name", "problem")),
            "not_reproduced": not_reproduced,
            "warnings": [note.to_dict() for note in warnings],
        }
    )


def _released_number(connection: Connection, name: str) -> int | None:
    """Even if the release is lost. A fit that never had one is refused."""
    if (number := stored_fits.last_released(connection, name)) is None:
        stored_fits.version(connection, name, names.RELEASED)
    return number


def _is_another_of(found: str, address: str) -> bool:
    """Whether it is another revision or version of the same name."""
    name, _, _ = address.partition("@")
    return found.startswith(f"{name}@") and found != address


def _problem(name: str, error: MatdbError) -> dict[str, str]:
    said = location.without_passwords(error.spelled(TERMINAL))
    return {"name": name, "problem": said, "code": error.code}


def _on_their_own(addresses: list[str]) -> Note:
    listed = ", ".join(sorted(addresses))
    return Note(
        "not-from-store",
        f"Not all their data are stored, so these rest on their own specimens: {listed}.",
    )


def _not_reproduced(address: str, check: FitCheck) -> Note:
    greatest, *others = check.drift
    rest = f"; {count(len(others), 'other number')} too" if others else ""
    verdict = (
        "Its hashes and seals hold, so it is the computation that has changed."
        if check.sealed
        else "Its hashes hold, but it is too old to have a seal, so an edit is not ruled out."
    )
    name, _ = names.split(address)
    return Note(
        "not-reproduced",
        (
            f"{address} is not reproduced ({check.software}): ",
            greatest.stated,
            f"{rest}. {verdict}",
        ),
        ("For today's numbers, use ", Command("refit", (name,)), "."),
    )


def _too_new(address: str, error: MatdbError) -> Note:
    return Note(
        "not-reproduced",
        (f"{address} was not recomputed: ", error.stated, "."),
        "Upgrade matdb to check it.",
    )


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
