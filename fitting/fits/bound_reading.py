"""Reads a bound at points that may each have a stress ratio of their own."""

from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.fits.result import FitResult
from fitting.inference.bounds import BoundCurve, Claim


def read_bound(fit: FitResult, claim: Claim, direction: str, at: Array, ratio: Array) -> Array:
    found = np.empty(at.shape)
    for each in np.unique(ratio):
        bound: BoundCurve = fit.bound(replace(claim, ratio=float(each)))
        found[ratio == each] = getattr(bound, direction)(at[ratio == each])
    return found
