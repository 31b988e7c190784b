"""The search index: the facets of the latest revision or version under each name."""

import math
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from matdb.store.schema import facets
from matdb.store.search_terms import Criterion, Facet

# PostgreSQL cannot index an entry of more than 2,700 bytes.
_LONGEST = 550


def put(connection: sa.Connection, name: str, found: Sequence[Facet]) -> None:
    connection.execute(facets.delete().where(facets.c.name == name))
    rows = [
        {
            "name": name,
            "field": each.field,
            "text": _storable(each.text[at : at + _LONGEST]),
            "number": each.number,
        }
        for each in found
        # Long text goes in overlapping pieces, so that a phrase is whole in one of them.
        for at in range(0, max(len(each.text) - _LONGEST // 2, 1), _LONGEST // 2)
    ]
    connection.execute(facets.insert(), rows)


def meeting(
    name: sa.ColumnElement[Any], criteria: Sequence[Criterion]
) -> list[sa.ColumnElement[bool]]:
    """Conditions on a column of names."""
    return [
        name.in_(sa.select(facets.c.name).where(facets.c.field == each.field, *_met(each)))
        for each in criteria
    ]


def _met(criterion: Criterion) -> list[sa.ColumnElement[bool]]:
    if criterion.span is not None:
        low, high = criterion.span
        limits = []
        if math.isfinite(low):
            limits.append(facets.c.number >= low)
        if math.isfinite(high):
            limits.append(facets.c.number <= high)
        return limits
    if criterion.part is not None:
        return [facets.c.text.contains(_storable(criterion.part), autoescape=True)]
    return [facets.c.text == _storable(criterion.equal or "")[:_LONGEST]]


def _storable(text: str) -> str:
    return text.replace("\0", " ").encode(errors="replace").decode()
