"""Fits without specimens, and estimates of their constants from tensile properties."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError, FitError
from fitting.core.specimens import Source
from fitting.fits.result import FitResult
from fitting.models.strain_life.from_tensile import estimate_constants
from matdb.common.units import STRESS, magnitude, split_quantity, tidy_unit
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.published_fits import fit_of_constants
from matdb.tables.metadata import Metadata, checked


def estimated_fit(
    rule: str,
    tensile: SpecimenTable | None,
    properties: Mapping[str, Any],
    material_class: str | None,
) -> FitResult:
    metadata = (Metadata() if tensile is None else tensile_means(tensile)).updated(properties)
    if metadata.ultimate_strength is None or metadata.modulus is None:
        missing = (
            '--ultimate "84 ksi"' if metadata.ultimate_strength is None else '--modulus "10300 ksi"'
        )
        raise FitError(
            f"an estimate needs the ultimate strength and the elastic modulus: add, for example, {missing}"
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
    return fit_of_constants(rule, "estimated", constants, -1.0, unit, metadata, source)


def tensile_means(tensile: SpecimenTable) -> Metadata:
    if tensile.kind != "tensile":
        raise DataError(
            f"an estimate starts from a tensile table, and {tensile.name} is a {tensile.kind} table"
        )
    values, means = {n: v[tensile.included] for n, v in tensile.meaning.values.items()}, {}
    for name in ("ultimate_strength", "modulus", "reduction_of_area"):
        if np.isfinite(values.get(name, np.nan)).any():
            means[name] = (
                f"{np.nanmean(values[name]):.12g} {'' if name == 'reduction_of_area' else tensile.unit}"
            )
    return tensile.metadata.updated(means)
