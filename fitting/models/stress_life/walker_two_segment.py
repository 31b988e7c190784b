"""Walker's line with a knee.

By likelihood it is one continuous broken line whose knee is estimated. That likelihood has a kink
at every load level and often several peaks, so the knee is profiled, in every resample too.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from fitting.core.arrays import LOG_2, Array, Numbers
from fitting.core.caching import BoundedCache
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting
from fitting.curves.base import Curve, LifeCurve
from fitting.inference.family import (
    FREE,
    SCALE_LIMITS,
    LifeFamily,
    Objection,
    Search,
    columns,
    held_scale,
    stack,
)
from fitting.inference.optimiser import Optimum, Terms, maximise
from fitting.inference.regression import drawn, drawn_intervals
from fitting.inference.sample import Responses, Sample
from fitting.models.base import Estimate
from fitting.models.shared.broken_line import BrokenLine, SplitRegression
from fitting.models.shared.knee import inner_levels, knee_notes
from fitting.models.shared.life_model import (
    LifeModel,
    likelihood_estimate,
    require_failures,
    residual_estimate,
)
from fitting.models.shared.stress_axis import StressAxis

_PROFILE_POINTS = 40
_PROFILE_SPECIMENS = 5000
# The highest points of the profile, from which the full search climbs.
_PROFILE_PEAKS = 4
# Taken off the log-likelihood of a point that would be refused, so that it ranks last.
_REFUSED_PENALTY = 1e9
_FLATTEST_SLOPE = -0.05
_SLOPES = (-1000.0, _FLATTEST_SLOPE)
# The exponents that materials show, from almost level to as steep as the growth of a crack.
_OUTER_EXPONENTS = -np.geomspace(0.005, 0.5, 16)
# Slopes that differ by less than this share make one line.
_LEAST_BEND = 1e-4
# The sign of the bend for each kind of knee.
_SHAPES = {"short-life": 1, "long-life": -1}
# A fit looks at both kinds of knee, and a comparison fits each: they share the last few searches.
_RECENT: BoundedCache[Optimum] = BoundedCache(8)


class BrokenLineFamily(LifeFamily):
    """log 2N = knee_life + slope * (log S_ar - knee_load), with a slope for each side."""

    bounded = "strength"
    reported = {"knee_load": ("knee_cycles",), "long": ("b",), "short": ("b2",)}

    def __init__(self, sample: Sample, recipe: Recipe, shape: str) -> None:
        fixed, distribution = recipe.fixed, DISTRIBUTIONS[recipe.distribution]
        self.shape, self.axis = shape, StressAxis.of(sample, recipe, levels=4)
        self.centre = self.axis.centre
        self.log_sigma_f = np.log10(fixed["sigma_f"]) - self.centre if "sigma_f" in fixed else None

        held = held_scale(fixed, distribution)
        held |= {slope: 1 / fixed[b] for slope, b in (("long", "b"), ("short", "b2")) if b in fixed}
        if "knee_cycles" in fixed or "sigma_f" in fixed:
            held["knee_life"] = float(np.log10(2 * fixed.get("knee_cycles", 1.0)))
        limits = {"knee_load": self._knee_range(sample), "knee_life": FREE, "long": _SLOPES}
        limits |= {"short": _SLOPES, "gamma": self.axis.gamma_limits, "scale": SCALE_LIMITS}
        super().__init__(sample, distribution, limits, held)

    def _knee_range(self, sample: Sample) -> tuple[float, float]:
        """Each segment needs failures at two levels, or its slope and the knee trade off freely."""
        loads, levels = (
            self.axis.equivalent(sample.log_load, sample.ratio)[sample.failed],
            self.axis.failing_levels(sample),
        )
        return float(levels[1]), float(loads[loads < levels[-1]].max())

    def _knee_life(self, theta: Array) -> Array:
        knee_load, knee_life, long, *_ = columns(theta)
        return knee_life if self.log_sigma_f is None else long * (knee_load - self.log_sigma_f)

    def location(self, theta: Array, log_load: Array, ratio: Numbers) -> tuple[Array, Array]:
        knee_load, _, long, short, gamma, _ = columns(theta)
        term = log_ratio_term(ratio)
        offset = log_load - self.centre + (gamma - 1) * term - knee_load
        slope = np.where(offset > 0, short, long)
        by_knee, by_long = -slope, np.minimum(offset, 0)
        if self.log_sigma_f is not None:
            by_knee, by_long = by_knee + long, by_long + knee_load - self.log_sigma_f
        gradient = stack([by_knee, 1.0, by_long, np.maximum(offset, 0), slope * term, 0.0])
        return self._knee_life(theta) + slope * offset - LOG_2, gradient

    def curve(self, theta: Array) -> LifeCurve:
        knee_load, _, long, short, gamma, _ = columns(theta)
        knee_load, knee_life = knee_load + self.centre, self._knee_life(theta)
        constants = {"sigma_f": 10 ** (knee_load - knee_life / long), "b": 1 / long}
        constants |= {"sigma_f2": 10 ** (knee_load - knee_life / short), "b2": 1 / short}
        constants |= {"gamma": gamma} if self.axis.only_ratio is None else {}
        return BrokenLine(constants | self.scatter(theta), self.distribution, self.axis.only_ratio)

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        long, short = theta[:, 2], theta[:, 3]
        other = next(shape for shape in _SHAPES if shape != self.shape)
        no_knee = FitError(
            f"the data show no {self.shape} knee",
            code="not-identified",
            advice=("fit one line, or try ", Setting("knee", other)),
        )
        not_falling = FitError(
            "life does not fall with load on one of the two segments",
            code="implausible-curve",
            advice="fit one line instead",
        )
        return [
            Objection(no_knee, _SHAPES[self.shape] * (short / long - 1) < _LEAST_BEND),
            Objection(not_falling, np.maximum(long, short) >= _FLATTEST_SLOPE),
        ]

    def starts(self) -> Array:
        """The peaks of the profile over the knee."""
        profile = _RECENT.get(self._problem, self._profile)
        refused = self.refused(profile.theta, self.observed())
        height = profile.log_likelihood - np.where(refused, _REFUSED_PENALTY, 0.0)
        return profile.theta[np.argsort(-height, kind="stable")[:_PROFILE_PEAKS]]

    @property
    def _problem(self) -> Hashable:
        """All that the likelihood and its starts depend on, which the kind of knee is not."""
        line = tuple(self.axis.line.constants.values())
        limits = (self.lower.tobytes(), self.upper.tobytes(), self.log_sigma_f)
        return self.sample.fingerprint, self.distribution.name, self.centre, line, limits

    def _profile(self) -> Optimum:
        knees = np.linspace(self.lower[0], self.upper[0], _PROFILE_POINTS)
        line = self.axis.line
        lives = (knees + self.centre - np.log10(line["sigma_f"])) / line["b"]
        scale = np.log(max(line.life_scale, 0.01))
        rest = [1 / line["b"], 1 / line["b"], line.constants.get("gamma", 1.0), scale]
        start = np.column_stack([knees, lives, np.tile(rest, (len(knees), 1))])
        lower, upper = np.tile(self.lower, (len(knees), 1)), np.tile(self.upper, (len(knees), 1))
        lower[:, 0] = upper[:, 0] = knees
        few = self.on(self.sample.thinned(_PROFILE_SPECIMENS))
        return maximise(
            lambda theta, rows: few.terms(theta, few.observed().take(rows * 0)),
            start,
            lower,
            upper,
            tolerance=1e-4,
            iterations=40,
        )

    def search(self) -> Optimum:
        problem = (self._problem, self.shape)
        peak = self.best(_RECENT.get(problem, super().search))
        return _RECENT.get((problem, "kink"), lambda: self._along_kink(peak))

    def _along_kink(self, peak: Optimum) -> Optimum:
        """A peak may lie along a kink, where Newton's method stalls: follow the nearest one."""
        observed, sample = self.observed(), self.sample
        terms, loads = log_ratio_term(sample.ratio), sample.log_load - self.centre
        nearest = np.argmin(np.abs(loads + (peak.theta[0, 4] - 1) * terms - peak.theta[0, 0]))
        # Shearing the knee by gamma lays that kink along an axis, where it can be held.
        shear = np.eye(len(self.names))
        shear[4, 0] = terms[nearest]
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[0] = upper[0] = loads[nearest] - terms[nearest]

        def along_kink(theta: Array, rows: Array) -> Terms:
            value, gradient, information = self.terms(theta @ shear, observed)
            return value, gradient @ shear.T, shear @ information @ shear.T

        ridge = maximise(along_kink, peak.theta, lower, upper, tolerance=1e-13, iterations=50)
        return peak.or_better(
            self._unless_refused(self.climb(ridge.theta @ shear, observed), observed)
        )

    def rival_searches(self, theta: Array, covariance: Array) -> list[Search]:
        """The fit keeps its knee two levels in from either end, but the material need not."""
        levels = self.axis.failing_levels(self.sample)
        return [
            self.across_range("knee_load", theta, covariance),
            self._past_one_level(theta, "long", (float(levels[0]), self.lower[0])),
            self._past_one_level(theta, "short", (self.upper[0], float(levels[-1]))),
        ]

    def knee_edges(self, theta: Array) -> dict[str, float]:
        """For each exponent, the knee past which only one failing level would be left it."""
        loads = self.axis.equivalent(self.sample.log_load, self.sample.ratio, theta[0, 4])
        knees = np.clip(inner_levels(loads, self.sample.failed), *self.limits_of("knee_load"))
        return dict(zip(("b", "b2"), map(float, knees), strict=True))

    def _past_one_level(self, theta: Array, slope: str, knees: tuple[float, float]) -> Search:
        """Knees beyond which specimens failed at one level only, so that any slope may follow."""
        starts = self.along(slope, 1 / _OUTER_EXPONENTS, theta).starts
        starts[:, 0] = knee = np.mean(knees)
        starts[:, 1] = self.location(theta, np.array([knee + self.centre]), -1.0)[0].item() + LOG_2
        return Search(starts, slope, {"knee_load": knees})

    def _unless_refused(self, peaks: Optimum, responses: Responses) -> Optimum:
        return replace(peaks, converged=peaks.converged & ~self.refused(peaks.theta, responses))

    def refit(self, theta: Array, responses: Responses) -> Optimum:
        """Climb from the knee that least squares likes best, as well as from the fitted one."""
        sample = self.sample
        loads = sample.log_load - self.centre + (theta[0, 4] - 1) * log_ratio_term(sample.ratio)
        expected = self.curve(theta).log_life(sample.log_load, sample.ratio)
        lives = np.where(
            responses.failed, responses.log_life, np.maximum(responses.log_life, expected)
        )
        start, least = np.repeat(theta, len(lives), axis=0), np.full(len(lives), np.inf)
        for knee in np.linspace(self.lower[0], self.upper[0], _PROFILE_POINTS):
            offset = loads - knee
            design = np.stack([np.ones_like(offset), np.minimum(offset, 0), np.maximum(offset, 0)])
            coefficients = (lives + LOG_2) @ np.linalg.pinv(design)
            squares = np.sum((lives + LOG_2 - coefficients @ design) ** 2, axis=1)
            bend = _SHAPES[self.shape] * (coefficients[:, 1] - coefficients[:, 2])
            better = (squares < least) & (bend > 0)
            start[better, 0], start[better, 1:4], least[better] = (
                knee,
                coefficients[better],
                squares[better],
            )
        near, far = super().refit(theta, responses), self.climb(start, responses, 1e-4, 60)
        return self._unless_refused(near, responses).or_better(self._unless_refused(far, responses))


