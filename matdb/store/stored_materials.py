"""The catalogue of materials. Each entry has revisions, like a data set."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from matdb.store import records, seals
from matdb.store.schema import material_entries as entries
from matdb.store.sealed_content import MATERIAL, Key
from matdb.tables.metadata import squashed


def all_revisions(connection: sa.Connection, name: str | None = None) -> list[dict[str, Any]]:
    """Of every material, or of the one with this name in any spelling."""
    rows = sorted(connection.execute(entries.select()), key=lambda row: (row.name, row.number))
    return [
        {
            "name": row.name,
            "number": row.number,
            "definition": row.definition,
            **records.signed(row),
        }
        for row in rows
        if name is None or squashed(row.name) == squashed(name)
    ]


def latest(connection: sa.Connection, name: str | None = None) -> list[dict[str, Any]]:
    return list({each["name"]: each for each in all_revisions(connection, name)}.values())


def add(connection: sa.Connection, revisions: Sequence[dict[str, Any]]) -> None:
    for each in revisions:
        connection.execute(entries.insert(), each)
        seals.add(connection, Key(each["name"], MATERIAL, each["number"]))
