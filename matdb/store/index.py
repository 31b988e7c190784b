"""The search index: the facets of the latest revision or version under each name."""

import math
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from matdb.store.schema import facets
from matdb.store.search_terms import Criterion, Facet

# PostgreSQL cannot index an entry of more than 2,700 bytes.
_LONGEST = 550
_OVERLAP = _LONGEST // 2
# Another version of pint may convert a unit differently in the last digits.
_ROUNDING = 1e-9


def put(connection: sa.Connection, name: str, found: Sequence[Facet]) -> None:
    connection.execute(facets.delete().where(facets.c.name == name))
    if found:
        rows = [{"name": name, **each._asdict()} for each in _pieces(found)]
        connection.execute(facets.insert(), rows)


def holds(connection: sa.Connection, name: str, expected: Sequence[Facet]) -> bool:
    """Whether the index has these facets under the name, and no others."""
    query = sa.select(facets.c.field, facets.c.text, facets.c.number).where(facets.c.name == name)
    stored = sorted((Facet(*row) for row in connection.execute(query)), key=str)
    wanted = sorted(_pieces(expected), key=str)
    return len(stored) == len(wanted) and all(map(_same, stored, wanted))


def is_exact_for(criteria: Sequence[Criterion]) -> bool:
    """Long text is looked up by its start, so what is found has to be checked."""
    return all(len(each.part or each.equal or "") <= _OVERLAP for each in criteria)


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
        return [facets.c.text.contains(_storable(criterion.part[:_OVERLAP]), autoescape=True)]
    return [facets.c.text == _storable(criterion.equal or "")[:_LONGEST]]


def _storable(text: str) -> str:
    return text.replace("\0", " ").encode(errors="replace").decode()


def _pieces(found: Sequence[Facet]) -> list[Facet]:
    """Long text goes in overlapping pieces, so that a phrase is whole in one of them."""
    return [
        each._replace(text=_storable(each.text[at : at + _LONGEST]))
        for each in found
        for at in range(0, max(len(each.text) - _OVERLAP, 1), _OVERLAP)
    ]


def _same(stored: Facet, wanted: Facet) -> bool:
    if (stored.field, stored.text) != (wanted.field, wanted.text):
        return False
    if isinstance(stored.number, float) and wanted.number is not None:
        return math.isclose(stored.number, wanted.number, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
    return stored.number == wanted.number