class WalkerTwoSegment(LifeModel):
    curve = BrokenLine
    most_runouts = 0.25
    variants = ({"knee": "short-life"}, {"knee": "long-life"})
    options = {"ml": ("knee",), "ols": ("split_cycles",)}
    fixable = {
        "ml": ("sigma_f", "b", "gamma", "b2", "knee_cycles", "scatter_life"),
        "ols": ("sigma_f", "b", "gamma", "sigma_f2", "b2"),
    }

    def family(self, specimens: Specimens, recipe: Recipe) -> BrokenLineFamily:
        if "sigma_f" in recipe.fixed and "knee_cycles" in recipe.fixed:
            raise UsageError("fix sigma_f or knee_cycles, not both", code="conflicting-options")
        sample = Sample.of(specimens, "stress_amplitude", recipe.runout_at)
        return BrokenLineFamily(sample, recipe, recipe.option("knee"))

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        family = self.family(specimens, recipe)
        require_failures(family.sample, family.curve_parameters)
        optimum = family.fit()
        estimate = likelihood_estimate(family, optimum, recipe)
        edges = family.knee_edges(optimum.theta)
        estimate = estimate.noting(
            *knee_notes(estimate, recipe, "knee_load", edges, "fit one line")
        )
        other = next(shape for shape in _SHAPES if shape != family.shape)
        try:
            rival = BrokenLineFamily(family.sample, recipe, other).fit()
        except FitError:
            return estimate
        gain = float(rival.log_likelihood[0] - optimum.log_likelihood[0])
        if gain <= 0:
            return estimate
        return estimate.noting(
            Note(
                "other-knee-fits-better",
                f"A {other} knee fits better, by {gain:.1f} in log-likelihood.",
                ("Try ", Setting("knee", other), "."),
            )
        )

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        sample = Sample.of(specimens, "stress_amplitude")
        split = SplitRegression(sample, recipe)
        curve = BrokenLine(split.constants, only_ratio=split.only_ratio)

        def intervals() -> Mapping[str, tuple[float | None, float | None]]:
            draws = split.draws(*recipe.draw_plan())
            return drawn_intervals(drawn(curve, draws)) | split.long.intervals()

        estimate = residual_estimate(curve, sample, split.size, intervals).noting(*split.notes())
        return replace(estimate, statistics={**estimate.statistics, **split.counts})

    def likelihood_options(self, curve: Curve) -> dict[str, str]:
        return {"knee": "short-life" if curve["b2"] > curve["b"] else "long-life"}


MODEL = WalkerTwoSegment()
