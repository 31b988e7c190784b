"""The command that saves figures."""

from typing import Annotated

import typer

import matdb
from fitting.core.wording import TERMINAL
from matdb.cli.app import command
from matdb.cli.options import Confidence, Db, Json, Lives, Reliability, Unit, written
from matdb.cli.output import show, warn
from matdb.common.files import as_json
from matdb.common.lists import numbers


@command("plot")
def plot(
    fits: Annotated[
        list[str],
        typer.Argument(
            metavar="FIT",
            help="A fit's JSON file, or a stored or bundled name. Several are drawn together.",
            show_default=False,
        ),
    ],
    output: Annotated[str, written("The file to write: .png, .svg or .pdf.")],
    kind: Annotated[
        str,
        typer.Option(
            "--kind", metavar="KIND", help="curve, bands, haigh, residuals or probability."
        ),
    ] = "curve",
    stress_ratio: Annotated[
        float | None, typer.Option(metavar="R", help="The ratio at which curves are drawn.")
    ] = None,
    cycles: Lives = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="A name in the legend, once for each fit."),
    ] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
) -> None:
    """Save a figure: a fit's curves, its constant-life diagram, or several fits together.

    Curves are medians, unless --reliability is given. --cycles is for `--kind haigh`.
    """
    found = [matdb.load_fit(each, db=db) for each in fits]
    matdb.plot(
        found,
        output,
        kind=kind,
        stress_ratio=stress_ratio,
        cycles=numbers(cycles, "cycles"),
        reliability=reliability,
        confidence=confidence,
        labels=label or None,
        unit=unit,
    )
    show(as_json({"figure": output}) if json else f"Wrote {output}.")
    warn(
        (note.within(f"{name}: ") if len(fits) > 1 else note).spelled(TERMINAL)
        for name, each in zip(fits, found, strict=True)
        for note in each.warnings
    )
