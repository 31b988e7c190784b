"""Columns as they were entered, each with its unit."""

from collections.abc import Mapping
from dataclasses import dataclass

from fitting.arrays import Array
from fitting.cycle import STRESSES
from fitting.errors import DataError
from fitting.notes import name_rows
from matdb.fields import LOAD, NUMERIC_FIELDS, STRAINS
from matdb.units import STRESS, factor, stress_factor


@dataclass(frozen=True, eq=False)
class Column:
    """Floats with NaN for blanks, or strings."""

    name: str
    unit: str
    values: Array

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the row numbers that the user's editor shows."""

    columns: Mapping[str, Column]
    rows: Array

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @property
    def stress_unit(self) -> str | None:
        """The first one met, preferring the loads to the strengths."""
        stresses = [c for c in self.columns.values() if NUMERIC_FIELDS.get(c.name) is STRESS]
        stresses.sort(key=lambda column: "stress" not in column.name)
        if self.has_bare_load:
            return self.columns[LOAD].unit or None
        return stresses[0].unit if stresses else None

    @property
    def has_bare_load(self) -> bool:
        return LOAD in self and not any(name in self for name in (*STRESSES, *STRAINS))

    def numbers(self, name: str, stress_unit: str) -> Array:
        """A field in plain floats: stresses in `stress_unit`, strains as fractions."""
        column, dimension = self.columns[name], NUMERIC_FIELDS[name]
        if dimension is STRESS:
            return column.values * stress_factor(column.unit, stress_unit)
        return column.values * factor(column.unit, dimension)

    def refuse(self, mask: Array, problem: str) -> None:
        if mask.any():
            raise DataError(f"{name_rows(self.rows[mask])}: {problem}")
