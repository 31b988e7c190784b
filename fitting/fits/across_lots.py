"""Turns an estimate that ignores lots into one that allows for them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Array
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.curves.base import LifeCurve
from fitting.fits import lot_notes
from fitting.inference.bounds import Bounds
from fitting.inference.family import Family
from fitting.inference.lot_membership import FEWEST_LOTS, Covers, Lots
from fitting.lots.bounds import (
    Limit,
    LotBounds,
    new_lot_limit,
    outermost,
    tested_lot_limits,
)
from fitting.lots.mixed import MixedFit, linearised, mixed_fit
from fitting.lots.pivot import Pivot
from fitting.lots.regression import LotRegression
from fitting.lots.summary import constant_intervals, offset_table, scatter_statistics
from fitting.models.base import Estimate
from fitting.models.shared.life_model import LifeModel

# Lots that a stated scatter would part so far less often than this contradict it.
_CONTRADICTED = 0.05
# With this share of the failures each alone in its lot, specimens are as good as independent.
_NEARLY_ALL = 0.75
# `mixed_fit`, given its family and where to start.
_Solver = Callable[..., MixedFit]


def across_lots(
    model: LifeModel, estimate: Estimate, specimens: Specimens, recipe: Recipe, covers: Covers
) -> Estimate:
    """`specimens` are those that the bounds rest on.

    The log-likelihood and the peak, by which models are compared, still ignore lots.
    """
    lots = Lots.of(specimens, recipe.lot)
    try:
        if recipe.method == "ml":
            return _allowing_for(lots, estimate, recipe, covers)
        pooled = model.likelihood_twin(estimate.curve, specimens, recipe)
        pooled = replace(pooled, notes=(), statistics={}, tables={})
        twin = _allowing_for(lots, pooled, recipe, covers)
    except FitError as error:
        return replace(estimate, bounds=partial(_refuse, error))
    said = {note.code for note in estimate.notes}
    return replace(
        estimate,
        bounds=twin.bounds,
        statistics={**estimate.statistics, **twin.statistics},
        tables={**estimate.tables, **twin.tables},
    ).noting(*(note for note in twin.notes if note.code not in said), lot_notes.LEAST_SQUARES)


def _refuse(error: FitError) -> Bounds:
    raise error.with_traceback(None)


class _Allowance(NamedTuple):
    estimate: Estimate
    pivot: Pivot
    limits: list[Limit]


def _allowing_for(lots: Lots, pooled: Estimate, recipe: Recipe, covers: Covers) -> Estimate:
    if pooled.peak is None or pooled.bounds is None:
        raise FitError("the data have no scatter, so no bound can be given", code="no-bounds")
    (family, theta), tested = pooled.peak, pooled.bounds
    linear = linearised(family, theta, lots.index[family.sample.order], np.zeros(len(lots.names)))
    if recipe.lot is not None:
        pooled = replace(pooled, statistics={**pooled.statistics, "lots": lots.named})
        pooled = pooled.noting(*lot_notes.about_blanks(lots, recipe.lot))
    if linear.regression.within_freedom < 1:
        failures = linear.regression.failures
        alone = np.count_nonzero(failures == 1) >= _NEARLY_ALL * failures.sum()
        if not alone or covers == "weaker-lot" or recipe.option("lot_scatter"):
            raise lot_notes.no_replicates()
        return pooled.noting(lot_notes.ONE_FAILURE_EACH)
    solve = partial(mixed_fit, family, theta, linear)
    allow = _for_weaker_lot if covers == "weaker-lot" else _for_new_lot
    found, pivot, limits = allow(lots, pooled, recipe, linear.regression, solve)

    @cache
    def bounds() -> Bounds:
        assert isinstance(found.curve, LifeCurve)
        plain = _ignoring_lots(family, theta)
        return LotBounds(found.curve, tested(), outermost(limits), plain, f"{covers}-pivot")

    tables = {"lots": offset_table(pivot.fit, lots)} if lots.named > 1 else {}
    return replace(
        found,
        bounds=bounds,
        statistics={**found.statistics, **scatter_statistics(pivot)},
        tables={**found.tables, **tables},
    )


def _for_weaker_lot(
    lots: Lots, pooled: Estimate, recipe: Recipe, regression: LotRegression, solve: _Solver
) -> _Allowance:
    if regression.between_freedom < np.count_nonzero(regression.failures) - 1:
        raise lot_notes.not_separable()
    fit = solve(np.inf, estimated=False)
    found = pooled.noting(lot_notes.two_lots(offset_table(fit, lots)))
    return _Allowance(found, Pivot(fit, np.inf), tested_lot_limits(fit))


def _for_new_lot(
    lots: Lots, pooled: Estimate, recipe: Recipe, regression: LotRegression, solve: _Solver
) -> _Allowance:
    stated = recipe.option("lot_scatter")
    # Specimens of no stated lot are no evidence of how little lots differ.
    freedom = regression.between_freedom - np.count_nonzero(regression.failures[lots.names == ""])
    estimated = bool(lots.named >= FEWEST_LOTS and freedom > 0)
    if stated is None and not estimated:
        raise lot_notes.not_separable()
    least = (stated or 0.0) / LN_10
    fit = solve(least, estimated=estimated)
    pivot = Pivot(fit, least, float(freedom + fit.freedom_from_runouts) if estimated else 0.0)
    found = _with_mixed_curve(pooled, pivot, recipe).noting(*lot_notes.about_scatter(pivot, stated))
    limits: list[Limit] = [partial(new_lot_limit, pivot)]
    if not estimated and _lots_contradict(fit):
        limits += tested_lot_limits(solve(np.inf, estimated=False))
        found = found.noting(lot_notes.scatter_exceeded(stated))
    return _Allowance(found, pivot, limits)


def _with_mixed_curve(pooled: Estimate, pivot: Pivot, recipe: Recipe) -> Estimate:
    fit = pivot.fit
    within, between = np.array([fit.point.within]), np.array([fit.between])
    return replace(
        pooled,
        curve=fit.curves(within, between, 0.0, tuple(recipe.fixed)).single(),
        intervals=lambda: constant_intervals(
            pivot, recipe, None if fit.family.straight else pooled.intervals()
        ),
    )


def _lots_contradict(fit: MixedFit) -> bool:
    regression = fit.linear.regression
    if (freedom := regression.between_freedom) < 1:
        return False
    squares = fit.sums.solved(np.array([fit.point.variance_ratio])).between_squares[0]
    statistic = squares / freedom / fit.point.within**2
    return bool(special.fdtrc(freedom, regression.within_freedom, statistic) < _CONTRADICTED)


def _ignoring_lots(family: Family, theta: Array) -> Limit | None:
    if family.straight:
        return None
    linear = linearised(family, theta, np.zeros(len(family.sample), int), np.zeros(1))
    fit = MixedFit(family, theta, linear, linear.regression.fit(estimated=False))
    return partial(new_lot_limit, Pivot(fit, 0.0))
