"""From tensile tests: basis values, and estimated constants."""

from typing import Any

from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.inference import basis
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets.selection import selected
from matdb.lookup.estimated_fits import estimated_fit
from matdb.lookup.tables import Source, load_table
from matdb.results.allowables import BasisValues
from matdb.results.fit import Fit
from matdb.tables.fields import STRENGTHS


def basis_values(
    data: Source, *, where: str | None = None, unit: str | None = None, **options: Any
) -> BasisValues:
    """A- and B-basis values of the strengths in a tensile table. `options` are those of `load`."""
    data = load_table(data, **options)
    if data.kind != "tensile":
        raise DataError(
            f"{data.name} is a {data.kind} table: fit it first, with matdb fit, and ask for the "
            "allowables of that fit"
        )
    unit, mask, values = tidy_unit(unit or data.unit), selected(data, where), data.meaning.values
    scale = stress_factor(data.unit, unit)
    found, notes = basis.basis_values(
        {n: values[n][mask] * scale for n in STRENGTHS[::-1] if n in values}
    )
    if data.excluded:
        left_out = data.exclusions()
        notes.append(
            Note(left_out.code, f"Left out: {name_rows(data.excluded)}, {left_out.reason}.")
        )
    return BasisValues(data.specimens.source, unit, found, notes, data.paths, where)


def estimate(
    model: str,
    tensile: "Source | None" = None,
    *,
    material_class: str | None = None,
    unit: str | None = None,
    **properties: Any,
) -> Fit:
    """Strain-life constants estimated from tensile properties, labelled so and with no bounds.

    Give `ultimate`, `modulus` and `reduction_of_area`, or a tensile table, whose means are used
    for any that are not given. `material_class` is steel, aluminium, titanium, cast-iron or nickel.
    """
    reading = {
        name: properties.pop(name)
        for name in ("db", "columns", "sheet", "decimal", "encoding")
        if name in properties
    }
    data = None if tensile is None else load_table(tensile, **reading)
    return Fit(
        estimated_fit(model, data, properties, material_class), () if data is None else data.paths
    ).to(unit)
