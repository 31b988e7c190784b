"""From a table to fits and basis values."""

from dataclasses import replace
from inspect import signature
from numbers import Integral
from typing import Any

import numpy as np

from fitting.comparisons import models
from fitting.core.errors import FitError, UsageError
from fitting.core.options import OPTIONS
from fitting.core.recipe import DEFAULT_RESAMPLES, DEFAULT_SEED, Recipe
from fitting.fits.result import FitResult
from fitting.fits.run import fit_specimens
from fitting.models import AUTOMATIC, model_named
from matdb.common.lists import Pairs, pairs
from matdb.common.units import COUNT, PLAIN, load_dimension, magnitude, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.selection import prepare, selected
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.tables import Source, load_table
from matdb.results.fit import Fit
from matdb.version import __version__

RECIPE_OPTIONS = ("distribution", "keep_static", "normalise_ultimate", "lot", "seed", "resamples")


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
    data, own = load_apart(data, options)
    recipe = Recipe(
        model,
        method or ("ml" if model == AUTOMATIC else model_named(model).default_method(own)),
        distribution,
        where,
        options=own,
        keep_static=bool(keep_static),
        normalise_ultimate=bool(normalise_ultimate),
        lot=lot,
        runout_at=data.runout_at,
        seed=whole(seed, "seed"),
        resamples=whole(resamples, "resamples"),
    )
    if model != AUTOMATIC:
        recipe = replace(recipe, fixed=_fixed(fix, recipe, tidy_unit(unit or data.unit)))
    elif fix:
        raise UsageError("--fix needs a named model, not auto")
    return Fit(follow(recipe, data, unit), data.paths)


def follow(recipe: Recipe, data: SpecimenTable, unit: str | None) -> FitResult:
    specimens, left_out = prepare(data, recipe.where, unit, recipe.normalise_ultimate)
    if recipe.model == AUTOMATIC:
        return stamped(models.compare(specimens, recipe, left_out).automatic())
    return stamped(fit_specimens(specimens, recipe, left_out))


def fit_by(
    data: Source, model: str, by: str, *, where: str | None = None, **options: Any
) -> dict[float | str, Fit]:
    """One fit for each value of the column `by`. If any group fails, the error names them all."""
    fitting = {*OPTIONS, *signature(fit).parameters}
    reading = {name: options.pop(name) for name in options.keys() - fitting}
    data = load_table(data, **reading)
    fits, failures = {}, []
    for value, condition in conditions.groups(data, by, selected(data, where)).items():
        try:
            fits[value] = fit(
                data, model, where=f"{where} and {condition}" if where else condition, **options
            )
        except FitError as error:
            failures.append(f"{condition}: {error}")
    if failures:
        raise FitError(f"{'; '.join(failures)}. Leave such groups out with --where")
    return fits


def stamped(core: FitResult) -> FitResult:
    return replace(core, software=f"matdb {__version__}")


def load_apart(data: Source, options: dict[str, Any]) -> tuple[SpecimenTable, dict[str, Any]]:
    """The table, read with the options that are about reading; and the rest, the model's own."""
    own = {name: value for name, value in options.items() if name in OPTIONS and value is not None}
    return load_table(
        data, **{name: value for name, value in options.items() if name not in OPTIONS}
    ), own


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


def whole(value: object, name: str) -> int:
    if not isinstance(value, Integral):
        raise UsageError(f"{name} must be a whole number, not {value!r}")
    return int(value)
