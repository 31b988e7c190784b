"""What a fit reports of its lots: the scatters, each lot's offset, and intervals of its constants."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Array
from fitting.core.recipe import INTERVAL_CONFIDENCE, Recipe
from fitting.curves.base import Constant
from fitting.inference.bounds import OPEN_END_DECADES, Interval
from fitting.inference.lot_membership import Lots
from fitting.lots.mixed import MixedFit
from fitting.lots.pivot import Pivot

_TAILS = np.array([1 - INTERVAL_CONFIDENCE, 1 + INTERVAL_CONFIDENCE]) / 2


def scatter_statistics(pivot: Pivot) -> dict[str, float]:
    """Standard deviations of log10 life at a typical failure; `lot_scatter` is of strength."""
    fit, scatters = pivot.fit, pivot.scatters("lattice")
    per_life, per_strength = fit.linear.per_life, fit.linear.per_strength
    within = fit.family.distribution.standard_deviation / per_life
    rows = {"scatter_within_lots": (within, fit.point.within, scatters.within)}
    if np.isfinite(pivot.least_between):
        rows["scatter_between_lots"] = (1 / per_life, fit.between, scatters.between)
        rows["lot_scatter"] = (LN_10 / per_strength, fit.between, scatters.between)
    found = {}
    for name, (unit, value, draws) in rows.items():
        found[name] = float(unit * value)
        if pivot.estimated or draws is scatters.within:
            low, high = np.quantile(draws, _TAILS)
            found[f"{name}_lower"] = float(unit * min(low, value))
            found[f"{name}_upper"] = float(unit * max(high, value))
    return found


def offset_table(fit: MixedFit, lots: Lots) -> list[dict[str, object]]:
    """How far each lot's own specimens lie from the curve, in log10 life; the weakest first."""
    regression, sums, unit = fit.linear.regression, fit.sums, 1 / fit.linear.per_life
    telling = regression.failures > 0
    offsets = unit * np.where(telling, sums.residuals(fit.point.coefficients), fit.point.offsets)
    reach = special.stdtrit(regression.within_freedom, _TAILS[1]) * fit.point.within * unit
    reach, sizes = reach / np.sqrt(sums.sizes), np.bincount(lots.index)
    return [
        {
            "lot": str(lots.names[at]),
            "specimens": int(sizes[at]),
            "failures": int(regression.failures[at]),
            "offset": float(offsets[at]),
            "lower": float(offsets[at] - reach[at]) if telling[at] else None,
            "upper": float(offsets[at] + reach[at]) if telling[at] else None,
        }
        for at in np.argsort(offsets.round(9), kind="stable")
    ]


def constant_intervals(
    pivot: Pivot, recipe: Recipe, ignoring_lots: Mapping[str, Interval] | None
) -> dict[str, Interval]:
    """For a curved model they take in those found by `ignoring_lots`, which follow its curvature."""
    scatters = pivot.scatters("lattice")
    change, covariance = pivot.coefficients(scatters)
    spread, directions = np.linalg.eigh(covariance)
    noise = np.random.default_rng(recipe.seed).standard_normal(change.shape)
    # The symmetric root, since the signs of eigenvectors may follow the unit of load.
    along = np.sqrt(np.maximum(spread, 0)) * np.einsum("dij,di->dj", directions, noise)
    change += np.einsum("dij,dj->di", directions, along)
    with np.errstate(all="ignore"):
        curves = pivot.fit.curves(scatters.within, scatters.between, change, tuple(recipe.fixed))
        found = {
            name: _percentiles(curves.glossary[name], np.ravel(draws))
            for name, draws in curves.parameters().items()
            if np.size(draws) > 1
        }
    if ignoring_lots is None:
        return found
    return {name: _spanning(ends, found.get(name, ends)) for name, ends in ignoring_lots.items()}


def _percentiles(constant: Constant, draws: Array) -> Interval:
    """A draw that is no number counts against both ends. None marks an end that is left open."""
    flipped = constant.scale == "reciprocal"
    values, found = -1 / draws if flipped else draws, list[float | None]()
    for tail, worst in zip(_TAILS, (-np.inf, np.inf), strict=True):
        end = np.quantile(np.where(np.isnan(values), worst, values), tail, method="nearest")
        if flipped:
            end = -1 / end if end > 0 else np.nan
        if constant.scale == "log" and not abs(np.log10(end)) < OPEN_END_DECADES:
            end = np.nan
        found.append(float(np.clip(end, constant.low, constant.high)) if np.isfinite(end) else None)
    return found[0], found[1]


def _spanning(first: Interval, second: Interval) -> Interval:
    (low, high), (other_low, other_high) = first, second
    return (
        None if low is None or other_low is None else min(low, other_low),
        None if high is None or other_high is None else max(high, other_high),
    )
