"""The specimens of a table that a fit is given."""

from dataclasses import replace

from fitting.core.arrays import Array
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.core.specimens import NOT_SELECTED, LeftOut, Specimens
from fitting.core.wording import Setting
from fitting.preparation.normalise import normalised
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.cycle_checks import refuse_unsigned

_CHOSEN_BY_OUTCOME = Note(
    "selected-by-life",
    "The rows are chosen by their life or status. That biases the constants, and the stated "
    "confidence does not allow for it.",
    ("Choose by load instead, in ", Setting("where"), "."),
)


def prepare(
    data: SpecimenTable, where: str | None, unit: str | None, normalise: bool = False
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    """The specimens in the unit asked for, and those that `where` sets aside."""
    specimens, mask = data.specimens, selected(data, where)
    refuse_unsigned(data.table, data.meaning, mask)
    for name in data.metadata.never_pool:
        groups = conditions.groups(data, name, mask)
        if len(groups) > 1:
            raise FitError(
                f"{data.name} holds {len(groups)} values of {name}, which must not be pooled",
                code="not-poolable",
                advice=(
                    "use ",
                    Setting("by", name),
                    ", or ",
                    Setting("where", next(iter(groups.values()))),
                ),
            )
    if normalise:
        specimens = normalised(specimens, data.own_ultimates())
    if unit is not None:
        unit = tidy_unit(unit)
        specimens = specimens.in_unit(unit, stress_factor(data.unit, unit))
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
        aside = ", apart from any that are excluded" if data.excluded else ""
        raise DataError(
            (f"no row of {data.name} matches ", Setting("where", where), aside), code="no-rows"
        )
    return mask
