"""The command that makes fits."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import DataError, UsageError
from fitting.core.wording import TERMINAL, Command, Setting
from fitting.models import MODELS
from matdb.cli.app import command
from matdb.cli.options import (
    FITTING,
    MODEL_OPTIONS,
    READING,
    SIGNED,
    Db,
    FitFile,
    Json,
    Replace,
    Save,
    Sources,
    Unit,
    Where,
    condition,
)
from matdb.cli.output import emit, say, show, warn, warn_unless_saved
from matdb.common.files import as_json, check_output, write_file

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
