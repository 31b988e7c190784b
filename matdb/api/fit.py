"""From a table to fits and basis values."""

from collections.abc import Sequence
from dataclasses import replace
from inspect import signature
from numbers import Integral
from typing import Any

import numpy as np

from fitting.comparisons import models
from fitting.core.arrays import Array
from fitting.core.errors import DataError, FitError, UsageError
from fitting.core.notes import Note, name_rows
from fitting.core.options import OPTIONS, checked_option
from fitting.core.recipe import DEFAULT_RESAMPLES, DEFAULT_SEED, Recipe
from fitting.core.specimens import NOT_SELECTED, LeftOut, Specimens
from fitting.core.wording import flag
from fitting.fits.result import FitResult
from fitting.fits.run import fit_specimens
from fitting.inference import basis
from fitting.models import AUTOMATIC, model_named
from fitting.preparation.normalise import normalised
from matdb.common.units import COUNT, PLAIN, load_dimension, magnitude, stress_factor, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.specimen_table import Dataset
from matdb.lookup.estimated_fits import estimated_fit
from matdb.lookup.tables import Pairs, Source, load
from matdb.reading.options import pairs
from matdb.results.base import BasisValues
from matdb.results.fit import Fit, Share, level_of
from matdb.results.rankings import ModelRanking, RuleRanking
from matdb.tables.fields import STRENGTHS
from matdb.tables.row_checks import UNSIGNED
from matdb.version import __version__

_RECIPE_OPTIONS = ("distribution", "keep_static", "normalise_ultimate", "lot", "seed", "resamples")
_CHOSEN_BY_OUTCOME = Note(
    "selected-by-life",
    "--where chooses rows by their life or status. That biases the constants, and the stated "
    "confidence does not allow for it; choose by load instead.",
)


def fit(
    data: Source,
    model: str,
    *,
    method: str | None = None,
    distribution: str = "lognormal",
    where: str | None = None,
    fix: Pairs = None,
    keep_static: bool = False,
    normalise_ultimate: bool = False,
    lot: str | None = None,
    unit: str | None = None,
    seed: int = DEFAULT_SEED,
    resamples: int = DEFAULT_RESAMPLES,
    **options: Any,
) -> Fit:
    """Fit a model to a table, by censored maximum likelihood (`ml`) or least squares (`ols`).

    `where` chooses rows, as in "stress_ratio == -1 and stress_max < 60 ksi". `fix` holds constants,
    as in {"b": -0.1}. `options` are the model's own, such as `split_cycles`, and those of `load`.
    The model "auto" is the best of `compare`.
    """
    data, own = _load_apart(data, options)
    recipe = Recipe(
        model,
        method or ("ml" if model == AUTOMATIC else model_named(model).default_method(own)),
        distribution,
        where,
        options=own,
        keep_static=bool(keep_static),
        normalise_ultimate=bool(normalise_ultimate),
        lot=lot,
        runout_at=data._runout_at,
        seed=_whole(seed, "seed"),
        resamples=_whole(resamples, "resamples"),
    )
    if model != AUTOMATIC:
        recipe = replace(recipe, fixed=_fixed(fix, recipe, tidy_unit(unit or data.unit)))
    elif fix:
        raise UsageError("--fix needs a named model, not auto")
    return follow(recipe, data, unit)


def follow(recipe: Recipe, data: Dataset, unit: str | None) -> Fit:
    specimens, left_out = prepare(data, recipe.where, unit, recipe.normalise_ultimate)
    if recipe.model == AUTOMATIC:
        return _stamped(models.compare(specimens, recipe, left_out).automatic(), data)
    return _stamped(fit_specimens(specimens, recipe, left_out), data)


