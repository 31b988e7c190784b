"""Enters and revises named materials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Command, Setting
from matdb.common.files import PathLike, naming_errors
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import MaterialKeywords
from matdb.lookup.materials import entry_for
from matdb.store import names
from matdb.store.search_terms import criteria_of
from matdb.tables.metadata import OF_MATERIAL, Metadata, checked, field_named

if TYPE_CHECKING:
    from sqlalchemy import Connection


@with_keywords
def material(
    name: str,
    *,
    db: PathLike | None = None,
    clear: Sequence[str] | str = (),
    message: str | None = None,
    author: str | None = None,
    **properties: Unpack[MaterialKeywords],
) -> dict[str, Any]:
    """Look up a material; or, given any of its properties, enter or revise it.

    Each stored set of this material that has no value of its own takes the new one, in a new
    revision.

    Args:
        name: As data sets name it, such as "7075-T6".
        clear: Properties to forget, of a material that is stored.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.
        message: Why, for the history.
        author: Who did it. By default `MATDB_AUTHOR`, or else your login.

    Returns:
        Its `name`, `revision` and `metadata`, whether it `changed`, and the sets `revised` with it.

    Example:
        >>> _ = matdb.material("7075-T6", ultimate="82 ksi")
        >>> matdb.material("7075-T6")["metadata"]
        {'ultimate_strength': '82 ksi'}
    """
    from matdb.store import database, records, stored_materials

    names.check_form(name)
    stated = checked(properties)
    clear = [clear] if isinstance(clear, str) else clear
    for field in map(field_named, clear):
        if field not in OF_MATERIAL:
            raise UsageError(
                f"{field} describes a data set, not a material",
                code="inapplicable-option",
                advice=f"a material has {', '.join(OF_MATERIAL)}",
            )
    # Only a stated property enters a material: clearing one does not.
    if not stated:
        if (entry := entry_for(name, db)) is None:
            raise DataError(
                f"there is no material {name!r}",
                code="not-found",
                advice=(
                    "enter one with ",
                    Command("material", (name, Setting("ultimate", "82 ksi"))),
                    ", for example",
                ),
            )
        if not clear:
            return _described(entry, False, [])
    with database.writing(db) as connection:
        unknown: dict[str, Any] = {"name": name, "number": 0, "definition": {}}
        entry = next(iter(stored_materials.latest(connection, name)), unknown)
        described = Metadata().updated(entry["definition"]).without(clear).updated(stated).to_dict()
        definition = {field: described[field] for field in OF_MATERIAL if field in described}
        if definition == entry["definition"]:
            return _described(entry, False, [])
        new = (
            entry
            | {"number": entry["number"] + 1, "definition": definition}
            | records.signature(author, message)
        )
        stored_materials.add(connection, [new])
        return _described(new, True, _pass_on(connection, entry["definition"], new))


def _pass_on(
    connection: "Connection", old: Mapping[str, Any], entry: Mapping[str, Any]
) -> list[dict[str, Any]]:
    from matdb.store import listing, stored_datasets

    new, revised = entry["definition"], []
    by = {field: entry[field] for field in ("author", "created_at")}
    by["message"] = ": ".join(
        filter(None, [f"material {entry['name']}, revision {entry['number']}", entry["message"]])
    )
    for each in listing.of_datasets(
        connection, criteria_of({"material": entry["name"]}), retired=True
    ):
        following = [f for f in OF_MATERIAL if each["metadata"].get(f) in (None, old.get(f))]
        if all(each["metadata"].get(field) == new.get(field) for field in following):
            continue
        data = stored_datasets.get(connection, each["name"])
        assert data is not None
        taken = {field: new.get(field) for field in following} | {
            "material": each["metadata"]["material"]
        }
        with naming_errors(data.name):
            changed = replace(data, metadata=data.metadata.without(following).updated(taken))
        number = stored_datasets.add(connection, data.name, changed, data, "edited", by)
        revised.append({"name": data.name, "revision": number})
    return revised


def _described(
    entry: Mapping[str, Any], changed: bool, revised: list[dict[str, Any]]
) -> dict[str, Any]:
    found = {"name": entry["name"], "revision": entry["number"], "metadata": entry["definition"]}
    return found | {"changed": changed, "revised": revised}
