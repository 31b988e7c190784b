"""A table of test results with its units and metadata."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fitting.core.arrays import Array, distinct
from fitting.core.caching import cached_property
from fitting.core.frequency_units import frequency_unit
from fitting.core.kinds import Kind
from fitting.core.notes import SYNTHETIC, Note, name_rows
from fitting.core.specimens import EXCLUDED, Input, LeftOut, Source, Specimens
from fitting.core.wording import Setting
from matdb.common.files import naming_errors
from matdb.common.units import (
    FREQUENCY,
    RELATIVE,
    STRESS,
    load_dimension,
    magnitude,
    split_quantity,
    stress_factor,
    tidy_unit,
)
from matdb.datasets.batch import Batch, hash_of
from matdb.datasets.join import Joined, join
from matdb.reading.grid import texts
from matdb.tables.fields import FIELDS, NUMERIC_FIELDS
from matdb.tables.loads import as_stresses
from matdb.tables.meaning import Meaning
from matdb.tables.metadata import Metadata
from matdb.tables.table import Table, unused_name

if TYPE_CHECKING:
    import pandas as pd

# Any other measure of the cycle follows from these, and is not carried into a fit.
_REDUNDANT = ("stress_min", "stress_range")
NO_NOMINAL_ULTIMATE = Note(
    "no-ultimate",
    "The ultimate_strength column varies, so it caps nothing.",
    ("Give the nominal value with ", Setting("ultimate"), "."),
)


@dataclass(frozen=True, eq=False, repr=False)
class SpecimenTable:
    """The inside of a `Dataset`. Values are kept as they were entered."""

    name: str
    batches: tuple[Batch, ...]
    metadata: Metadata = field(default_factory=Metadata)
    revision: int | None = None
    # The reason for each excluded row, by its number.
    excluded: Mapping[int, str] = field(default_factory=dict)
    # The stored or bundled revision that this was loaded from.
    origin: Input | None = None
    # For a pool: the sets in it, and the conditions in which they may differ.
    members: tuple["SpecimenTable", ...] = ()
    pool_different: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return sum(len(batch.table.rows) for batch in self.batches)

    @property
    def kind(self) -> str:
        """The name of its kind, as it is stored."""
        return self.traits.name

    @property
    def traits(self) -> Kind:
        """What its kind of table is like."""
        return self.meaning.kind

    @property
    def warnings(self) -> list[Note]:
        return [
            *([SYNTHETIC] if self.metadata.synthetic else []),
            *self.meaning.assumptions,
            *self.meaning.warnings,
            *self.notes,
        ]

    @cached_property
    def unit(self) -> str:
        """The unit of stress, or of the table's other load, in which results come back."""
        if other := next(iter(self.batches[0].table.other_loads.values()), None):
            return "" if load_dimension(other.unit) is RELATIVE else tidy_unit(other.unit)
        stated = self.metadata.ultimate_strength or self.metadata.modulus or "1 MPa"
        own = next(filter(None, (batch.table.stress_unit for batch in self.batches)), None)
        unit = tidy_unit(own or split_quantity(stated, "modulus")[1])
        # A table of strains may have only a modulus to go by, whose unit is too large for stresses.
        return unit if own else {"GPa": "MPa", "Msi": "ksi"}.get(unit, unit)

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of the headers and the values, in order, and of which rows are excluded."""
        return hash_of(self.batches, self.excluded)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = {c.header: c.values.copy() for c in self.table.columns.values()}
        if self.excluded:
            reasons = [self.excluded.get(row, "") for row in self.table.rows.tolist()]
            columns[unused_name("excluded", [self.table])] = np.array(reasons, object)
        return pd.DataFrame(columns)

    @property
    def paths(self) -> list[Path]:
        """The files that were read, which no output may replace."""
        return [each.original.path for each in self.batches if each.original and each.original.path]

    @cached_property
    def _joined(self) -> Joined:
        with naming_errors(self.name):
            return join(self.batches, self.unit, self.metadata)

    @property
    def table(self) -> Table:
        return self._joined.table

    @property
    def meaning(self) -> Meaning:
        return self._joined.meaning

    def checked(self) -> "SpecimenTable":
        """Itself, once its rows are known to make sense."""
        self._joined  # noqa: B018
        return self

    @property
    def runout_at(self) -> float | None:
        """The stopping limit, if all the batches have the same."""
        limits = {batch.runout_at or self.metadata.runout_at for batch in self.batches}
        return limits.pop() if len(limits) == 1 else None

    @cached_property
    def included(self) -> Array:
        return ~np.isin(self.table.rows, list(self.excluded))

    def exclusions(self) -> LeftOut:
        rows: dict[str, list[int]] = {}
        for row, reason in sorted(self.excluded.items()):
            rows.setdefault(reason, []).append(row)
        reasons = [
            why if len(rows) == 1 else f"{why} ({name_rows(each)})" for why, each in rows.items()
        ]
        return LeftOut(EXCLUDED, f"excluded: {'; '.join(reasons)}", ~self.included)

    @property
    def inputs(self) -> tuple[Input, ...]:
        if self.members:
            return tuple(each for member in self.members for each in member.inputs)
        return (self.origin or Input(self.name, None, self.content_hash, {}),)

    @cached_property
    def source(self) -> Source:
        metadata, table = self.metadata, self.table
        load, placed = self.meaning.load, {*FIELDS, *(c.name for c in table.other_loads.values())}
        renamed = any(c.read_from != c.header for c in table.columns.values() if c.name in placed)
        return Source(
            self.name,
            self.content_hash,
            self.revision,
            metadata.details()
            | ({} if load.is_stress else {"load": load.name})
            | ({"read_as": table.reading()} if renamed and len(self.batches) == 1 else {}),
            metadata.synthetic,
            metadata.curve_points,
            tuple(self.meaning.assumptions),
            (*self.meaning.warnings, *self.notes),
            self.inputs,
            self.pool_different,
        )

    @cached_property
    def specimens(self) -> Specimens:
        meaning, source = self.meaning, self.source
        labels = {
            column.header: column.values
            for column in as_stresses(self.table).columns.values()
            if column.name not in NUMERIC_FIELDS and column.name not in ("status", *meaning.values)
        }
        if all(frequency_unit(header) is None for header in labels):
            labels |= self._stated_frequencies()
        values = {
            name: v
            for name, v in meaning.values.items()
            if name not in _REDUNDANT or self.traits.steps_load
        }
        material = {}
        if meaning.load.is_stress:
            material = self.measured_properties() | self.metadata.properties(self.unit)
        elif self.metadata.ultimate_strength:
            statement = (
                f"The ultimate strength is no limit on {meaning.load.name}, so it caps nothing."
            )
            source = replace(source, warnings=(*source.warnings, Note("no-ultimate", statement)))
        if (
            self.traits.limited_by_ultimate
            and "ultimate_strength" in values.keys() - material.keys()
        ):
            source = replace(source, warnings=(*source.warnings, NO_NOMINAL_ULTIMATE))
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
            self.kind, self.table.rows, meaning.status, values, labels, self.unit, material, source
        )

    def _stated_frequencies(self) -> dict[str, Array]:
        """For pooled sets that differ in it. It is no column of the table, and so not in the hash."""
        stated = [member.metadata.frequency for member in self.members]
        each = [magnitude(text, FREQUENCY, "frequency") if text else np.nan for text in stated]
        if self.metadata.frequency or not any(stated):
            return {}
        return {"frequency [Hz]": np.repeat(each, [len(member) for member in self.members])}

    def measured_properties(self) -> dict[str, float]:
        """What the table's own columns say of the material."""
        values, found = {n: v[self.included] for n, v in self.meaning.values.items()}, {}
        ultimates = values.get("ultimate_strength", np.zeros(0))
        if self.traits.limited_by_ultimate and len(own := distinct(ultimates[ultimates > 0])) == 1:
            found["ultimate_strength"] = float(own[0])
        if np.isfinite(values.get("modulus", np.nan)).any():
            found["modulus"] = float(np.nanmean(values["modulus"]))
        return found

    def own_ultimates(self) -> Array | None:
        """Each specimen's ultimate strength, from its own column or else from its lot."""
        if not self.meaning.load.is_stress:
            return None
        if self.members:
            return np.concatenate(
                [m.ultimates_or_nominal() * stress_factor(m.unit, self.unit) for m in self.members]
            )
        for column, lots in (self.metadata.lot_ultimates or {}).items():
            if "ultimate_strength" not in self.table:
                known = {
                    lot: magnitude(text, STRESS, (lot,), self.unit) for lot, text in lots.items()
                }
                return np.array(
                    [
                        known.get(lot, np.nan)
                        for lot in texts(self.specimens.label(column, "lot_ultimates"))
                    ]
                )
        return self.meaning.values.get("ultimate_strength")

    def ultimates_or_nominal(self) -> Array:
        own = self.own_ultimates()
        return (
            np.full(len(self), self.specimens.material.get("ultimate_strength", np.nan))
            if own is None
            else own
        )
