"""A model's curves indexed by a parameter vector, and their censored likelihood.

`theta` always has one row for each campaign, so a fit and its thousands of refits share one code.

Where the data hardly settle a curved model, a change in the last bit of its likelihood sends some
refits elsewhere, and can move a bound by a percent. Released bounds are checked by making them
again, so keep the order of that arithmetic.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.distributions import Distribution
from fitting.core.errors import FitError
from fitting.curves.base import LifeCurve
from fitting.inference.optimiser import Optimum, Terms, maximise
from fitting.inference.sample import Responses, Sample
from fitting.inference.straight import Design

# Less scatter than this (0.02 % in life) is rounding. The floor keeps the likelihood finite.
LOG_SCALE_FLOOR = float(np.log(1e-4))
FREE = (-np.inf, np.inf)
SCALE_LIMITS = (LOG_SCALE_FLOOR, np.inf)
# A simulated test that would never end is stopped this many decades past the longest real one.
_ENDLESS_DECADES = 1.0
_PART_SPECIMENS = 20_000
# The parameters, of any family, that describe scatter and not the curve.
SCATTER_PARAMETERS = ("scale", "scale_limit", "scale_growth", "scale_stress")
# The step of a finite difference in a parameter.
NUDGE = 1e-6
_RANGE_POINTS, _NEAR_ERRORS = 25, np.array([-1.5, -1.0, -0.5, 0.5, 1.0, 1.5])


class Objection(NamedTuple):
    """A reason to refuse a fit, and a mask of the campaigns that it applies to."""

    error: FitError
    applies: Array


class Search(NamedTuple):
    """Places to climb from, a row each, with the parameter `held` where each row has it."""

    starts: Array
    held: str
    # Ranges that replace the family's own.
    ranges: Mapping[str, tuple[float, float]] = {}


class Family(ABC):
    """`limits` names the parameters in order, with their ranges; `held` pins some of them."""

    # Bounds are built on whichever of life and strength stays finite along the whole curve.
    bounded: ClassVar[Literal["life", "strength"]] = "life"
    # Log life is linear in all parameters but the last, and its scatter is even.
    straight: ClassVar[bool] = False
    # A part of the scatter that small samples often miss altogether; see `cautious`.
    elusive: ClassVar[str | None] = None
    # Whether the scatter in log strength at a given life changes as the curve moves.
    scatter_moves_with_curve: ClassVar[bool] = False
    # Whether the curve has corners whose lives change with the stress ratio.
    corners_move: bool = False
    # Parameters whose limits are arbitrary, with the constants that each one sets.
    reported: ClassVar[Mapping[str, tuple[str, ...]]] = {}

    def __init__(
        self,
        sample: Sample,
        distribution: Distribution,
        limits: Mapping[str, tuple[float, float]],
        held: Mapping[str, float],
    ) -> None:
        self.sample, self.distribution, self.names = sample, distribution, tuple(limits)
        ranges = [(held[n], held[n]) if n in held else limits[n] for n in self.names]
        self.lower, self.upper = np.array(ranges, float).T
        self.free = self.lower < self.upper

    @abstractmethod
    def starts(self) -> Array:
        """Starting values, one row for each place worth climbing from."""

    @abstractmethod
    def curve(self, theta: Array) -> LifeCurve: ...

    @abstractmethod
    def terms(self, theta: Array, responses: Responses) -> Terms: ...

    def quantile(self, theta: Array, at: Array, ratio: float, z: float) -> tuple[Array, Array]:
        """The bounded quantity's quantile at loads or lives `at`, and its gradient in theta."""

        def read(moved: Array) -> Array:
            curve = self.curve(moved)
            return np.asarray(
                (curve.log_life if self.bounded == "life" else curve.log_load)(at, ratio, z)
            )

        value, nudges = read(theta), NUDGE * np.eye(len(self.names))
        return value, stack(
            [
                (read(theta + n) - value) / NUDGE if free else 0.0
                for n, free in zip(nudges, self.free, strict=True)
            ]
        )

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        """Reasons to refuse a fit, each with the campaigns that it applies to."""
        return []

    def refused(self, theta: Array, responses: Responses) -> Array:
        refused = np.zeros(len(theta), bool)
        for objection in self.objections(theta, responses):
            refused |= objection.applies
        return refused

    @property
    def curve_parameters(self) -> int:
        """How many of the estimated parameters are not scatter."""
        return sum(
            free and name not in SCATTER_PARAMETERS
            for name, free in zip(self.names, self.free, strict=True)
        )

    def without_scatter(self, theta: Array) -> Array:
        scale = self.names.index("scale")
        return np.asarray(self.free[scale] & (theta[:, scale] <= self.lower[scale] + 1e-9))

    def at_limits(self, theta: Array) -> list[str]:
        """The constants whose estimate is only the end of their allowed range."""
        stuck = self.free & ((theta <= self.lower) | (theta >= self.upper))
        parameters = [self.names[at] for at in np.flatnonzero(stuck)]
        return [constant for name in parameters for constant in self.reported.get(name, ())]

    def limits_of(self, name: str) -> tuple[float, float]:
        at = self.names.index(name)
        return self.lower[at], self.upper[at]

    def holding(self, name: str, value: float, theta: Array) -> Optimum:
        """The best fit near theta with one parameter held."""
        held, at = copy(self), self.names.index(name)
        held.lower, held.upper = self.lower.copy(), self.upper.copy()
        held.lower[at] = held.upper[at] = value
        return held.climb(theta, held.observed(), tolerance=1e-7, iterations=60)

    def life_log_likelihood(self, theta: Array) -> float:
        return float(sum(part.life_likelihood_terms(theta)[0][0] for part in self._parts()))

    def life_likelihood_terms(self, theta: Array) -> Terms:
        """Without any response other than life, so that models compare."""
        return self.terms(theta, self.observed())

    def _parts(self) -> list[Self]:
        """A large table in pieces, to keep memory small and the work in the cache."""
        starts = range(0, len(self.sample), _PART_SPECIMENS)
        return (
            [self]
            if len(starts) == 1
            else [self.on(self.sample.take(slice(at, at + _PART_SPECIMENS))) for at in starts]
        )

    def observed(self) -> Responses:
        return Responses(self.sample.log_life[None], self.sample.failed[None])

    def on(self, sample: Sample) -> Self:
        """The same parameterisation for other specimens."""
        other = copy(self)
        other.sample = sample
        return other

    def climb(
        self, start: Array, responses: Responses, tolerance: float = 1e-13, iterations: int = 400
    ) -> Optimum:
        shared = len(responses.failed) == 1

        def objective(theta: Array, rows: Array) -> Terms:
            if len(rows) == len(responses.failed):
                return self.terms(theta, responses)
            return self.terms(theta, responses.take(rows * 0 if shared else rows))

        return maximise(
            objective, start, self.lower, self.upper, tolerance=tolerance, iterations=iterations
        )

    def search(self) -> Optimum:
        """Peaks of the likelihood of the real specimens."""
        return self.climb(self.starts(), self.observed())

    def fit(self) -> Optimum:
        """The highest peak that raises no objection. A large table starts from the fit to a part."""
        if len(self.sample) <= _PART_SPECIMENS:
            return self.best(self.search())
        parts, start = self._parts(), self.on(self.sample.thinned(_PART_SPECIMENS // 4)).fit().theta

        def objective(theta: Array, rows: Array) -> Terms:
            value, gradient, information = map(
                sum, zip(*(part.terms(theta, part.observed()) for part in parts), strict=True)
            )
            return np.asarray(value), np.asarray(gradient), np.asarray(information)

        return self.best(
            maximise(objective, start, self.lower, self.upper, tolerance=1e-7, iterations=60)
        )

    def best(self, peaks: Optimum) -> Optimum:
        if not peaks.converged.any():
            raise FitError(
                "the fit did not converge: the data do not settle this model's constants",
                code="not-converged",
            )
        ranked = [i for i in np.argsort(-peaks.log_likelihood, kind="stable") if peaks.converged[i]]
        objections = self.objections(peaks.theta, self.observed())
        for index in ranked:
            if not any(each.applies[index] for each in objections):
                return peaks.take([index])
        raise next(each.error for each in objections if each.applies[ranked[0]])

    def cautious(self, theta: Array, covariance: Array) -> Array:
        """What to simulate from: the best fit with the elusive scatter a standard error higher.

        Simulating from an estimate of none would never show the errors that missing it causes.
        """
        if self.elusive is None or not self.free[at := self.names.index(self.elusive)]:
            return theta
        higher = min(theta[0, at] + np.sqrt(covariance[0, at, at]), self.upper[at])
        peak = self.holding(self.elusive, higher, theta)
        return peak.theta if peak.converged[0] else theta

    def rival_searches(self, theta: Array, covariance: Array) -> list[Search]:
        """Where other curves may fit nearly as well, unseen by standard errors; see `rivals`."""
        return []

    def rough(self) -> Self:
        """With a quicker likelihood, good enough to climb by, where the exact one is costly."""
        return self

    def along(self, name: str, values: Array, theta: Array) -> Search:
        starts = np.repeat(theta, len(values), axis=0)
        starts[:, self.names.index(name)] = values
        return Search(starts, name)

    def across_range(self, name: str, theta: Array, covariance: Array) -> Search:
        """Along all of a parameter's range, and more closely near its estimate."""
        at, (low, high) = self.names.index(name), self.limits_of(name)
        near = theta[0, at] + _NEAR_ERRORS * np.sqrt(covariance[0, at, at])
        values = np.append(
            np.linspace(low, high, _RANGE_POINTS), near[(low < near) & (near < high)]
        )
        return self.along(name, values, theta)

    def refit(self, theta: Array, responses: Responses) -> Optimum:
        """Fit simulated campaigns, to a hundredth of a standard error."""
        start = np.repeat(theta, len(responses.failed), axis=0)
        return self.climb(start, responses, tolerance=1e-4, iterations=60)

    def draw_lives(self, theta: Array, rng: np.random.Generator, count: int) -> Array:
        z = self.distribution.quantile(rng.random((count, len(self.sample))))
        return np.asarray(self.curve(theta).log_life(self.sample.log_load, self.sample.ratio, z))

    def simulate(self, theta: Array, rng: np.random.Generator, count: int) -> Responses:
        """Campaigns at the same loads, under the same stopping rule."""
        lives = self.draw_lives(theta, rng, count)
        endless = self.sample.log_life.max() + _ENDLESS_DECADES
        limit = self.sample.log_limit
        if np.isinf(lives).any():
            limit = np.where(np.isinf(limit), endless, limit)
        return Responses(np.minimum(lives, limit), lives <= limit)


def columns(theta: Array) -> list[Array]:
    """Each parameter as a column, ready to broadcast against loads."""
    return list(theta.T[:, :, None].copy())


def stack(derivatives: Sequence[Numbers]) -> Array:
    """Derivatives, one for each parameter, as a (campaigns, parameters, points) array."""
    campaigns, points = (1, 1, *np.broadcast(*derivatives).shape)[-2:]
    stacked = np.empty((campaigns, len(derivatives), points))
    for index, each in enumerate(derivatives):
        stacked[:, index] = each
    return stacked


def weighted_sum(weights: Array, gradient: Array) -> Array:
    if len(gradient) == 1:
        return np.asarray(weights @ gradient[0].T)
    return np.asarray(gradient @ weights[:, :, None])[..., 0]


def weighted_outer(weights: Array, left: Array, right: Array) -> Array:
    """The sum over points of weight * left * right', for each campaign."""
    if len(left) == len(right) == 1 < len(weights):
        size = left.shape[1]
        products = (left[0][:, None] * right[0][None]).reshape(size * size, left.shape[2])
        return np.asarray(weights @ products.T).reshape(len(weights), size, size)
    return np.asarray((left * weights[:, None, :]) @ right.transpose(0, 2, 1))


class LifeFamily(Family):
    """Log life has a location that depends on the load, and scatter about it.

    Unless `log_scale` is overridden, the last parameter is `scale`, the log of that scatter.
    """

    # A straight family's design, with the sample that it is for: `on` gives a copy another.
    _designed: tuple[Sample, Design] | None = None

    @abstractmethod
    def location(self, theta: Array, log_load: Array, ratio: Numbers) -> tuple[Array, Array]:
        """Log life at z = 0, and its `stack`ed gradient."""

    def log_scale(self, theta: Array, location: Array, gradient: Array) -> tuple[Array, Array]:
        unit = np.zeros((1, *gradient.shape[1:]))
        unit[:, -1] = 1
        return theta[:, -1:], unit

    def design(self, log_load: Array, ratio: Numbers) -> Design:
        """Of a straight family only."""
        offset, gradient = self.location(np.zeros((1, len(self.names))), log_load, ratio)
        return Design(offset[0], gradient[0, :-1])

    def terms(self, theta: Array, responses: Responses) -> Terms:
        if self.straight and len(theta) > 1:
            if self._designed is None or self._designed[0] is not self.sample:
                self._designed = self.sample, self.design(self.sample.log_load, self.sample.ratio)
            return self._designed[1].terms(theta, responses, self.distribution)
        starts = self.sample.level_starts
        at_levels = self.location(theta, self.sample.log_load[starts], self.sample.ratio[starts])
        return self.life_terms(theta, responses, *at_levels)

    def life_terms(
        self, theta: Array, responses: Responses, location: Array, d_location: Array
    ) -> Terms:
        sample = self.sample
        log_scale, d_scale = self.log_scale(theta, location, d_location)
        precision = np.exp(-log_scale)
        z = (responses.log_life - sample.per_specimen(location)) * sample.per_specimen(precision)
        value, slope, curvature = self.distribution.contribution(z, responses.failed)
        failures, bent = sample.per_level(responses.failed), curvature * z

        total = value.sum(axis=1) - (failures * log_scale).sum(axis=1)
        gradient = weighted_sum(sample.per_level(slope) * precision, d_location)
        gradient = gradient + weighted_sum(sample.per_level(slope * z) - failures, d_scale)
        mixed = weighted_outer(sample.per_level(bent) * precision, d_location, d_scale)
        information = (
            weighted_outer(sample.per_level(curvature) * precision**2, d_location, d_location)
            + weighted_outer(sample.per_level(bent * z) + failures, d_scale, d_scale)
            + mixed
            + mixed.transpose(0, 2, 1)
        )
        return total, gradient, information

    def quantile(self, theta: Array, at: Array, ratio: float, z: float) -> tuple[Array, Array]:
        if self.bounded == "strength":
            return super().quantile(theta, at, ratio, z)
        location, d_location = self.location(theta, at, np.full(at.shape, ratio))
        log_scale, d_scale = self.log_scale(theta, location, d_location)
        shift = z * np.exp(log_scale)
        return location + shift, d_location + shift[:, None, :] * d_scale

    def scatter(self, theta: Array) -> dict[str, Array]:
        return {"scatter_life": np.exp(theta[:, -1:]) * self.distribution.standard_deviation}


def held_scale(
    fixed: Mapping[str, float], distribution: Distribution, name: str = "scatter_life"
) -> dict[str, float]:
    """A fixed scatter as the `scale` parameter."""
    return (
        {"scale": float(np.log(fixed[name] / distribution.standard_deviation))}
        if name in fixed
        else {}
    )
