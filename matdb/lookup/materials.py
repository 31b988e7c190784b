"""Named materials, whose properties the data sets made of them take."""

from collections.abc import Mapping
from typing import Any

from matdb.common.files import PathLike
from matdb.store import location
from matdb.tables.metadata import Metadata


def entry_for(name: str, db: PathLike | None) -> dict[str, Any] | None:
    if not location.exists(db):
        return None
    from matdb.store import database, stored_materials

    with database.reading(db) as connection:
        return (
            None
            if connection is None
            else next(iter(stored_materials.latest(connection, name)), None)
        )


def with_catalogued(metadata: Mapping[str, Any], db: PathLike | None) -> dict[str, Any]:
    """What is stated, over what the catalogue says of the material that is named."""
    name = (
        metadata.get("material")
        or Metadata().updated({k: metadata.get(k) for k in ("alloy", "temper")}).material
    )
    entry = entry_for(str(name), db) if name else None
    stated = {field: value for field, value in metadata.items() if value is not None}
    if entry is None:
        return dict(metadata)
    known = dict(entry["definition"])
    if "ultimate" in stated:
        known.pop("ultimate_strength", None)
    return known | stated | {"material": entry["name"]}
