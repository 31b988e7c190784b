"""The likelihood of life at a given total strain, for every form of the strain-life curve."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import LOG_2, Array, Numbers
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.wording import Setting
from fitting.inference.family import (
    FREE,
    SCALE_LIMITS,
    LifeFamily,
    Objection,
    Search,
    columns,
    held_scale,
    stack,
    weighted_outer,
    weighted_sum,
)
from fitting.inference.optimiser import Terms
from fitting.inference.sample import Responses, Sample
from fitting.models.shared.knee import inner_levels
from fitting.models.shared.life_model import ONE_LEVEL, rising_curve
from fitting.models.strain_life.curves import StrainLife

_LIMITS = {"elastic": (-4.0, 1.0), "b": (-0.4, -0.002), "plastic": (-3.0, 3.0), "c": (-2.5, -0.2)}
# A load cell is not better than half a percent, however smooth the tabulated stresses are.
_LOG_STRESS_SCALE_FLOOR = float(np.log(0.002))
# Exponents closer than these make one branch, and one elastic segment.
_DISTINCT_BRANCHES, _DISTINCT_SEGMENTS = 0.05, 1e-4


class Solution(NamedTuple):
    """Log life and log elastic strain at some total strains, each with its gradient."""

    life: Array
    d_life: Array
    elastic: Array
    d_elastic: Array


class StrainLifeFamily(LifeFamily):
    """Coffin-Manson: `elastic` and `plastic` are the logs of the two coefficients, as strains."""

    bounded = "strength"
    reported = {
        "elastic": ("sigma_f",),
        "b": ("b",),
        "plastic": ("eps_f",),
        "c": ("c",),
        "b2": ("b2",),
        "knee": ("knee_cycles",),
    }

    def __init__(
        self,
        sample: Sample,
        recipe: Recipe,
        blank: StrainLife,
        more: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        fixed, distribution = recipe.fixed, DISTRIBUTIONS[recipe.distribution]
        held = held_scale(fixed, distribution) | {
            n: fixed[n] for n in ("b", "c", "gamma", "b2") if n in fixed
        }
        if "sigma_f" in fixed:
            held["elastic"] = np.log10(fixed["sigma_f"] / blank["modulus"])
        if "eps_f" in fixed:
            held["plastic"] = np.log10(fixed["eps_f"])
        if "knee_cycles" in fixed:
            held["knee"] = np.log10(2 * fixed["knee_cycles"])
        super().__init__(
            sample, distribution, {**_LIMITS, **(more or {}), "scale": SCALE_LIMITS}, held
        )
        self.blank = replace(blank, distribution=distribution)
        self._require_support()

    def _require_support(self) -> None:
        failures = self.sample.failures()
        needed = int(self.free[: len(_LIMITS)].sum())
        if len(np.unique(np.round(failures.log_load / ONE_LEVEL))) < needed:
            raise FitError(
                f"the strain-life curve needs failures at {needed} or more strain levels",
                code="too-few-data",
            )
        if needed > 2 and np.cov(failures.log_load, failures.log_life)[0, 1] >= 0:
            raise rising_curve()

    def named(self, theta: Array) -> dict[str, Array]:
        return dict(zip(self.names, columns(theta), strict=True))

    def curve(self, theta: Array) -> StrainLife:
        p, modulus = self.named(theta), self.blank["modulus"]
        constants = {
            "sigma_f": modulus * 10 ** p["elastic"],
            "eps_f": 10 ** p["plastic"],
            "modulus": modulus,
        }
        constants |= {name: p[name] for name in ("b", "c", "gamma", "b2") if name in p}
        if "knee" in p:
            constants["sigma_f2"] = constants["sigma_f"] * 10 ** ((p["b"] - p["b2"]) * p["knee"])
        if "scale_stress" in p:
            constants["scatter_stress"] = np.exp(p["scale_stress"])
        return replace(self.blank, constants=constants | self.scatter(theta))

    def solve(self, theta: Array, log_load: Array, ratio: Numbers) -> Solution:
        p, curve = self.named(theta), self.curve(theta)
        short, w = curve.is_short(log_load), curve.equivalent_reversals(log_load)
        coefficient, b = curve.segment(short)
        elastic = coefficient + b * w
        share = 10 ** (elastic - log_load)
        by_elastic = {"elastic": 1.0, "b": w}
        if "knee" in p:
            by_elastic |= {
                "b": np.where(short, p["knee"], w),
                "b2": np.where(short, w - p["knee"], 0.0),
            }
            by_elastic["knee"] = np.where(short, p["b"] - p["b2"], 0.0)
        by_plastic, slope = {"plastic": 1.0, "c": w}, share * b + (1 - share) * p["c"]
        d_life = {
            n: -(share * by_elastic.get(n, 0.0) + (1 - share) * by_plastic.get(n, 0.0)) / slope
            for n in p
        }
        d_elastic = stack([by_elastic.get(n, 0.0) + b * d_life[n] for n in p])

        life = w - LOG_2 - curve.life_shift(short, ratio)
        if "gamma" in p:
            by_power = curve.life_shift(short, ratio) / b
            d_life["gamma"] = curve.ratio_term(short, ratio) / b
            d_life["b"] = d_life["b"] + np.where(short, 0.0, by_power)
            if "knee" in p:
                d_life["b2"] = d_life["b2"] + np.where(short, by_power, 0.0)
        return Solution(life, stack(list(d_life.values())), elastic, d_elastic)

    def location(self, theta: Array, log_load: Array, ratio: Numbers) -> tuple[Array, Array]:
        solution = self.solve(theta, log_load, ratio)
        return solution.life, solution.d_life

    def starts(self) -> Array:
        """Usual slopes for metals, with the coefficients that then pass through the failures."""
        from scipy.optimize import nnls

        failures = self.sample.failures()
        w, found = failures.log_life + LOG_2, []
        knees: list[dict[str, float]] = [{}]
        if "knee" in self.names:
            at = self.names.index("knee")
            knees = [
                {"knee": knee} for knee in np.linspace(self.lower[at], self.upper[at], 9)[1:-1]
            ]
        exponents = [self.names.index("b"), self.names.index("c")]
        for b, c, knee in product((-0.08, -0.18), (-0.5, -0.85), knees):
            b, c = np.clip([b, c], self.lower[exponents], self.upper[exponents])
            start = {
                "b": b,
                "c": c,
                "b2": b / 3,
                "gamma": 0.5,
                "scale": -1.5,
                "scale_stress": -3.5,
            } | knee
            elastic = b * w + (start["b2"] - b) * np.minimum(w - knee.get("knee", -np.inf), 0)
            shapes = 10 ** (np.column_stack([elastic, c * w]) - failures.log_load[:, None])
            coefficients = nnls(shapes, np.ones(len(w)))[0]
            start["elastic"], start["plastic"] = np.log10(np.maximum(coefficients, [1e-3, 1e-2]))
            found.append([start[name] for name in self.names])
        return np.array(found)

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        p = self.named(theta)
        alike = FitError(
            "the total strains do not separate an elastic and a plastic branch",
            code="not-identified",
            advice=("use ", Setting("fix"), ", or ", Setting("method", "ols")),
        )
        found = [Objection(alike, (p["b"] - p["c"] < _DISTINCT_BRANCHES)[:, 0])]
        if "knee" in p:
            no_knee = FitError(
                "the data show no flatter short-life segment",
                code="not-identified",
                advice=("use ", Setting("segments", 1)),
            )
            found.append(Objection(no_knee, (p["b2"] - p["b"] < _DISTINCT_SEGMENTS)[:, 0]))
        return found


class StressAndLifeFamily(StrainLifeFamily):
    """A test at a set strain gives two results, a stress and a life, and both enter the likelihood.

    Lives alone cannot tell a second elastic segment from plasticity; the stresses can.
    `log_elastic` is NaN for a test with no measured stress.
    """

    def __init__(
        self,
        sample: Sample,
        recipe: Recipe,
        blank: StrainLife,
        log_elastic: Array,
        *,
        with_knee: bool,
    ) -> None:
        lives = sample.log_life[sample.failed] + LOG_2
        more = {"gamma": FREE} if blank.only_ratio is None else {}
        if with_knee:
            more |= {"knee": (float(lives.min()), float(lives.max())), "b2": _LIMITS["b"]}
        super().__init__(
            sample, recipe, blank, more | {"scale_stress": (_LOG_STRESS_SCALE_FLOOR, np.inf)}
        )
        self.log_elastic = log_elastic
        self.corners_move = with_knee and "gamma" in more

    def observed(self) -> Responses:
        return replace(super().observed(), log_stress=self.log_elastic[self.sample.order][None])

    def terms(self, theta: Array, responses: Responses) -> Terms:
        sample, starts = self.sample, self.sample.level_starts
        life, d_life, elastic, d_elastic = self.solve(
            theta, sample.log_load[starts], sample.ratio[starts]
        )
        total, gradient, information = self.life_terms(theta, responses, life, d_life)
        precision = np.exp(-theta[:, -2:-1])
        measured = np.isfinite(self.log_elastic[sample.order])
        z = np.where(measured, responses.log_stress - sample.per_specimen(elastic), 0.0) * precision
        stresses = int(measured.sum())
        squares = (z * z).sum(axis=1)
        gradient = gradient + weighted_sum(sample.per_level(z) * precision, d_elastic)
        gradient[:, -2] = squares - stresses
        information = information + weighted_outer(
            sample.per_level(measured) * precision**2, d_elastic, d_elastic
        )
        information[:, -2, -2] = squares + stresses
        return total - squares / 2 - stresses * theta[:, -2], gradient, information

    def rival_searches(self, theta: Array, covariance: Array) -> list[Search]:
        return [self.across_range("knee", theta, covariance)] if "knee" in self.names else []

    def knee_edges(self, theta: Array) -> dict[str, float]:
        """For each elastic exponent, the knee past which only one failing level would be left it."""
        inner = inner_levels(self.sample.log_load, self.sample.failed)
        knees = np.clip(self.curve(theta).equivalent_reversals(inner), *self.limits_of("knee"))
        return dict(zip(("b", "b2"), map(float, knees[0]), strict=True))

    def life_likelihood_terms(self, theta: Array) -> Terms:
        return super().terms(theta, self.observed())

    def simulate(self, theta: Array, rng: np.random.Generator, count: int) -> Responses:
        elastic = self.solve(theta, self.sample.log_load, self.sample.ratio).elastic
        noise = rng.standard_normal((count, len(self.sample))) * np.exp(theta[0, -2])
        return replace(super().simulate(theta, rng, count), log_stress=elastic + noise)
