"""What specimens prove about the low end of a curve, whatever its equation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.distributions import LOGNORMAL
from fitting.core.specimens import Specimens
from fitting.curves.base import LifeCurve
from fitting.inference.optimiser import covariance, maximise
from fitting.inference.regression import tolerance_factor
from fitting.inference.sample import Responses
from fitting.inference.straight import Design

# Loads that span less than this give no slope.
_LEAST_SPREAD = float(np.log10(1.025))
_FEWEST_FAILURES = 4
_MOST_RUNOUT_LIVES = 5
# The scatters that are tried, as multiples of the fitted one, and the mean strengths for each.
_SCATTERS = np.geomspace(0.5, 8.0, 33)
_STRENGTH_STEPS = 121
# A limit needs this many runouts, which lasted this many times as long as any failure, at this
# share or more of the lowest failing load. Five in five put the median beyond them, at 95 %.
_LIMIT_RUNOUTS, _LIMIT_OUTLASTS, _LIMIT_NEAR = 5, 3.0, 0.9


class Line(NamedTuple):
    """log life = coefficients @ (1, centre - log load). Its limits are exact without runouts."""

    centre: float
    coefficients: Array
    covariance: Array
    scatter: float
    freedom: int

    def slope_at_least(self, confidence: float) -> float:
        """The k of life ~ load^-k."""
        t = special.stdtrit(self.freedom, confidence)
        return float(self.coefficients[1] - t * np.sqrt(self.covariance[1, 1]))

    def life_at_least(self, log_load: float, reliability: float, confidence: float) -> float:
        at = np.array([1.0, self.centre - log_load])
        leverage = np.array([at @ self.covariance @ at]) / self.scatter**2
        factor = tolerance_factor(leverage, self.freedom, special.ndtri(reliability), confidence)
        return float(self.coefficients @ at - factor[0] * self.scatter)


class Point(NamedTuple):
    log_life: float
    log_load: float


@dataclass(frozen=True, eq=False)
class Proof:
    """The specimens, moved to the reference ratio of `curve`, which has `parameters` estimates."""

    curve: LifeCurve
    parameters: int
    log_load: Array
    log_life: Array
    failed: Array

    @classmethod
    def of(cls, specimens: Specimens, curve: LifeCurve, parameters: int) -> "Proof":
        log_load, log_life = curve.collapse(
            np.log10(specimens[curve.load]),
            np.log10(specimens["cycles"]),
            specimens["stress_ratio"],
        )
        return cls(curve, parameters, log_load, log_life, specimens.failed)

    @cached_property
    def lowest_failure(self) -> Point:
        at = np.lexsort((self.log_life, np.where(self.failed, self.log_load, np.inf)))[0]
        return Point(float(self.log_life[at]), float(self.log_load[at]))

    @cached_property
    def longest_life(self) -> float:
        return float(self.log_life.max())

    @cached_property
    def longest_failure(self) -> float:
        return float(self.log_life[self.failed].max())

    @cached_property
    def lines(self) -> list[Line | None]:
        """One through all the specimens, and one through those up to the middle failure's load."""
        middle = np.median(self.log_load[self.failed]) + _LEAST_SPREAD / 5
        parts = (np.ones(len(self.failed), bool), self.log_load <= middle)
        return [_line(self.log_load[at], self.log_life[at], self.failed[at]) for at in parts]

    @property
    def may_be_straight(self) -> bool:
        """A curve of total strain is known to bend, and one with a single slope has no bend."""
        return self.curve.load_dimension == "stress" and self.curve.stress_life_exponent is None

    def strengths(self, reliability: float, confidence: float) -> list[Point]:
        """At lives where tests were stopped, a lower limit of strength from pass or fail alone."""
        stopped = self.log_life[~self.failed]
        if not stopped.size:
            return []
        shares = np.linspace(0, 1, _MOST_RUNOUT_LIVES)
        lives = np.unique(np.quantile(stopped, shares, method="lower"))
        return [Point(float(at), self._strength(at, reliability, confidence)) for at in lives]

    def supports_limit(self) -> bool:
        """Whether, at loads near those that broke specimens, failures had long ceased."""
        late = self.log_life >= self.longest_failure + np.log10(_LIMIT_OUTLASTS)
        near = self.log_load >= self.lowest_failure.log_load + np.log10(_LIMIT_NEAR)
        return int((late & near).sum()) >= _LIMIT_RUNOUTS

    @cached_property
    def _freedom(self) -> int:
        return max(int(self.failed.sum()) - self.parameters + 1, 1)

    @cached_property
    def scatter(self) -> float:
        """Of log strength, averaged over the failures, since an equation may give a limit none."""
        curve = self.curve
        lives = np.quantile(self.log_life[self.failed], np.linspace(0.05, 0.95, 10))
        weak, strong = (
            curve.log_load(lives, curve.reference_ratio, curve.distribution.deviate(share))
            for share in special.ndtr([1.0, -1.0])
        )
        variance = np.mean((strong - weak) ** 2) / 4 * self.failed.sum() / self._freedom
        return max(float(np.sqrt(variance)), 1e-4)

    def _strength(self, log_life: float, reliability: float, confidence: float) -> float:
        """By the likelihood ratio of a probit, as for a staircase, with the curve's scatter as data."""
        passed = self.log_life >= log_life - 1e-9
        known = passed | self.failed
        origin = self.log_load[passed].max()
        # In tenths of the scatter, so that a large table costs no more than a small one.
        loads = np.round((self.log_load[known] - origin) / self.scatter, 1)
        (loads, signs), counts = np.unique(
            [loads, np.where(passed[known], 1.0, -1.0)], axis=1, return_counts=True
        )
        scatter = _SCATTERS[:, None]
        lowest = min(loads[signs < 0].min(initial=0.0), 0.0)
        means = np.linspace(lowest - 4 * _SCATTERS, 4 * _SCATTERS, _STRENGTH_STEPS, axis=1)
        height = special.log_ndtr(signs * (means[..., None] - loads) / scatter[..., None]) @ counts
        height -= self._freedom * (np.log(scatter) + 0.5 / scatter**2)
        drop = special.stdtrit(self._freedom, max(confidence, 0.5)) ** 2 / 2
        quantiles = means - special.ndtri(reliability) * scatter
        return float(origin + self.scatter * quantiles[height >= height.max() - drop].min())


def _line(log_load: Array, log_life: Array, failed: Array) -> Line | None:
    """By censored likelihood; None if the failures cannot give one."""
    failures = int(failed.sum())
    if failures < _FEWEST_FAILURES or np.ptp(log_load[failed]) < _LEAST_SPREAD:
        return None
    centre = float(log_load[failed].mean())
    regressors = np.array([np.ones(len(failed)), centre - log_load])
    line = np.linalg.lstsq(regressors.T[failed], log_life[failed], rcond=None)[0]
    start = np.append(line, np.log(np.std(log_life - line @ regressors) + 1e-3))
    design = Design(np.zeros(len(failed)), regressors)
    responses = Responses(log_life[None], failed[None])
    peak = maximise(
        lambda theta, _: design.terms(theta, responses, LOGNORMAL),
        start[None],
        np.array([-np.inf, -np.inf, np.log(1e-4)]),
        np.full(3, np.inf),
        tolerance=1e-12,
        iterations=100,
    )
    if not peak.converged[0]:
        return None
    unbiased = failures / (failures - 2)
    variances = covariance(peak.information, np.ones(3, bool))[0, :2, :2] * unbiased
    scatter = float(np.exp(peak.theta[0, 2]) * np.sqrt(unbiased))
    return Line(centre, peak.theta[0, :2], variances, scatter, failures - 2)
