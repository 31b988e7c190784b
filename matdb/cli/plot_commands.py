"""The command that saves figures."""

from typing import Annotated, Any

import typer

from fitting.core.errors import UsageError
from fitting.core.wording import TERMINAL, Setting
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    Confidence,
    Db,
    Json,
    Lives,
    Reliability,
    Unit,
    Where,
    condition,
    stated,
    written,
)
from matdb.cli.output import show, warn
from matdb.common.files import as_json
from matdb.common.lists import numbers


@command("plot", COLUMNS)
def plot(
    fits: Annotated[
        list[str],
        typer.Argument(
            metavar="FIT",
            help="Fits or files of groups, which are drawn together; or a table, drawn with no fit.",
            show_default=False,
        ),
    ],
    output: Annotated[str, written("The file to write: .png, .svg or .pdf.")],
    kind: Annotated[
        str,
        typer.Option(
            "--kind", metavar="KIND", help="curve, bands, haigh, residuals, probability or lots."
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
    colour_by: Annotated[
        str | None,
        typer.Option(
            "--colour-by",
            "--color-by",
            metavar="COLUMN",
            help="Colour the specimens by this column.",
        ),
    ] = None,
    where: Where = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Save a figure: a fit's curves, its constant-life diagram, several fits, or a table's tests.

    Curves are medians, unless --reliability is given. --cycles is for `--kind haigh`.
    --where and the reading options are for a table.
    """
    from matdb.api.plot import plot_data, plot_fits
    from matdb.lookup.fits import find_fit
    from matdb.lookup.tables import load_table
    from matdb.results.several import are_several, open_several
    from reports.text.lineup import merged_notes

    asked = stated(
        kind=None if kind == "curve" else kind,
        stress_ratio=stress_ratio,
        cycles=numbers(cycles, "cycles"),
        reliability=reliability,
        confidence=confidence,
        labels=label or None,
    )
    if not are_several(fits) and find_fit(fits[0], db) is None:
        data = load_table(fits[0], condition(where), db=db, **reading)
        found = plot_data(data, output, None, condition(where), unit, colour_by, asked)
        notes = [*data.warnings, *found.not_drawn]
    elif where or reading:
        raise UsageError(
            (Setting("where"), " and the reading options are for one table, and not for fits"),
            code="inapplicable-option",
        )
    else:
        several = open_several(fits, db)
        plot_fits(several, output, unit=unit, colour_by=colour_by, **asked)
        names = (
            fits if len(fits) == len(several.members) else [each.label for each in several.members]
        )
        notes = merged_notes(
            {
                name: each.fit.findings.warnings
                for name, each in zip(names, several.members, strict=True)
            }
        )
    show(as_json({"figure": output}) if json else f"Wrote {output}.")
    warn(note.spelled(TERMINAL) for note in notes)
