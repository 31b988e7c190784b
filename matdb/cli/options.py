"""Options that several commands share, so that each is named and explained once."""

from typing import Annotated, Any

import typer

from fitting.core.options import OPTIONS
from fitting.core.wording import flag

Group = dict[str, Any]


def text(
    help_text: str, metavar: str, *names: str, panel: str | None = None, kind: Any = str
) -> Any:
    option = typer.Option(
        *names, help=help_text, metavar=metavar, rich_help_panel=panel, show_default=False
    )
    return Annotated[kind | None, option]


def switch(help_text: str, name: str, panel: str | None = None) -> Any:
    return Annotated[
        bool | None, typer.Option(name, help=help_text, rich_help_panel=panel, show_default=False)
    ]


def written(help_text: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=help_text)


Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Db = Annotated[
    str | None,
    typer.Option(
        metavar="PATH_OR_URL",
        help="The store: a file, or postgresql://... (default: MATDB_DB, or a file in your data folder).",
    ),
]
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
COLUMNS: Group = {
    "columns": text(
        "Say what a column is; HEADER may be its number.",
        "'HEADER=FIELD [UNIT]'",
        "--column",
        panel=_READING,
        kind=list[str],
    ),
}
COLUMNS |= {
    "sheet": text("The sheet of a workbook, by name or number.", "NAME", panel=_READING),
    "decimal": text(
        "The decimal mark, where the numbers do not show it.", "point|comma", panel=_READING
    ),
    "encoding": text("The text encoding, if the guess is wrong: cp1253.", "NAME", panel=_READING),
}
READING: Group = COLUMNS | {
    "stress_ratio": text(
        "The stress ratio, for a table without one.", "R", panel=_READING, kind=float
    ),
    "runout_when": text(
        "The value that marks a runout.", "HEADER=VALUE", panel=_READING, kind=list[str]
    ),
    "runout_at": text(
        "The life at which tests were stopped.", "CYCLES", panel=_READING, kind=float
    ),
}

_MATERIAL = "Material"
TENSILE: Group = {
    "ultimate": text('Nominal ultimate strength: "82.5 ksi".', "Q", panel=_MATERIAL),
    "modulus": text('Elastic modulus: "71.7 GPa".', "Q", panel=_MATERIAL),
    "reduction_of_area": text("As 26.4% or 0.264.", "X", panel=_MATERIAL),
}
_FRACTURE: Group = {
    "true_fracture_strength": text('From a tension test: "730 MPa".', "Q", panel=_MATERIAL),
    "true_fracture_strain": text("From a tension test: 0.41 or 41%.", "X", panel=_MATERIAL),
}
_NAMED: Group = {
    "material": text(
        "Alloy and temper, 7075-T6; or a name from matdb material.", "TEXT", panel=_MATERIAL
    )
}
READING |= _NAMED | TENSILE | _FRACTURE
MATERIAL: Group = {
    "alloy": text("7075.", "TEXT", panel=_MATERIAL),
    "temper": text("T6.", "TEXT", panel=_MATERIAL),
    "product_form": text("Sheet, bar, extrusion...", "TEXT", panel=_MATERIAL),
    "yield_strength": text("Nominal yield strength.", "Q", panel=_MATERIAL),
    "elongation": text("As 11% or 0.11.", "X", panel=_MATERIAL),
    **TENSILE,
    **_FRACTURE,
}

