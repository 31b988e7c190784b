"""Imports, revises and retires stored sets. Each call is one transaction."""

from collections.abc import Sequence
from dataclasses import replace as copy_with
from numbers import Integral
from typing import Any, Unpack

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import name_rows
from fitting.core.option import checked_switch
from fitting.core.wording import Command, Setting
from matdb.api.new_revision import Revision, latest_revision, revise, revise_existing, with_material
from matdb.api.save_fit import import_constants, save_fit, save_fits
from matdb.common.files import PathLike
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import MetadataKeywords, RatioKeywords, TableKeywords
from matdb.datasets import revisions
from matdb.datasets.batch import with_one_limit
from matdb.datasets.exclusions import chosen_rows, with_exclusions
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.summary import summary_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import is_constants_file
from matdb.lookup.tables import Source, read
from matdb.store import database, records, schema, stored_datasets, stored_fits
from matdb.tables.metadata import LABELS

__all__ = ["edit", "exclude", "import_data", "retire", "save_fit", "save_fits"]


class ImportKeywords(RatioKeywords, TableKeywords, total=False):
    """Those of `matdb.load`, but for the store."""


@with_keywords
def import_data(
    table: Source,
    name: str,
    *,
    db: PathLike | None = None,
    dry_run: bool = False,
    append: bool = False,
    replace: bool = False,
    message: str | None = None,
    author: str | None = None,
    **options: Unpack[ImportKeywords],
) -> dict[str, Any]:
    """Store a table under a name, with its original file.

    A TOML file of published constants is stored as a fit. It takes neither `append` nor any of
    the keywords for reading and describing a table.

    Args:
        table: Anything that `load` takes, or a TOML file of constants.
        name: The name to store it under.
        dry_run: Read and check it, but store nothing.
        append: Add the rows to a stored set, in a new revision.
        replace: Make these the rows of a stored set, in a new revision.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        The set's summary with its `revision`, or the constants' document with its `version`.
        `changed` is False if the same content was already there, and after a dry run.

    Example:
        >>> stored = matdb.import_data("smith-1966-unnotched", "sheet", surface="polished")
        >>> stored["rows"], stored["revision"]
        (122, 1)
    """
    dry_run = checked_switch("dry_run", dry_run)
    append, replace = checked_switch("append", append), checked_switch("replace", replace)
    bundled.check_writable(name)
    if is_constants_file(table):
        given = sorted(option for option, value in options.items() if value is not None)
        if unused := ["append"] if append else given:
            raise UsageError(
                (Setting(unused[0]), " does not apply to constants: the TOML file says it all"),
                code="inapplicable-option",
            )
        return import_constants(
            table, name, db, dry_run, replace, records.signature(author, message)
        )
    if append and replace:
        raise UsageError(
            ("give ", Setting("append", True), " or ", Setting("replace", True), ", not both"),
            code="conflicting-options",
        )
    old = latest_revision(name, db) if append or replace else None
    if old is None and append:
        raise not_stored("table", name, db)
    different = options.pop("pool_different", None)
    new = read(table, db, with_material(options, old, db), different)
    if old is None:
        new.checked()

    def change(old: SpecimenTable | None) -> Revision | None:
        if old is None:
            return Revision(new, "imported")
        if replace:
            result = revisions.replaced(old, new)
            return None if revisions.same(old, result) else Revision(result, "replaced")
        if revisions.adds_nothing(old, new):
            return None
        if revisions.holds(old, new):
            raise DataError(
                f"{name!r} is stored with the same rows but other metadata, exclusions or reading options",
                code="already-there",
                advice=(
                    "change them with ",
                    Command("edit"),
                    " or ",
                    Setting("replace", True),
                    ", or choose another name",
                ),
            )
        if append:
            return Revision(revisions.appended(old, new), "appended")
        raise DataError(
            f"the name {name!r} is taken by a data set with other rows",
            code="name-taken",
            advice=(
                "give ",
                Setting("append", True),
                " or ",
                Setting("replace", True),
                ", or choose another",
            ),
        )

    if dry_run:
        outcome = change(old)
        return summary_of(outcome.data if outcome else old or new) | {"changed": False}
    return revise(name, db, change, records.signature(author, message))


