"""The specimens of a table that a fit is given."""

from dataclasses import replace

from fitting.core.arrays import Array
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.core.specimens import NOT_SELECTED, LeftOut, Specimens
from fitting.preparation.normalise import normalised
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.row_checks import UNSIGNED

_CHOSEN_BY_OUTCOME = Note(
    "selected-by-life",
    "--where chooses rows by their life or status. That biases the constants, and the stated "
    "confidence does not allow for it; choose by load instead.",
)


def prepare(
    data: SpecimenTable, where: str | None, unit: str | None, normalise: bool = False
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    """The specimens in the unit asked for, and those that `where` sets aside."""
    specimens, mask = data.specimens, selected(data, where)
    if data.meaning.unsigned is not None:
        data.table.refuse(data.meaning.unsigned & mask, UNSIGNED)
    for name in data.metadata.never_pool:
        groups = conditions.groups(data, name, mask)
        if len(groups) > 1:
            raise FitError(
                f"{data.name} holds {len(groups)} values of {name}, which must not be pooled: use "
                f"--by {name}, or --where '{next(iter(groups.values()))}'"
            )
    if normalise:
        specimens = normalised(specimens, data.own_ultimates())
    if unit is not None:
        specimens = specimens.in_unit(tidy_unit(unit), stress_factor(data.unit, unit))
    excluded = (data.exclusions(),) if data.excluded else ()
    if where is None or (mask := conditions.select(data, where)).all():
        return specimens, excluded
    if any(each.name in ("cycles", "reversals", "status") for each in conditions.parse(where)):
        source = replace(
            specimens.source, warnings=(*specimens.source.warnings, _CHOSEN_BY_OUTCOME)
        )
        specimens = replace(specimens, source=source)
    return specimens, (LeftOut(NOT_SELECTED, f"not selected by {where}", ~mask), *excluded)


def selected(data: SpecimenTable, where: str | None) -> Array:
    mask = data.included & (True if where is None else conditions.select(data, where))
    if not mask.any():
        aside = ", apart from any that are excluded" * bool(data.excluded)
        raise DataError(f"no row of {data.name} matches --where {where!r}{aside}")
    return mask
