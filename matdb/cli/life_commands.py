"""Commands that predict life in service."""

from typing import Annotated, Any

import typer

import matdb
from matdb.cli.app import app, command
from matdb.cli.flags import Group, text
from matdb.cli.menu import Submenu, entry
from matdb.cli.options import (
    COLUMNS,
    TENSILE,
    Confidence,
    Db,
    FitName,
    Json,
    Reliability,
    TensileTable,
    Unit,
    written,
)
from matdb.cli.output import emit, say
from matdb.common.lists import items

life = typer.Typer(
    cls=Submenu,
    no_args_is_help=True,
    rich_markup_mode="markdown",
    help="Predict life in service by hand methods, to check a curve. They do not replace a solver.",
)
app.add_typer(life, name="life", **entry("life"))

_READ, _LOADS = "How the curve is read", "Loading"
_CURVE: Group = {
    "reliability": Reliability,
    "confidence": Confidence,
    "mean_stress_rule": text(
        "goodman, gerber, morrow, swt, walker or none (default: the fit's own).",
        "RULE",
        panel=_READ,
    ),
    "gamma": text("Walker's exponent, for that rule.", "X", panel=_READ, kind=float),
    "below_limit": text("extend (default), haibach or ignore.", "RULE", panel=_READ),
    "fatigue_limit": text("An amplitude, for a curve with no limit of its own.", "Q", panel=_READ),
    "ultimate": text("Nominal ultimate strength (default: the fit's).", "Q", panel=_READ),
    "true_fracture_strength": text(
        "From a tension test, for morrow (default: the fit's).", "Q", panel=_READ
    ),
    "unit": Unit,
    "db": Db,
}
_DURATION: Group = {"block_duration": text('To give hours: "20 h" or "15 s".', "Q", panel=_LOADS)}
_BLOCK: Group = _DURATION | {
    "history": text(
        "One block of stress or strain: a table, RPC III or .npy.", "FILE", panel=_LOADS
    ),
    "channel": text("The history's channel or column, by name or number.", "NAME", panel=_LOADS),
    "modulus": text(
        "Turns a history of strain into stress (default: the fit's).", "Q", panel=_LOADS
    ),
    "spectrum": text(
        "One block as two measures of each cycle, and 'cycles'.", "FILE", panel=_LOADS
    ),
    "ground_stress": text(
        "Add a ground-air-ground cycle from this stress to each flight.", "Q", panel=_LOADS
    ),
    "flights": text("Flights in one block (default: 1).", "N", panel=_LOADS, kind=float),
}
_SHARES: Group = {
    "limit_stress": text("Nominal stress at a load of 100%.", "Q", panel=_LOADS),
    "min_load": text("Where every cycle starts, as 13.3% for 1 g (default: 0).", "X", panel=_LOADS),
}
_DATUM: Group = {
    "stress_max": text("Nominal stress of the part's test.", "Q", panel=_LOADS),
    "loads": text(
        'Loads to predict at: 80%,60% or "50 ksi,40 ksi".', "LIST", panel=_LOADS, kind=list[str]
    ),
}
_SMITH: Group = {
    "spectrum": text(
        "Columns 'load [%]' and 'cycles'; or smith-1965-i, -ii, -iii or -iv.", "FILE", panel=_LOADS
    ),
    "preload": text("One load before all others: 115%.", "X", panel=_LOADS),
    "test_min_load": text("That of the part's test (default: --min-load).", "X", panel=_LOADS),
    "order": text("given (default), low-high or high-low.", "ORDER", panel=_LOADS),
    "cutoff": text(
        "Columns stress_ratio and stress_max (default: Smith's, for 7075-T6).", "FILE", panel=_READ
    ),
}
_SERVICE: Group = {
    "blocks": text("Blocks that the test lasted (default: 1).", "N", panel=_LOADS, kind=float),
    "kt": text("Stress concentration factor, to give k_DA.", "KT", "--kt", kind=float),
    "service_history": text("Another loading, to predict for.", "FILE", panel=_LOADS),
    "service_spectrum": text("The same, as a spectrum.", "FILE", panel=_LOADS),
    "reserve_factor": text("Divides the service life to give the safe life.", "X", kind=float),
}
_NOTCH: Group = {
    "kt": text(
        "Elastic stress concentration factor; a history of strain needs none.",
        "KT",
        "--kt",
        kind=float,
    ),
    "rule": text("neuber (default), glinka or stowell.", "RULE", "--rule"),
}
_NOTCH_BLOCK: Group = {name: flag for name, flag in _BLOCK.items() if name != "modulus"} | {
    "history": text(
        "One block of nominal stress, or of strain at the root: a table, RPC III or .npy.",
        "FILE",
        panel=_LOADS,
    ),
}
_NOTCH_CURVE: Group = _CURVE | {
    "mean_stress_rule": text(
        "swt, morrow, none or another of life miner's (default: the fit's own, or else swt).",
        "RULE",
        panel=_READ,
    ),
}
Datum = Annotated[
    float,
    typer.Option(
        metavar="N", help="The part's life in one constant-amplitude test.", show_default=False
    ),
]


@command("miner", _BLOCK, _SHARES, _CURVE, COLUMNS, under=life)
def miner(fit: FitName, json: Json = False, **options: Any) -> None:
    """Blocks to failure by rainflow counting and Miner's sum."""
    emit(matdb.miner(fit, **options), json)


@command("notch", _NOTCH, _NOTCH_BLOCK, _SHARES, _NOTCH_CURVE, COLUMNS, under=life)
def notch(
    fit: FitName,
    output: Annotated[str | None, written("Also plot the loops: .png, .svg or .pdf.")] = None,
    json: Json = False,
    **options: Any,
) -> None:
    """Blocks to a crack at a notch, by the local-strain method.

    FIT is a strain-life curve of the unnotched material.
    """
    found = matdb.notch_life(fit, **options)
    if output is not None:
        found.plot(output)
        say(f"Wrote {output}.")
    emit(found, json)


@command("smith", _DATUM, _SMITH, _SHARES, _DURATION, _CURVE, COLUMNS, under=life)
def smith(fit: FitName, cycles: Datum, json: Json = False, **options: Any) -> None:
    """A part's S-N curve or spectrum life, from one test.

    FIT is the curve of the unnotched material. Against Smith's own tests, the method was far on the
    unsafe side where the highest load neared the part's static strength.
    """
    emit(matdb.smith(fit, cycles, **_with_list(options)), json)


@command("nasa-lewis", _DATUM, TENSILE, COLUMNS, {"unit": Unit, "db": Db}, under=life)
def nasa_lewis(
    cycles: Datum,
    tensile: TensileTable = None,
    json: Json = False,
    **options: Any,
) -> None:
    """A notched part's S-N curve, from one test and tensile data.

    This is the modified NASA Lewis method, for R = 0.
    """
    emit(matdb.nasa_lewis(cycles, tensile, **_with_list(options)), json)


@command("calibrate", _BLOCK, _SERVICE, _CURVE, COLUMNS, under=life)
def calibrate(fit: FitName, json: Json = False, **options: Any) -> None:
    """A notch factor and a safe life, from a full-scale test.

    The factor is Barrois's K_DE. --history or --spectrum is the test.
    --ground-stress and --block-duration are about the service loading.
    """
    emit(matdb.calibrate(fit, **options), json)


def _with_list(options: dict[str, Any]) -> dict[str, Any]:
    return options | ({"loads": items(options["loads"])} if "loads" in options else {})
