"""Brings stored fits up to date with their data."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import Note
from fitting.fits.json_format import Document, to_document
from fitting.fits.result import FitResult
from matdb.api import replay
from matdb.api.agreement import disagreements
from matdb.api.diff import Difference, diff
from matdb.common.files import PathLike
from matdb.common.parallel import each_of
from matdb.datasets import where as conditions
from matdb.lookup import bundled
from matdb.lookup.catalogue import catalogue, not_stored
from matdb.lookup.fits import stored_fit
from matdb.results.base import DocumentResult
from matdb.results.fit import Fit
from matdb.store import database, location, records, stored_fits
from reports.layout.blocks import Block
from reports.text.store import refits_blocks

_FROM_A_FILE = Note(
    "not-from-store",
    "This fit is not tied to a stored revision, so it was rerun on the specimens that it carries. "
    "To follow new data, fit the stored set again, with --save and --replace.",
)
_ROWS_BY_NUMBER = Note(
    "rows-by-number",
    "--where chooses rows by number, and the data have changed: check that those are still the rows meant.",
)


class Refit(Difference):
    """Old against new. `changed` is False if the rerun gave the same fit, so that none was added."""

    @property
    def changed(self) -> bool:
        return bool(self._document["changed"])

    @property
    def version(self) -> int:
        return int(self._document["version"])


class Refits(DocumentResult):
    """`refits` that ran, and the `name` and `error` of each that `failed`."""

    @property
    def refits(self) -> list[Refit]:
        return [Refit(each) for each in self._document["refits"]]

    @property
    def failed(self) -> list[dict[str, str]]:
        return list(self._document["failed"])

    def _blocks(self) -> list[Block]:
        return refits_blocks(self._document)


@dataclass(frozen=True)
class _Rerun:
    """`document` is None if there is nothing new to store."""

    version: int
    document: Document | None
    difference: dict[str, Any]


def refit(
    name: str,
    *,
    db: PathLike | None = None,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
    **shown: Any,
) -> Refit:
    """Rerun a stored fit's recipe on the latest data, as a new version. Old versions never change.

    `shown` are the options of `diff`, for the table of old against new.
    """
    bundled.check_writable(name)
    return Refit(
        _keep(name, rerun_of(name, db, shown), db, dry_run, records.signature(author, message))
    )


def refit_all(
    *,
    db: PathLike | None = None,
    stale: bool = False,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
    **shown: Any,
) -> Refits:
    """`refit` every stored fit, or only the `stale` ones, on all cores. A failure stops no other."""
    place = os.fspath(location.locate(db))
    database.require(place)
    chosen = [
        each["name"]
        for each in catalogue(db=place)["fits"]
        if not each["bundled"] and each["origin"] != "published" and (each["stale"] or not stale)
    ]
    refits, failed = {}, {}
    for name, rerun, error in each_of("Refitting", rerun_of, chosen, place, shown):
        try:
            if rerun is not None:
                refits[name] = _keep(
                    name, rerun, place, dry_run, records.signature(author, message)
                )
        except MatdbError as refusal:
            error = str(refusal)
        if error is not None:
            failed[name] = {"name": name, "error": error}
    ordered = {
        "refits": [refits[n] for n in sorted(refits)],
        "failed": [failed[n] for n in sorted(failed)],
    }
    return Refits(ordered | {"warnings": []})


def rerun_of(name: str, db: PathLike | None, shown: Mapping[str, Any]) -> _Rerun:
    found = stored_fit(name, None, db)
    if found is None or found.core.standing is None:
        raise not_stored("fit", name, db)
    old, version = found.core, found.core.standing.version
    if old.origin == "published":
        raise DataError(
            f"{name} holds published constants, with no data to refit; to change them, import them with --replace"
        )
    new = replay.on_latest_data(old, db)
    moved = _revisions(old) != _revisions(new)
    changed = moved or bool(disagreements(old, new))
    difference = diff(Fit(old), Fit(new), **shown).to_dict()
    notes = [_FROM_A_FILE] if not moved and not replay.stored_inputs(old, db) else []
    where = old.recipe.where
    if (
        moved
        and where
        and any(each.name in ("row", "data_set_row") for each in conditions.parse(where))
    ):
        notes.append(_ROWS_BY_NUMBER)
    difference["warnings"] = [note.to_dict() for note in notes] + difference["warnings"]
    return _Rerun(version, to_document(new) if changed else None, difference)


def _revisions(fit: FitResult) -> list[tuple[str, int | None, str]]:
    return [(each.name, each.revision, each.content_hash) for each in fit.source.inputs]


def _keep(
    name: str, rerun: _Rerun, db: PathLike | None, dry_run: bool, by: records.Signature
) -> dict[str, Any]:
    version, changed = rerun.version, False
    if rerun.document is not None and not dry_run:
        with database.writing(db) as connection:
            if stored_fits.version(connection, name).number != rerun.version:
                raise DataError(
                    f"{name} gained a version while it was being refitted; refit it again"
                )
            version, changed = stored_fits.add(
                connection, name, rerun.document, True, by, "refitted"
            )
    new = rerun.difference["new"] | {"name": name, "version": version if changed else None}
    outcome = {
        "name": name,
        "version": version,
        "changed": changed,
        "differs": rerun.document is not None,
    }
    return outcome | rerun.difference | {"new": new}
