"""Reads a bound at points that may each have a stress ratio of their own."""

from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.fits.result import FitResult
from fitting.inference.bounds import Claim
from fitting.inference.ratio_table import RatioTable

# Up to this many distinct ratios, each has its own bound and nothing is interpolated.
MOST_DIRECT_RATIOS = 64
# The first points show cheaply that there are more, without sorting them all.
_FIRST_LOOK = 1000


def read_bound(fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array) -> Array:
    """`direction` is "log_life" or "log_load". The claim's own ratio is ignored."""
    if _are_few(ratio.flat[:_FIRST_LOOK]) and _are_few(ratio):
        return read_directly(fit, claim, direction, at, ratio)
    found = _read_table(fit, claim, direction, at.ravel(), ratio.ravel()).reshape(at.shape)
    left = np.isnan(found)
    found[left] = read_directly(fit, claim, direction, at[left], ratio[left])
    return found


def read_directly(fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array) -> Array:
    """Builds a bound for each distinct ratio, however many there are."""
    found = np.empty(at.shape)
    for each in np.unique(ratio):
        bound, here = fit.bound(replace(claim, ratio=float(each))), ratio == each
        found[here] = getattr(bound, direction)(at[here])
    return found


def _are_few(ratio: Array) -> bool:
    return len(np.unique(ratio)) <= MOST_DIRECT_RATIOS


def _read_table(fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array) -> Array:
    """In the unit that the fit was made in, so that every unit shares one table."""
    if fit.converted_from is None:
        table = RatioTable(fit.bounds, fit.life_curve, fit.bound, claim, direction)
        return table.read(at, ratio)
    original, factor = fit.converted_from
    shift = np.log10(factor) if fit.life_curve.load_dimension == "stress" else 0.0
    if direction == "log_life":
        return _read_table(original, claim, direction, at - shift, ratio)
    return np.asarray(_read_table(original, claim, direction, at, ratio) + shift)
