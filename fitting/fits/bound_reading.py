"""Reads a bound at points that may each have a stress ratio of their own."""

from dataclasses import replace
from functools import partial

import numpy as np

from fitting.core.arrays import Array
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim
from fitting.inference.ratio_table import RatioTable

# Up to this many distinct ratios, each has its own bound and nothing is interpolated.
MOST_DIRECT_RATIOS = 64
# The first points show cheaply that there are more, without sorting them all.
_FIRST_LOOK = 1000
# In decades of load, how far two readings of one bound may differ.
_ROUNDING, _TABLE_ERROR = 1e-6, float(np.log10(1.003))


def read_bound(
    fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array, *, guarded: bool = True
) -> Array:
    """`direction` is "log_life" or "log_load". The claim's own ratio is ignored."""
    if _are_few(ratio.flat[:_FIRST_LOOK]) and _are_few(ratio):
        return read_directly(fit, claim, direction, at, ratio, guarded=guarded)
    found = _read_table(fit, claim, direction, at.ravel(), ratio.ravel(), guarded).reshape(at.shape)
    left = np.isnan(found)
    found[left] = read_directly(fit, claim, direction, at[left], ratio[left], guarded=guarded)
    return found


def read_directly(
    fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array, *, guarded: bool = True
) -> Array:
    """Builds a bound for each distinct ratio, however many there are."""
    found = np.empty(at.shape)
    for each in np.unique(ratio):
        bound, here = fit.bound(replace(claim, ratio=float(each)), guarded=guarded), ratio == each
        found[here] = getattr(bound, direction)(at[here])
    return found


def set_by_guard(
    fit: FitResult, claim: Claim, log_life: Array, log_load: Array, ratio: Array
) -> Array:
    """Which of these points of the design curve lie under the equation's own bound."""
    if fit.converted_from is not None:
        original, factor = fit.converted_from
        return set_by_guard(original, claim, log_life, log_load - _shift(fit, factor), ratio)
    found = np.zeros(log_life.shape, bool)
    if fit.guard is None:
        return found
    asked = np.asarray(np.isfinite(log_life) & np.isfinite(log_load))
    asked[asked] = fit.guard.may_act(log_life[asked], log_load[asked], ratio[asked])
    own = read_bound(fit, claim, "log_load", log_life[asked], ratio[asked], guarded=False)
    found[asked] = own > log_load[asked] + (_ROUNDING if _are_few(ratio) else _TABLE_ERROR)
    return found


def _shift(fit: FitResult, factor: float) -> float:
    return float(np.log10(factor)) if fit.life_curve.load_dimension == "stress" else 0.0


def _are_few(ratio: Array) -> bool:
    return len(np.unique(ratio)) <= MOST_DIRECT_RATIOS


def _read_table(
    fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array, guarded: bool
) -> Array:
    """In the unit that the fit was made in, so that every unit shares one table."""
    if fit.converted_from is None:
        guard = fit.guard if guarded and claim.side < 0 else None
        direct = partial(fit.bound, guarded=guarded)
        table = RatioTable(fit.bounds, fit.life_curve, direct, claim, direction, guard)
        return table.read(at, ratio)
    original, factor = fit.converted_from
    shift = _shift(fit, factor)
    if direction == "log_life":
        return _read_table(original, claim, direction, at - shift, ratio, guarded)
    return np.asarray(_read_table(original, claim, direction, at, ratio, guarded) + shift)
