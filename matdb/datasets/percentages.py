"""Whether a bare number, compared with a column of percentages, is a fraction or a percentage."""

from typing import NamedTuple

import numpy as np

from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.common.units import FRACTION, STRAIN, factor
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.fields import NUMERIC_FIELDS
from matdb.tables.table import Column

IN_UNIT, DOUBTFUL = "read-as-percent", "assumed-fraction"
# A limit may lie this many times beyond the values that it is compared with.
_BEYOND = 3


class BareNumber(NamedTuple):
    """A number that may be in `unit`, of which a whole is `per_whole`."""

    number: float
    unit: str
    per_whole: float
    is_certain: bool

    @property
    def in_unit(self) -> str:
        return f"{self.number:.12g} {self.unit}"

    def note(self, compared: str) -> Note:
        as_fraction = f"{self.number * self.per_whole:.12g} {self.unit}"
        if self.is_certain:
            return Note(IN_UNIT, f"{compared} {self.number:g} is read as {self.in_unit}.")
        return Note(
            DOUBTFUL,
            f"{compared} {self.number:g} is taken as {as_fraction}, but could mean {self.in_unit}.",
            (
                "Write the unit: ",
                Setting("where", f"{compared} {as_fraction}"),
                " or ",
                Setting("where", f"{compared} {self.in_unit}"),
                ".",
            ),
        )


def bare_number(data: SpecimenTable, column: Column, text: str) -> BareNumber | None:
    """None if `text` has a unit, or is plainly a fraction. `column` holds fractions."""
    dimension = NUMERIC_FIELDS.get(column.name)
    if dimension is None or dimension not in (STRAIN, FRACTION) or column.unit:
        return None
    try:
        number = float(text)
    except ValueError:
        return None
    # A field that follows from others is thought of in their unit.
    kin = [c for c in data.table.columns.values() if NUMERIC_FIELDS.get(c.name) is dimension]
    entered = data.table.columns.get(column.name) or next(iter(kin), column)
    scale, sizes = factor(entered.unit, dimension), np.abs(column.values)
    sizes, size = sizes[sizes > 0], abs(number)
    if scale == 1 or not sizes.size or not 0 < size < np.inf:
        return None
    low, high = sizes.min(), sizes.max()
    for slack in (1 + 1e-9, _BEYOND):
        as_fraction, in_unit = size <= high * slack, size * scale >= low / slack
        if as_fraction or in_unit:
            break
    if as_fraction and not in_unit:
        return None
    return BareNumber(number, entered.unit, 1 / scale, bool(in_unit and not as_fraction))
