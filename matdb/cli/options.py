"""Options that several commands share, so that each is named and explained once."""

from typing import Annotated, Any

import typer

from fitting.core.option import declared_in
from fitting.core.options import GENERAL_OPTIONS, OPTIONS
from matdb.cli.flags import Group, flags, text
from matdb.common.load_keywords import PredictKeywords
from matdb.common.table_keywords import ConditionKeywords, FileKeywords, LoadKeywords

_TABLE = declared_in(LoadKeywords)


def written(help_text: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help_text)


Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Db = Annotated[str | None, typer.Option(metavar=_TABLE["db"].metavar, help=_TABLE["db"].help)]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Stress unit for the results.")
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="EXPR",
        help='Which rows: "stress_ratio == -1 and stress_max < 60 ksi". If repeated, all must hold.',
    ),
]
Source = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        help="A file, a stored or bundled name, or - for standard input.",
        show_default=False,
    ),
]
FitName = Annotated[
    str,
    typer.Argument(
        metavar="FIT", help="A fit's JSON file, or a stored or bundled name.", show_default=False
    ),
]
Reliability = Annotated[
    str | None,
    typer.Option(metavar="P", help="The share that survives: 0.9 or 90%.", show_default=False),
]
Confidence = Annotated[
    str | None,
    typer.Option(
        metavar="C", help="Confidence, one-sided for a bound: 0.95 or 95%.", show_default=False
    ),
]

FitFile = Annotated[str | None, written("Also write the fit, as .json, for the other commands.")]
Folder = Annotated[str, written("The folder to write.", "DIR")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the result, and store nothing.")]
TensileTable = Annotated[
    str | None,
    typer.Argument(
        metavar="TENSILE", help="A tensile table, whose means are used.", show_default=False
    ),
]
Replace = Annotated[
    bool, typer.Option("--replace", help="With --save: add a version to a taken name.")
]
Save = Annotated[str | None, typer.Option(metavar="NAME", help="Store the result under this name.")]
Stored = Annotated[
    str, typer.Argument(metavar="NAME", help="A name in the store.", show_default=False)
]
Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE",
        help="A file, a stored or bundled name, or - for standard input. Several are pooled.",
        show_default=False,
    ),
]
Undo = Annotated[bool, typer.Option("--undo", help="Do the reverse: bring it back.")]
Clear = Annotated[
    list[str] | None, typer.Option(metavar="FIELD", help="Forget a value: kt, ultimate...")
]
Lives = Annotated[list[str] | None, typer.Option(metavar="LIST", help="Lives, in cycles: 1e4,1e5.")]
Ratios = Annotated[list[str] | None, typer.Option(metavar="LIST", help="Stress ratios: -1,0.")]
Against = Annotated[
    str | None,
    typer.Option(metavar="SOURCE", help="Tests to hold the curve against, for its life error."),
]

_READING = "Reading the table"
COLUMNS = flags(declared_in(FileKeywords), panel=_READING)
POOLING = flags(_TABLE, "pool_different", panel=_READING)
READING = COLUMNS | flags(_TABLE, "stress_ratio", "runout_when", "runout_at", panel=_READING)

_MATERIAL = "Material"
TENSILE = flags(_TABLE, "ultimate", "modulus", "reduction_of_area", panel=_MATERIAL)
_FRACTURE = flags(_TABLE, "true_fracture_strength", "true_fracture_strain", panel=_MATERIAL)
_NAMED = flags(_TABLE, "material", panel=_MATERIAL)
READING |= _NAMED | TENSILE | _FRACTURE
MATERIAL = flags(
    _TABLE, "alloy", "temper", "product_form", "yield_strength", "elongation", panel=_MATERIAL
)
MATERIAL |= TENSILE | _FRACTURE

_ABOUT = "Test conditions"
METADATA = MATERIAL | flags(declared_in(ConditionKeywords), panel=_ABOUT) | _NAMED
FILTERS: Group = METADATA | {
    "kind": text("stress-life, strain-life, tensile...", "KIND", "--kind"),
    "model": text("Only fits of this model.", "MODEL", "--model"),
}
METADATA |= flags(_TABLE, "description", "notes", "synthetic", panel=_ABOUT)

_RECORD = "For the history"
SIGNED: Group = {
    "message": text("Why this was done.", "TEXT", "--message", "-m", panel=_RECORD),
    "author": text("Who did it (default: MATDB_AUTHOR, or your login).", "NAME", panel=_RECORD),
}

_FITTING = "Fitting"
FITTING = flags(GENERAL_OPTIONS, panel=_FITTING) | flags(_TABLE, "pool_different", panel=_FITTING)
MODEL_OPTIONS = flags(OPTIONS, panel="Options of single models")

LOAD = flags(declared_in(PredictKeywords), panel="Load or life")


def condition(where: list[str] | None) -> str | None:
    """A second --where must not silently undo the first."""
    return " and ".join(where) if where else None


def stated(**values: Any) -> dict[str, Any]:
    """Only what was given, so that the defaults stand in one place, the Python interface."""
    return {name: value for name, value in values.items() if value is not None}
