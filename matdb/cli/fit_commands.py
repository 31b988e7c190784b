"""The command that makes fits."""

from typing import Annotated, Any, NamedTuple

import typer

import matdb
from fitting.core.errors import UsageError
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
from matdb.cli.output import say, show, warn, warn_unless_saved
from matdb.common.files import as_json, check_output

_MODEL_CHOICE = f"One of {', '.join(MODELS)}; or auto, which chooses a life model for you."


class _Keeping(NamedTuple):
    """Where the result is to be written and stored."""

    output: str | None
    save: str | None
    replace: bool
    db: str | None
    signed: dict[str, Any]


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
        list[str] | None,
        typer.Option(
            metavar="COLUMNS",
            help="One fit for each value of these columns: Temp,Kt. 'conditions' finds them.",
        ),
    ] = None,
    cyclic: Annotated[
        str | None,
        typer.Option(metavar="FIT", help="A ramberg-osgood fit for a strain-life fit to carry."),
    ] = None,
    relaxation: Annotated[
        str | None,
        typer.Option(metavar="FIT", help="A landgraf fit for a strain-life fit to carry."),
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
    options |= {"cyclic": cyclic, "relaxation": relaxation}
    if by:
        _fit_groups(source, model, by, options, _Keeping(output, save, replace, db, signed), json)
    else:
        _fit_one(source, model, options, _Keeping(output, save, replace, db, signed), json)


def _fit_one(
    source: list[str], model: str, options: dict[str, Any], keep: _Keeping, json: bool
) -> None:
    from matdb.lookup.fits import stored_fit
    from matdb.results.fit import shown_document

    found = matdb.fit(source, model, **options)
    if keep.output is not None:
        say(f"Wrote {found.write(keep.output)}.")
    warn_unless_saved(keep.save, replace=keep.replace, **keep.signed)
    if keep.save is not None:
        version = matdb.save_fit(found, keep.save, db=keep.db, replace=keep.replace, **keep.signed)
        say(f"Stored as {keep.save}, version {version}.")
        if stored := stored_fit(keep.save, version, keep.db):
            found = matdb.Fit(*stored)
    show(as_json(shown_document(found)) if json else str(found))
    warn(note.spelled(TERMINAL) for note in found.warnings)


def _fit_groups(
    source: list[str],
    model: str,
    by: list[str],
    options: dict[str, Any],
    keep: _Keeping,
    json: bool,
) -> None:
    from matdb.api.attachments import attachments_for
    from matdb.api.fit import fit_groups, job_of
    from matdb.cli.group_output import show_groups, stored_groups

    given = {role: options.pop(role) for role in ("cyclic", "relaxation")}
    job, attached = job_of(source, model, True, **options), attachments_for(model, keep.db, **given)
    fits = fit_groups(job, by, options["unit"], attached, with_findings=True)
    if fits and keep.output is not None:
        say(f"Wrote {fits.write(keep.output)}.")
    warn_unless_saved(keep.save, replace=keep.replace, **keep.signed)
    if fits and keep.save is not None:
        fits = stored_groups(fits, keep.save, keep.db, keep.replace, keep.signed)
    show_groups(fits, json)
    if fits.not_fitted:
        raise typer.Exit(1)
