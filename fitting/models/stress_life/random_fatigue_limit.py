"""Pascual and Meeker's model (Technometrics 41, 1999), normal-normal, in base-10 logs and cycles.

Each specimen has its own lognormal fatigue limit L, and log N = A1 + A2 * log(S - L) with scatter.
"""

from collections.abc import Mapping
from copy import copy
from typing import ClassVar, Self

import numpy as np

from fitting.core.arrays import Array, Numbers, solve_falling
from fitting.core.distributions import LOGNORMAL
from fitting.core.errors import UsageError
from fitting.core.options import FIRST_RULES, OptionValue
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting
from fitting.curves.base import GAMMA, Constant, LifeCurve, positive
from fitting.inference.family import FREE, SCATTER_PARAMETERS, Objection, Search, columns
from fitting.inference.optimiser import Optimum
from fitting.inference.sample import Responses, Sample
from fitting.inference.standardised import Standardised, StandardisedFamily
from fitting.models.shared.life_model import LifeModel, rising_curve
from fitting.models.shared.stress_axis import StressAxis
from fitting.models.stress_life import random_limit_integral
from fitting.models.stress_life.equivalent_stress import INTERCEPT_AND_SLOPE, with_intercept_scaled
from fitting.models.stress_life.random_limit_integral import Point

# Resamples need the likelihood only to a small part of a standard error.
_NODES, _RESAMPLE_NODES = 32, 8
_STEEPEST_SLOPE, _FLATTEST_SLOPE = -80.0, -0.05
# The ranges in which the variances of the log limit and of log life are sought.
_LIMIT_VARIANCES, _LIFE_VARIANCES = (0.001**2, 0.3**2), (0.01**2, np.inf)
# How closely a strength is solved for, as a share of its scatter.
_TOLERANCE, _RESAMPLE_TOLERANCE = 1e-6, 0.02
# The variances of each kind that rival curves are given.
_RIVAL_LIMIT_VARIANCES = np.geomspace(0.002, 0.15, 16) ** 2
_RIVAL_LIFE_VARIANCES = np.geomspace(0.02, 0.8, 16) ** 2
_LONGEST_LOG_LIFE = 60.0
_NO_VARIANCE = 1e-12


class RandomLimitCurve(LifeCurve):
    glossary: ClassVar[Mapping[str, Constant]] = {
        **INTERCEPT_AND_SLOPE,
        "fatigue_limit": positive("median fatigue limit", "stress"),
        **GAMMA,
        "scatter_limit": Constant(
            "standard deviation of the log10 fatigue limit", "log10", low=0.0, role="scatter"
        ),
        "scatter_life": Constant(
            "standard deviation of log10 life, for a given limit",
            "log10 cycles",
            low=0.0,
            role="scatter",
        ),
    }

    @property
    def has_fatigue_limit(self) -> bool:
        return True

    @property
    def has_scatter(self) -> bool:
        return super().has_scatter or self._in_limit_alone

    @property
    def _in_limit_alone(self) -> bool:
        """Then there is nothing to integrate over, and one node is exact."""
        return "scatter_life" not in self.constants and bool(
            np.all(self.constants.get("scatter_limit", 0))
        )

    def scaled(self, factor: float) -> Self:
        return with_intercept_scaled(super().scaled(factor), factor)

    def _point(self, log_stress: Numbers, log_life: Numbers) -> Point:
        limit_sd, life_sd = (
            np.maximum(self.constants.get(name, 0.0), 1e-7)
            for name in ("scatter_limit", "scatter_life")
        )
        return Point(
            self["A1"],
            self["A2"],
            np.log10(self["fatigue_limit"]),
            limit_sd,
            log_stress,
            life_sd,
            log_life,
        )

    def deviate(self, log_load: Numbers, log_life: Numbers, ratio: Numbers) -> Numbers:
        return random_limit_integral.standardise(
            self._point(log_load + self.ratio_shift(ratio), log_life),
            1 if self._in_limit_alone else _NODES,
        )[0]

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        if np.size(self["A1"]) == 1:
            nodes, tolerance = _NODES, _TOLERANCE
        else:
            nodes, tolerance = _RESAMPLE_NODES, _RESAMPLE_TOLERANCE
        point, nodes = self._point(0.0, log_life), 1 if self._in_limit_alone else nodes
        log_stress, _ = random_limit_integral.log_strength(point, z, nodes, tolerance)
        return log_stress - self.ratio_shift(ratio)

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        life = solve_falling(
            lambda y: z - self.deviate(log_load, y, ratio),
            -_LONGEST_LOG_LIFE,
            _LONGEST_LOG_LIFE,
            1e-10,
        )
        return np.where(life > _LONGEST_LOG_LIFE - 1, np.inf, life)

    def equation(self) -> list[str]:
        symbol, definition = self.load_definition()
        return [
            f"log10 N = {self['A1']:.6g} - {-self['A2']:.5g} * log10({symbol} - L)",
            f"L is lognormal between specimens, with median {self['fatigue_limit']:.6g}",
            *definition,
        ]


