"""What the store holds, by its latest revisions and versions."""

import json
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from matdb.store import index, stored_materials
from matdb.store.outlines import OVERTAKEN, REVISIONS, metadata_of, summary_of
from matdb.store.schema import (
    datasets,
    facets,
    fit_inputs,
    fit_versions,
    fits,
    releases,
    revisions,
    specimens,
)
from matdb.store.search_terms import Criterion, Facet, all_met, facets_of, facets_of_fit

_each_revision, _each_version = revisions.alias("each_revision"), fit_versions.alias("each_version")
_LATEST_REVISION = revisions.c.number == (
    sa.select(sa.func.max(_each_revision.c.number))
    .where(_each_revision.c.dataset_id == datasets.c.id)
    .scalar_subquery()
)
_OF_THIS_FIT = sa.select(sa.func.max(_each_version.c.number)).where(
    _each_version.c.fit_id == fits.c.id
)
_FITS = sa.select(
    fits.c.name,
    fits.c.retired,
    fit_versions.c.number,
    fit_versions.c.summary,
    _OF_THIS_FIT.select_from(_each_version.join(releases))
    .scalar_subquery()
    .label("released_version"),
    sa.exists()
    .select_from(OVERTAKEN)
    .where(fit_inputs.c.fit_version_id == fit_versions.c.id)
    .label("stale"),
).select_from(fits.join(fit_versions))
_SUMMARY_KEYS = {"model", "method", "origin", "source", "synthetic"}
_LATEST_VERSION = fit_versions.c.number == _OF_THIS_FIT.scalar_subquery()


def of_datasets(
    connection: sa.Connection, criteria: Sequence[Criterion] = (), retired: bool = False
) -> list[dict[str, Any]]:
    """With `retired`, those too."""
    query = REVISIONS.where(_LATEST_REVISION, *index.meeting(datasets.c.name, criteria))
    return [
        {
            "name": row.name,
            "kind": row.kind,
            "revision": row.number,
            "rows": row.row_count,
            "metadata": metadata_of(row),
            "retired": row.retired,
        }
        for row in _shown(connection, query, criteria, retired)
    ]


def of_fits(
    connection: sa.Connection, criteria: Sequence[Criterion] = (), retired: bool = False
) -> list[dict[str, Any]]:
    query = _FITS.where(_LATEST_VERSION, *index.meeting(fits.c.name, criteria))
    return [
        {
            "name": row.name,
            "version": row.number,
            "conditions": {},
            **_summary(connection, row),
            "stale": bool(row.stale),
            "released": row.released_version == row.number,
            "released_version": row.released_version,
            "retired": row.retired,
        }
        for row in _shown(connection, query, criteria, retired)
    ]


def fits_made_from(connection: sa.Connection, name: str) -> list[dict[str, Any]]:
    query = sa.select(fits.c.name, fit_versions.c.number, revisions.c.number)
    query = query.select_from(
        fits.join(fit_versions).join(fit_inputs).join(revisions).join(datasets)
    )
    rows = sorted(connection.execute(query.where(datasets.c.name == name)))
    return [dict(zip(("name", "version", "revision"), row, strict=True)) for row in rows]


def counts(connection: sa.Connection) -> dict[str, int]:
    """How many there are of each thing, retired and superseded too."""
    found = {
        table.name: connection.scalar(sa.select(sa.func.count()).select_from(table)) or 0
        for table in (datasets, revisions, specimens, fits, fit_versions)
    }
    return found | {"materials": len(stored_materials.latest(connection))}


def unindexed(connection: sa.Connection) -> list[str]:
    queries = (
        sa.select(t.c.name).where(~sa.exists().where(facets.c.name == t.c.name))
        for t in (datasets, fits)
    )
    return sorted(name for query in queries for name in connection.scalars(query))


def facets_under(connection: sa.Connection, name: str) -> list[Facet]:
    """What the index should hold for a name."""
    from matdb.store import stored_datasets, stored_fits

    if (row := stored_datasets.revision(connection, name)) is not None:
        return facets_of(name, metadata_of(row) | {"kind": row.kind})
    if (row := stored_fits.version(connection, name)) is not None:
        return facets_of_fit(name, json.loads(row.document))
    return []


def rebuild_index(connection: sa.Connection) -> None:
    for table in (datasets, fits):
        for name in connection.scalars(sa.select(table.c.name)).all():
            index.put(connection, name, facets_under(connection, name))


def _summary(connection: sa.Connection, row: Any) -> dict[str, Any]:
    """One of the wrong shape is derived again, so that `verify` can go on and report it."""
    if (
        isinstance(row.summary, dict)
        and row.summary.keys() - {"conditions"} == _SUMMARY_KEYS
        and isinstance(row.summary.get("conditions", {}), dict)
    ):
        return row.summary
    from matdb.store import stored_fits

    return summary_of(
        stored_fits.document_of(stored_fits.version(connection, row.name, row.number))
    )


def _shown(
    connection: sa.Connection, query: sa.Executable, criteria: Sequence[Criterion], retired: bool
) -> list[Any]:
    """Sorted here, as databases disagree on the order of text."""
    rows = [row for row in connection.execute(query) if retired or not row.retired]
    if not index.is_exact_for(criteria):
        rows = [row for row in rows if all_met(criteria, facets_under(connection, row.name))]
    return sorted(rows, key=lambda row: row.name)
