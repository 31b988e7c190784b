"""From tensile tests: basis values, and estimated constants."""

from typing import Any, Unpack

import numpy as np

from fitting.core.arrays import Array
from fitting.core.covers import NEW_LOT, TESTED_LOTS
from fitting.core.errors import DataError, UsageError
from fitting.core.labels import texts_of
from fitting.core.lot_columns import ignored_lots, lots_ignored
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import Specimens
from fitting.core.wording import Command, Setting
from fitting.inference import basis
from matdb.common.keywords import with_keywords
from matdb.common.table_keywords import FileKeywords, LoadKeywords, MetadataKeywords, StoreKeywords
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets.selection import selected, settled_source
from matdb.datasets.where import other_than
from matdb.lookup.estimated_fits import estimated_fit
from matdb.lookup.tables import Source, load_table
from matdb.reading.vocabulary import is_missing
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
    lot: str | None = None,
    bounds_for: str | None = None,
    **options: Unpack[LoadKeywords],
) -> BasisValues:
    """A- and B-basis values of the strengths in a tensile table.

    Args:
        data: The tensile tests: anything that `matdb.load` takes.
        where: Chooses rows, as in "orientation == L".
        unit: The unit of stress; by default, the table's.
        lot: The column of lots. If the k-sample Anderson-Darling test finds that they differ, the
            values cover a new lot, by the ANOVA method. If not, the lots are pooled.
        bounds_for: "new-lot" never pools the lots, and "tested-lots" always does.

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
    strengths = {n: values[n][mask] * scale for n in STRENGTHS[::-1] if n in values}
    bounds_for = _checked_bounds_for(bounds_for, lot)
    tested = data.specimens.take(mask)
    has_strength = np.asarray(np.isfinite([*strengths.values()]).any(axis=0))
    lots = None if lot is None else _lots(tested, lot, has_strength, where)
    found, notes = basis.basis_values(strengths, lots, bounds_for)
    if bounds_for != TESTED_LOTS:
        ignored = ignored_lots(tested.take(has_strength), lot)
        notes = [
            *(_lots_ignored(name, cells, lot, where) for name, cells in ignored.items()),
            *notes,
        ]
    if data.excluded:
        left_out = data.exclusions()
        notes.append(
            Note(left_out.code, f"Left out: {name_rows(data.excluded)}, {left_out.reason}.")
        )
    chosen = {"lot": lot, "bounds_for": bounds_for}
    settings = [Setting(name, value) for name, value in chosen.items() if value is not None]
    return BasisValues(source, unit, found, notes, data.paths, where, settings)


def _checked_bounds_for(bounds_for: str | None, lot: str | None) -> str | None:
    if bounds_for not in (None, NEW_LOT, TESTED_LOTS):
        raise UsageError(
            (Setting("bounds_for"), f" must be {NEW_LOT} or {TESTED_LOTS}, not {bounds_for!r}"),
            code="unknown-choice",
        )
    if bounds_for == NEW_LOT and lot is None:
        raise UsageError(
            "basis values for a new lot need to know the lot of each specimen",
            code="missing-option",
            advice=("name the column with ", Setting("lot")),
        )
    return bounds_for


def _lots(tested: Specimens, column: str, has_strength: Array, where: str | None) -> Array:
    """A specimen of an unknown lot belongs neither with the others nor apart from them."""
    cells = texts_of(tested.label(column))
    blank = has_strength & _is_blank(cells)
    if blank.any():
        raise DataError(
            f"{column} names no lot in {name_rows(tested.rows[blank])}",
            code="bad-value",
            advice=(
                "fill it in, or leave those specimens out with ",
                _without(column, cells[blank], where),
            ),
        )
    return cells


def _without(column: str, cells: Array, where: str | None) -> Setting:
    others = [other_than(column, cell) for cell in dict.fromkeys(cells.tolist())]
    return Setting("where", " and ".join([where, *others] if where else others))


def _is_blank(cells: Array) -> Array:
    return np.array([is_missing(cell) for cell in cells.tolist()])


def _lots_ignored(column: str, cells: Array, lot: str | None, where: str | None) -> Note:
    note, blank = lots_ignored(column, cells, lot), _is_blank(cells)
    if not blank.any():
        return note
    first = " Fill in its blanks first, or leave them out with "
    return Note(
        note.code, note.stated, (note.advised, first, _without(column, cells[blank], where), ".")
    )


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
