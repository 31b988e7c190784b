"""Enters and revises named materials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import flag
from matdb.common.files import PathLike, naming_errors
from matdb.lookup.materials import entry_for
from matdb.store import names
from matdb.store.search_terms import criteria_of
from matdb.tables.metadata import OF_MATERIAL, Metadata, checked

if TYPE_CHECKING:
    from sqlalchemy import Connection


def material(
    name: str,
    *,
    db: PathLike | None = None,
    clear: Sequence[str] = (),
    message: str | None = None,
    author: str | None = None,
    **properties: Any,
) -> dict[str, Any]:
    """Look up a material; or with `alloy`, `temper`, `product_form` or tensile properties, enter or revise it.

    Each stored set of this material that has no value of its own takes the new one, in a new
    revision. The result lists those as `revised`.
    """
    from matdb.store import database, records, stored_materials

    names.check_form(name)
    stated = checked(properties)
    if other := stated.keys() - set(OF_MATERIAL):
        raise UsageError(f"{flag(other.pop())} describes a data set, not a material")
    if not stated and not clear:
        if (entry := entry_for(name, db)) is None:
            raise DataError(
                f'there is no material {name!r}; enter one with, for example, --ultimate "82 ksi"'
            )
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
