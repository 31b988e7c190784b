"""Commands that weigh models against one another, or stand in for tests."""

from typing import Annotated, Any

import typer

import matdb
from fitting.errors import UsageError
from fitting.models import ESTIMATES
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    FITTING,
    MODEL_OPTIONS,
    READING,
    TENSILE,
    Against,
    Db,
    Json,
    Output,
    Source,
    Unit,
    Where,
)
from matdb.cli.output import emit, say, warn
from matdb.files import as_json


@command("compare", {"keep_static": FITTING["keep_static"]}, MODEL_OPTIONS, READING)
def compare(
    source: Source,
    mean_stress_rules: Annotated[
        bool,
        typer.Option(
            "--mean-stress-rules", help="Rank Goodman, Morrow, Smith-Watson-Topper and Walker."
        ),
    ] = False,
    where: Where = None,
    output: Output = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Rank mean-stress rules on a table. -o writes a page with the plots, or JSON."""
    if not mean_stress_rules:
        raise UsageError("give --mean-stress-rules")
    ranking = matdb.compare_mean_stress_rules(source, where=where, unit=unit, db=db, **options)
    if output is not None:
        say(f"Wrote {ranking.write(output)}.")
    emit(ranking, json)


@command("estimate", TENSILE, COLUMNS)
def estimate(
    tensile: Annotated[
        str | None,
        typer.Argument(help="A tensile table, whose means are used.", show_default=False),
    ] = None,
    model: Annotated[
        str, typer.Option("--model", metavar="MODEL", help=f"One of {', '.join(ESTIMATES)}.")
    ] = ESTIMATES[0],
    material_class: Annotated[
        str | None,
        typer.Option(metavar="CLASS", help="steel, aluminium, titanium, cast-iron or nickel."),
    ] = None,
    against: Against = None,
    save: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store the estimate under this name.")
    ] = None,
    output: Output = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **properties: Any,
) -> None:
    """Estimate strain-life constants from tensile properties, when there are no fatigue tests."""
    found = matdb.estimate(
        model, tensile, material_class=material_class, unit=unit, db=db, **properties
    )
    error = None if against is None else found.against(against, db=db)
    if output is not None:
        say(f"Wrote {found.write(output)}.")
    if save is not None:
        say(f"Stored as {save}, version {matdb.save_fit(found, save, db=db)}.")
    if error is None:
        emit(found, json)
        return
    print(
        as_json(found.to_dict() | {"against": error.to_dict()}).rstrip()
        if json
        else f"{found}\n\n{error}"
    )
    warn(note.message for note in error.warnings)
