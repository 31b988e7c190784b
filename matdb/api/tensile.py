"""From tensile tests: basis values, and estimated constants."""

from typing import Any, Unpack

from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Command
from fitting.inference import basis
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import FileKeywords, LoadKeywords, MetadataKeywords, StoreKeywords
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets.selection import selected, settled_source
from matdb.lookup.estimated_fits import estimated_fit
from matdb.lookup.tables import Source, load_table
from matdb.results.allowables import BasisValues
from matdb.results.fit import Fit
from matdb.tables.fields import STRENGTHS


class _ReadingKeywords(StoreKeywords, FileKeywords, total=False):
    """Where a tensile table is, and how to read it."""


class EstimateKeywords(MetadataKeywords, _ReadingKeywords, total=False):
    """Those, and the properties of the material."""


@with_keywords
def basis_values(
    data: Source,
    *,
    where: str | None = None,
    unit: str | None = None,
    **options: Unpack[LoadKeywords],
) -> BasisValues:
    """A- and B-basis values of the strengths in a tensile table.

    Args:
        data: The tensile tests: anything that `matdb.load` takes.
        where: Chooses rows, as in "orientation == L".
        unit: The unit of stress; by default, the table's.

    Returns:
        `BasisValues`, with a row for each strength.

    Example:
        >>> "b_basis [MPa]" in matdb.basis_values("smith-1966-tensile", unit="MPa").to_frame()
        True
    """
    data = load_table(data, where, **options)
    if not data.traits.holds_properties:
        raise DataError(
            f"{data.name} is a {data.kind} table",
            code="wrong-kind",
            advice=(
                "fit it first, with ",
                Command("fit"),
                ", and ask for the allowables of that fit",
            ),
        )
    unit, mask, values = tidy_unit(unit or data.unit), selected(data, where), data.meaning.values
    source, scale = settled_source(data, where, mask), stress_factor(data.unit, unit)
    found, notes = basis.basis_values(
        {n: values[n][mask] * scale for n in STRENGTHS[::-1] if n in values}
    )
    if data.excluded:
        left_out = data.exclusions()
        notes.append(
            Note(left_out.code, f"Left out: {name_rows(data.excluded)}, {left_out.reason}.")
        )
    return BasisValues(source, unit, found, notes, data.paths, where)


@with_keywords
def estimate(
    model: str,
    tensile: "Source | None" = None,
    *,
    material_class: str | None = None,
    unit: str | None = None,
    **options: Unpack[EstimateKeywords],
) -> Fit:
    """Strain-life constants estimated from tensile properties, labelled so and with no bounds.

    Give `ultimate`, `modulus` and `reduction_of_area`, or a tensile table, whose means are used
    for any that are not given.

    Args:
        model: The rule of the estimate, such as "universal-slopes".
        tensile: A tensile table: anything that `matdb.load` takes.
        material_class: "steel", "aluminium", "titanium", "cast-iron" or "nickel".
        unit: The unit of stress; by default, that of the ultimate strength.

    Returns:
        A `Fit` with no specimens.

    Example:
        >>> fit = matdb.estimate("universal-slopes", "smith-1966-tensile", modulus="10300 ksi")
        >>> "estimate" in [note.code for note in fit.warnings]
        True
    """
    properties: dict[str, Any] = dict(options)
    reading = {
        name: properties.pop(name) for name in options if name in _ReadingKeywords.__annotations__
    }
    data = None if tensile is None else load_table(tensile, **reading)
    return Fit(
        estimated_fit(model, data, properties, material_class), () if data is None else data.paths
    ).to(unit)
