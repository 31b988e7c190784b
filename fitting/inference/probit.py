"""The likelihood of pass/fail tests of a normal strength, and its likelihood-ratio bounds."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array, Numbers, distinct, solve_falling
from fitting.core.distributions import LOGNORMAL
from fitting.core.errors import FitError
from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.inference.bounds import Interval
from fitting.inference.family import weighted_outer, weighted_sum
from fitting.inference.optimiser import Terms, maximise

# A short staircase cannot rule out any scatter, however large, so bounds assume no more than this.
MOST_VARIATION = 0.2
# Short staircases understate their scatter. That biases the signed likelihood root, and this over
# sqrt(n) allows for it; tests/benchmarks/staircase_allowance.py measures how well.
_SMALL_SAMPLE_ALLOWANCE = 3.2
# The profile's standard deviations run from the largest allowed down by this factor.
_SD_GRID_RANGE, _SD_GRID_POINTS = 2000, 150
# The profile is taken in pieces of about this many pairs of a level and a standard deviation.
_PAIRS_AT_ONCE = 200_000


class Ends(NamedTuple):
    low: float
    high: float
    plausible_sds: Array


class Probit:
    """The likelihood of the outcomes, profiled over a grid of standard deviations."""

    def __init__(self, loads: Array, failed: Array, fixed_sd: float | None) -> None:
        self.levels = distinct(loads)
        level = np.searchsorted((self.levels[:-1] + self.levels[1:]) / 2, loads)
        self.failures, self.survivals = (
            np.bincount(level, each, len(self.levels)) for each in (failed, ~failed)
        )
        self.centre, self.fixed_sd = float(loads.mean()), fixed_sd
        largest = MOST_VARIATION * self.centre
        self.sds = (
            np.geomspace(largest / _SD_GRID_RANGE, largest, _SD_GRID_POINTS)
            if fixed_sd is None
            else np.array([fixed_sd])
        )
        self.allowance = _SMALL_SAMPLE_ALLOWANCE / np.sqrt(len(loads))

    def log_likelihood(self, mean: Numbers, sd: Numbers) -> Array:
        z = (self.levels - np.asarray(mean)[..., None]) / np.asarray(sd)[..., None]
        return np.asarray(
            special.log_ndtr(z) @ self.failures + special.log_ndtr(-z) @ self.survivals
        )

    def climb(self, sds: Array, free_sd: bool) -> tuple[Array, Array, Array]:
        """Mean, standard deviation and log-likelihood. z is linear in the parameters, so it is concave."""
        signs, weights = (
            np.repeat([-1.0, 1.0], len(self.levels)),
            np.concatenate([self.failures, self.survivals]),
        )
        design = (
            signs * np.stack([np.ones(len(signs)), np.tile(self.levels / self.centre - 1, 2)])
        )[None]

        def terms(theta: Array, rows: Array) -> Terms:
            z = theta @ design[0]
            value, slope, curvature = LOGNORMAL.contribution(z, np.zeros(z.shape, bool))
            return (
                value @ weights,
                -weighted_sum(slope * weights, design),
                weighted_outer(curvature * weights, design, design),
            )

        start = np.column_stack([np.zeros(len(sds)), self.centre / sds])
        reach = np.array([np.inf, np.inf if free_sd else 0.0])
        peak = maximise(terms, start, start - reach, start + reach, tolerance=1e-13, iterations=200)
        sd = self.centre / peak.theta[:, 1] if free_sd else sds
        return self.centre - peak.theta[:, 0] * sd, sd, peak.log_likelihood

    @cached_property
    def _profile(self) -> Array:
        """As `climb`, for each standard deviation of the grid."""
        step = max(_PAIRS_AT_ONCE // len(self.levels), 1)
        pieces = [self.sds[at : at + step] for at in range(0, len(self.sds), step)]
        return np.hstack([self.climb(sds, free_sd=False) for sds in pieces])

    def ends(self, z: float, confidence: float) -> Ends:
        """One-sided bounds on mean + z * sd from either side, and the deviations that are plausible."""
        means, sds, profile = self._profile
        floor = profile.max() - (special.ndtri(confidence) + self.allowance) ** 2 / 2
        means, sds = means[profile >= floor], sds[profile >= floor]

        def end(side: int) -> Numbers:
            def room(distance: Array) -> Array:
                return np.asarray(self.log_likelihood(means + side * distance, sds) - floor)

            return (
                means
                + side * solve_falling(room, 0 * sds, self.centre, 1e-9 * self.centre)
                + z * sds
            )

        return Ends(float(end(-1).min()), float(end(1).max()), sds)

    def lower_bound(self, reliability: float, confidence: float) -> float:
        bound = self.ends(-special.ndtri(reliability), confidence).low
        if bound <= 0:
            raise FitError(
                f"too few tests to bound the strength at {percent(reliability)} reliability",
                code="too-few-data",
            )
        return bound

    def intervals(self) -> dict[str, Interval]:
        low, high, sds = self.ends(0.0, (1 + INTERVAL_CONFIDENCE) / 2)
        deviation = (
            0.0 if sds[0] == self.sds[0] else float(sds[0]),
            None if sds[-1] == self.sds[-1] else float(sds[-1]),
        )
        return {"mean_strength": (low, high), "sd_strength": deviation}
