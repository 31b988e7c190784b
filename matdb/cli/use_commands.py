"""Commands that use a fit."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import UsageError
from fitting.core.wording import TERMINAL, Command, Setting
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    LOAD,
    READING,
    Against,
    Confidence,
    Db,
    FitName,
    Json,
    Lives,
    Ratios,
    Reliability,
    Unit,
    Where,
    condition,
    stated,
    written,
)
from matdb.cli.output import emit, say, show, warn
from matdb.common.files import as_json
from matdb.common.lists import numbers


@command("predict", LOAD)
def predict(
    fit: FitName,
    reliability: Reliability = None,
    confidence: Confidence = None,
    band: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="A two-sided band about the median: confidence, prediction or whole-curve.",
        ),
    ] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **load: Any,
) -> None:
    """Find life from a load, or load from a life.

    It is the median, unless --reliability is given; with --confidence too, it is an allowable.
    """
    asked = stated(reliability=reliability, confidence=confidence, band=band)
    emit(matdb.load_fit(fit, db=db).to(unit).predict(**asked, **load), json)


@command("allowables", COLUMNS)
def allowables(
    source: Annotated[
        str, typer.Argument(metavar="FIT", help="A fit, or a tensile table.", show_default=False)
    ],
    cycles: Lives = None,
    stress_ratio: Ratios = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    where: Where = None,
    output: Annotated[
        str | None, written("Also write the table: .csv, .json, .xlsx, .pdf, .html or .md.")
    ] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Tabulate a fit's allowable stresses, or a tensile table's basis values.

    The default is 90% reliability with 95% confidence, or a released fit's own level, at the
    tested ratios and lives.
    --where and the reading options are for a tensile table.
    """
    from matdb.api.load import load_any
    from matdb.results.base import TableResult

    asked = stated(
        cycles=numbers(cycles, "cycles"),
        stress_ratio=numbers(stress_ratio, "stress_ratio"),
        reliability=reliability,
        confidence=confidence,
    )
    found = load_any(source, db, condition(where), **reading)
    table: TableResult
    if isinstance(found, matdb.Fit):
        if where:
            raise UsageError(
                (Setting("where"), " chooses rows of a table"),
                code="inapplicable-option",
                advice=("give it to ", Command("fit")),
            )
        table = found.to(unit).allowables(**asked)
    else:
        table = matdb.basis_values(found, where=condition(where), unit=unit)
        if asked:
            raise UsageError(
                "basis values have a fixed reliability and confidence, and no life or ratio",
                code="inapplicable-option",
            )
    if output is not None:
        say(f"Wrote {table.write(output)}.")
    emit(table, json)


@command("report", READING)
def report(
    fit: FitName,
    output: Annotated[
        str,
        written("The file to write: .html, .pdf, .xlsx, .md, .csv, or the figure as .png or .svg."),
    ],
    reliability: Reliability = None,
    confidence: Confidence = None,
    against: Against = None,
    where: Where = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Write a page, data sheet or workbook: constants, plots, allowables, specimens and recipe.

    The allowables are at 90% reliability with 95% confidence, or a released fit's own level, unless
    stated. To choose their lives and ratios, use `matdb allowables -o FILE`.
    --where and the reading options are for --against.
    """
    if against is None and (where or reading):
        raise UsageError(
            (
                Setting("where"),
                " and the reading options are for the table given with ",
                Setting("against"),
            ),
            code="inapplicable-option",
        )
    found = matdb.load_fit(fit, db=db).to(unit)
    tests = (
        None
        if against is None
        else found.against(against, where=condition(where), db=db, **reading)
    )
    path = found.report(
        output, **stated(reliability=reliability, confidence=confidence, against=tests)
    )
    show(as_json({"report": str(path)}) if json else f"Wrote {path}.")
    warn(note.spelled(TERMINAL) for note in (tests or found).warnings)
