"""Fits without specimens, and estimates of their constants from tensile properties."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fitting.core.errors import DataError, FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Source
from fitting.fits.result import FitResult
from fitting.models import model_behind
from fitting.models.strain_life.from_tensile import estimate_constants
from matdb.common.units import STRESS, magnitude, split_quantity, tidy_unit
from matdb.datasets.specimen_table import Dataset
from matdb.tables.metadata import Metadata, checked
from matdb.version import __version__


def estimated_fit(
    rule: str, tensile: Dataset | None, properties: Mapping[str, Any], material_class: str | None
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
    inputs = () if tensile is None else tensile._inputs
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


def tensile_means(tensile: Dataset) -> Metadata:
    if tensile.kind != "tensile":
        raise DataError(
            f"an estimate starts from a tensile table, and {tensile.name} is a {tensile.kind} table"
        )
    values, means = {n: v[tensile._included] for n, v in tensile._meaning.values.items()}, {}
    for name in ("ultimate_strength", "modulus", "reduction_of_area"):
        if np.isfinite(values.get(name, np.nan)).any():
            means[name] = (
                f"{np.nanmean(values[name]):.12g} {'' if name == 'reduction_of_area' else tensile.unit}"
            )
    return tensile._metadata.updated(means)


def fit_of_constants(
    model: str,
    origin: Literal["published", "estimated"],
    constants: Mapping[str, float],
    ratio: float | None,
    unit: str,
    metadata: Metadata,
    source: Source,
) -> FitResult:
    curve = model_behind(model).curve_type(constants)(constants, only_ratio=ratio)
    return FitResult(
        Recipe(model, origin),
        curve,
        unit,
        metadata.properties(unit),
        source,
        origin,
        software=f"matdb {__version__}",
    )
