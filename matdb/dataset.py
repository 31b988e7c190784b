"""A table of test results with its units and metadata."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.arrays import Array, distinct
from fitting.document import cells_of
from fitting.levels import LevelSummary, summarise_levels
from fitting.notes import SYNTHETIC, Note
from fitting.specimens import Source, Specimens
from matdb.fields import FIELDS, NUMERIC_FIELDS
from matdb.files import naming_errors
from matdb.interpret import Meaning, interpret
from matdb.metadata import Metadata
from matdb.reading.grid import texts
from matdb.table import Table
from matdb.units import STRESS, magnitude, split_quantity, stress_factor, tidy_unit

if TYPE_CHECKING:
    import pandas as pd

# Any other measure of the cycle follows from these, and is not carried into a fit.
_REDUNDANT = ("stress_min", "stress_range")
_LOADS = (
    "strain_amplitude",
    "plastic_strain_amplitude",
    "limit_stress",
    "stress_max",
    "stress_amplitude",
)
_NO_NOMINAL_ULTIMATE = Note(
    "no-ultimate",
    "The ultimate_strength column varies, so it caps nothing; give the nominal value with --ultimate.",
)


@dataclass(frozen=True)
class Original:
    """The file that a table was read from, and the options that it was read with."""

    path: Path | None
    content: bytes
    options: Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Test results, as `matdb.load` returns them. Values are kept as they were entered."""

    name: str
    _table: Table
    _metadata: Metadata = field(default_factory=Metadata)
    revision: int | None = None
    _original: Original | None = None

    def __len__(self) -> int:
        return len(self._table.rows)

    def __repr__(self) -> str:
        return f"<matdb.Dataset {self.name!r}: {self.kind}, {len(self)} rows>"

    @property
    def kind(self) -> str:
        """`stress-life`, `strain-life`, `relaxation`, `staircase`, `tensile` or `spectrum`."""
        return self._meaning.kind

    @property
    def metadata(self) -> dict[str, Any]:
        """Source, material, strengths and notes, where known."""
        return self._metadata.to_dict()

    @property
    def warnings(self) -> list[Note]:
        """What was assumed or looks doubtful, each with a `code` and a `message`."""
        return [
            *[SYNTHETIC] * self._metadata.synthetic,
            *self._meaning.assumptions,
            *self._meaning.warnings,
        ]

    @cached_property
    def unit(self) -> str:
        """The stress unit in which results come back."""
        stated = self._metadata.ultimate_strength or self._metadata.modulus or "1 MPa"
        unit = tidy_unit(self._table.stress_unit or split_quantity(stated, "modulus")[1])
        # A table of strains may have only a modulus to go by, whose unit is too large for stresses.
        return unit if self._table.stress_unit else {"GPa": "MPa", "Msi": "ksi"}.get(unit, unit)

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of the headers and the values, in order."""
        digest = hashlib.sha256()
        for column in self._table.columns.values():
            digest.update(json.dumps([column.name, column.unit, len(self)]).encode())
            if column.is_numeric:
                digest.update(
                    np.nan_to_num(column.values + 0.0, nan=np.inf).astype("<f8").tobytes()
                )
            else:
                digest.update(json.dumps(column.values.tolist()).encode())
        return digest.hexdigest()

    def to_frame(self) -> "pd.DataFrame":
        """A copy with clean headers, which `matdb.load` takes back."""
        import pandas as pd

        return pd.DataFrame({c.header: c.values.copy() for c in self._table.columns.values()})

    def summary(self, unit: str | None = None) -> dict[str, Any]:
        """What `matdb show --json` prints: metadata, columns, and life at each load level."""
        unit = tidy_unit(unit or self.unit)
        columns = self._table.columns.values()
        found = {
            "name": self.name,
            "kind": self.kind,
            "revision": self.revision,
            "rows": len(self),
            "content_hash": self.content_hash,
            "stress_unit": unit,
            "columns": [
                {
                    "name": column.name,
                    "unit": column.unit,
                    "read_from": column.read_from,
                    "assumed": column.assumed,
                }
                for column in columns
            ],
            "metadata": self.metadata,
            "warnings": [note.to_dict() for note in self.warnings],
            "levels": [_level_row(level, unit, self.kind) for level in self._levels(unit)],
        }
        if self.kind == "tensile":
            cells = {column.header: cells_of(column.values) for column in columns}
            found["specimens"] = [
                dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)
            ]
        return found

    @property
    def _path(self) -> Path | None:
        return None if self._original is None else self._original.path

    @cached_property
    def _meaning(self) -> Meaning:
        with naming_errors(self.name):
            return interpret(self._table, self.unit, self._metadata)

    @cached_property
    def _specimens(self) -> Specimens:
        meaning, metadata, table = self._meaning, self._metadata, self._table
        renamed = any(c.read_from != c.header for c in table.columns.values() if c.name in FIELDS)
        source = Source(
            self.name,
            self.content_hash,
            self.revision,
            metadata.details() | ({"read_as": table.reading()} if renamed else {}),
            metadata.synthetic,
            metadata.curve_points,
            tuple(meaning.assumptions),
            tuple(meaning.warnings),
        )
        labels = {
            column.header: column.values
            for column in self._table.columns.values()
            if column.name not in NUMERIC_FIELDS and column.name not in ("status", *meaning.values)
        }
        values = {
            name: v
            for name, v in meaning.values.items()
            if name not in _REDUNDANT or self.kind == "staircase"
        }
        material = metadata.properties(self.unit)
        if (
            "ultimate_strength" in values
            and "ultimate_strength" not in material
            and self.kind == "stress-life"
        ):
            if (
                len(own := distinct(values["ultimate_strength"][values["ultimate_strength"] > 0]))
                == 1
            ):
                material["ultimate_strength"] = float(own[0])
            else:
                source = replace(source, warnings=(*source.warnings, _NO_NOMINAL_ULTIMATE))
        if "modulus" not in material and np.isfinite(values.get("modulus", np.nan)).any():
            material["modulus"] = float(np.nanmean(values["modulus"]))
        if (
            "modulus" in material
            and {"stress_amplitude", "plastic_strain_amplitude"} <= values.keys()
        ):
            summed = (
                values["stress_amplitude"] / material["modulus"]
                + values["plastic_strain_amplitude"]
            )
            given = values.get("strain_amplitude", summed)
            values["strain_amplitude"] = np.where(np.isnan(given), summed, given)
        return Specimens(
            self.kind, self._table.rows, meaning.status, values, labels, self.unit, material, source
        )

    def _own_ultimates(self) -> Array | None:
        """Each specimen's ultimate strength, from its own column or else from its lot."""
        for column, lots in (self._metadata.lot_ultimates or {}).items():
            if "ultimate_strength" not in self._table:
                known = {lot: magnitude(text, STRESS, lot, self.unit) for lot, text in lots.items()}
                return np.array(
                    [known.get(lot, np.nan) for lot in texts(self._specimens.label(column))]
                )
        return self._meaning.values.get("ultimate_strength")

    def _levels(self, unit: str) -> list[LevelSummary]:
        values, table = self._meaning.values, self._table
        life = values.get("cycles", values.get("blocks"))
        loads = [name for name in _LOADS if name in values]
        if life is None or not loads or self.kind == "relaxation":
            return []
        load = next((name for name in loads if name in table or "strain" in name), loads[-1])
        keys = {
            name: table.columns[name].values for name in self._metadata.never_pool if name in table
        }
        # In a strain-controlled test the stress ratio is an outcome, and differs every time.
        if "stress_ratio" in values and (self.kind != "strain-life" or "stress_ratio" in table):
            keys["stress_ratio"] = values["stress_ratio"]
        keys[load] = values[load] * (
            stress_factor(self.unit, unit) if NUMERIC_FIELDS[load] is STRESS else 1
        )
        known = ~np.isnan(life)
        return summarise_levels(
            {n: v[known] for n, v in keys.items()}, life[known], self._specimens.failed[known]
        )


def _level_row(summary: LevelSummary, unit: str, kind: str) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in summary.level.items():
        if isinstance(value, float) and not np.isfinite(value):
            row[name] = None
        else:
            row[name] = (
                {"value": value, "unit": unit} if NUMERIC_FIELDS.get(name) is STRESS else value
            )
    life = "blocks" if kind == "spectrum" else "cycles"
    return row | {
        name.replace("cycles", life): v for name, v in asdict(summary).items() if name != "level"
    }
