"""Commands that use a fit."""

from collections.abc import Sized
from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import count
from fitting.core.wording import TERMINAL, Command, Setting
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    LOAD,
    POOLING,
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

FitNames = Annotated[
    list[str],
    typer.Argument(
        metavar="FIT",
        help="A fit's JSON file, or a stored or bundled name; several of them; or a file of groups.",
        show_default=False,
    ),
]


def fail_if_any(not_given: Sized, what: str) -> None:
    """After the rest have been given, so that a script does not take a part for the whole."""
    if not_given:
        raise FitError(f"{what} for {count(len(not_given), 'fit')}", code="groups-not-fitted")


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
    With --mean-stress-rule, the curve is read at its own ratio, and that rule converts the cycle.
    """
    asked = stated(reliability=reliability, confidence=confidence, band=band)
    emit(matdb.load_fit(fit, db=db).to(unit).predict(**asked, **load), json)


@command("allowables", COLUMNS | POOLING)
def allowables(
    source: Annotated[
        list[str],
        typer.Argument(
            metavar="FIT",
            help="One fit or several, a file of groups, or a tensile table.",
            show_default=False,
        ),
    ],
    cycles: Lives = None,
    stress_ratio: Ratios = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    where: Where = None,
    lot: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column of lots, in a tensile table.")
    ] = None,
    bounds_for: Annotated[
        str | None,
        typer.Option(
            metavar="new-lot|tested-lots",
            help="Whom basis values cover (default: a new lot, unless the lots test as alike).",
        ),
    ] = None,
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
    tested ratios and lives. Several fits give one table, with their conditions as columns.
    --where, --lot, --bounds-for and the reading options are for a tensile table.
    """
    from matdb.api.load import load_any
    from matdb.results.base import TableResult
    from matdb.results.several import are_several

    asked = stated(
        cycles=numbers(cycles, "cycles"),
        stress_ratio=numbers(stress_ratio, "stress_ratio"),
        reliability=reliability,
        confidence=confidence,
    )
    of_lots = stated(lot=lot, bounds_for=bounds_for)
    if are_several(source):
        _refuse_for_a_fit(of_lots)
        if where or reading:
            raise UsageError(
                (Setting("where"), " and the reading options are for a table, and not for fits"),
                code="inapplicable-option",
            )
        combined = matdb.allowables(source, unit=unit, db=db, **asked)
        if output is not None:
            say(f"Wrote {combined.write(output)}.")
        emit(combined, json)
        fail_if_any(combined.not_given, "no allowables can be given")
        return
    found = load_any(source[0], db, condition(where), **reading)
    table: TableResult
    if isinstance(found, matdb.Fit):
        _refuse_for_a_fit(of_lots)
        if where:
            raise UsageError(
                (Setting("where"), " chooses rows of a table"),
                code="inapplicable-option",
                advice=("give it to ", Command("fit")),
            )
        table = found.to(unit).allowables(**asked)
    else:
        table = matdb.basis_values(found, where=condition(where), unit=unit, **of_lots)
        if asked:
            raise UsageError(
                "basis values have a fixed reliability and confidence, and no life or ratio",
                code="inapplicable-option",
            )
    if output is not None:
        say(f"Wrote {table.write(output)}.")
    emit(table, json)


def _refuse_for_a_fit(of_lots: dict[str, Any]) -> None:
    if of_lots:
        raise UsageError(
            (
                "a fit's bounds are settled as it is made, and take no ",
                Setting(next(iter(of_lots))),
            ),
            code="inapplicable-option",
            advice=("give it to ", Command("fit")),
        )


@command("report", READING)
def report(
    fit: FitNames,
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
    Several fits give one document: a summary across their conditions, and then each in turn.
    """
    from matdb.results.several import are_several, open_several

    if against is None and (where or reading):
        raise UsageError(
            (
                Setting("where"),
                " and the reading options are for the table given with ",
                Setting("against"),
            ),
            code="inapplicable-option",
        )
    if are_several(fit):
        from matdb.api.several import write_report

        if against is not None:
            raise UsageError((Setting("against"), " takes one fit"), code="conflicting-options")
        level = stated(reliability=reliability, confidence=confidence)
        done = write_report(open_several(fit, db), output, unit=unit, **level)
        missing = [each.to_dict() for each in done.not_given]
        document = {"report": str(done.path), "not_given": missing}
        show(as_json(document) if json else f"Wrote {done.path}.")
        warn(note.spelled(TERMINAL) for note in done.warnings)
        for label, _, reason in done.not_given:
            say(f"No allowables for {label}: {reason.spelled(TERMINAL)}")
        fail_if_any(done.not_given, "no allowables can be given")
        return
    found = matdb.load_fit(fit[0], db=db).to(unit)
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
