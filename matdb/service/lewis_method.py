"""A notched part's life from one test of it and tensile properties: the modified NASA Lewis method."""

from collections.abc import Sequence
from typing import Any

from fitting.core.errors import DataError, FitError
from fitting.core.notes import SYNTHETIC, Note
from fitting.life.nasa_lewis import JOIN_CYCLES, LewisCurve
from matdb.common.files import PathLike
from matdb.common.units import COUNT, STRESS, number_and_unit, tidy_unit
from matdb.lookup.estimated_fits import tensile_means
from matdb.lookup.tables import Source, load_table
from matdb.service import loads as load_files
from matdb.service.load_levels import USUAL_LOADS, extrapolated_rows, load_level, shares_of
from matdb.service.outcome import Life, positive
from matdb.tables.metadata import Metadata
from reports.text.service_life import lewis_blocks

# The lives over which Smith compared the modified method with tests.
_CHECKED_LIVES = (1250.0, 1.5e6)
_ESTIMATE = Note(
    "estimated",
    "This is an estimate from tensile properties. Its line for short lives was drawn to suit notched 7075-T6 "
    "at R = 0, and it was not checked on any other metal or ratio.",
)
_LONG_DATUM = Note(
    "no-yield-at-notch",
    f"The method asks for a datum well under {JOIN_CYCLES:,.0f} cycles, so that the notch has yielded.",
)


def nasa_lewis(
    cycles: float,
    tensile: "Source | None" = None,
    *,
    stress_max: object = None,
    loads: Sequence[object] | None = None,
    unit: str | None = None,
    db: PathLike | None = None,
    **properties: Any,
) -> Life:
    """A notched part's life at R = 0 and other `loads`, from one life and tensile properties.

    Give `ultimate`, `modulus` and `reduction_of_area`, or a `tensile` table for any that are missing.
    """
    reading = {name: properties.pop(name) for name in load_files.READING if name in properties}
    data = None if tensile is None else load_table(tensile, db=db, **reading)
    metadata = (Metadata() if data is None else tensile_means(data)).updated(properties)
    known, needed = (
        metadata.properties("MPa"),
        ("ultimate_strength", "modulus", "reduction_of_area"),
    )
    if missing := [name for name in needed if name not in known]:
        raise FitError(
            f"the method needs {', '.join('--' + n.removesuffix('_strength').replace('_', '-') for n in missing)}"
        )
    curve = LewisCurve(known["ultimate_strength"] / known["modulus"], known["reduction_of_area"])
    unit = tidy_unit(unit or number_and_unit(stress_max or "1 MPa", "stress_max")[1] or "MPa")
    life, tested = (
        positive(cycles, COUNT, "cycles") or 0.0,
        positive(stress_max, STRESS, "stress_max", unit),
    )
    shares = USUAL_LOADS if loads is None else shares_of(loads, tested, unit, "loads")
    if tested and max(shares.max(), 1) * tested >= metadata.properties(unit)["ultimate_strength"]:
        raise DataError("a nominal stress at or above the ultimate strength has no fatigue life")
    strains = shares * curve.strain_range(life)
    rows = [
        load_level(share, tested, unit)
        | {"strain_range": float(strain), "cycles": float(found)}
        | {"extrapolated": not _CHECKED_LIVES[0] * 0.999 <= found <= _CHECKED_LIVES[1]}
        for share, strain, found in zip(shares, strains, curve.life(strains), strict=True)
    ]
    notes = [
        *[SYNTHETIC] * metadata.synthetic,
        _ESTIMATE,
        *[_LONG_DATUM] * (life > JOIN_CYCLES),
        *extrapolated_rows(rows),
    ]
    document = {
        "method": "nasa-lewis",
        "test": load_level(1.0, tested, unit)
        | {"strain_range": curve.strain_range(life), "cycles": life},
        "properties": {name: getattr(metadata, name) for name in needed},
        "checked_cycles": list(_CHECKED_LIVES),
        "rows": rows,
        "source": data
        and {"name": data.name, "revision": data.revision, "content_hash": data.content_hash},
        "warnings": [note.to_dict() for note in notes],
    }
    return Life(document, lewis_blocks)