def exclude(
    name: str,
    rows: Sequence[int] | int = (),
    *,
    reason: str,
    specimens: Sequence[str] | str = (),
    where: str | None = None,
    undo: bool = False,
    db: PathLike | None = None,
    author: str | None = None,
) -> dict[str, Any]:
    """Keep specimens of a stored set out of every later fit, in a new revision.

    They stay in the table, and each fit lists them with the reason.

    Args:
        name: The stored set.
        rows: Rows, as fits number them.
        reason: Why they are excluded, or let back in.
        specimens: Specimens, by their labels.
        where: A condition that the rows meet, such as "cycles < 1000".
        undo: Let them back in.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        The set's summary, with its `revision` and whether it `changed`.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> matdb.exclude("sheet", 5, reason="grip slipped")["excluded"]
        [{'row': 5, 'reason': 'grip slipped'}]
    """
    undo = checked_switch("undo", undo)
    why = " ".join(reason.split())
    if not why:
        raise UsageError(
            "an exclusion needs its reason",
            code="missing-option",
            advice=("give a ", Setting("reason"), ": it is listed with every fit"),
        )
    listed = list(rows) if hasattr(rows, "__iter__") else [rows]
    if not all(isinstance(row, Integral) for row in listed):
        raise UsageError(f"rows are whole numbers, not {rows!r}", code="bad-value")
    labels = [specimens] if isinstance(specimens, str) else list(specimens)

    def change(old: SpecimenTable) -> Revision | None:
        chosen = chosen_rows(old, [int(row) for row in listed], labels, where)
        if undo:
            if not old.excluded.keys() & set(chosen):
                raise DataError(
                    f"nothing is excluded in {name_rows(chosen)} of {name}", code="no-rows"
                )
            excluded = {row: text for row, text in old.excluded.items() if row not in chosen}
        else:
            excluded = {**old.excluded, **dict.fromkeys(chosen, why)}
        if excluded == old.excluded:
            return None
        return Revision(with_exclusions(old, excluded), "included" if undo else "excluded")

    return revise_existing(name, db, change, records.signature(author, why))


@with_keywords
def edit(
    name: str,
    *,
    db: PathLike | None = None,
    clear: Sequence[str] | str = (),
    message: str | None = None,
    author: str | None = None,
    **metadata: Unpack[MetadataKeywords],
) -> dict[str, Any]:
    """Change what is known about a stored set, in a new revision.

    Args:
        name: The stored set.
        clear: Fields to forget, such as "kt".
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        The set's summary, with its `revision` and whether it `changed`.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> matdb.edit("sheet", surface="anodised")["revision"]
        2
    """
    clear = [clear] if isinstance(clear, str) else clear
    if not clear and all(value is None for value in metadata.values()):
        raise UsageError(
            "no change is given",
            code="missing-option",
            advice=(
                "say what to change, as in ",
                Setting("kt", 2.6),
                " or ",
                Setting("clear", ["kt"]),
            ),
        )
    stated = with_material(metadata, latest_revision(name, db), db)

    def change(old: SpecimenTable) -> Revision | None:
        described = old.metadata.without(clear).restated(stated)
        one_limit = "runout_at" in clear or stated.get("runout_at") is not None
        batches = with_one_limit(old.batches) if one_limit else old.batches
        notes = revisions.dropped_properties(old, described)
        new = copy_with(old, batches=batches, metadata=described, notes=notes).checked()
        if batches != old.batches:
            return Revision(new, "edited")
        changed = revisions.changes_between(old.metadata.to_dict(), new.metadata.to_dict()).keys()
        action = stored_datasets.RELABELLED if changed <= set(LABELS) else "edited"
        return Revision(new, action) if changed else None

    return revise_existing(name, db, change, records.signature(author, message))


def retire(
    name: str,
    *,
    undo: bool = False,
    db: PathLike | None = None,
    message: str | None = None,
    author: str | None = None,
) -> dict[str, Any]:
    """Hide a stored set or fit from listings and from further change. Nothing is lost.

    Args:
        name: The stored set or fit.
        undo: Bring it back.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        Its `name`, whether it is now `retired`, and whether that `changed`.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> matdb.retire("sheet", message="superseded")
        {'name': 'sheet', 'retired': True, 'changed': True}
    """
    undo = checked_switch("undo", undo)
    bundled.check_writable(name)
    database.require(db)
    with database.writing(db) as connection:
        table, latest = schema.datasets, stored_datasets.revision(connection, name)
        if latest is None:
            table, latest = schema.fits, stored_fits.version(connection, name)
        if changed := latest is not None and latest.retired == undo:
            records.set_retired(
                connection, table, name, latest.number, not undo, records.signature(author, message)
            )
    if latest is None:
        raise not_stored("name", name, db)
    return {"name": name, "retired": not undo, "changed": changed}
