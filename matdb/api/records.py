"""Everything that adds to the store or puts something aside. Each call is one transaction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace as copy_with
from numbers import Integral
from pathlib import Path
from typing import Any

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import name_rows
from fitting.core.wording import flag
from matdb.common.files import PathLike, read_bytes
from matdb.datasets import revisions
from matdb.datasets.batch import Original, with_one_limit
from matdb.datasets.exclusions import chosen_rows, with_exclusions
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.summary import summary_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.fits import is_constants_file
from matdb.lookup.materials import with_catalogued
from matdb.lookup.published_fits import read_constants
from matdb.lookup.tables import Source, read
from matdb.results.fit import Fit
from matdb.store import database, records, schema, stored_datasets, stored_fits
from matdb.tables.metadata import LABELS, squashed

# From the latest revision, if there is one: the next and what was done, or None to change nothing.
Change = Callable[[SpecimenTable | None], tuple[SpecimenTable, str] | None]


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
    **options: Any,
) -> dict[str, Any]:
    """Store a table under a name, with its original file. `options` are those of `load`.

    With `append` or `replace`, a stored set gains a revision. In the result, `changed` is False if
    the same content was already there, or with `dry_run`, which stores nothing.

    A TOML file of published constants is stored as a fit, and takes neither `append` nor `options`.
    The result is then the fit's document, with its `version`.
    """
    bundled.check_writable(name)
    if is_constants_file(table):
        given = sorted(option for option, value in options.items() if value is not None)
        if unused := ["append"] * append + given:
            raise UsageError(
                f"{flag(unused[0])} does not apply to constants: the TOML file says it all"
            )
        return _import_constants(
            table, name, db, dry_run, replace, records.signature(author, message)
        )
    if append and replace:
        raise UsageError("give --append or --replace, not both")
    old = _latest(name, db) if append or replace else None
    if old is None and append:
        raise not_stored("table", name, db)
    different = options.pop("pool_different", None)
    new = read(table, db, _with_material(options, old, db), different)
    if old is None:
        new.checked()

    def change(old: SpecimenTable | None) -> tuple[SpecimenTable, str] | None:
        if old is None:
            return new, "imported"
        if replace:
            result = revisions.replaced(old, new)
            return None if revisions.same(old, result) else (result, "replaced")
        if revisions.adds_nothing(old, new):
            return None
        if revisions.holds(old, new):
            raise DataError(
                f"{name!r} is stored with the same rows but other metadata, exclusions or reading options; "
                "change them with matdb edit or --replace, or choose another name"
            )
        if append:
            return revisions.appended(old, new), "appended"
        raise DataError(
            f"the name {name!r} is taken by a data set with other rows; give --append or --replace, or choose another"
        )

    if dry_run:
        outcome = change(old)
        return summary_of(outcome[0] if outcome else old or new) | {"changed": False}
    return _revise(name, db, change, records.signature(author, message))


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
    """Keep specimens of a stored set out of every later fit, or with `undo` let them back in.

    They stay in the table, and each fit lists them with the reason.
    """
    why = " ".join(reason.split())
    if not why:
        raise UsageError("give a --reason: it is listed with every fit")
    listed = list(rows) if hasattr(rows, "__iter__") else [rows]
    if not all(isinstance(row, Integral) for row in listed):
        raise UsageError(f"rows are whole numbers, not {rows!r}")
    labels = [specimens] if isinstance(specimens, str) else list(specimens)

    def change(old: SpecimenTable) -> tuple[SpecimenTable, str] | None:
        chosen = chosen_rows(old, [int(row) for row in listed], labels, where)
        if undo:
            if not old.excluded.keys() & set(chosen):
                raise DataError(f"nothing is excluded in {name_rows(chosen)} of {name}")
            excluded = {row: text for row, text in old.excluded.items() if row not in chosen}
        else:
            excluded = {**old.excluded, **dict.fromkeys(chosen, why)}
        if excluded == old.excluded:
            return None
        return with_exclusions(old, excluded), "included" if undo else "excluded"

    return _revise_existing(name, db, change, records.signature(author, why))


def edit(
    name: str,
    *,
    db: PathLike | None = None,
    clear: Sequence[str] = (),
    message: str | None = None,
    author: str | None = None,
    **metadata: Any,
) -> dict[str, Any]:
    """Change what is known about a stored set, in a new revision. `clear` names fields to forget."""
    if not clear and all(value is None for value in metadata.values()):
        raise UsageError("say what to change, as in --kt 2.6 or --clear kt")
    stated = _with_material(metadata, _latest(name, db), db)

    def change(old: SpecimenTable) -> tuple[SpecimenTable, str] | None:
        described = old.metadata.without(clear).restated(stated)
        one_limit = "runout_at" in clear or stated.get("runout_at") is not None
        batches = with_one_limit(old.batches) if one_limit else old.batches
        notes = revisions.dropped_properties(old, described)
        new = copy_with(old, batches=batches, metadata=described, notes=notes).checked()
        if batches != old.batches:
            return new, "edited"
        changed = revisions.changes_between(old.metadata.to_dict(), new.metadata.to_dict()).keys()
        action = stored_datasets.RELABELLED if changed <= set(LABELS) else "edited"
        return (new, action) if changed else None

    return _revise_existing(name, db, change, records.signature(author, message))


def retire(
    name: str,
    *,
    undo: bool = False,
    db: PathLike | None = None,
    message: str | None = None,
    author: str | None = None,
) -> dict[str, Any]:
    """Hide a stored set or fit from listings and from further change; `undo` brings it back."""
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


def save_fit(
    fit: Fit,
    name: str,
    *,
    db: PathLike | None = None,
    replace: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> int:
    """Store a fit and return its version. With `replace`, a taken name gains a new version."""
    return save_fits({name: fit}, db, replace, message, author)[name]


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
    documents, by = (
        {name: fit.to_dict() for name, fit in fits.items()},
        records.signature(author, message),
    )
    with database.writing(db) as connection:
        return {
            n: stored_fits.add(connection, n, each, replace, by)[0] for n, each in documents.items()
        }


def _import_constants(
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


def _latest(name: str, db: PathLike | None) -> SpecimenTable | None:
    with database.reading(db) as connection:
        return None if connection is None else stored_datasets.get(connection, name)


def _with_material(
    stated: Mapping[str, Any], old: SpecimenTable | None, db: PathLike | None
) -> dict[str, Any]:
    """The catalogue does not override a set's own values, unless it is now of another material."""
    named, had = stated.get("material"), old and old.metadata.material
    if had and (not named or squashed(str(named)) == squashed(had)):
        return dict(stated)
    own = {} if old is None or had else old.metadata.to_dict()
    return {
        n: v
        for n, v in with_catalogued(stated, db).items()
        if n not in own or stated.get(n) is not None
    }


def _revise_existing(
    name: str,
    db: PathLike | None,
    change: Callable[[SpecimenTable], tuple[SpecimenTable, str] | None],
    by: records.Signature,
) -> dict[str, Any]:
    bundled.check_writable(name)
    with database.reading(db) as connection:
        stored = connection is not None and stored_datasets.revision(connection, name) is not None
    if not stored:
        raise not_stored("table", name, db)
    return _revise(name, db, lambda old: None if old is None else change(old), by)


def _revise(
    name: str, db: PathLike | None, change: Change, by: records.Signature
) -> dict[str, Any]:
    with database.writing(db) as connection:
        records.entry_to_add_to(connection, schema.datasets, name)
        old = stored_datasets.get(connection, name)
        if (outcome := change(old)) is None:
            assert old is not None
            return summary_of(old) | {"changed": False}
        data, action = outcome
        number = stored_datasets.add(connection, name, data, old, action, by)
    return summary_of(data) | {"name": name, "revision": number, "changed": True}
