"""Brings stored fits up to date with their data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypedDict, Unpack

from fitting.core.errors import DataError, MatdbError
from fitting.core.notes import Note
from fitting.core.option import Option, checked_switch
from fitting.core.options import RULES
from fitting.core.wording import TERMINAL, Command, Setting
from fitting.fits.json_format import SUPERSEDES, Document, to_document
from fitting.fits.result import FitResult
from fitting.fits.upgrade import Change, held_back, outdated, upgraded
from matdb.api import replay
from matdb.api.agreement import disagreements, moved_allowables, released_pairs
from matdb.api.diff import Difference, diff
from matdb.common.files import PathLike
from matdb.common.keywords import with_keywords
from matdb.common.parallel import each_of
from matdb.datasets import where as conditions
from matdb.lookup import bundled
from matdb.lookup.catalogue import catalogue, not_stored
from matdb.lookup.fits import stored_fit
from matdb.results.base import DocumentResult, Tabular
from matdb.results.fit import Fit
from matdb.results.frames import Row
from matdb.store import database, location, records, stored_fits
from reports.layout.blocks import Block
from reports.text.refits import option_value, refits_blocks, upgrade_blocks

_FROM_A_FILE = Note(
    "not-from-store",
    "This fit is not tied to a stored revision, so it was rerun on the specimens that it carries.",
    (
        "To follow new data, fit the stored set again, with ",
        Setting("save"),
        " and ",
        Setting("replace", True),
        ".",
    ),
)
_ROWS_BY_NUMBER = Note(
    "rows-by-number",
    "The fit's condition chooses rows by number, and the data have changed.",
    ("Check that ", Setting("where"), " still chooses the rows meant."),
)


class ShownKeywords(TypedDict, total=False):
    """Those of `diff`, for the table of old against new."""

    cycles: Annotated[
        Sequence[float] | float | None,
        Option("The lives at which to compare the allowables.", "LIST"),
    ]
    stress_ratio: Annotated[
        Sequence[float] | float | None,
        Option("The stress ratios at which to compare them.", "LIST"),
    ]
    reliability: Annotated[float | str, Option("The share that survives.", "P", default=0.9)]
    confidence: Annotated[float | str, Option("The one-sided confidence.", "C", default=0.95)]
    unit: Annotated[str | None, Option("The unit of the stresses shown.", "UNIT")]


class Refit(Difference):
    """One fit rerun, old against new, with the `constants` and `allowables` of a `diff`.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> matdb.refit("curve").changed
        False
    """

    @property
    def changed(self) -> bool:
        """False if no version was added: the rerun gave the same fit, or it was a dry run."""
        return bool(self._document["changed"])

    @property
    def version(self) -> int:
        """The fit's latest version, after the rerun."""
        return int(self._document["version"])

    @property
    def upgraded(self) -> list[dict[str, Any]]:
        """Each `option` that `upgrade` moved to today's default, with its `old` and `new` value."""
        return list(self._document["upgraded"])

    def _blocks(self) -> list[Block]:
        return [*super()._blocks(), *upgrade_blocks(self._document)]


class Refits(DocumentResult, Tabular):
    """Every fit that `refit_all` ran or tried to run.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> matdb.refit_all().to_frame()["name"].tolist()
        ['curve']
    """

    @property
    def refits(self) -> list[Refit]:
        """Those that ran, by name."""
        return [Refit(each) for each in self._document["refits"]]

    @property
    def failed(self) -> list[dict[str, str]]:
        """The `name` of each that did not, with its `error` and that error's `code`."""
        return list(self._document["failed"])

    def _blocks(self) -> list[Block]:
        return refits_blocks(self._document)

    def _frame_rows(self) -> list[Row]:
        """One for each fit, with the least and the greatest change in its allowables."""
        rows: list[Row] = []
        for each in self._document["refits"]:
            changes = [
                row["change_percent"]
                for row in each["allowables"]
                if row["change_percent"] is not None
            ]
            rows.append(
                {key: each[key] for key in ("name", "version", "changed", "differs")}
                | {
                    "lowest_change_percent": min(changes, default=None),
                    "highest_change_percent": max(changes, default=None),
                }
                | {
                    "warnings": [note["code"] for note in each["warnings"]],
                    "error": None,
                    "code": None,
                }
            )
        return rows + [each | {"changed": False} for each in self._document["failed"]]


@dataclass(frozen=True)
class _Rerun:
    """`document` is None if there is nothing new to store."""

    version: int
    document: Document | None
    difference: dict[str, Any]


@with_keywords
def refit(
    name: str,
    *,
    db: PathLike | None = None,
    upgrade: bool = False,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
    **shown: Unpack[ShownKeywords],
) -> Refit:
    """Rerun a stored fit's recipe on the latest data, as a new version. Old versions never change.

    Args:
        name: The stored fit.
        upgrade: Move each option that was not stated to today's default. Otherwise the recipe
            keeps the defaults that it was made with.
        dry_run: Show old against new, but store nothing.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        A `Refit`: old against new.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> _ = matdb.exclude("sheet", 9, reason="grip slipped")
        >>> matdb.refit("curve").version
        2
    """
    dry_run, upgrade = checked_switch("dry_run", dry_run), checked_switch("upgrade", upgrade)
    bundled.check_writable(name)
    return Refit(
        _keep(
            name,
            rerun_of(name, db, upgrade, shown),
            db,
            dry_run,
            records.signature(author, message),
        )
    )


