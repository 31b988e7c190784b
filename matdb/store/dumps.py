"""Every record of a store into the files of a dump, and back."""

from operator import itemgetter
from typing import Any

import sqlalchemy as sa

from fitting.core import progress
from fitting.core.errors import DataError, MatdbError
from matdb.common.files import portable_name
from matdb.store import (
    integrity,
    listing,
    names,
    records,
    schema,
    seals,
    stored_batches,
    stored_datasets,
    stored_fits,
    stored_materials,
)
from matdb.store.dump_format import DumpReader, DumpWriter, batch_csv, batch_rows

# Absent if an older matdb wrote every record.
_SEALS = "seals.json"
_ABOUT_VERSION = ("number", "action", *schema.SIGNATURE)
# What a record with a missing or mistyped part raises on its way in.
_MALFORMED = (
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    sa.exc.IntegrityError,
    sa.exc.CompileError,
)
# The database's own errors go on to quote the whole statement.
_LONGEST_QUOTATION = 80


def write(connection: sa.Connection, folder: DumpWriter) -> None:
    _refuse_damage(connection)
    if on_time := seals.made_on_time(connection):
        folder.add_json(_SEALS, on_time)
    folder.add_json("materials.json", stored_materials.all_revisions(connection))
    for table, write_one in ((schema.datasets, _dump_dataset), (schema.fits, _dump_fit)):
        kind = table.name
        entries = sorted(connection.execute(table.select()).mappings(), key=itemgetter("name"))
        for position, each in enumerate(entries, 1):
            home = f"{kind}/{position:04}-{portable_name(each['name'])}"
            about = {"name": each["name"], "retired": each["retired"]}
            about["retirements"] = records.retirements(connection, each["name"])
            about |= write_one(connection, folder, home, each["name"])
            folder.add_json(f"{home}/about.json", about)
            progress.report(f"Writing {kind}", position, len(entries))


def read(connection: sa.Connection, source: DumpReader, label: str) -> None:
    """Into an empty store. `label` is what errors call the dump's folder."""
    try:
        _read(connection, source)
    except MatdbError as error:
        raise DataError(
            (f"the dump in {label} cannot be restored: ", error.stated),
            code="damaged",
            advice=error.advised,
        ) from error
    except _MALFORMED as error:
        fault = f"{type(error).__name__} {str(error)[:_LONGEST_QUOTATION]}"
        raise DataError(f"the dump in {label} is damaged: {fault}", code="damaged") from error


def _read(connection: sa.Connection, source: DumpReader) -> None:
    stored_materials.add(connection, source.json("materials.json"))
    for table, read_one in ((schema.datasets, _restore_dataset), (schema.fits, _restore_fit)):
        homes = source.homes(table.name)
        for done, home in enumerate(homes, 1):
            about = source.json(f"{home}/about.json")
            names.check_form(about["name"])
            key = records.entry_to_add_to(connection, table, about["name"])
            read_one(connection, source, home, key, about)
            _restore_retirements(connection, table, about)
            progress.report(f"Restoring {table.name}", done, len(homes))
    seals.restore(connection, source.json(_SEALS) if _SEALS in source.hashes else [])
    if problems := integrity.problems_in_records(connection):
        raise DataError(problems[0].statement, code="damaged")
    listing.rebuild_index(connection)


def _refuse_damage(connection: sa.Connection) -> None:
    """A store restored from the dump would not show it."""
    if problems := integrity.problems_in_records(connection):
        raise seals.damaged(problems[0].statement)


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
            raise DataError(f"{home}/{version['file']} does not match its hash", code="damaged")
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