class RandomLimitFamily(StandardisedFamily):
    """Scatter enters as variances, in which the likelihood stays regular as either tends to zero."""

    reported = {
        "A2": ("A2",),
        "log_limit": ("fatigue_limit",),
        "scale_limit": ("scatter_limit",),
        "scale": ("scatter_life",),
    }
    elusive = "scale_limit"
    scatter_moves_with_curve = True
    nodes = _NODES

    def __init__(self, sample: Sample, recipe: Recipe) -> None:
        fixed = recipe.fixed
        self.axis = axis = StressAxis.of(
            sample, recipe, 3 - len({"A2", "fatigue_limit"} & fixed.keys())
        )
        levels = axis.failing_levels(sample)
        held = {
            parameter: fixed[name] ** 2 + _NO_VARIANCE
            for parameter, (name,) in self.reported.items()
            if parameter in SCATTER_PARAMETERS and name in fixed
        }
        self.in_life = recipe.option("scatter_in") != "limit"
        if not self.in_life:
            if "scatter_life" in fixed:
                raise UsageError(
                    (Setting("scatter_in", "limit"), " has no scatter_life to fix"),
                    code="conflicting-options",
                )
            held["scale"], self.nodes = _NO_VARIANCE, 1
        held |= {"A2": fixed["A2"]} if "A2" in fixed else {}
        held |= (
            {"log_limit": np.log10(fixed["fatigue_limit"]) - axis.centre}
            if "fatigue_limit" in fixed
            else {}
        )
        limits = {
            "intercept": FREE,
            "A2": (_STEEPEST_SLOPE, _FLATTEST_SLOPE),
            "log_limit": (levels[0] - 1.0, levels[-1]),
        }
        limits |= {
            "scale_limit": _LIMIT_VARIANCES,
            "gamma": axis.gamma_limits,
            "scale": _LIFE_VARIANCES,
        }
        super().__init__(sample, LOGNORMAL, limits, held)

    def _point(self, theta: Array, log_load: Numbers, ratio: Numbers, log_life: Numbers) -> Point:
        intercept, slope, log_limit, limit_variance, gamma, life_variance = columns(theta)
        log_stress = self.axis.equivalent(log_load, ratio, gamma)
        return Point(
            intercept,
            slope,
            log_limit,
            np.sqrt(limit_variance),
            log_stress,
            np.sqrt(life_variance),
            log_life,
        )

    def _in_theta(self, theta: Array, gradient: Array, ratio: Numbers) -> Array:
        for variance in (self.names.index("scale_limit"), self.names.index("scale")):
            gradient[variance] /= 2 * theta[:, variance, None]
        gradient[self.names.index("gamma")] *= log_ratio_term(ratio)
        return gradient.swapaxes(0, 1)

    def standardise(
        self, theta: Array, log_load: Array, ratio: Numbers, log_life: Array
    ) -> Standardised:
        z, d_z, log_slope, d_slope = random_limit_integral.standardise(
            self._point(theta, log_load, ratio, log_life), self.nodes
        )
        return (
            z,
            self._in_theta(theta, d_z, ratio),
            log_slope,
            self._in_theta(theta, d_slope, ratio),
        )

    def quantile(self, theta: Array, at: Array, ratio: float, z: float) -> tuple[Array, Array]:
        point = self._point(theta, 0.0, ratio, at)
        log_stress, gradient = random_limit_integral.log_strength(
            point, z, min(self.nodes, _RESAMPLE_NODES), _RESAMPLE_TOLERANCE
        )
        return log_stress - point.log_stress, self._in_theta(theta, gradient, ratio)

    def starts(self) -> Array:
        failures, found = self.sample.failures(), []
        stresses = 10 ** self.axis.equivalent(failures.log_load, failures.ratio)
        for share in (0.5, 0.85):
            slope, intercept = np.polyfit(
                gaps := np.log10(stresses - share * stresses.min()), failures.log_life, 1
            )
            variance = np.var(failures.log_life - slope * gaps) + 0.01
            found.append(
                [
                    intercept,
                    slope,
                    np.log10(share * stresses.min()),
                    0.02**2,
                    self.axis.gamma,
                    variance,
                ]
            )
        return np.array(found)

    def search(self) -> Optimum:
        coarse = self.rough().climb(self.starts(), self.observed(), 1e-3, 100)
        best = coarse.log_likelihood.max() - coarse.log_likelihood < 1e-9
        return self.climb(coarse.theta[best], self.observed(), 1e-9)

    def refit(self, theta: Array, responses: Responses) -> Optimum:
        return StandardisedFamily.refit(self.rough(), theta, responses)

    def rival_searches(self, theta: Array, covariance: Array) -> list[Search]:
        """A small sample can put all its scatter into either part, and miss the other."""
        return [
            self.along("scale_limit", _RIVAL_LIMIT_VARIANCES, theta),
            self.along("scale", _RIVAL_LIFE_VARIANCES, theta),
        ]

    def rough(self) -> Self:
        coarse = copy(self)
        coarse.nodes = min(self.nodes, _RESAMPLE_NODES)
        return coarse

    def curve(self, theta: Array) -> LifeCurve:
        intercept, slope, log_limit, limit_variance, gamma, life_variance = columns(theta)
        centre = self.axis.centre
        constants = {
            "A1": intercept - slope * centre,
            "A2": slope,
            "fatigue_limit": 10 ** (log_limit + centre),
        }
        constants |= {"gamma": gamma} if self.axis.only_ratio is None else {}
        constants |= {"scatter_limit": np.sqrt(limit_variance)}
        constants |= {"scatter_life": np.sqrt(life_variance)} if self.in_life else {}
        return RandomLimitCurve(constants, only_ratio=self.axis.only_ratio)

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        return [Objection(rising_curve(), theta[:, 1] >= _FLATTEST_SLOPE)]

    def without_scatter(self, theta: Array) -> Array:
        at = self.names.index("scale_limit")
        none_in_life = super().without_scatter(theta) if self.in_life else self.free[at]
        return np.asarray(none_in_life & (theta[:, at] <= self.lower[at]))

    def draw_lives(self, theta: Array, rng: np.random.Generator, count: int) -> Array:
        point = self._point(theta, self.sample.log_load, self.sample.ratio, 0.0)
        v, e = rng.standard_normal((2, count, len(self.sample)))
        gap = 10**point.log_stress - 10 ** (point.log_limit + point.limit_sd * v)
        return np.where(
            gap > 0,
            point.intercept + point.slope * np.log10(np.abs(gap)) + point.life_sd * e,
            np.inf,
        )


class RandomFatigueLimit(LifeModel):
    curve = RandomLimitCurve
    methods = ("ml",)
    distributions = ("lognormal",)
    fewest_failures = 24
    options = {"ml": ("scatter_in",)}
    fixable = {"ml": ("A2", "fatigue_limit", "gamma", "scatter_limit", "scatter_life")}

    def compared_options(
        self, specimens: Specimens, recipe: Recipe
    ) -> list[dict[str, OptionValue]]:
        """Few specimens can seldom part the two scatters, but they can settle one."""
        (offered,) = super().compared_options(specimens, recipe)
        if recipe.rules == FIRST_RULES:
            return [offered]
        return [offered, {"scatter_in": "limit"} | offered]

    def family(self, specimens: Specimens, recipe: Recipe) -> RandomLimitFamily:
        return RandomLimitFamily(Sample.of(specimens, "stress_amplitude", recipe.runout_at), recipe)


MODEL = RandomFatigueLimit()
