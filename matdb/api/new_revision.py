"""Adds a revision to a stored set, in one transaction."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from matdb.common.files import PathLike
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.summary import summary_of
from matdb.lookup import bundled
from matdb.lookup.catalogue import not_stored
from matdb.lookup.materials import with_catalogued
from matdb.store import database, records, schema, stored_datasets
from matdb.tables.metadata import squashed


class Revision(NamedTuple):
    data: SpecimenTable
    # What the history calls the change.
    action: str


# From the latest revision, if there is one: the next, or None to change nothing.
Change = Callable[[SpecimenTable | None], Revision | None]


def latest_revision(name: str, db: PathLike | None) -> SpecimenTable | None:
    with database.reading(db) as connection:
        return None if connection is None else stored_datasets.get(connection, name)


def with_material(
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


def revise_existing(
    name: str,
    db: PathLike | None,
    change: Callable[[SpecimenTable], Revision | None],
    by: records.Signature,
) -> dict[str, Any]:
    bundled.check_writable(name)
    with database.reading(db) as connection:
        stored = connection is not None and stored_datasets.revision(connection, name) is not None
    if not stored:
        raise not_stored("table", name, db)
    return revise(name, db, lambda old: None if old is None else change(old), by)


def revise(name: str, db: PathLike | None, change: Change, by: records.Signature) -> dict[str, Any]:
    with database.writing(db) as connection:
        records.entry_to_add_to(connection, schema.datasets, name)
        old = stored_datasets.get(connection, name)
        if (outcome := change(old)) is None:
            assert old is not None
            return summary_of(old) | {"changed": False}
        data, action = outcome
        number = stored_datasets.add(connection, name, data, old, action, by)
    return summary_of(data) | {"name": name, "revision": number, "changed": True}
