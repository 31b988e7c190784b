"""A notched part's life from one test of it and tensile properties: the modified NASA Lewis method."""

from collections.abc import Sequence
from typing import Any, Unpack

from fitting.core.errors import DataError, FitError
from fitting.core.notes import SYNTHETIC, Note
from fitting.core.option import declared_in
from fitting.core.wording import Setting, joined
from fitting.life.nasa_lewis import JOIN_CYCLES, LewisCurve
from matdb.common.files import PathLike
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import Amount, FileKeywords
from matdb.common.units import COUNT, STRESS, number_and_unit, tidy_unit
from matdb.lookup.estimated_fits import tensile_means
from matdb.lookup.tables import Source, load_table
from matdb.service.keywords import TensileKeywords
from matdb.service.load_levels import USUAL_LOADS, extrapolated_rows, load_level, shares_of
from matdb.service.outcome import Life, positive
from matdb.tables.metadata import Metadata
from reports.text.service_life import lewis_blocks

# The lives over which Smith compared the modified method with tests.
_SHORTEST_CHECKED, _LONGEST_CHECKED = 1250.0, 1.5e6
# So that a datum at the shortest life is not flagged for the rounding in its own solution.
_LEEWAY = 0.999
# The properties that the method needs, and the option that gives each.
_NEEDED = {
    "ultimate_strength": "ultimate",
    "modulus": "modulus",
    "reduction_of_area": "reduction_of_area",
}
_ESTIMATE = Note(
    "estimated",
    "This is an estimate from tensile properties. Its line for short lives was drawn to suit notched 7075-T6 "
    "at R = 0, and it was not checked on any other metal or ratio.",
)
_LONG_DATUM = Note(
    "no-yield-at-notch",
    f"The method asks for a datum well under {JOIN_CYCLES:,.0f} cycles, so that the notch has yielded.",
)


@with_keywords
def nasa_lewis(
    cycles: float,
    tensile: "Source | None" = None,
    *,
    stress_max: Amount | None = None,
    loads: Sequence[Amount] | Amount | None = None,
    unit: str | None = None,
    db: PathLike | None = None,
    **properties: Unpack[TensileKeywords],
) -> Life:
    """A notched part's life at other loads, from one test at R = 0 and tensile properties.

    This follows the modified NASA Lewis method. It needs `ultimate`, `modulus` and
    `reduction_of_area`, or a tensile table for any that are not given.

    Args:
        cycles: The part's life in the test.
        tensile: A table of tension tests: anything that `load` takes.
        stress_max: The nominal stress of the test, so that loads can be stresses.
        loads: Shares of the test's load, such as "80%", or stresses. By default 100% to 30%.
        unit: The unit of the stresses shown.
        db: The store: a file or a PostgreSQL URL. By default `MATDB_DB`, or else your own.

    Returns:
        A `Life`, whose `rows` have the `cycles` at each `load`.

    Example:
        >>> life = matdb.nasa_lewis(
        ...     5000, loads=["100%"], ultimate="82 ksi", modulus="10300 ksi", reduction_of_area="26%"
        ... )
        >>> round(life.rows[0]["cycles"])
        5000
    """
    stated: dict[str, Any] = dict(properties)
    reading = {name: stated.pop(name) for name in declared_in(FileKeywords) if name in stated}
    data = None if tensile is None else load_table(tensile, db=db, **reading)
    metadata = (Metadata() if data is None else tensile_means(data)).updated(stated)
    known = metadata.properties("MPa")
    if missing := [Setting(option) for name, option in _NEEDED.items() if name not in known]:
        raise FitError(("the method needs ", joined(missing, ", ")), code="missing-property")
    curve = LewisCurve(known["ultimate_strength"] / known["modulus"], known["reduction_of_area"])
    unit = tidy_unit(unit or number_and_unit(stress_max or "1 MPa", "stress_max")[1] or "MPa")
    life, tested = (
        positive(cycles, COUNT, "cycles") or 0.0,
        positive(stress_max, STRESS, "stress_max", unit),
    )
    shares = USUAL_LOADS if loads is None else shares_of(loads, tested, unit, "loads")
    if tested and max(shares.max(), 1) * tested >= metadata.properties(unit)["ultimate_strength"]:
        raise DataError(
            "a nominal stress at or above the ultimate strength has no fatigue life",
            code="impossible-value",
        )
    strains = shares * curve.strain_range(life)
    rows = [
        load_level(share, tested, unit)
        | {"strain_range": float(strain), "cycles": float(found)}
        | {"extrapolated": not _SHORTEST_CHECKED * _LEEWAY <= found <= _LONGEST_CHECKED}
        for share, strain, found in zip(shares, strains, curve.life(strains), strict=True)
    ]
    notes = [SYNTHETIC, _ESTIMATE] if metadata.synthetic else [_ESTIMATE]
    if life > JOIN_CYCLES:
        notes.append(_LONG_DATUM)
    notes += extrapolated_rows(rows)
    document = {
        "method": "nasa-lewis",
        "test": load_level(1.0, tested, unit)
        | {"strain_range": curve.strain_range(life), "cycles": life},
        "properties": {name: getattr(metadata, name) for name in _NEEDED},
        "checked_cycles": [_SHORTEST_CHECKED, _LONGEST_CHECKED],
        "rows": rows,
        "source": data
        and {"name": data.name, "revision": data.revision, "content_hash": data.content_hash},
        "warnings": [note.to_dict() for note in notes],
    }
    return Life(document, lewis_blocks)
