"""From a table to fits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from fitting.comparisons import models
from fitting.core.errors import FitError, MatdbError, UsageError
from fitting.core.option import checked_switch, declared_in
from fitting.core.options import FIT_OPTIONS, GeneralKeywords, ModelKeywords
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Specimens
from fitting.core.wording import Setting, Wording, joined
from fitting.curves.base import Constant
from fitting.fits.result import FitResult
from fitting.fits.run import fit_specimens
from fitting.models import AUTOMATIC, model_named
from matdb.common.keywords import with_keywords
from matdb.common.lists import Pairs, pairs
from matdb.common.table_keywords import LoadKeywords
from matdb.common.units import COUNT, PLAIN, load_dimension, magnitude, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.selection import prepare, selected
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.tables import Source, load_table
from matdb.results.fit import Fit

_TABLE_SWITCHES = [name for name, each in declared_in(LoadKeywords).items() if each.is_switch]


class FitKeywords(GeneralKeywords, ModelKeywords, LoadKeywords, total=False):
    """The options of a fit, and those for reading its table."""


class Job(NamedTuple):
    table: SpecimenTable
    recipe: Recipe


@with_keywords
def fit(
    data: Source,
    model: str,
    *,
    method: str | None = None,
    where: str | None = None,
    fix: Pairs = None,
    unit: str | None = None,
    **options: Unpack[FitKeywords],
) -> Fit:
    """Fit a model to a table.

    Args:
        data: A file, a stored or bundled name, a `Dataset` or a DataFrame. Several are pooled.
        model: Its name, such as "basquin" or "walker". "auto" is the best of `compare`.
        method: "ml" (maximum likelihood, in which runouts count; the usual default), "ols" (least
            squares) or "dixon-mood".
        where: Which rows to use: "stress_ratio == -1 and stress_max < 60 ksi".
        fix: Constants to hold: {"b": -0.1}.
        unit: The stress unit of the results (default: the table's).

    Returns:
        The fit, which predicts, and gives allowables, plots, reports and exports.

    Example:
        >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> fit.model
        'walker'
    """
    return _fitted(_job(data, model, method, where, fix, unit, options), where, unit)


@with_keywords
def fit_by(
    data: Source,
    model: str,
    by: str,
    *,
    method: str | None = None,
    where: str | None = None,
    fix: Pairs = None,
    unit: str | None = None,
    **options: Unpack[FitKeywords],
) -> dict[float | str, Fit]:
    """Make one fit for each value of a column. If any group fails, the error names them all.

    Args:
        data: A file, a stored or bundled name, a `Dataset` or a DataFrame. Several are pooled.
        model: Its name, such as "basquin" or "walker". "auto" is the best of `compare`.
        by: The column whose values part the rows into groups.
        method: As in `fit`.
        where: Which rows to use, before they are grouped.
        fix: Constants to hold in every group: {"b": -0.1}.
        unit: The stress unit of the results (default: the table's).

    Returns:
        Each value of the column, with the fit of its rows.

    Example:
        >>> fits = matdb.fit_by(
        ...     "smith-1966-unnotched", "basquin", "stress_ratio", where="stress_ratio <= 0"
        ... )
        >>> fits[-1].model
        'basquin'
    """
    job = _job(data, model, method, where, fix, unit, options)
    fits = {}
    failures: list[Wording] = []
    for value, condition in conditions.groups(job.table, by, selected(job.table, where)).items():
        try:
            fits[value] = _fitted(job, f"{where} and {condition}" if where else condition, unit)
        except FitError as error:
            advice = (" (", error.advised, ")") if error.advice else ""
            failures.append((f"{condition}: ", error.stated, advice))
    if failures:
        raise FitError(
            joined(failures, "; "),
            code="groups-not-fitted",
            advice=("leave such groups out with ", Setting("where")),
        )
    return fits


def follow(recipe: Recipe, data: SpecimenTable, unit: str | None) -> FitResult:
    specimens, left_out = prepare(data, recipe.where, unit, recipe.normalise_ultimate)
    return follow_on(specimens, recipe, left_out)


def follow_on(specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]) -> FitResult:
    if recipe.model == AUTOMATIC:
        return models.compare(specimens, recipe, left_out).automatic()
    return fit_specimens(specimens, recipe, left_out)


def job_for(data: Source, recipe: Recipe, keywords: Mapping[str, Any]) -> Job:
    """The recipe with the keywords that are a fit's options, and the table read with the rest."""
    recipe = recipe.with_options(
        {name: value for name, value in keywords.items() if name in FIT_OPTIONS}
    )
    reading = {name: value for name, value in keywords.items() if name not in FIT_OPTIONS}
    for name in _TABLE_SWITCHES:
        if reading.get(name) is not None:
            reading[name] = checked_switch(name, reading[name])
    table = load_table(data, recipe.where, **reading)
    return Job(table, replace(recipe, runout_at=table.runout_at))


def _job(
    data: Source,
    model: str,
    method: str | None,
    where: str | None,
    fix: Pairs,
    unit: str | None,
    keywords: Mapping[str, Any],
) -> Job:
    table, recipe = job_for(data, Recipe(model, where=where), keywords)
    if model == AUTOMATIC:
        if fix:
            raise UsageError(
                (Setting("fix"), " needs a named model, not auto"), code="inapplicable-option"
            )
        return Job(table, recipe.with_method(method, recipe.method))
    recipe = recipe.with_method(method, model_named(model).default_method(recipe.options))
    return Job(table, replace(recipe, fixed=_fixed(fix, recipe, tidy_unit(unit or table.unit))))


def _fitted(job: Job, where: str | None, unit: str | None) -> Fit:
    return Fit(follow(replace(job.recipe, where=where), job.table, unit), job.table.paths)


def _fixed(fix: Pairs, recipe: Recipe, stress_unit: str) -> dict[str, float]:
    model, fixed = model_named(recipe.model), {}
    # First with nothing held, so that any later error is about what is held.
    model.checked(recipe)
    try:
        for name, value in pairs(fix, "NAME=VALUE").items():
            model.check_fixable(name, recipe)
            fixed[name] = _held_at(value, name, model.curve.glossary[name], stress_unit)
        model.checked(replace(recipe, fixed=fixed))
    except MatdbError as error:
        raise error.within((Setting("fix"), ": ")) from None
    return fixed


def _held_at(value: object, name: str, constant: Constant, stress_unit: str) -> float:
    if constant.dimension == "stress":
        number = magnitude(value, load_dimension(stress_unit), (name,), stress_unit)
    else:
        number = magnitude(value, COUNT if constant.dimension == "cycles" else PLAIN, (name,))
    if np.ndim(number) or not np.isfinite(number):
        raise UsageError(f"{name} must be one finite number", code="bad-value")
    return float(number)
