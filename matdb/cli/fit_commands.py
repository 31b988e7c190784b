"""Commands that make fits and use them."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import DataError, UsageError
from fitting.core.wording import TERMINAL, Command, Setting
from fitting.models import MODELS
from matdb.cli.app import command
from matdb.cli.options import (
    COLUMNS,
    FITTING,
    LOAD,
    MODEL_OPTIONS,
    READING,
    SIGNED,
    Against,
    Confidence,
    Db,
    FitFile,
    FitName,
    Json,
    Lives,
    Ratios,
    Reliability,
    Replace,
    Save,
    Sources,
    Unit,
    Where,
    condition,
    stated,
    written,
)
from matdb.cli.output import emit, say, show, warn, warn_unless_saved
from matdb.common.files import as_json, check_output, write_file
from matdb.common.lists import numbers

_MODEL_CHOICE = f"One of {', '.join(MODELS)}; or auto, which chooses a life model for you."


@command("fit", FITTING, MODEL_OPTIONS, READING, SIGNED)
def fit(
    source: Sources,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="MODEL", help=f"Required. {_MODEL_CHOICE}"),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method",
            metavar="METHOD",
            help="ml (runouts count; the usual default), ols (least squares), or dixon-mood.",
        ),
    ] = None,
    where: Where = None,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a constant: b=-0.1.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="One fit for each value of a column.")
    ] = None,
    save: Save = None,
    replace: Replace = False,
    output: FitFile = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Fit a model to a table, or to several together.

    To use the fit afterwards, keep it with `-o fit.json` or `--save NAME`.
    """
    from fitting.fits.json_format import GROUP_FORMAT
    from matdb.lookup.fits import stored_fit
    from matdb.results.fit import shown_document

    if model is None:
        raise UsageError(
            ("give ", Setting("model")),
            code="missing-option",
            advice=(
                f"choose from {', '.join(MODELS)}, or auto; ",
                Command("compare"),
                " ranks them on your table",
            ),
        )
    if output is not None:
        check_output(output, [".json"], source)
    signed = {name: options.pop(name, None) for name in SIGNED}
    options |= {"method": method, "where": condition(where), "fix": fix, "unit": unit, "db": db}
    if by is None:
        fits = {"": matdb.fit(source, model, **options)}
    else:
        groups = matdb.fit_by(source, model, by, **options)
        fits = {
            f"{value:.12g}" if isinstance(value, float) else value: each
            for value, each in groups.items()
        }
    names = {
        f"{save}-{group.replace('/', '-')}" if by else f"{save}": each
        for group, each in fits.items()
    }
    if save is not None and len(names) < len(fits):
        raise DataError(
            f"two values of {by} would be stored under one name",
            code="name-taken",
            advice=("save them apart with ", Setting("where")),
        )

    def as_text(chosen: "Iterable[matdb.Fit]") -> str:
        documents = [
            shown_document(each) | ({"group": group} if by else {})
            for group, each in zip(fits, chosen, strict=True)
        ]
        return as_json(
            {"format": GROUP_FORMAT, "by": by, "fits": documents} if by else documents[0]
        )

    if output is not None:
        say(f"Wrote {write_file(output, as_text(fits.values()))}.")
    warn_unless_saved(save, replace=replace, **signed)
    shown = list(fits.values())
    if save is not None:
        from matdb.api.records import save_fits

        for position, (name, version) in enumerate(save_fits(names, db, replace, **signed).items()):
            say(f"Stored as {name}, version {version}.")
            if stored := stored_fit(name, version, db):
                shown[position] = matdb.Fit(*stored)
    if json:
        show(as_text(shown))
        warn(note.spelled(TERMINAL) for each in shown for note in each.warnings)
        return
    for position, each in enumerate(shown):
        if position:
            show("")
        emit(each, False)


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
