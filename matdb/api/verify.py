"""Proves that what is stored is what was stored, and that each fit still follows from its data."""

import math
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fitting.comparisons.two_fits import values_on
from fitting.core import progress
from fitting.core.errors import DataError
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from matdb.api import replay
from matdb.common.files import PathLike
from matdb.common.parallel import each_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.published_fits import read_constants
from matdb.lookup.tables import stored_fit
from matdb.results.base import DocumentResult
from matdb.store import database, listing, location, names, stored_datasets, stored_fits
from matdb.version import __version__
from reports.layout.blocks import Block
from reports.text.store import verification_blocks

# Optimisers stop a little apart on different machines; bounds also inherit their resamples' stops.
_CONSTANTS, _BOUNDS = 1e-4, 1e-3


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
    old = stored._core
    backed = replay.stored_inputs(old, db)
    new = replay.on_the_same_data(old, db) if file is None else read_constants(file.content, name)
    found = disagreements(old, new)
    found += [
        f"its link to {each.name} is lost, so it would never show as stale"
        for each in backed
        if each.name not in linked and not bundled.is_bundled(each.name)
    ]
    if release is not None and not found:
        found += _moved_allowables(old, release["allowables"])
    since = f" (it was made by {old.software}, and this is matdb {__version__})"
    found = [each + since * (old.software != f"matdb {__version__}") for each in found]
    return FitCheck(found, len(backed) == len(old.source.inputs))


def disagreements(old: FitResult, new: FitResult) -> list[str]:
    if old.recipe.model != new.recipe.model:
        return [f"the model is {old.recipe.model}, and is now {new.recipe.model}"]
    if old.counts != new.counts:
        return [f"its rows count as {old.counts}, and now as {new.counts}"]
    found = list(_differing(old.curve.constants, new.curve.constants, _CONSTANTS))
    found += _differing(old.material, new.material, _CONSTANTS)
    return found or list(_differing(_interval_ends(old), _interval_ends(new), _BOUNDS))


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


def _interval_ends(fit: FitResult) -> dict[str, float]:
    return {
        f"the {side} end of {name}'s interval": end
        for name, ends in fit.findings.intervals.items()
        for side, end in zip(("lower", "upper"), ends, strict=True)
        if end is not None
    }


def _moved_allowables(fit: FitResult, released: Mapping[str, Any]) -> Iterator[str]:
    if not {"rows", "reliability", "confidence"} <= released.keys():
        return iter(["the record of its released allowables is damaged"])
    cells = released["rows"]
    now, _ = values_on(fit, cells, Level(released["reliability"], released["confidence"]))
    labels = [
        f"the released allowable at {each['cycles']} cycles and R = {each['stress_ratio']}"
        for each in cells
    ]
    then = {label: each["value"] for label, each in zip(labels, cells, strict=True)}
    return _differing(then, dict(zip(labels, now, strict=True)), _BOUNDS)


def _differing(
    stored: Mapping[str, Any], recomputed: Mapping[str, Any], tolerance: float
) -> Iterator[str]:
    for name in {**stored, **recomputed}:
        pair = stored.get(name), recomputed.get(name)
        if pair[0] is None or pair[1] is None:
            agree = pair[0] is pair[1]
        else:
            agree = math.isclose(pair[0], pair[1], rel_tol=tolerance, abs_tol=1e-9)
        if not agree:
            then, now = ("nothing" if each is None else f"{each:.6g}" for each in pair)
            yield f"{name} is stored as {then}, but recomputes as {now}"
