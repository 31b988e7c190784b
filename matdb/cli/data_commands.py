"""Commands that browse and store tables."""

from typing import Annotated, Any

import typer

import matdb
from fitting.errors import UsageError
from matdb.cli.app import command
from matdb.cli.options import COLUMNS, METADATA, READING, Db, Json, Source, Unit, stated
from matdb.cli.output import emit, say, show, warn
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
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Name to store it under.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how it would be read, and store nothing.")
    ] = False,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Store a table with its units, its metadata and the original file."""
    if name is None and not dry_run:
        raise UsageError("give --name NAME, or --dry-run")
    stored = matdb.import_data(file, name or "unnamed", db=db, dry_run=dry_run, **options)
    done = f"Stored {name}" if stored["changed"] else f"Nothing changed: {name} is already stored"
    if json:
        show(as_json(stored))
    elif dry_run:
        show(plain_text([*dataset_blocks(stored), "This was a dry run: nothing is stored."]))
    else:
        show(printable(f"{done} ({stored['kind']}, {stored['rows']:,} rows)."))
    warn(note["message"] for note in stored["warnings"])


@command("reduce", COLUMNS)
def reduce(
    files: Annotated[
        list[str],
        typer.Argument(help="Loops or per-cycle peaks from a test machine.", show_default=False),
    ],
    area: Annotated[
        str | None, typer.Option(metavar="Q", help='Cross-section, to use force: "19.6 mm2".')
    ] = None,
    modulus: Annotated[
        str | None, typer.Option(metavar="Q", help="Instead of measuring it on the loop.")
    ] = None,
    load_drop: Annotated[
        str | None,
        typer.Option(metavar="X", help="Fall in peak stress that is failure (default: 25%)."),
    ] = None,
    life: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPECIMEN=N", help="Life, for a partial record; just N for one specimen."
        ),
    ] = None,
    runout: Annotated[
        list[str] | None, typer.Option(metavar="SPECIMEN", help="A specimen that did not fail.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="NAME.csv or a folder, for the tables and plots."
        ),
    ] = None,
    unit: Unit = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Turn test machine output into a strain-life table, a relaxation table, and plots."""
    asked = stated(
        area=area, modulus=modulus, load_drop=load_drop, life=life or None, runout=runout or None
    )
    found = matdb.reduce(files, unit=unit, **asked, **reading)
    for path in found.write(output) if output is not None else ():
        say(f"Wrote {path}.")
    emit(found, json)
