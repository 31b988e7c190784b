"""Commands that run stored recipes again."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import UsageError
from fitting.core.wording import Setting
from matdb.cli.app import command
from matdb.cli.options import (
    SIGNED,
    Db,
    DryRun,
    Json,
)
from matdb.cli.output import emit, say
from matdb.cli.provenance_commands import GRID, parsed_grid


@command("refit", GRID, SIGNED)
def refit(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A stored fit.", show_default=False)
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every stored fit, on all cores.")] = False,
    stale: Annotated[
        bool, typer.Option("--stale", help="Only those whose data have moved on.")
    ] = False,
    upgrade: Annotated[
        bool,
        typer.Option("--upgrade", help="Move options that were not stated to today's defaults."),
    ] = False,
    dry_run: DryRun = False,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Rerun a fit's recipe on the latest data, as a new version, and print old against new."""
    if name is not None and (every or stale):
        raise UsageError(
            ("give a fit's name, or else ", Setting("all"), " or ", Setting("stale"), ", not both"),
            code="conflicting-options",
        )
    if name is None and not (every or stale):
        raise UsageError(
            ("give a fit's name, or else ", Setting("all"), " or ", Setting("stale")),
            code="missing-option",
        )
    options = parsed_grid(options) | {"db": db, "dry_run": dry_run, "upgrade": upgrade}
    if name is not None:
        emit(matdb.refit(name, **options), json)
        return
    found = matdb.refit_all(stale=stale, **options)
    emit(found, json)
    for each in found.failed:
        say(f"error: {each['name']}: {each['error']}")
    raise typer.Exit(1 if found.failed else 0)


@command("verify")
def verify(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Only this set or fit.", show_default=False)
    ] = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Recheck every hash, and recompute every stored fit from its data and recipe."""
    found = matdb.verify(name, db=db)
    emit(found, json)
    raise typer.Exit(0 if found.ok else 1)
