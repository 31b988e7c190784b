"""The command that hands a curve to another tool."""

from typing import Annotated

import typer

import matdb
from fitting.core.errors import UsageError
from fitting.core.wording import TERMINAL, Setting
from matdb.cli.app import command
from matdb.cli.options import (
    Confidence,
    Db,
    Json,
    Ratios,
    Reliability,
    Unit,
    stated,
    written,
)
from matdb.cli.output import emit, say, show, warn
from matdb.cli.use_commands import FitNames, fail_if_any
from matdb.common.lists import numbers
from reports.export import FORMATS


@command("export")
def export(
    fit: FitNames,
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
        int | None,
        typer.Option(
            metavar="N",
            help="The solver's material number (default: 1); several fits count on from it.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        written("The file to write (default: standard output); for several fits, a folder."),
    ] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Write a curve for a solver or a life-prediction library.

    It is the median curve, unless --reliability and --confidence ask for a design curve.
    No commercial solver has loaded these files: check one life in yours against `matdb predict`.
    """
    from matdb.results.several import are_several

    asked = stated(
        reliability=reliability,
        confidence=confidence,
        stress_ratio=numbers(stress_ratio, "stress_ratio"),
        cycles=numbers(cycles, "cycles"),
        card=card,
        material_id=material_id,
        unit=unit,
    )
    if are_several(fit):
        if output is None:
            raise UsageError(
                "several fits need a file each",
                code="missing-option",
                advice=("name a folder with ", Setting("output", "FOLDER")),
            )
        files = matdb.export(fit, to, output, db=db, **asked)
        emit(files, json)
        fail_if_any(files.not_given, "no file was written")
        return
    found = matdb.load_fit(fit[0], db=db).export(to, **asked)
    if output is not None:
        say(f"Wrote {found.write(output)}.")
    if output is not None or json:
        emit(found, json)
        return
    show(found.text)
    for line in str(found).splitlines():
        say(line)
    warn(note.spelled(TERMINAL) for note in found.warnings)