def compare(
    data: Source,
    *,
    cycles: Sequence[float] | None = None,
    stress_ratio: float | None = None,
    reliability: Share = 0.9,
    confidence: Share = 0.95,
    beside: Sequence[Fit] = (),
    where: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> ModelRanking:
    """Fit every applicable life model to the same rows; rank them by AIC and by cross-validation.

    Their allowables are given at `cycles` and `stress_ratio`, which is also the table's ratio if it
    states none. `beside` are other fits to draw. `options` are those of `fit`.
    """
    settings = {name: options.pop(name) for name in _RECIPE_OPTIONS if name in options}
    settings |= {n: _whole(settings[n], n) for n in ("seed", "resamples") if n in settings}
    table, own = _load_apart(data, options | {"default_stress_ratio": stress_ratio})
    recipe = Recipe(AUTOMATIC, where=where, options=own, runout_at=table._runout_at, **settings)
    specimens, left_out = prepare(table, where, unit, recipe.normalise_ultimate)
    found = models.compare(specimens, recipe, left_out)
    grid = models.side_by_side(found, cycles, stress_ratio, level_of(reliability, confidence))
    others = [each.to(specimens.stress_unit)._core for each in beside]
    return ModelRanking(found, grid, others, _stamped(found.automatic(), table), table._paths)


def fit_by(
    data: Source, model: str, by: str, *, where: str | None = None, **options: Any
) -> dict[float | str, Fit]:
    """One fit for each value of the column `by`. If any group fails, the error names them all."""
    fitting = {*OPTIONS, *signature(fit).parameters}
    reading = {name: options.pop(name) for name in options.keys() - fitting}
    data = load(data, **reading)
    fits, failures = {}, []
    for value, condition in conditions.groups(data, by, _selected(data, where)).items():
        try:
            fits[value] = fit(
                data, model, where=f"{where} and {condition}" if where else condition, **options
            )
        except FitError as error:
            failures.append(f"{condition}: {error}")
    if failures:
        raise FitError(f"{'; '.join(failures)}. Leave such groups out with --where")
    return fits


def basis_values(
    data: Source, *, where: str | None = None, unit: str | None = None, **options: Any
) -> BasisValues:
    """A- and B-basis values of the strengths in a tensile table. `options` are those of `load`."""
    data = load(data, **options)
    if data.kind != "tensile":
        raise DataError(
            f"{data.name} is a {data.kind} table: fit it first, with matdb fit, and ask for the "
            "allowables of that fit"
        )
    unit, mask, values = tidy_unit(unit or data.unit), _selected(data, where), data._meaning.values
    scale = stress_factor(data.unit, unit)
    found, notes = basis.basis_values(
        {n: values[n][mask] * scale for n in STRENGTHS[::-1] if n in values}
    )
    if data._excluded:
        left_out = data._exclusions()
        notes.append(
            Note(left_out.code, f"Left out: {name_rows(data._excluded)}, {left_out.reason}.")
        )
    return BasisValues(data._specimens.source, unit, found, notes, data._paths, where)


def estimate(
    model: str,
    tensile: "Source | None" = None,
    *,
    material_class: str | None = None,
    unit: str | None = None,
    **properties: Any,
) -> Fit:
    """Strain-life constants estimated from tensile properties, labelled so and with no bounds.

    Give `ultimate`, `modulus` and `reduction_of_area`, or a tensile table, whose means are used
    for any that are not given. `material_class` is steel, aluminium, titanium, cast-iron or nickel.
    """
    reading = {
        name: properties.pop(name)
        for name in ("db", "columns", "sheet", "decimal", "encoding")
        if name in properties
    }
    data = None if tensile is None else load(tensile, **reading)
    return Fit(
        estimated_fit(model, data, properties, material_class), () if data is None else data._paths
    ).to(unit)


def compare_mean_stress_rules(
    data: Source,
    *,
    where: str | None = None,
    keep_static: bool = False,
    unit: str | None = None,
    **options: Any,
) -> RuleRanking:
    """Rank Goodman, both Morrow forms, Smith-Watson-Topper and Walker by the stress deviation s_z.

    `options` are `split_cycles`, `max_mean_share`, and those of `load`.
    """
    from fitting.comparisons.mean_stress_rules import compare_rules

    if unused := (options.keys() & {*OPTIONS, *_RECIPE_OPTIONS}) - {
        "split_cycles",
        "max_mean_share",
    }:
        raise UsageError(f"{flag(unused.pop())} does not apply to mean-stress rules")
    data, own = _load_apart(data, options)
    recipe = Recipe(
        "walker",
        "ols",
        options={n: checked_option(n, v) for n, v in own.items()},
        keep_static=keep_static,
    )
    specimens, left_out = prepare(data, where, unit)
    return RuleRanking(compare_rules(specimens, recipe, left_out), data._paths)


def prepare(
    data: Dataset, where: str | None, unit: str | None, normalise: bool = False
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    """The specimens in the unit asked for, and those that `where` sets aside."""
    specimens, mask = data._specimens, _selected(data, where)
    if data._meaning.unsigned is not None:
        data._table.refuse(data._meaning.unsigned & mask, UNSIGNED)
    for name in data._metadata.never_pool:
        groups = conditions.groups(data, name, mask)
        if len(groups) > 1:
            raise FitError(
                f"{data.name} holds {len(groups)} values of {name}, which must not be pooled: use "
                f"--by {name}, or --where '{next(iter(groups.values()))}'"
            )
    if normalise:
        specimens = normalised(specimens, data._own_ultimates())
    if unit is not None:
        specimens = specimens.in_unit(tidy_unit(unit), stress_factor(data.unit, unit))
    excluded = (data._exclusions(),) if data._excluded else ()
    if where is None or (mask := conditions.select(data, where)).all():
        return specimens, excluded
    if any(each.name in ("cycles", "reversals", "status") for each in conditions.parse(where)):
        source = replace(
            specimens.source, warnings=(*specimens.source.warnings, _CHOSEN_BY_OUTCOME)
        )
        specimens = replace(specimens, source=source)
    return specimens, (LeftOut(NOT_SELECTED, f"not selected by {where}", ~mask), *excluded)


def _stamped(core: FitResult, data: Dataset) -> Fit:
    return Fit(replace(core, software=f"matdb {__version__}"), data._paths)


def _load_apart(data: Source, options: dict[str, Any]) -> tuple[Dataset, dict[str, Any]]:
    """The table, read with the options that are about reading; and the rest, the model's own."""
    own = {name: value for name, value in options.items() if name in OPTIONS and value is not None}
    return load(
        data, **{name: value for name, value in options.items() if name not in OPTIONS}
    ), own


def _selected(data: Dataset, where: str | None) -> Array:
    mask = data._included & (True if where is None else conditions.select(data, where))
    if not mask.any():
        aside = ", apart from any that are excluded" * bool(data._excluded)
        raise DataError(f"no row of {data.name} matches --where {where!r}{aside}")
    return mask


def _fixed(fix: Pairs, recipe: Recipe, stress_unit: str) -> dict[str, float]:
    model, fixed = model_named(recipe.model), {}
    model.checked(recipe)
    for name, value in pairs(fix, "--fix NAME=VALUE").items():
        model.check_fixable(name, recipe)
        unit = model.curve.glossary[name].unit
        dimension = {"stress": load_dimension(stress_unit), "cycles": COUNT}.get(unit, PLAIN)
        number = magnitude(
            value, dimension, f"--fix {name}", stress_unit if unit == "stress" else None
        )
        if np.ndim(number) or not np.isfinite(number):
            raise UsageError(f"--fix {name} must be one finite number")
        fixed[name] = float(number)
    return fixed


def _whole(value: object, name: str) -> int:
    if not isinstance(value, Integral):
        raise UsageError(f"{name} must be a whole number, not {value!r}")
    return int(value)
