"""The whole store as a folder of CSV and JSON, format `matdb.dump/1`, and back."""

from pathlib import Path
from typing import Any

import sqlalchemy as sa

from fitting.core import progress
from fitting.core.errors import DataError, MatdbError
from matdb.common.files import PathLike, portable_name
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
from matdb.store.dump_format import DumpReader, DumpWriter, batch_csv, batch_rows, new_dump

_ABOUT_VERSION = ("number", "action", *schema.SIGNATURE)


def dump(output: PathLike, *, db: PathLike | None = None) -> dict[str, Any]:
    """Write everything in the store, retired and superseded too, into a new or empty folder."""
    with database.existing(db) as connection, new_dump(Path(output)) as folder:
        entries = {
            "datasets": listing.of_datasets(connection, retired=True),
            "fits": listing.of_fits(connection, retired=True),
        }
        folder.add_json("materials.json", stored_materials.all_revisions(connection))
        for kind, write in (("datasets", _dump_dataset), ("fits", _dump_fit)):
            for position, each in enumerate(entries[kind], 1):
                home = f"{kind}/{position:04}-{portable_name(each['name'])}"
                about = {"name": each["name"], "retired": each["retired"]}
                about["retirements"] = records.retirements(connection, each["name"])
                folder.add_json(
                    f"{home}/about.json", about | write(connection, folder, home, each["name"])
                )
                progress.report(f"Writing {kind}", position, len(entries[kind]))
        return {"folder": str(output)} | _counts(connection)


def restore(folder: PathLike, *, db: PathLike | None = None) -> dict[str, Any]:
    """Rebuild a dumped store, in a store that is new or empty."""
    source = DumpReader(Path(folder))
    with database.writing(db) as connection:
        if any(_counts(connection).values()):
            raise DataError(
                f"the store {database.backend_of(db).label} is not empty; restore into a new one, with --db"
            )
        try:
            stored_materials.add(connection, source.json("materials.json"))
            for table, read in ((schema.datasets, _restore_dataset), (schema.fits, _restore_fit)):
                homes = source.homes(table.name)
                for done, home in enumerate(homes, 1):
                    about = source.json(f"{home}/about.json")
                    names.check_form(about["name"])
                    read(
                        connection,
                        source,
                        home,
                        records.entry_to_add_to(connection, table, about["name"]),
                        about,
                    )
                    _restore_retirements(connection, table, about)
                    progress.report(f"Restoring {table.name}", done, len(homes))
            listing.rebuild_index(connection)
        except MatdbError as error:
            raise DataError(f"the dump in {folder} cannot be restored: {error}") from error
        except (
            LookupError,
            TypeError,
            ValueError,
            AttributeError,
            sa.exc.IntegrityError,
            sa.exc.CompileError,
        ) as error:
            raise DataError(
                f"the dump in {folder} is damaged: {type(error).__name__} {str(error)[:80]}"
            ) from error
        return {"folder": str(folder)} | _counts(connection)


def _counts(connection: sa.Connection) -> dict[str, int]:
    tables = (schema.datasets, schema.revisions, schema.specimens, schema.fits, schema.fit_versions)
    found = {
        each.name: connection.scalar(sa.select(sa.func.count()).select_from(each)) or 0
        for each in tables
    }
    return found | {"materials": len(stored_materials.latest(connection))}


def _dump_dataset(
    connection: sa.Connection, folder: DumpWriter, home: str, name: str
) -> dict[str, Any]:
    files: dict[int, str] = {}
    batches, revisions = {}, []
    for row in stored_datasets.all_revisions(connection, name):
        # A dump of altered data would give them a fresh set of hashes.
        stored_datasets.get(connection, name, row.number)
        keys = stored_datasets.batch_keys(connection, row.id)
        for key in (each for each in keys if each not in files):
            files[key] = f"batch-{len(files) + 1}.csv"
            record, rows = stored_batches.get_record(connection, key)
            folder.add(f"{home}/{files[key]}", batch_csv(record["columns"], rows))
            original = None
            if record["file_sha256"] is not None:
                original = f"original-{len(files)}-{portable_name(record['file_name'] or 'input')}"
                folder.add(
                    f"{home}/{original}", records.kept_file(connection, record["file_sha256"])
                )
            batches[files[key]] = record | {"original": original}
        revisions.append(stored_datasets.record_of(row) | {"batches": [files[key] for key in keys]})
    return {"revisions": revisions, "batches": batches}


def _restore_dataset(
    connection: sa.Connection, source: DumpReader, home: str, key: int, about: dict[str, Any]
) -> None:
    keys = {}
    for file, record in about["batches"].items():
        if (original := record.pop("original")) is not None:
            records.keep_file(connection, source.bytes(f"{home}/{original}"))
        rows = batch_rows(record["columns"], source.bytes(f"{home}/{file}"))
        keys[file] = stored_batches.add_record(connection, record, rows)
    for record in about["revisions"]:
        stored_datasets.add_record(
            connection, key, record, [keys[file] for file in record["batches"]]
        )
        stored_datasets.get(connection, about["name"], record["number"])


def _dump_fit(
    connection: sa.Connection, folder: DumpWriter, home: str, name: str
) -> dict[str, Any]:
    versions = []
    for row in stored_fits.all_versions(connection, name):
        stored_fits.document_of(row)
        file, original = f"version-{row.number}.json", stored_fits.original_of(connection, row)
        folder.add(f"{home}/{file}", row.document.encode())
        entered = None
        if original is not None:
            entered = {
                "name": original.name,
                "file": f"original-{row.number}-{portable_name(original.name or 'input')}",
            }
            folder.add(f"{home}/{entered['file']}", original.content)
        inputs = [
            {"name": each.name, "revision": each.number, "content_hash": each.content_hash}
            for each in stored_fits.inputs_of(connection, row)
        ]
        versions.append(
            {field: row._mapping[field] for field in (*_ABOUT_VERSION, "document_hash")}
            | {
                "file": file,
                "inputs": inputs,
                "original": entered,
                "release": stored_fits.release_of(connection, row),
            }
        )
    return {"versions": versions}


def _restore_fit(
    connection: sa.Connection, source: DumpReader, home: str, key: int, about: dict[str, Any]
) -> None:
    for version in about["versions"]:
        text = source.bytes(f"{home}/{version['file']}").decode()
        if records.digest(text) != version["document_hash"]:
            raise DataError(f"{home}/{version['file']} does not match its hash")
        added = stored_fits.add_record(
            connection, key, text, {field: version[field] for field in _ABOUT_VERSION}
        )
        for each in version["inputs"]:
            stored_fits.link(
                connection, added, each["name"], each["revision"], each["content_hash"]
            )
        if (original := version["original"]) is not None:
            stored_fits.attach_file(
                connection, added, original["name"], source.bytes(f"{home}/{original['file']}")
            )
        if version["release"] is not None:
            stored_fits.add_release(connection, added, version["release"])


def _restore_retirements(connection: sa.Connection, table: sa.Table, about: dict[str, Any]) -> None:
    for each in about["retirements"]:
        by = {field: each[field] for field in schema.SIGNATURE}
        records.set_retired(
            connection, table, about["name"], each["number"], each["action"] == "retired", by
        )
