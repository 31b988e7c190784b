"""Checks the strains of a table, and turns ranges into amplitudes."""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.wording import Setting
from matdb.tables.fields import LARGEST_STRAIN
from matdb.tables.table import Table

_SMALLEST_TEST_STRAIN = 0.0004
# An amplitude and half its range may differ by this share, and by the last digit of a small strain.
_ROUNDING_SHARE, _LAST_DIGIT = 0.03, 1e-5


def complete_strains(table: Table, values: dict[str, Array], largest: float) -> None:
    for name in ("strain_amplitude", "plastic_strain_amplitude"):
        _complete_amplitude(table, values, name, largest)
    column = table.columns.get("strain_amplitude") or table.columns.get("strain_range")
    if column is None:
        return
    total = values["strain_amplitude"]
    if column.unit == "%" and not (total >= _SMALLEST_TEST_STRAIN).any():
        raise DataError(
            f"every strain is under {_SMALLEST_TEST_STRAIN:.2%}, as when cells formatted as "
            "percentages hold fractions",
            code="impossible-value",
            advice=("give ", Setting("columns", {column.read_from: f"{column.name} [mm/mm]"})),
        )
    table.refuse(total <= 0, "strain_amplitude must be above zero", code="impossible-value")
    table.refuse(
        values.get("plastic_strain_amplitude", 0.0) > total,
        "plastic_strain_amplitude exceeds the total",
        code="inconsistent-values",
        advice="check their units",
    )


def _complete_amplitude(table: Table, values: dict[str, Array], name: str, largest: float) -> None:
    doubled = name.replace("amplitude", "range")
    if doubled in values:
        halved = values.pop(doubled) / 2
        amplitude = values.get(name, halved)
        table.refuse(
            np.abs(amplitude - halved) > _ROUNDING_SHARE * np.abs(halved) + _LAST_DIGIT,
            f"{doubled} is not twice {name}",
            code="inconsistent-values",
        )
        values[name] = np.where(np.isnan(amplitude), halved, amplitude)
    if name in values:
        column = table.columns[name if name in table else doubled]
        in_percent = Setting("columns", {column.read_from: f"{column.name} [%]"})
        table.refuse(
            values[name] >= largest,
            f"a {name} of {LARGEST_STRAIN:.0%} or more is not a fatigue test",
            code="impossible-value",
            advice=("if the values are percentages, give ", in_percent),
        )
