"""Tells an edit from a corrected method, in records that were not sealed when they were written.

Only the numbers themselves can tell. Each test asks whether anything that would explain the
difference has changed; where nothing has, the record was edited.
"""

import math
from collections.abc import Sequence

from fitting.comparisons.two_fits import values_on
from fitting.core.recipe import Recipe
from fitting.fits.predict_life import Level
from fitting.fits.result import FitResult
from fitting.fits.software import VERSIONS_NOW, versions_of
from matdb.api.agreement import Pair, interval_pairs
from matdb.api.fit import follow, job_for

# Closer than two runs come if their method or their random numbers differ.
_EXACTLY = 1e-6
# One bootstrap bound as matdb 0.1 found it, which is what made every unsealed release.
_WITNESS_DATA = "smith-1966-unnotched"
_WITNESS_RECIPE = {"model": "walker", "distribution": "lognormal", "seed": 1, "resamples": 200}
_WITNESS_CELL, _WITNESS_LEVEL = {"cycles": 1e5, "stress_ratio": 0.0}, Level(0.9, 0.95)
_WITNESS_KSI = 42.15746147597423


def fit_was_edited(stored: FitResult, again: FitResult | None) -> bool:
    """For a fit that does not recompute. `again` is None if its recipe is now refused."""
    if versions_of(stored) == VERSIONS_NOW:
        return True
    if again is None:
        return False
    # A method that moves a constant moves its interval too; published ones have no method.
    ends = interval_pairs(stored, again)
    intervals_stand = bool(ends) and all(each.agrees(_EXACTLY) for each in ends)
    return stored.origin == "published" or (intervals_stand and stored.counts == again.counts)


def release_was_edited(fit: FitResult, cells: Sequence[Pair]) -> bool:
    """For a release whose allowables do not recompute, although its fit does."""
    if versions_of(fit) == VERSIONS_NOW or fit.specimens is None or fit.source.curve_points:
        return True
    valued = [each for each in cells if each.then is not None]
    most_stand = sum(each.agrees(_EXACTLY) for each in valued) > len(valued) / 2
    return most_stand or _bounds_are_found_as_they_were()


def _bounds_are_found_as_they_were() -> bool:
    table, recipe = job_for(_WITNESS_DATA, Recipe.from_dict(_WITNESS_RECIPE), {})
    (value,) = values_on(follow(recipe, table, "ksi"), [_WITNESS_CELL], _WITNESS_LEVEL).values
    return value is not None and math.isclose(value, _WITNESS_KSI, rel_tol=_EXACTLY)
