"""Versions of fits into and out of the store, as their self-contained documents."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import sqlalchemy as sa

from fitting.core.errors import DataError
from fitting.core.notes import Note, count
from fitting.core.wording import Command, Setting
from fitting.fits.json_format import Document, source_of
from fitting.fits.standing import Standing
from matdb.datasets.batch import Original
from matdb.store import index, records, seals
from matdb.store.names import RELEASED
from matdb.store.outlines import LATER, OVERTAKEN, summary_of
from matdb.store.sameness import same_fit, same_record
from matdb.store.schema import (
    datasets,
    fit_files,
    fit_inputs,
    fit_versions,
    fits,
    releases,
    revisions,
)
from matdb.store.sealed_content import RELEASE, VERSION, Key
from matdb.store.search_terms import facets_of_fit
from matdb.store.stored_datasets import RETIRED_DATA, retired_note, why_retired

NOT_RELEASED = "not-released"
# These say where a fit stands today, so they are never stored with it.
_PASSING = ("stale", NOT_RELEASED, "retired", RETIRED_DATA)

_VERSIONS = sa.select(
    fit_versions,
    fits.c.name,
    fits.c.retired,
    releases.c.fit_version_id.is_not(None).label("released"),
).select_from(fits.join(fit_versions).outerjoin(releases))


class Saved(NamedTuple):
    version: int
    is_new: bool


def add(
    connection: sa.Connection,
    name: str,
    document: Document,
    new_version: bool,
    by: records.Signature,
    action: str = "saved",
    original: Original | None = None,
) -> Saved:
    """The version under which the fit now stands, and whether that is a new one."""
    fit, latest = records.entry_to_add_to(connection, fits, name), version(connection, name)
    text = _lasting(document)
    if latest is not None and (
        latest.document_hash == records.digest(text) or _repeats(latest, json.loads(text))
    ):
        return Saved(int(latest.number), is_new=False)
    if latest is not None and not new_version:
        if original is None and same_fit(document_of(latest), json.loads(text)):
            return Saved(int(latest.number), is_new=False)
        raise DataError(
            f"another fit is stored as {name!r}",
            code="name-taken",
            advice=("choose another name, or give ", Setting("replace", True), " to add a version"),
        )
    number = 1 if latest is None else int(latest.number) + 1
    key = add_record(connection, fit, text, {"number": number, "action": action, **by})
    for each in source_of(document).inputs:
        link(connection, key, each.name, each.revision, each.content_hash)
    if original is not None:
        attach_file(connection, key, original.name, original.content)
    seals.add(connection, Key(name, VERSION, number))
    index.put(connection, name, facets_of_fit(name, document))
    return Saved(number, is_new=True)


def add_record(connection: sa.Connection, fit: int, text: str, record: dict[str, Any]) -> int:
    described = {"summary": summary_of(json.loads(text)), "document_hash": records.digest(text)}
    return records.insert(
        connection, fit_versions, fit_id=fit, document=text, **described, **record
    )


def link(
    connection: sa.Connection, key: int, name: str, number: int | None, content_hash: str
) -> None:
    """To the revision that a version was made from, if this store has it."""
    if number is None:
        return
    query = sa.select(revisions.c.id).join(datasets).where(datasets.c.name == name)
    found = connection.scalar(
        query.where(revisions.c.number == number, revisions.c.content_hash == content_hash)
    )
    if found is not None:
        connection.execute(fit_inputs.insert(), {"fit_version_id": key, "revision_id": found})


def attach_file(connection: sa.Connection, key: int, name: str | None, content: bytes) -> None:
    file = {"file_name": name, "file_sha256": records.keep_file(connection, content)}
    connection.execute(fit_files.insert(), {"fit_version_id": key, **file})


def version(connection: sa.Connection, name: str, number: int | str | None = None) -> Any:
    """The row of that version, the latest, or the latest released; None if there is no such fit."""
    if not name.isprintable():
        return None
    query = _VERSIONS.where(fits.c.name == name).order_by(fit_versions.c.number.desc()).limit(1)
    latest = connection.execute(query).first()
    if number is None:
        seals.check_latest(connection, name, VERSION, 0 if latest is None else latest.number)
    if number == RELEASED:
        seals.check_latest(connection, name, RELEASE, _last_with_release(connection, name))
    if latest is None or number in (None, latest.number):
        return latest
    wanted = (
        releases.c.fit_version_id.is_not(None)
        if number == RELEASED
        else fit_versions.c.number == number
    )
    found = connection.execute(query.where(wanted)).first()
    if found is None:
        which = "released version" if number == RELEASED else f"version {number}"
        raise DataError(
            f"{name} has no {which}; it has {count(latest.number, 'version')}", code="not-found"
        )
    return found


def all_versions(connection: sa.Connection, name: str) -> Sequence[Any]:
    return connection.execute(
        _VERSIONS.where(fits.c.name == name).order_by(fit_versions.c.number)
    ).all()


def document_of(row: Any) -> Document:
    if not isinstance(row.document, str) or records.digest(row.document) != row.document_hash:
        raise records.altered(f"the stored fit {row.name}@{row.number}")
    return dict(json.loads(row.document))


def inputs_of(connection: sa.Connection, row: Any) -> Sequence[Any]:
    """The stored revisions behind a version."""
    query = sa.select(
        datasets.c.name, datasets.c.retired, revisions.c.number, revisions.c.content_hash
    )
    query = query.select_from(fit_inputs.join(revisions).join(datasets))
    return sorted(
        connection.execute(query.where(fit_inputs.c.fit_version_id == row.id)),
        key=lambda each: each.name,
    )


def release_of(connection: sa.Connection, row: Any) -> dict[str, Any] | None:
    found = connection.execute(releases.select().where(releases.c.fit_version_id == row.id)).first()
    if fault := seals.fault(connection, Key(row.name, RELEASE, row.number), found is not None):
        raise seals.damaged(fault)
    return None if found is None else records.signed(found) | {"allowables": found.allowables}


def add_release(connection: sa.Connection, key: int, release: dict[str, Any]) -> None:
    connection.execute(releases.insert(), {"fit_version_id": key, **release})
    query = sa.select(fits.c.name, fit_versions.c.number).join(fit_versions)
    row = connection.execute(query.where(fit_versions.c.id == key)).one()
    seals.add(connection, Key(row.name, RELEASE, row.number))


def original_of(connection: sa.Connection, row: Any) -> Original | None:
    found = connection.execute(
        fit_files.select().where(fit_files.c.fit_version_id == row.id)
    ).first()
    return (
        None
        if found is None
        else Original(found.file_name, records.kept_file(connection, found.file_sha256), {})
    )


def standing(connection: sa.Connection, row: Any, by_name_alone: bool = False) -> Standing:
    query = sa.select(datasets.c.name, revisions.c.number, sa.func.max(LATER.c.number))
    query = query.select_from(OVERTAKEN.join(datasets, datasets.c.id == revisions.c.dataset_id))
    moved = connection.execute(
        query.where(fit_inputs.c.fit_version_id == row.id).group_by(
            datasets.c.name, revisions.c.number
        )
    ).all()
    notes = []
    if moved:
        listed = "; ".join(
            f"{name} was at revision {then}, and is at {now}" for name, then, now in sorted(moved)
        )
        notes.append(
            Note(
                "stale",
                f"Version {row.number} of {row.name} is stale: {listed}.",
                ("See ", Command("refit", (row.name,)), "."),
            )
        )
    if row.retired:
        notes.append(Note("retired", f"The fit {row.name} is retired.", why_retired(row.name)))
    notes += [retired_note(each.name) for each in inputs_of(connection, row) if each.retired]
    if by_name_alone and not row.released and (last := last_released(connection, row.name)):
        message = f"Version {row.number} of {row.name} is not released; {row.name}@{RELEASED} is version {last}."
        notes.append(Note("not-released", message))
    return Standing(row.name, row.number, bool(row.released), bool(moved), tuple(notes))


def last_released(connection: sa.Connection, name: str) -> int | None:
    """Even if the release itself is lost."""
    sealed = seals.last_number(connection, name, RELEASE)
    return max(sealed, _last_with_release(connection, name)) or None


def _last_with_release(connection: sa.Connection, name: str) -> int:
    query = sa.select(sa.func.max(fit_versions.c.number)).select_from(
        fits.join(fit_versions).join(releases)
    )
    return connection.scalar(query.where(fits.c.name == name)) or 0


def _lasting(document: Document) -> str:
    def kept(part: Document) -> Document:
        return part | {
            "warnings": [note for note in part["warnings"] if note["code"] not in _PASSING]
        }

    return json.dumps(kept(document) | {"source": kept(document["source"])}, allow_nan=False)


def _repeats(row: Any, document: Document) -> bool:
    """A damaged version repeats nothing, so that a sound one can still be put after it."""
    try:
        return same_record(document_of(row), document)
    except DataError:
        return False
