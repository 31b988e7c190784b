"""Turns an estimate that ignores lots into one that allows for them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Array
from fitting.core.errors import FitError, MatdbError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.curves.base import LifeCurve
from fitting.fits import lot_notes
from fitting.inference.bounds import Bounds
from fitting.inference.family import Family
from fitting.inference.lots.bounds import (
    Limit,
    LotBounds,
    new_lot_limit,
    outermost,
    tested_lot_limits,
)
from fitting.inference.lots.membership import FEWEST_LOTS, Covers, Lots
from fitting.inference.lots.mixed import Linearised, MixedFit, linearised, mixed_fit
from fitting.inference.lots.pivot import Pivot
from fitting.inference.lots.summary import constant_intervals, offset_table, scatter_statistics
from fitting.models.base import Estimate
from fitting.models.shared.life_model import LifeModel

# Lots that a stated scatter would part so far less often than this contradict it.
_CONTRADICTED = 0.05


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
        twin = _allowing_for(lots, _likelihood(model, estimate, specimens, recipe), recipe, covers)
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


def _likelihood(
    model: LifeModel, estimate: Estimate, specimens: Specimens, recipe: Recipe
) -> Estimate:
    shared = {n: v for n, v in recipe.options.items() if n in model.options.get("ml", ())}
    twin = replace(recipe, method="ml", options=shared | model.likelihood_options(estimate.curve))
    try:
        found = model.likelihood(specimens, model.checked(twin))
    except MatdbError as error:
        raise FitError(
            ("bounds come from the likelihood fit, which failed: ", error.stated),
            code="no-bounds",
            advice=error.advised,
        ) from error
    return replace(found, notes=(), statistics={}, tables={})


def _allowing_for(lots: Lots, pooled: Estimate, recipe: Recipe, covers: Covers) -> Estimate:
    if pooled.peak is None or pooled.bounds is None:
        raise FitError("the data have no scatter, so no bound can be given", code="no-bounds")
    (family, theta), tested = pooled.peak, pooled.bounds
    linear = linearised(family, theta, lots.index[family.sample.order], np.zeros(len(lots.names)))
    regression, stated = linear.regression, recipe.option("lot_scatter")
    if recipe.lot is not None:
        pooled = replace(pooled, statistics={**pooled.statistics, "lots": lots.named})
        pooled = pooled.noting(*lot_notes.about_blanks(lots, recipe.lot))
    if regression.within_freedom < 1:
        if regression.failures.max() > 1 or covers == "weaker-lot":
            raise lot_notes.no_replicates()
        return pooled.noting(lot_notes.ONE_FAILURE_EACH)
    if covers == "weaker-lot":
        fit = _with_free_offsets(family, theta, linear)
        pivot, limits = Pivot(fit, np.inf, estimated=False), tested_lot_limits(fit)
        found = pooled.noting(lot_notes.two_lots(offset_table(fit, lots)))
    else:
        # Specimens of no stated lot are no evidence of how lots differ.
        unnamed = int(np.count_nonzero(regression.failures[lots.names == ""]))
        estimated = lots.named >= FEWEST_LOTS and regression.between_freedom > unnamed
        if stated is None and not estimated:
            raise lot_notes.not_separable()
        least = (stated or 0.0) / LN_10
        fit = mixed_fit(family, theta, linear, least, estimated=estimated)
        pivot = Pivot(fit, least, estimated)
        limits, found = [partial(new_lot_limit, pivot)], _with_mixed_curve(pooled, pivot, recipe)
        found = found.noting(*lot_notes.about_scatter(pivot, stated))
        if not estimated and _lots_contradict(fit):
            limits += tested_lot_limits(mixed_fit(family, theta, linear, np.inf, estimated=False))
            found = found.noting(lot_notes.scatter_exceeded(stated))
    curve = found.curve
    assert isinstance(curve, LifeCurve)
    bounds: Callable[[], Bounds] = cache(
        lambda: LotBounds(
            curve, tested(), outermost(limits), _ignoring_lots(family, theta), f"{covers}-pivot"
        )
    )
    return replace(
        found,
        bounds=bounds,
        statistics={**found.statistics, **scatter_statistics(pivot)},
        tables={**found.tables, **({"lots": offset_table(fit, lots)} if lots.named > 1 else {})},
    )


def _with_free_offsets(family: Family, theta: Array, linear: Linearised) -> MixedFit:
    if linear.regression.between_freedom < np.count_nonzero(linear.regression.failures) - 1:
        raise lot_notes.not_separable()
    return mixed_fit(family, theta, linear, np.inf, estimated=False)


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
    return partial(new_lot_limit, Pivot(fit, 0.0, estimated=False))
