"""Commands that browse and store tables."""

from typing import Annotated, Any

import typer

import matdb
from matdb.cli.app import command
from matdb.cli.options import METADATA, READING, Db, Json, Source, Unit
from matdb.cli.output import emit, show, warn
from matdb.files import as_json
from reports.listings import catalogue_blocks, dataset_blocks
from reports.terminal import plain_text, printable


@command("demo")
def demo(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="Folder to write.")
    ] = "demo-output",
    json: Json = False,
) -> None:
    """Do the whole job on the bundled 7075-T6 data, and write the reports."""
    results: list[Any] = []
    index = matdb.demo(output, show=results.append)
    if json:
        show(as_json({"index": str(index), "results": [each.to_dict() for each in results]}))
        return
    for result in results:
        emit(result, False)
        show("")
    show(f"Open {index}")


@command("list")
def list_names(db: Db = None, json: Json = False) -> None:
    """List the stored and bundled data sets and fits."""
    catalogue = matdb.catalogue(db=db)
    show(as_json(catalogue) if json else plain_text(catalogue_blocks(catalogue)))


@command("show", READING)
def show_name(
    name: Source, unit: Unit = None, db: Db = None, json: Json = False, **reading: Any
) -> None:
    """Describe a table, with life at each load level, or a fit."""
    from matdb.sources import load_any

    found = load_any(name, db, **reading)
    if isinstance(found, matdb.Fit):
        emit(found.to(unit), json)
        return
    summary = found.summary(unit)
    show(as_json(summary) if json else plain_text(dataset_blocks(summary)))
    warn(note.message for note in found.warnings)


@command("import", READING, METADATA)
def import_table(
    file: Source,
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="Name to store it under.")],
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Store a table with its units, its metadata and the original file."""
    stored = matdb.import_data(file, name, db=db, **options)
    done = f"Stored {name}" if stored["changed"] else f"Nothing changed: {name} is already stored"
    show(
        as_json(stored)
        if json
        else printable(f"{done} ({stored['kind']}, {stored['rows']:,} rows).")
    )
    warn(note["message"] for note in stored["warnings"])
