"""Commands that weigh models against one another, or stand in for tests."""

from typing import Annotated, Any

import typer

import matdb
from fitting.core.errors import UsageError
from fitting.core.option import declared_in
from fitting.core.options import FIT_OPTIONS, RuleKeywords, StaticKeywords
from fitting.core.wording import TERMINAL, Setting
from fitting.models import ESTIMATES
from matdb.cli.app import command
from matdb.cli.flags import text
from matdb.cli.options import (
    COLUMNS,
    FITTING,
    MODEL_OPTIONS,
    READING,
    SIGNED,
    TENSILE,
    Against,
    Confidence,
    Db,
    FitFile,
    Json,
    Lives,
    Reliability,
    Replace,
    Save,
    Sources,
    TensileTable,
    Unit,
    Where,
    condition,
    stated,
    written,
)
from matdb.cli.output import emit, say, show, warn, warn_unless_saved
from matdb.common.files import as_json
from matdb.common.lists import numbers

_NOT_FOR_RULES = FIT_OPTIONS.keys() - declared_in(StaticKeywords, RuleKeywords).keys()
_RATIO = text(
    "The ratio of the allowables (default: the tested one nearest to -1), and of a table without one.",
    "R",
    kind=float,
)


@command("compare", FITTING, MODEL_OPTIONS, READING, {"stress_ratio": _RATIO})
def compare(
    source: Sources,
    mean_stress_rules: Annotated[
        bool,
        typer.Option(
            "--mean-stress-rules",
            help="Rank Goodman, Gerber, Morrow, Smith-Watson-Topper and Walker.",
        ),
    ] = False,
    cycles: Lives = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    beside: Annotated[
        list[str] | None, typer.Option(metavar="FIT", help="Another fit to draw in the plot.")
    ] = None,
    where: Where = None,
    output: Annotated[str | None, written("Also write .html, with the plots, or .json.")] = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Rank the life models, or the mean-stress rules.

    Their allowables stand side by side, at 90% reliability with 95% confidence unless stated.
    """
    others = [matdb.load_fit(name, db=db) for name in beside or ()]
    asked = stated(
        cycles=numbers(cycles, "cycles"),
        reliability=reliability,
        confidence=confidence,
        beside=others or None,
    )
    unused = [*asked, *(name for name in options if name in _NOT_FOR_RULES)]
    if mean_stress_rules and unused:
        raise UsageError(
            (Setting(unused[0]), " does not apply to ", Setting("mean_stress_rules")),
            code="inapplicable-option",
        )
    rank: Any = matdb.compare_mean_stress_rules if mean_stress_rules else matdb.compare
    ranking = rank(source, where=condition(where), unit=unit, db=db, **asked, **options)
    if output is not None:
        say(f"Wrote {ranking.write(output)}.")
    emit(ranking, json)


@command("estimate", TENSILE, COLUMNS, SIGNED)
def estimate(
    tensile: TensileTable = None,
    model: Annotated[
        str, typer.Option("--model", metavar="MODEL", help=f"One of {', '.join(ESTIMATES)}.")
    ] = ESTIMATES[0],
    material_class: Annotated[
        str | None,
        typer.Option(metavar="CLASS", help="steel, aluminium, titanium, cast-iron or nickel."),
    ] = None,
    against: Against = None,
    save: Save = None,
    replace: Replace = False,
    output: FitFile = None,
    unit: Unit = None,
    db: Db = None,
    json: Json = False,
    **properties: Any,
) -> None:
    """Estimate strain-life constants from tensile properties, when there are no fatigue tests.

    The reading options are for the tensile table, or without one for --against.
    """
    signed = {name: properties.pop(name, None) for name in SIGNED}
    reading = {} if tensile else {n: properties.pop(n) for n in COLUMNS if n in properties}
    found = matdb.estimate(
        model, tensile, material_class=material_class, unit=unit, db=db, **properties
    )
    error = None if against is None else found.against(against, db=db, **reading)
    if output is not None:
        say(f"Wrote {found.write(output)}.")
    warn_unless_saved(save, replace=replace, **signed)
    if save is not None:
        version = matdb.save_fit(found, save, db=db, replace=replace, **signed)
        say(f"Stored as {save}, version {version}.")
    if error is None:
        emit(found, json)
        return
    show(as_json(found.to_dict() | {"against": error.to_dict()}) if json else f"{found}\n\n{error}")
    warn(note.spelled(TERMINAL) for note in error.warnings)