@with_keywords
def refit_all(
    *,
    db: PathLike | None = None,
    stale: bool = False,
    upgrade: bool = False,
    dry_run: bool = False,
    message: str | None = None,
    author: str | None = None,
    **shown: Unpack[ShownKeywords],
) -> Refits:
    """`refit` every stored fit, on all cores. A failure stops no other.

    Args:
        stale: Only the fits whose data have changed since they were made.
        upgrade: Move each option that was not stated to today's default. Otherwise the recipe
            keeps the defaults that it was made with.
        dry_run: Show old against new, but store nothing.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        `Refits`: those that ran, and those that failed.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.save_fit(matdb.fit("sheet", "walker", resamples=200), "curve")
        >>> _ = matdb.exclude("sheet", 9, reason="grip slipped")
        >>> [each.version for each in matdb.refit_all(stale=True).refits]
        [2]
    """
    stale, dry_run = checked_switch("stale", stale), checked_switch("dry_run", dry_run)
    upgrade = checked_switch("upgrade", upgrade)
    place = os.fspath(location.locate(db))
    database.require(place)
    chosen = [
        each["name"]
        for each in catalogue(db=place)["fits"]
        if not each["bundled"] and each["origin"] != "published" and (each["stale"] or not stale)
    ]
    refits, failed = {}, {}
    for name, rerun, error in each_of("Refitting", rerun_of, chosen, place, upgrade, shown):
        try:
            if rerun is not None:
                refits[name] = _keep(
                    name, rerun, place, dry_run, records.signature(author, message)
                )
        except MatdbError as refusal:
            error = refusal
        if error is not None:
            failed[name] = {
                "name": name,
                "error": location.without_passwords(error.spelled(TERMINAL)),
                "code": error.code,
            }
    ordered = {
        "refits": [refits[n] for n in sorted(refits)],
        "failed": [failed[n] for n in sorted(failed)],
    }
    return Refits(ordered | {"warnings": []})


def rerun_of(name: str, db: PathLike | None, upgrade: bool, shown: ShownKeywords) -> _Rerun:
    found = stored_fit(name, None, db)
    if found is None or found.core.standing is None:
        raise not_stored("fit", name, db)
    old, version = found.core, found.core.standing.version
    if old.origin == "published":
        raise DataError(
            f"{name} holds published constants, with no data to refit",
            code="wrong-kind",
            advice=("to change them, import them with ", Setting("replace", True)),
        )
    behind = outdated(old.recipe)
    changes, recipe = (behind, upgraded(old.recipe)) if upgrade else ([], old.recipe)
    if upgrade and old.origin == "fitted" and recipe.rules != RULES:
        changes = [*changes, Change("rules", recipe.rules, RULES)]
        recipe = replace(recipe, rules=RULES)
    new = replay.on_latest_data(old, recipe, db)
    moved = _data_moved(old, new)
    changed = moved or bool(changes or disagreements(old, new))
    difference = diff(Fit(old), Fit(new), **shown).to_dict()
    notes = [_FROM_A_FILE] if not moved and not replay.stored_inputs(old, db) else []
    where = old.recipe.where
    if (
        moved
        and where
        and any(each.name in ("row", "data_set_row") for each in conditions.parse(where))
    ):
        notes.append(_ROWS_BY_NUMBER)
    if upgrade:
        notes += map(_kept_as_stated, held_back(old.recipe))
    elif behind:
        notes.append(_behind_defaults(name, behind))
    difference |= {"upgrade": upgrade, "upgraded": [each._asdict() for each in changes]}
    difference["warnings"] = [note.to_dict() for note in notes] + difference["warnings"]
    document = to_document(new) if changed else None
    if not changed and _release_moved(old, name, version, db):
        # The same fit, but only a new version can give and release today's allowables.
        document = to_document(new) | {SUPERSEDES: version}
    return _Rerun(version, document, difference)


def _release_moved(fit: FitResult, name: str, version: int, db: PathLike | None) -> bool:
    with database.existing(db) as connection:
        release = stored_fits.release_of(connection, stored_fits.version(connection, name, version))
    return release is not None and bool(
        moved_allowables(released_pairs(fit, release["allowables"]))
    )


def _behind_defaults(name: str, changes: Sequence[Change]) -> Note:
    return Note(
        "former-defaults",
        f"The recipe keeps the defaults that it was made with: {'; '.join(map(_against_today, changes))}.",
        ("To move it to today's, use ", Command("refit", (name, Setting("upgrade", True))), "."),
    )


def _kept_as_stated(change: Change) -> Note:
    return Note(
        "former-defaults",
        f"One option is not upgraded, since it was stated or may have been: {_against_today(change)}.",
        ("To change it, fit again, with ", Setting("save"), " and ", Setting("replace", True), "."),
    )


def _against_today(change: Change) -> str:
    words = change.option.replace("_", " ")
    return (
        f"{words} is {option_value(change.old)}, and today's default is {option_value(change.new)}"
    )


def _data_moved(old: FitResult, new: FitResult) -> bool:
    """The options that a table was read with do not count: the earliest fits recorded none."""
    then, now = (
        [replace(each, read_with=None) for each in fit.source.inputs] for fit in (old, new)
    )
    return then != now


def _keep(
    name: str, rerun: _Rerun, db: PathLike | None, dry_run: bool, by: records.Signature
) -> dict[str, Any]:
    version, changed = rerun.version, False
    if rerun.document is not None and not dry_run:
        with database.writing(db) as connection:
            if stored_fits.version(connection, name).number != rerun.version:
                raise DataError(
                    f"{name} gained a version while it was being refitted",
                    code="changed-meanwhile",
                    advice="refit it again",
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
