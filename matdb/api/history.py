"""Where a stored thing came from: its history, and its original files."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from fitting.core.errors import DataError
from fitting.core.wording import Command, Setting
from fitting.fits.json_format import source_of
from fitting.fits.record import with_covers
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
    stored_batches,
    stored_datasets,
    stored_fits,
    stored_materials,
)

Entry = dict[str, Any]


def history(name: str, *, db: PathLike | None = None) -> dict[str, Any]:
    """Who did what to a stored data set, fit or material, when, and why.

    Args:
        name: The stored set, fit or material.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.

    Returns:
        Its `name`, its `type` and its `entries`, oldest first. A data set also lists the `fits`
        that were made from it.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> _ = matdb.exclude("sheet", 5, reason="grip slipped")
        >>> [each["action"] for each in matdb.history("sheet")["entries"]]
        ['imported', 'excluded']
    """
    plain = names.split(name).name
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

    Args:
        name: The stored set or constants: NAME, or NAME@2.
        output: A folder, or for a single file a name with an extension. Nothing is overwritten.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.

    Returns:
        The paths that were written.

    Example:
        >>> _ = matdb.import_data("smith-1966-unnotched", "sheet")
        >>> [path.name for path in matdb.original_files("sheet", "originals")]
        ['smith-1966-unnotched.csv']
    """
    found = _originals(name, db)
    if not found:
        raise DataError(
            f"{name} did not come from a file",
            code="not-found",
            advice=(Command("dump"), " writes its rows"),
        )
    target = Path(output)
    if target.suffix and not target.is_dir():
        if len(found) > 1:
            raise DataError(
                f"{name} came from {len(found)} files",
                code="bad-value",
                advice=(Setting("output"), " must name a folder"),
            )
        paths = [target]
    else:
        own = [portable_name(each.name or "standard-input") for each in found]
        folded = [each.casefold() for each in own]
        paths = [
            target / (f"{at}-{each}" if folded.count(each.casefold()) > 1 else each)
            for at, each in enumerate(own, 1)
        ]
    for path, each in zip(paths, found, strict=True):
        if is_file(path) and read_bytes(path) != each.content:
            raise DataError(
                f"{path} exists, with other content",
                code="name-taken",
                advice="choose another place",
            )
    return [write_file(path, each.content) for path, each in zip(paths, found, strict=True)]


def _originals(address: str, db: PathLike | None) -> list[Original]:
    with database.reading(db) as connection:
        if connection is not None and (
            row := stored_fits.version(connection, *names.split(address))
        ):
            return list(filter(None, [stored_fits.original_of(connection, row)]))
    return [batch.original for batch in load_table(address, db=db).batches if batch.original]


def _of_dataset(connection: Connection, revisions: Sequence[Any]) -> list[Entry]:
    entries, batches, metadata, excluded = [], list[int](), dict[str, Any](), list[Entry]()
    for row in revisions:
        keys, described = (
            stored_datasets.batch_keys(connection, row.id),
            stored_datasets.metadata_of(row),
        )
        files = stored_batches.files_of(connection, set(keys) - set(batches))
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


def _of_version(connection: Connection, row: Any) -> list[Entry]:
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
        else [entry, {"version": row.number, "action": "released", **with_covers(release)}]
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
    connection: Connection, name: str, key: str, entries: list[Entry]
) -> list[Entry]:
    events = [{key: each.pop("number")} | each for each in records.retirements(connection, name)]
    return sorted([*entries, *events], key=lambda each: each[key])
