"""Commands that add to the store, or put things aside in it."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import UsageError
from fitting.core.wording import Setting
from matdb.cli.app import command
from matdb.cli.options import (
    MATERIAL,
    METADATA,
    READING,
    SIGNED,
    Clear,
    Db,
    Json,
    Source,
    Stored,
    Undo,
    Where,
    condition,
)
from matdb.cli.output import emit, report
from reports.text.catalogue import dataset_blocks, material_blocks


@command("import", READING, METADATA, SIGNED)
def import_table(
    file: Source,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Name to store it under.")
    ] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add these rows to a stored set.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Make these the rows of a stored set.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how it would be read, and store nothing.")
    ] = False,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Store a table with its metadata and its original file, or constants from a TOML file.

    A stored or bundled name in place of the file makes a copy.
    """
    if name is None and (append or replace or not dry_run):
        raise UsageError(
            ("give ", Setting("name", "NAME"), ", or ", Setting("dry_run")), code="missing-option"
        )
    stored = matdb.import_data(
        file, name or "unnamed", db=db, dry_run=dry_run, append=append, replace=replace, **options
    )
    is_fit = "model" in stored
    if is_fit and dry_run:
        emit(matdb.load_fit(file), json)
    elif is_fit:
        described = f"published {stored['model']} constants, version {stored['version']}"
        report(stored, json, [f"{_outcome(stored)} ({described})."])
    elif dry_run:
        report(stored, json, [*dataset_blocks(stored), "This was a dry run: nothing is stored."])
    else:
        report(stored, json, [_revised(stored)])


@command("exclude", {"author": SIGNED["author"]})
def exclude(
    name: Stored,
    reason: Annotated[
        str,
        typer.Option(
            "--reason", "--message", "-m", metavar="TEXT", help="Why; every fit lists it."
        ),
    ],
    row: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="A row, as fits number it; may be repeated."),
    ] = None,
    specimen: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="A specimen, by its label; may be repeated."),
    ] = None,
    where: Where = None,
    undo: Undo = False,
    db: Db = None,
    json: Json = False,
    **signed: Any,
) -> None:
    """Keep specimens of a stored set out of later fits, in a new revision."""
    stored = matdb.exclude(
        name,
        row or (),
        specimens=specimen or (),
        where=condition(where),
        reason=reason,
        undo=undo,
        db=db,
        **signed,
    )
    report(stored, json, [_revised(stored)])


@command("edit", METADATA, SIGNED, {"runout_at": READING["runout_at"]})
def edit(
    name: Stored, clear: Clear = None, db: Db = None, json: Json = False, **options: Any
) -> None:
    """Change a stored set's metadata, in a new revision."""
    stored = matdb.edit(name, db=db, clear=clear or (), **options)
    report(stored, json, [_revised(stored)])


@command("material", MATERIAL, SIGNED)
def material(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="As data sets name it with --material.", show_default=False
        ),
    ],
    clear: Clear = None,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Enter, revise or show a material. Its data sets take their properties from it."""
    found = matdb.material(name, db=db, clear=clear or (), **options)
    report(found, json, material_blocks(found))


@command("retire", SIGNED)
def retire(
    name: Stored, undo: Undo = False, db: Db = None, json: Json = False, **signed: Any
) -> None:
    """Hide a stored set or fit. Nothing is lost."""
    found = matdb.retire(name, undo=undo, db=db, **signed)
    state = "retired; matdb list --retired shows it" if found["retired"] else "in use"
    report(found, json, [f"{'' if found['changed'] else 'Nothing changed: '}{name} is {state}."])


def _outcome(stored: dict[str, Any]) -> str:
    return (
        f"Stored {stored['name']}"
        if stored["changed"]
        else f"Nothing changed: {stored['name']} is already stored"
    )


def _revised(stored: dict[str, Any]) -> str:
    excluded = f", {len(stored['excluded']):,} excluded" if stored["excluded"] else ""
    return f"{_outcome(stored)} ({stored['kind']}, {stored['rows']:,} rows{excluded}, revision {stored['revision']})."
