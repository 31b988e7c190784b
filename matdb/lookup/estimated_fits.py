"""Fits without specimens, and estimates of their constants from tensile properties."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError, FitError
from fitting.core.kinds import kind_named
from fitting.core.specimens import Source
from fitting.core.wording import Setting
from fitting.fits.result import FitResult
from fitting.models.strain_life.from_tensile import estimate_constants
from matdb.common.units import STRESS, magnitude, split_quantity, tidy_unit
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.published_fits import fit_of_constants
from matdb.tables.metadata import PROPERTIES, Metadata, checked

# The stress ratio at which estimated constants hold.
_FULLY_REVERSED = -1.0


def estimated_fit(
    rule: str,
    tensile: SpecimenTable | None,
    properties: Mapping[str, Any],
    material_class: str | None,
) -> FitResult:
    metadata = (Metadata() if tensile is None else tensile_means(tensile)).updated(properties)
    if metadata.ultimate_strength is None or metadata.modulus is None:
        missing = (
            Setting("ultimate", "84 ksi")
            if metadata.ultimate_strength is None
            else Setting("modulus", "10300 ksi")
        )
        raise FitError(
            "an estimate needs the ultimate strength and the elastic modulus",
            code="missing-property",
            advice=("add, for example, ", missing),
        )
    unit = tidy_unit(split_quantity(metadata.ultimate_strength, "ultimate")[1])
    modulus_gpa = float(magnitude(metadata.modulus, STRESS, "modulus", "GPa"))
    constants, notes = estimate_constants(
        rule, metadata.properties(unit), modulus_gpa, material_class
    )
    details = {name: text for name, text in metadata.details().items() if name != "description"}
    inputs = () if tensile is None else tensile.inputs
    source = Source(
        "tensile properties" if tensile is None else tensile.name,
        None if tensile is None else tensile.content_hash,
        None if tensile is None else tensile.revision,
        details | ({"material_class": material_class} if material_class else {}),
        metadata.synthetic,
        warnings=tuple(notes),
        inputs=tuple(
            replace(each, read_with={**(each.read_with or {}), **checked(properties)})
            for each in inputs
        ),
    )
    return fit_of_constants(rule, "estimated", constants, _FULLY_REVERSED, unit, metadata, source)


def tensile_means(tensile: SpecimenTable) -> Metadata:
    if not kind_named(tensile.kind).holds_properties:
        raise DataError(
            f"an estimate starts from a tensile table, and {tensile.name} is a {tensile.kind} table",
            code="wrong-kind",
        )
    values, means = {n: v[tensile.included] for n, v in tensile.meaning.values.items()}, {}
    for name in ("ultimate_strength", "modulus", "reduction_of_area"):
        if np.isfinite(values.get(name, np.nan)).any():
            unit = tensile.unit if PROPERTIES[name] is STRESS else ""
            means[name] = f"{np.nanmean(values[name]):.12g} {unit}"
    return tensile.metadata.updated(means)
