"""Columns as they were entered, each with its unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import STRESS_COLUMNS
from fitting.core.frequency_units import frequency_unit
from fitting.core.notes import Note, name_rows
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Wording
from matdb.common.units import STRESS, factor, stress_factor
from matdb.tables.fields import FIELDS, LOAD, LOAD_FIELDS, NUMERIC_FIELDS, STRAINS

# How much of a header row a message repeats.
MOST_SHOWN_HEADERS, LONGEST_SHOWN_HEADER = 40, 60
# The column that names each specimen's cell, where a row of the file held several.
CELL = "cell"
_MOST_SHOWN_CELLS = 12
_OWN_LOADS = frozenset((*STRESS_COLUMNS, *STRAINS, "cycle_number", "blocks"))


class Fault(NamedTuple):
    """What is wrong with the rows of a mask."""

    rows: Array
    error: DataError


def fault_in(error: DataError) -> Array | None:
    """The mask of the rows that `Table.refuse` raised this for."""
    rows: Array | None = vars(error).get("_rows")
    return rows


@dataclass(frozen=True, eq=False)
class Column:
    """Floats with NaN for blanks, or strings. `assumed` marks a field that the header did not prove."""

    name: str
    unit: str
    values: Array
    read_from: str = ""
    assumed: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @property
    def varies(self) -> bool:
        return self.is_numeric and len(np.unique(self.values[~np.isnan(self.values)])) > 1

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the row numbers that the user's editor shows."""

    columns: Mapping[str, Column]
    rows: Array
    notes: tuple[Note, ...] = ()
    described_as: str = ""
    # Only in a table that is read for a condition to choose from, which is never stored.
    faults: tuple[Fault, ...] = ()

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @property
    def sound(self) -> Array:
        """The rows that are not at fault."""
        masks = [np.zeros(len(self.rows), bool), *(each.rows for each in self.faults)]
        return np.asarray(~np.any(masks, axis=0))

    def sound_part(self) -> "Table":
        return self.take(self.sound)

    def take(self, chosen: Array) -> "Table":
        columns = {name: replace(c, values=c.values[chosen]) for name, c in self.columns.items()}
        faults = [Fault(rows[chosen], error) for rows, error in self.faults if rows[chosen].any()]
        return replace(self, columns=columns, rows=self.rows[chosen], faults=tuple(faults))

    def named(self, mask: Array) -> str:
        """These rows, and their cells if the file has no such rows."""
        rows = name_rows(self.rows[mask])
        if CELL not in self or not any(note.code == "reshaped" for note in self.notes):
            return rows
        cells = list(dict.fromkeys(map(str, self.columns[CELL].values[mask])))
        more = " and more" if len(cells) > _MOST_SHOWN_CELLS else ""
        return f"{rows} (at {', '.join(cells[:_MOST_SHOWN_CELLS])}{more})"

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

    @property
    def other_loads(self) -> dict[str, Column]:
        """The columns of a force, torque or the like, by the `stress_*` field that each stands in.

        They are only labels beside a stress or a strain, or where only the frequency varies.
        """
        found = {LOAD_FIELDS[n][1]: c for n, c in self.columns.items() if n in LOAD_FIELDS}
        if not found or not _OWN_LOADS.isdisjoint(self.columns):
            return {}
        by_frequency = not any(each.varies for each in found.values()) and any(
            frequency_unit(each.header) is not None and each.varies
            for each in self.columns.values()
        )
        return {} if by_frequency else found

    def numbers(self, name: str, stress_unit: str) -> Array:
        """A field in plain floats: stresses in `stress_unit`, strains as fractions."""
        column, dimension = self.columns[name], NUMERIC_FIELDS[name]
        if dimension is STRESS:
            return column.values * stress_factor(column.unit, stress_unit)
        return column.values * factor(column.unit, dimension)

    def reading(self) -> str:
        """How each column was taken, in one line."""
        columns = self.columns.values()
        placed = {*FIELDS, *(each.name for each in self.other_loads.values())}
        fields = [_as_read(column) for column in columns if column.name in placed]
        marks = self.columns["status"].read_from.split(" and ") if "status" in self else []
        others = [
            repr(column.name)
            for column in columns
            if column.name not in placed and column.read_from not in marks
        ]
        kept = f"also kept: {', '.join(others)}" if others else ""
        return "; ".join(filter(None, [self.described_as, ", ".join(fields), kept]))

    def refuse(self, mask: Array, problem: Wording, *, code: str, advice: Wording = "") -> None:
        """An error that names these rows, if there are any."""
        if mask.any():
            error = DataError((f"{self.named(mask)}: ", problem), code=code, advice=advice)
            vars(error)["_rows"] = mask
            raise error


def _as_read(column: Column) -> str:
    renamed = column.read_from != column.header
    text = f"{column.read_from!r} as {column.header}" if renamed else column.header
    return f"{text} (assumed)" if column.assumed else text


def unused_name(name: str, tables: Sequence[Table]) -> str:
    """For a column that is added, so that it hides none of the user's own."""
    return unused_name(f"{name}_", tables) if any(name in each for each in tables) else name
