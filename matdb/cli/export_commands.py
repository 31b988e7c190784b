"""The command that hands a curve to another tool."""

from typing import Annotated

import typer

import matdb
from fitting.core.wording import TERMINAL
from matdb.cli.app import command
from matdb.cli.options import (
    Confidence,
    Db,
    FitName,
    Json,
    Ratios,
    Reliability,
    Unit,
    stated,
    written,
)
from matdb.cli.output import emit, say, show, warn
from matdb.common.lists import numbers
from reports.export import FORMATS


@command("export")
def export(
    fit: FitName,
    to: Annotated[
        str, typer.Option("--to", metavar="FORMAT", help=f"One of {', '.join(FORMATS)}.")
    ],
    reliability: Reliability = None,
    confidence: Confidence = None,
    stress_ratio: Ratios = None,
    cycles: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LOW,HIGH",
            help="The lives to cover (default: those tested; tables go on to 1e10).",
        ),
    ] = None,
    card: Annotated[
        str | None,
        typer.Option(
            "--card",
            metavar="CARD",
            help="Insist on sn, table, mmpds or en (nastran); table (ls-dyna).",
        ),
    ] = None,
    material_id: Annotated[
        int | None, typer.Option(metavar="N", help="The solver's material number (default: 1).")
    ] = None,
    output: Annotated[str | None, written("The file to write (default: standard output).")] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a curve for a solver or a life-prediction library.

    It is the median curve, unless --reliability and --confidence ask for a design curve.
    No commercial solver has loaded these files: check one life in yours against `matdb predict`.
    """
    asked = stated(
        reliability=reliability,
        confidence=confidence,
        stress_ratio=numbers(stress_ratio, "stress_ratio"),
        cycles=numbers(cycles, "cycles"),
        card=card,
        material_id=material_id,
        unit=unit,
    )
    found = matdb.load_fit(fit, db=db).export(to, **asked)
    if output is not None:
        say(f"Wrote {found.write(output)}.")
    if output is not None or json:
        emit(found, json)
        return
    show(found.text)
    for line in str(found).splitlines():
        say(line)
    warn(note.spelled(TERMINAL) for note in found.warnings)
