"""From a table to fits."""

from collections.abc import Mapping, Sequence
from copy import copy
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
from fitting.fits.run import as_fitted_by, fit_specimens
from fitting.models import AUTOMATIC, model_named
from matdb.api.attachments import Attachments, attachments_for
from matdb.common.files import PathLike
from matdb.common.keywords import with_keywords
from matdb.common.lists import Pairs, pairs
from matdb.common.parallel import each_job
from matdb.common.table_keywords import LoadKeywords
from matdb.common.units import COUNT, PLAIN, load_dimension, magnitude, tidy_unit
from matdb.datasets.grouping import groups
from matdb.datasets.one_group import column_names, narrowed
from matdb.datasets.selection import prepare, selected
from matdb.datasets.specimen_table import SpecimenTable
from matdb.lookup.tables import Source, load_table
from matdb.results.fit import Fit
from matdb.results.group_fits import GroupFits, Key, key_of, named_values
from reports.text.groups import group_name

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
    cyclic: Fit | PathLike | None = None,
    relaxation: Fit | PathLike | None = None,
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
        cyclic: A "ramberg-osgood" fit, or its file or name, for a strain-life fit to carry in
            place of the cyclic curve of its own tests.
        relaxation: A "landgraf" fit, or its file or name, for a strain-life fit to carry.

    Returns:
        The fit, which predicts, and gives allowables, plots, reports and exports.

    Example:
        >>> fit = matdb.fit("smith-1966-unnotched", "walker", resamples=200)
        >>> fit.model
        'walker'
    """
    table, recipe = job_of(data, model, method=method, where=where, fix=fix, unit=unit, **options)
    attached = attachments_for(model, options.get("db"), cyclic=cyclic, relaxation=relaxation)
    return Fit(attached.on(follow(recipe, table, unit)), (*table.paths, *attached.paths))


@with_keywords
def fit_by(
    data: Source,
    model: str,
    by: str | Sequence[str],
    *,
    keep_going: bool = False,
    method: str | None = None,
    where: str | None = None,
    fix: Pairs = None,
    unit: str | None = None,
    cyclic: Fit | PathLike | None = None,
    relaxation: Fit | PathLike | None = None,
    **options: Unpack[FitKeywords],
) -> GroupFits:
    """Make one fit for each group of rows, on all cores if that is quicker.

    Args:
        data: A file, a stored or bundled name, a `Dataset` or a DataFrame. Several are pooled.
        model: Its name, such as "basquin" or "walker". "auto" is the best of `compare`.
        by: The column, or the columns, whose values part the rows into groups. "conditions"
            stands for all the test conditions in which the rows differ.
        keep_going: List the groups that cannot be fitted in `not_fitted`, and return the rest.
            Otherwise they raise an error that names them all.
        method: As in `fit`.
        where: Which rows to use, before they are grouped.
        fix: Constants to hold in every group: {"b": -0.1}.
        unit: The stress unit of the results (default: the table's).
        cyclic: As in `fit`. Every group carries it.
        relaxation: As in `fit`. Every group carries it.

    Returns:
        `GroupFits`: a dictionary of each value of the column, with the fit of its rows. For
        several columns the keys are tuples.

    Example:
        >>> fits = matdb.fit_by(
        ...     "smith-1966-unnotched", "basquin", "stress_ratio", where="stress_ratio <= 0"
        ... )
        >>> fits[-1].model
        'basquin'
    """
    keep_going = checked_switch("keep_going", keep_going)
    job = job_of(data, model, True, method=method, where=where, fix=fix, unit=unit, **options)
    attached = attachments_for(model, options.get("db"), cyclic=cyclic, relaxation=relaxation)
    fits = fit_groups(job, by, unit, attached)
    if fits.not_fitted and not keep_going:
        raise _naming_all(fits)
    return fits


def fit_groups(
    job: Job,
    by: str | Sequence[str],
    unit: str | None,
    attached: Attachments,
    *,
    with_findings: bool = False,
) -> GroupFits:
    """`with_findings` works out intervals and warnings now, on all cores, and not at first use."""
    table, recipe = job
    found = groups(table, column_names(table, by), selected(table, recipe.where))
    columns = list(found[0].values)
    keys = {group.where: key_of(group.values) for group in found}
    jobs, errors, cores = {}, {}, {}
    for condition, key in keys.items():
        own = replace(
            recipe,
            where=" and ".join(filter(None, (recipe.where, condition))) or None,
            group=named_values(columns, key),
            group_where=condition or None,
        )
        try:
            jobs[condition] = (own, *_specimens_for(own, table, unit), attached, with_findings)
        except MatdbError as refusal:
            errors[condition] = refusal
    for condition, core, error in each_job("Fitting groups", _fit_of_group, jobs):
        if core is not None:
            cores[condition] = core
        elif error is not None:
            errors[condition] = error
    not_fitted: dict[Key, MatdbError] = {k: errors[c] for c, k in keys.items() if c in errors}
    if not cores and all(isinstance(each, UsageError) for each in not_fitted.values()):
        raise next(iter(not_fitted.values()))
    paths = (*table.paths, *attached.paths)
    fits = {key: Fit(cores[each], paths) for each, key in keys.items() if each in cores}
    return GroupFits(fits, columns, not_fitted, paths)


def _fit_of_group(
    recipe: Recipe,
    specimens: Specimens,
    left_out: tuple[LeftOut, ...],
    attached: Attachments,
    with_findings: bool,
) -> FitResult:
    found = attached.on(follow_on(specimens, recipe, left_out))
    if not with_findings:
        return found
    found.own_findings  # noqa: B018
    # A copy keeps the findings, and lets go of the resamples, which would fill the memory.
    return copy(found)


def _naming_all(fits: GroupFits) -> MatdbError:
    failures: list[Wording] = []
    for key, error in fits.not_fitted.items():
        named = error.within(f"{group_name(named_values(fits.by, key))}: ")
        if not isinstance(error, FitError):
            return named
        failures.append((named.stated, (" (", error.advised, ")") if error.advice else ""))
    return FitError(
        joined(failures, "; "),
        code="groups-not-fitted",
        advice=(
            "leave such groups out with ",
            Setting("where"),
            ", or give ",
            Setting("keep_going", True),
        ),
    )


def follow(recipe: Recipe, data: SpecimenTable, unit: str | None) -> FitResult:
    specimens, left_out = _specimens_for(recipe, data, unit)
    return follow_on(specimens, recipe, left_out)


def _specimens_for(
    recipe: Recipe, data: SpecimenTable, unit: str | None
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    prepared = prepare(data, recipe.where, unit, recipe.normalise_ultimate)
    return narrowed(data, recipe, *prepared)


def follow_on(specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]) -> FitResult:
    if recipe.model == AUTOMATIC:
        return models.choose(specimens, recipe, left_out)
    return fit_specimens(specimens, recipe, left_out)


def job_for(
    data: Source, recipe: Recipe, keywords: Mapping[str, Any], for_groups: bool = False
) -> Job:
    """The recipe with the keywords that are a fit's options, and the table read with the rest."""
    recipe = recipe.with_options(
        {name: value for name, value in keywords.items() if name in FIT_OPTIONS}
    )
    reading = {name: value for name, value in keywords.items() if name not in FIT_OPTIONS}
    for name in _TABLE_SWITCHES:
        if reading.get(name) is not None:
            reading[name] = checked_switch(name, reading[name])
    table = load_table(data, recipe.where, for_groups, **reading)
    return Job(table, replace(recipe, runout_at=table.runout_at))


def job_of(
    data: Source,
    model: str,
    for_groups: bool = False,
    /,
    *,
    method: str | None,
    where: str | None,
    fix: Pairs,
    unit: str | None,
    **keywords: Any,
) -> Job:
    table, recipe = job_for(data, Recipe(model, where=where), keywords, for_groups)
    if model == AUTOMATIC:
        if fix:
            raise UsageError(
                (Setting("fix"), " needs a named model, not auto"), code="inapplicable-option"
            )
        return Job(table, recipe.with_method(method, recipe.method))
    recipe = recipe.with_method(method, model_named(model).default_method(recipe.options))
    load_unit = tidy_unit(unit or as_fitted_by(model, table.specimens).stress_unit)
    return Job(table, replace(recipe, fixed=_fixed(fix, recipe, load_unit)))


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