_ABOUT = "Test conditions"
_CONDITIONS: Group = {
    "kt": text("Stress concentration factor.", "KT", "--kt", panel=_ABOUT),
    "notch_radius": text('"1.5 mm".', "Q", panel=_ABOUT),
    "orientation": text("L, LT, ST...", "TEXT", panel=_ABOUT),
    "surface": text("Polished, machined, anodised...", "TEXT", panel=_ABOUT),
    "temperature": text('"23 C", "70 F", "296 K" or room.', "Q", panel=_ABOUT),
    "environment": text("Air, salt water...", "TEXT", panel=_ABOUT),
    "frequency": text('"30 Hz" or "1800 cpm".', "Q", panel=_ABOUT),
    "source": text(
        "Report or laboratory that the data come from.", "TEXT", "--source", panel=_ABOUT
    ),
    "tags": text("Any word; may be repeated.", "TEXT", "--tag", panel=_ABOUT, kind=list[str]),
}
METADATA: Group = _NAMED | MATERIAL | _CONDITIONS
FILTERS: Group = METADATA | {
    "kind": text("stress-life, strain-life, tensile...", "KIND", "--kind"),
    "model": text("Only fits of this model.", "MODEL", "--model"),
}
METADATA |= {
    "description": text("One line for listings.", "TEXT", panel=_ABOUT),
    "notes": text("Anything else.", "TEXT", panel=_ABOUT),
    "synthetic": switch("The rows are generated, not measured.", "--synthetic", _ABOUT),
}

_RECORD = "For the history"
SIGNED: Group = {
    "message": text("Why this was done.", "TEXT", "--message", "-m", panel=_RECORD),
    "author": text("Who did it (default: MATDB_AUTHOR, or your login).", "NAME", panel=_RECORD),
}

_FITTING = "Fitting"
FITTING: Group = {
    "distribution": text("lognormal (default) or weibull.", "NAME", panel=_FITTING),
    "keep_static": switch(
        "Keep specimens loaded to the ultimate strength.", "--keep-static", _FITTING
    ),
    "normalise_ultimate": switch(
        "Scale each stress by nominal over its own ultimate strength.",
        "--normalise-ultimate",
        _FITTING,
    ),
    "lot": text("Test for a difference between the lots in this column.", "COLUMN", panel=_FITTING),
    "pool_different": text(
        "Pool sources although they differ in these: material, kt, temperature.",
        "LIST",
        panel=_FITTING,
        kind=list[str],
    ),
    "seed": text("Seed of the bootstrap (default: 1).", "N", panel=_FITTING, kind=int),
    "resamples": text("Size of the bootstrap (default: 2000).", "N", panel=_FITTING, kind=int),
}

_MODEL = "Options of single models"
MODEL_OPTIONS: Group = {
    name: switch(option.help, flag(name), _MODEL)
    if option.kind is bool
    else text(
        option.help,
        "|".join(option.choices) or ("Q" if option.kind is str else "X"),
        panel=_MODEL,
        kind=option.kind,
    )
    for name, option in OPTIONS.items()
}

_LOAD = "Load or life"
LOAD: Group = {
    "stress_max": text('Maximum stress: "40 ksi".', "Q", panel=_LOAD),
    "stress_min": text("Minimum stress.", "Q", panel=_LOAD),
    "stress_amplitude": text("Half the range.", "Q", panel=_LOAD),
    "stress_range": text("Maximum less minimum.", "Q", panel=_LOAD),
    "stress_mean": text("Mean stress.", "Q", panel=_LOAD),
    "stress_ratio": text("Minimum over maximum.", "R", panel=_LOAD, kind=float),
    "strain_amplitude": text("As 0.004 or 0.4%.", "X", panel=_LOAD),
    "strain_range": text("Twice the amplitude.", "X", panel=_LOAD),
    "plastic_strain_amplitude": text("For a fit of the plastic branch alone.", "X", panel=_LOAD),
    "cycles": text("Life, to find the load.", "N", panel=_LOAD, kind=float),
    "frequency": text('For a fit of the frequency model: "5 Hz".', "Q", panel=_LOAD),
}


def condition(where: list[str] | None) -> str | None:
    """A second --where must not silently undo the first."""
    return " and ".join(where) if where else None


def stated(**values: Any) -> dict[str, Any]:
    """Only what was given, so that the defaults stand in one place, the Python interface."""
    return {name: value for name, value in values.items() if value is not None}
