"""Finds what was altered in a store, or lost from it.

Records are checked against their seals. Summaries, retired flags and the search index are checked
against what they derive from, so that works in a store without seals too. The hashes that a
revision or version carries itself are checked whenever it is read, and not here.
"""

import json
from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from fitting.core.errors import MatdbError
from matdb.store import index, listing, records, schema, sealed_content, seals, stored_fits
from matdb.store.outlines import summary_of
from matdb.store.schema import datasets, fit_inputs, fit_versions, fits, revisions
from matdb.store.sealed_content import MATERIAL, RELEASE, REVISION, VERSION, Key

# The kinds of record that NAME@2 stands for.
_ADDRESSED = (REVISION, VERSION, RELEASE)


class Problem(NamedTuple):
    # NAME@2 where one revision, version or release is at fault, and otherwise NAME.
    name: str
    statement: str


def problems_in(connection: sa.Connection, name: str | None = None) -> list[Problem]:
    """Of the whole store, or of one name (without @) and the revisions that it was fitted to."""
    found: list[Problem] = []
    for each in _names(connection, name):
        found += _of_records(connection, each)
        found += _of_summaries(connection, each)
        found += _of_index(connection, each)
    if name is not None and name.isprintable():
        for key in _inputs(connection, name):
            found += _of_seal(connection, key, is_there=True)
    return found


def problems_in_records(connection: sa.Connection) -> list[Problem]:
    """Without those of summaries and the search index, which a restore derives again."""
    return [found for each in _names(connection, None) for found in _of_records(connection, each)]


def version_sealed_when_written(connection: sa.Connection, name: str, number: int) -> bool:
    return _on_time(connection, Key(name, VERSION, number))


def release_sealed_when_written(connection: sa.Connection, name: str, number: int) -> bool:
    """`number` is that of the version. False if it is not released."""
    return _on_time(connection, Key(name, RELEASE, number))


def not_sealed_when_written(connection: sa.Connection, name: str | None = None) -> list[str]:
    """The records, in words, that an older matdb wrote. An edit before their sealing may not show."""
    return [
        seals.called(key)
        for each in _names(connection, name)
        for key in sealed_content.keys_under(connection, each)
        if not _on_time(connection, key)
    ]


def _on_time(connection: sa.Connection, key: Key) -> bool:
    seal = seals.find(connection, key)
    return seal is not None and not seal.late


def _names(connection: sa.Connection, name: str | None) -> list[str]:
    if name is not None:
        return [name] if name.isprintable() else []
    indexed = set(connection.scalars(sa.select(schema.facets.c.name).distinct()))
    found = sealed_content.names_in(connection) | seals.names_in(connection) | indexed
    return sorted(found, key=str)


def _inputs(connection: sa.Connection, name: str) -> list[Key]:
    query = sa.select(datasets.c.name, revisions.c.number).distinct()
    query = query.select_from(
        fits.join(fit_versions).join(fit_inputs).join(revisions).join(datasets)
    )
    rows = connection.execute(query.where(fits.c.name == name))
    return [Key(row.name, REVISION, row.number) for row in rows]


def _of_records(connection: sa.Connection, name: str) -> Iterator[Problem]:
    there, sealed = set(sealed_content.keys_under(connection, name)), seals.under(connection, name)
    known = there | set(sealed)
    for key in sorted(known, key=str):
        yield from _of_seal(connection, key, key in there)
    # A loss from before the seals can still show as a gap in the numbers.
    expected = {
        key._replace(number=key.number - 1)
        for key in there
        if key.kind in (REVISION, VERSION, MATERIAL) and isinstance(key.number, int)
        if key.number > 1
    }
    history = records.retirements(connection, name)
    retired = bool(history) and history[-1]["action"] == "retired"
    entered = False
    for table, kind in ((datasets, REVISION), (fits, VERSION)):
        if (entry := records.entry(connection, table, name)) is None:
            continue
        entered = True
        expected |= {Key(name, kind, 1), *(Key(name, kind, each["number"]) for each in history)}
        if entry.retired != retired:
            yield Problem(name, f"the retired flag of {name} does not agree with its history")
    if history and not entered:
        yield Problem(name, f"{name} was once retired, but is missing")
    for key in sorted(expected - known, key=str):
        yield _problem(key, seals.lost(key))


def _of_seal(connection: sa.Connection, key: Key, is_there: bool) -> Iterator[Problem]:
    if (statement := seals.fault(connection, key, is_there)) is not None:
        yield _problem(key, statement)


def _problem(key: Key, statement: str) -> Problem:
    return Problem(f"{key.name}@{key.number}" if key.kind in _ADDRESSED else key.name, statement)


def _of_summaries(connection: sa.Connection, name: str) -> Iterator[Problem]:
    # As text, so that a summary which is not even JSON is one problem among the others.
    summary = sa.cast(fit_versions.c.summary, sa.Text).label("summary")
    query = sa.select(
        fits.c.name,
        fit_versions.c.number,
        fit_versions.c.document,
        fit_versions.c.document_hash,
        summary,
    ).select_from(fits.join(fit_versions))
    for row in connection.execute(query.where(fits.c.name == name)).all():
        try:
            agrees = summary_of(stored_fits.document_of(row)) == json.loads(row.summary)
        except MatdbError:
            # It is the fit itself that is damaged.
            continue
        except seals.UNREADABLE:
            agrees = False
        if not agrees:
            address = f"{name}@{row.number}"
            yield Problem(address, f"the listed summary of {address} does not agree with the fit")


def _of_index(connection: sa.Connection, name: str) -> Iterator[Problem]:
    try:
        expected = listing.facets_under(connection, name)
    except (MatdbError, *seals.UNREADABLE):
        # It is the record itself that is damaged.
        return
    if not index.holds(connection, name, expected):
        yield Problem(name, f"the search index does not agree with what is stored as {name}")
