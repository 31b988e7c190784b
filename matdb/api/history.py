"""Where a stored thing came from: its history, and its original files."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from fitting.core.errors import DataError
from fitting.fits.json_format import source_of
from matdb.common.files import PathLike, is_file, portable_name, read_bytes, write_file
from matdb.datasets.batch import Original
from matdb.datasets.revisions import changes_between
from matdb.lookup.catalogue import not_stored
from matdb.lookup.tables import load_table
from matdb.store import (
    database,
    listing,
    names,
    records,
    schema,
    stored_datasets,
    stored_fits,
    stored_materials,
)

Entry = dict[str, Any]


def history(name: str, *, db: PathLike | None = None) -> dict[str, Any]:
    """The `entries` in the life of a stored data set, fit or material, oldest first."""
    plain = names.split(name)[0]
    with database.reading(db) as connection:
        if connection is not None and plain.isprintable():
            if revisions := stored_datasets.all_revisions(connection, plain):
                entries = _with_retirements(
                    connection, plain, "revision", _of_dataset(connection, revisions)
                )
                fits = listing.fits_made_from(connection, plain)
                return {"name": plain, "type": "data set", "entries": entries, "fits": fits}
            if versions := stored_fits.all_versions(connection, plain):
                entries = [each for row in versions for each in _of_version(connection, row)]
                return {
                    "name": plain,
                    "type": "fit",
                    "entries": _with_retirements(connection, plain, "version", entries),
                }
            if definitions := stored_materials.all_revisions(connection, plain):
                return {
                    "name": definitions[0]["name"],
                    "type": "material",
                    "entries": _of_material(definitions),
                }
    raise not_stored("name", name, db)


def original_files(name: str, output: PathLike, *, db: PathLike | None = None) -> list[Path]:
    """Write the files behind a data set, or behind entered constants, byte for byte.

    `output` is a folder, or for a single file a name with an extension. Nothing is overwritten.
    """
    found = _originals(name, db)
    if not found:
        raise DataError(f"{name} did not come from a file; matdb dump writes its rows")
    target = Path(output)
    if target.suffix and not target.is_dir():
        if len(found) > 1:
            raise DataError(f"{name} came from {len(found)} files, so -o must name a folder")
        paths = [target]
    else:
        own = [portable_name(each.name or "standard-input") for each in found]
        folded = [each.casefold() for each in own]
        paths = [
            target / (f"{at}-" * (folded.count(each.casefold()) > 1) + each)
            for at, each in enumerate(own, 1)
        ]
    for path, each in zip(paths, found, strict=True):
        if is_file(path) and read_bytes(path) != each.content:
            raise DataError(f"{path} exists, with other content; choose another place")
    return [write_file(path, each.content) for path, each in zip(paths, found, strict=True)]


def _originals(address: str, db: PathLike | None) -> list[Original]:
    with database.reading(db) as connection:
        if connection is not None and (
            row := stored_fits.version(connection, *names.split(address))
        ):
            return list(filter(None, [stored_fits.original_of(connection, row)]))
    return [batch.original for batch in load_table(address, db=db).batches if batch.original]


def _of_dataset(connection: sa.Connection, revisions: Sequence[Any]) -> list[Entry]:
    entries, batches, metadata, excluded = [], list[int](), dict[str, Any](), list[Entry]()
    for row in revisions:
        keys, described = (
            stored_datasets.batch_keys(connection, row.id),
            stored_datasets.metadata_of(row),
        )
        query = schema.batches.select().where(schema.batches.c.id.in_(set(keys) - set(batches)))
        files = [
            {
                "name": each.file_name,
                "sha256": each.file_sha256,
                "reading_options": each.reading_options,
            }
            for each in connection.execute(query.order_by(schema.batches.c.id))
            if each.file_sha256
        ]
        entries.append(
            {"revision": row.number, "action": row.action, **records.signed(row)}
            | {"rows": row.row_count, "content_hash": row.content_hash, "files": files}
            | {"excluded": [each for each in row.excluded if each not in excluded]}
            | {
                "included": sorted(
                    {each["row"] for each in excluded} - {each["row"] for each in row.excluded}
                )
            }
            | {"changes": changes_between(metadata, described)}
        )
        batches, metadata, excluded = keys, described, row.excluded
    return entries


def _of_version(connection: sa.Connection, row: Any) -> list[Entry]:
    document, standing = stored_fits.document_of(row), stored_fits.standing(connection, row)
    source = source_of(document)
    entry = {"version": row.number, "action": row.action, **records.signed(row)}
    entry |= {key: document[key] for key in ("model", "software", "counts", "recipe")}
    entry |= {
        "inputs": [asdict(each) for each in source.inputs],
        "source": source.details.get("source"),
        "synthetic": source.synthetic,
        "constants": {
            n: {"value": p["value"], "unit": p["unit"]} for n, p in document["parameters"].items()
        },
        "document_hash": row.document_hash,
        "stale": standing.stale,
        "released": standing.released,
    }
    release = stored_fits.release_of(connection, row)
    return (
        [entry]
        if release is None
        else [entry, {"version": row.number, "action": "released", **release}]
    )


def _of_material(revisions: Sequence[Entry]) -> list[Entry]:
    before: list[Entry] = [{}, *(each["definition"] for each in revisions)]
    return [
        {"revision": each["number"], "action": "edited" if each["number"] > 1 else "entered"}
        | {name: each[name] for name in schema.SIGNATURE}
        | {"changes": changes_between(old, each["definition"])}
        for old, each in zip(before, revisions, strict=False)
    ]


def _with_retirements(
    connection: sa.Connection, name: str, key: str, entries: list[Entry]
) -> list[Entry]:
    events = [{key: each.pop("number")} | each for each in records.retirements(connection, name)]
    return sorted([*entries, *events], key=lambda each: each[key])
