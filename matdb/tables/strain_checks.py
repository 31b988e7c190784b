"""Checks the strains of a table, and turns ranges into amplitudes."""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import TOTAL_STRAINS
from fitting.core.wording import Setting, Wording
from matdb.common.units import STRAIN, factor
from matdb.tables.fields import LARGEST_STRAIN
from matdb.tables.table import Column, Table

_SMALLEST_TEST_STRAIN = 0.0004
# An amplitude and half its range may differ by this share, and by the last digit of a small strain.
_ROUNDING_SHARE, _LAST_DIGIT = 0.03, 1e-5
# Each with the least median strain at which it is likelier than a slip in one cell.
_SMALLER_UNITS = {
    "%": ("percentages", _SMALLEST_TEST_STRAIN),
    "‰": ("per mille (mm/m)", 0.001),
    "microstrain": ("in microstrain", _SMALLEST_TEST_STRAIN),
}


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
        too_large = values[name] >= largest
        if too_large.any():
            table.refuse(
                too_large,
                f"a {name} of {LARGEST_STRAIN:.0%} or more is not a fatigue test",
                code="impossible-value",
                advice=_likely_unit(column, values[name]),
            )


def _likely_unit(column: Column, amplitudes: Array) -> Wording:
    """The first smaller unit in which the column as a whole is that of a fatigue test."""
    entered = amplitudes / factor(column.unit, STRAIN)
    for unit, (words, least_median) in _SMALLER_UNITS.items():
        strains = entered * factor(unit, STRAIN)
        usual = column.name not in TOTAL_STRAINS or np.nanmedian(strains) >= least_median
        if np.nanmax(strains) < LARGEST_STRAIN and usual:
            stated = Setting("columns", {column.read_from: f"{column.name} [{unit}]"})
            return (f"if the values are {words}, give ", stated)
    return "correct the value, or the unit in the header"
