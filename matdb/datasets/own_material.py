"""The strength and modulus of the chosen rows, where those of the whole table are not theirs."""

from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array, distinct
from fitting.core.notes import Note
from fitting.core.specimens import Specimens
from matdb.datasets.conditions import conditions_of
from matdb.datasets.pool import pool
from matdb.datasets.specimen_table import NO_NOMINAL_ULTIMATE, SpecimenTable
from matdb.tables.metadata import Metadata


def with_own_material(
    specimens: Specimens, data: SpecimenTable, chosen: Array, normalise: bool
) -> Specimens:
    """Refuses rows of pooled sets that differ in a condition without leave."""
    mask, metadata = chosen & data.included, data.metadata
    if data.members:
        specimens, metadata = _of_own_sets(specimens, data, chosen)
    if chosen.all() or not data.meaning.load.is_stress:
        return specimens
    several = any(each.codes.min() < each.codes.max() for each in conditions_of(data))
    if data.traits.limited_by_ultimate and not normalise:
        specimens = _with_own_ultimate(specimens, data, mask, several)
    moduli = data.meaning.values.get("modulus")
    if several and not metadata.modulus and moduli is not None and np.isfinite(moduli[mask]).any():
        modulus = float(np.nanmean(moduli[mask]))
        specimens = replace(specimens, material={**specimens.material, "modulus": modulus})
    return _with_summed_strains(specimens, data)


def _of_own_sets(
    specimens: Specimens, data: SpecimenTable, chosen: Array
) -> tuple[Specimens, Metadata]:
    """As if only the sets that have chosen rows had been pooled."""
    parts = np.split(chosen, np.cumsum([len(each) for each in data.members])[:-1])
    members = [each for each, part in zip(data.members, parts, strict=True) if part.any()]
    own = pool(members, data.pool_different, check_names=False)
    if len(members) == len(data.members):
        return specimens, data.metadata
    source, shared = specimens.source, data.metadata.details()
    source = replace(
        source,
        details=own.metadata.details()
        | {name: value for name, value in source.details.items() if name not in shared},
        warnings=(*(note for note in source.warnings if note not in data.notes), *own.notes),
    )
    material = specimens.material
    if data.meaning.load.is_stress:
        material = data.measured_properties() | own.metadata.properties(data.unit)
    return replace(specimens, source=source, material=material), own.metadata


def _with_own_ultimate(
    specimens: Specimens, data: SpecimenTable, mask: Array, several_conditions: bool
) -> Specimens:
    """A nominal value stands, unless it is above all that the column gives for this condition."""
    column = data.meaning.values.get("ultimate_strength")
    if column is None or not len(own := distinct(column[mask & (column > 0)])):
        return specimens
    nominal, lowest = specimens.material.get("ultimate_strength"), float(own.min())
    notes = [note for note in specimens.source.warnings if note != NO_NOMINAL_ULTIMATE]
    if nominal is None and len(own) > 1:
        return specimens
    if nominal is not None:
        if not several_conditions or nominal <= own.max() * (1 + 1e-9):
            return specimens
        statement = (
            f"These rows are capped by their own ultimate strength, {lowest:.6g} {data.unit}, "
            f"which is below the nominal {nominal:.6g} {data.unit}."
        )
        notes.append(Note("metadata-overruled", statement))
    return replace(
        specimens,
        material={**specimens.material, "ultimate_strength": lowest},
        source=replace(specimens.source, warnings=tuple(notes)),
    )


def _with_summed_strains(specimens: Specimens, data: SpecimenTable) -> Specimens:
    """Total strains that the table does not give follow from the modulus."""
    given, modulus = data.meaning.values, specimens.material.get("modulus")
    if modulus is None or not {"stress_amplitude", "plastic_strain_amplitude"} <= given.keys():
        return specimens
    summed = given["stress_amplitude"] / modulus + given["plastic_strain_amplitude"]
    total = given.get("strain_amplitude", summed)
    strains = np.where(np.isnan(total), summed, total)
    return replace(specimens, values={**specimens.values, "strain_amplitude": strains})
