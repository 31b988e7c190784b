"""A table of test results with its units and metadata."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fitting.core.arrays import Array, distinct
from fitting.core.caching import cached_property
from fitting.core.frequency_units import frequency_unit
from fitting.core.notes import SYNTHETIC, Note, name_rows
from fitting.core.specimens import EXCLUDED, Input, LeftOut, Source, Specimens
from matdb.common.files import naming_errors
from matdb.common.units import (
    FREQUENCY,
    STRESS,
    magnitude,
    split_quantity,
    stress_factor,
    tidy_unit,
)
from matdb.datasets.batch import Batch, hash_of
from matdb.datasets.join import join
from matdb.reading.grid import texts
from matdb.tables.fields import FIELDS, NUMERIC_FIELDS
from matdb.tables.metadata import Metadata
from matdb.tables.row_checks import Meaning
from matdb.tables.table import Table, unused_name

if TYPE_CHECKING:
    import pandas as pd

# Any other measure of the cycle follows from these, and is not carried into a fit.
_REDUNDANT = ("stress_min", "stress_range")
_NO_NOMINAL_ULTIMATE = Note(
    "no-ultimate",
    "The ultimate_strength column varies, so it caps nothing; give the nominal value with --ultimate.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Test results, as `matdb.load` returns them. Values are kept as they were entered."""

    name: str
    _batches: tuple[Batch, ...]
    _metadata: Metadata = field(default_factory=Metadata)
    revision: int | None = None
    # The reason for each excluded row, by its number.
    _excluded: Mapping[int, str] = field(default_factory=dict)
    # The stored or bundled revision that this was loaded from.
    _origin: Input | None = None
    # For a pool: the sets in it, and the conditions in which they may differ.
    _members: tuple["Dataset", ...] = ()
    _pool_different: tuple[str, ...] = ()
    _notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return sum(len(batch.table.rows) for batch in self._batches)

    def __repr__(self) -> str:
        return f"<matdb.Dataset {self.name!r}: {self.kind}, {len(self)} rows>"

    @property
    def kind(self) -> str:
        """`stress-life`, `strain-life`, `relaxation`, `staircase`, `frequency`, `tensile` or `spectrum`."""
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
            *self._notes,
        ]

    @cached_property
    def unit(self) -> str:
        """The stress unit in which results come back."""
        stated = self._metadata.ultimate_strength or self._metadata.modulus or "1 MPa"
        own = next(filter(None, (batch.table.stress_unit for batch in self._batches)), None)
        unit = tidy_unit(own or split_quantity(stated, "modulus")[1])
        # A table of strains may have only a modulus to go by, whose unit is too large for stresses.
        return unit if own else {"GPa": "MPa", "Msi": "ksi"}.get(unit, unit)

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of the headers and the values, in order, and of which rows are excluded."""
        return hash_of(self._batches, self._excluded)

    def to_frame(self) -> "pd.DataFrame":
        """A copy with clean headers, which `matdb.load` takes back.

        Excluded rows are in it, with their reasons in a column `excluded`: drop them before a fit.
        """
        import pandas as pd

        columns = {c.header: c.values.copy() for c in self._table.columns.values()}
        if self._excluded:
            reasons = [self._excluded.get(row, "") for row in self._table.rows.tolist()]
            columns[unused_name("excluded", [self._table])] = np.array(reasons, object)
        return pd.DataFrame(columns)

    def summary(self, unit: str | None = None) -> dict[str, Any]:
        """What `matdb show --json` prints: metadata, columns, and life at each load level."""
        from matdb.datasets.summary import summary_of

        return summary_of(self, unit)

    @property
    def _paths(self) -> list[Path]:
        """The files that were read, which no output may replace."""
        return [
            each.original.path for each in self._batches if each.original and each.original.path
        ]

    @cached_property
    def _joined(self) -> tuple[Table, Meaning]:
        with naming_errors(self.name):
            return join(self._batches, self.unit, self._metadata)

    @property
    def _table(self) -> Table:
        return self._joined[0]

    @property
    def _meaning(self) -> Meaning:
        return self._joined[1]

    def _checked(self) -> "Dataset":
        """Itself, once its rows are known to make sense."""
        self._joined  # noqa: B018
        return self

    @property
    def _runout_at(self) -> float | None:
        """The stopping limit, if all the batches have the same."""
        limits = {batch.runout_at or self._metadata.runout_at for batch in self._batches}
        return limits.pop() if len(limits) == 1 else None

    @cached_property
    def _included(self) -> Array:
        return ~np.isin(self._table.rows, list(self._excluded))

    def _exclusions(self) -> LeftOut:
        rows: dict[str, list[int]] = {}
        for row, reason in sorted(self._excluded.items()):
            rows.setdefault(reason, []).append(row)
        reasons = [
            why if len(rows) == 1 else f"{why} ({name_rows(each)})" for why, each in rows.items()
        ]
        return LeftOut(EXCLUDED, f"excluded: {'; '.join(reasons)}", ~self._included)

    @property
    def _inputs(self) -> tuple[Input, ...]:
        if self._members:
            return tuple(each for member in self._members for each in member._inputs)
        return (self._origin or Input(self.name, None, self.content_hash, {}),)

    @cached_property
    def _source(self) -> Source:
        metadata, table = self._metadata, self._table
        renamed = any(c.read_from != c.header for c in table.columns.values() if c.name in FIELDS)
        return Source(
            self.name,
            self.content_hash,
            self.revision,
            metadata.details()
            | ({"read_as": table.reading()} if renamed and len(self._batches) == 1 else {}),
            metadata.synthetic,
            metadata.curve_points,
            tuple(self._meaning.assumptions),
            (*self._meaning.warnings, *self._notes),
            self._inputs,
            self._pool_different,
        )

    @cached_property
    def _specimens(self) -> Specimens:
        meaning, source = self._meaning, self._source
        labels = {
            column.header: column.values
            for column in self._table.columns.values()
            if column.name not in NUMERIC_FIELDS and column.name not in ("status", *meaning.values)
        }
        if all(frequency_unit(header) is None for header in labels):
            labels |= self._stated_frequencies()
        values = {
            name: v
            for name, v in meaning.values.items()
            if name not in _REDUNDANT or self.kind == "staircase"
        }
        material = self._measured_properties() | self._metadata.properties(self.unit)
        if self.kind == "stress-life" and "ultimate_strength" in values.keys() - material.keys():
            source = replace(source, warnings=(*source.warnings, _NO_NOMINAL_ULTIMATE))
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

    def _stated_frequencies(self) -> dict[str, Array]:
        """For pooled sets that differ in it. It is no column of the table, and so not in the hash."""
        stated = [member._metadata.frequency for member in self._members]
        each = [magnitude(text, FREQUENCY, "frequency") if text else np.nan for text in stated]
        if self._metadata.frequency or not any(stated):
            return {}
        return {"frequency [Hz]": np.repeat(each, [len(member) for member in self._members])}

    def _measured_properties(self) -> dict[str, float]:
        """What the table's own columns say of the material."""
        values, found = {n: v[self._included] for n, v in self._meaning.values.items()}, {}
        ultimates = values.get("ultimate_strength", np.zeros(0))
        if self.kind == "stress-life" and len(own := distinct(ultimates[ultimates > 0])) == 1:
            found["ultimate_strength"] = float(own[0])
        if np.isfinite(values.get("modulus", np.nan)).any():
            found["modulus"] = float(np.nanmean(values["modulus"]))
        return found

    def _own_ultimates(self) -> Array | None:
        """Each specimen's ultimate strength, from its own column or else from its lot."""
        if self._members:
            return np.concatenate(
                [
                    m._ultimates_or_nominal() * stress_factor(m.unit, self.unit)
                    for m in self._members
                ]
            )
        for column, lots in (self._metadata.lot_ultimates or {}).items():
            if "ultimate_strength" not in self._table:
                known = {lot: magnitude(text, STRESS, lot, self.unit) for lot, text in lots.items()}
                return np.array(
                    [known.get(lot, np.nan) for lot in texts(self._specimens.label(column))]
                )
        return self._meaning.values.get("ultimate_strength")

    def _ultimates_or_nominal(self) -> Array:
        own = self._own_ultimates()
        return (
            np.full(len(self), self._specimens.material.get("ultimate_strength", np.nan))
            if own is None
            else own
        )
