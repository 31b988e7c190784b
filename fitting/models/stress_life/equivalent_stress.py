"""The handbook (MMPDS) form: log N = A1 + A2 * log(S_eq - A4), with S_eq = S_max * (1 - R)^A3.

On one stress ratio it is Stromeyer's curve.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np

from fitting.core.arrays import LN_10, LOG_2, Array, Numbers
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import FitError, UsageError
from fitting.core.notes import Note
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting
from fitting.curves.base import LIFE_SCATTER, AnyCurve, Constant, LifeCurve
from fitting.inference.bounds import Interval
from fitting.inference.family import (
    FREE,
    SCALE_LIMITS,
    LifeFamily,
    Objection,
    columns,
    held_scale,
    stack,
)
from fitting.inference.sample import Responses, Sample
from fitting.models.base import Estimate
from fitting.models.shared.life_model import NO_SCATTER, LifeModel, rising_curve
from fitting.models.shared.stress_axis import StressAxis

INTERCEPT_AND_SLOPE = {
    "A1": Constant(
        "log10 life at one unit of stress above the limit",
        "log10 cycles at 1 stress",
        shifts_with_unit=True,
    ),
    "A2": Constant("slope of log life", high=0.0),
}
# Twice the gain in log-likelihood at which a two-sided 90 % interval for A4 clears zero.
_SUPPORT = 2.706
# Faster growth would turn the curve for high reliability back on itself.
_MOST_GROWTH = 0.3
# A load under this multiple of A4 is warned about.
_NEAR_LIMIT = 1.1
_STEEPEST_SLOPE, _FLATTEST_SLOPE = -80.0, -0.05


def with_intercept_scaled(curve: AnyCurve, factor: float) -> AnyCurve:
    return replace(
        curve, constants={**curve.constants, "A1": curve["A1"] - curve["A2"] * np.log10(factor)}
    )


class EquivalentStressCurve(LifeCurve):
    glossary: ClassVar[Mapping[str, Constant]] = {
        **INTERCEPT_AND_SLOPE,
        "A3": Constant("mean-stress exponent, the same as Walker's gamma", role="mean-stress"),
        "A4": Constant("fatigue limit, as an equivalent stress", "stress", low=0.0),
        **LIFE_SCATTER,
        "scatter_growth": Constant(
            "rise in that scatter for each further decade of median life", low=0.0, role="scatter"
        ),
        "scatter_from_cycles": Constant(
            "median life from which scatter grows", "cycles", "log", 0.0, given=True, role="scatter"
        ),
    }

    @property
    def has_fatigue_limit(self) -> bool:
        return bool(np.all(self["A4"] > 0))

    def scaled(self, factor: float) -> Self:
        return with_intercept_scaled(super().scaled(factor), factor)

    def _to_equivalent(self, ratio: Numbers) -> Numbers:
        """What to add to log amplitude to get log S_eq."""
        term = log_ratio_term(ratio)
        return self.constants.get("A3", 0.0) * (term + LOG_2) - term

    def ratio_shift(self, ratio: Numbers) -> Numbers:
        return (self.constants.get("A3", 1.0) - 1) * log_ratio_term(ratio)

    def _growth(self) -> tuple[Numbers, Numbers]:
        return self.constants.get("scatter_growth", 0.0), np.log10(
            self.constants.get("scatter_from_cycles", 1.0)
        )

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        gap, (growth, start) = (
            10 ** (log_load + self._to_equivalent(ratio)) - self["A4"],
            self._growth(),
        )
        median = self["A1"] + self["A2"] * np.log10(np.maximum(gap, 1e-300))
        life = (
            median
            + z * self.life_scale
            + np.maximum(z * growth, -0.99) * np.maximum(median - start, 0)
        )
        return np.where(gap > 0, life, np.inf)

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        growth, start = self._growth()
        past = log_life - z * self.life_scale - start
        median = start + np.where(past > 0, past / np.maximum(1 + z * growth, 0.01), past)
        log_gap = np.clip((median - self["A1"]) / self["A2"], -200, 200)
        return np.log10(self["A4"] + 10**log_gap) - self._to_equivalent(ratio)

    def cautions(self, load: Numbers, ratio: Numbers) -> list[Note]:
        if not np.any(load * 10 ** self._to_equivalent(ratio) < _NEAR_LIMIT * self["A4"]):
            return []
        return [
            Note(
                "limit-without-scatter",
                "This load is near or below A4, a limit that this equation gives no scatter, "
                "so even a high reliability claims too long a life there.",
                "Use stussi or random-fatigue-limit instead.",
                about=["A4"],
            )
        ]

    def deviate(self, log_load: Numbers, log_life: Numbers, ratio: Numbers) -> Numbers:
        median, (growth, start) = np.minimum(self.log_life(log_load, ratio), 1e3), self._growth()
        return (log_life - median) / (self.life_scale + growth * np.maximum(median - start, 0))

    def equation(self) -> list[str]:
        lines = [f"log10 N = {self['A1']:.6g} - {-self['A2']:.5g} * log10(S_eq - {self['A4']:.6g})"]
        if "A3" in self.constants:
            return [*lines, f"S_eq = S_max * (1 - R)^{self['A3']:.5g}"]
        return [*lines, f"S_eq = S_max at R = {self.reference_ratio:g}"]


class EquivalentStressFamily(LifeFamily):
    """Stresses are relative to 10^centre. `intercept` is log life at one such unit above the limit."""

    bounded = "strength"
    elusive = "scale_growth"
    reported = {"A2": ("A2",)}

    def __init__(self, sample: Sample, recipe: Recipe) -> None:
        fixed, distribution = recipe.fixed, DISTRIBUTIONS[recipe.distribution]
        self.axis = axis = StressAxis.of(sample, recipe, 3 - len({"A2", "A4"} & fixed.keys()), "A3")
        self.grows = recipe.option("scatter") == "growing"
        self.first_life = sample.log_life[sample.failed].min()
        if self.grows and recipe.distribution != "lognormal":
            raise UsageError(
                (Setting("scatter", "growing"), " is for the lognormal distribution"),
                code="conflicting-options",
            )
        held = held_scale(fixed, distribution) | {
            name: fixed[name] for name in ("A2",) if name in fixed
        }
        held |= {"A4": fixed["A4"] / 10**axis.centre} if "A4" in fixed else {}
        limits = {
            "intercept": FREE,
            "A2": (_STEEPEST_SLOPE, _FLATTEST_SLOPE),
            "A3": (0.0, 0.0) if axis.only_ratio is not None else axis.gamma_limits,
        }
        limits |= {
            "A4": (0.0, np.inf),
            "scale_growth": (0.0, _MOST_GROWTH if self.grows else 0.0),
            "scale": SCALE_LIMITS,
        }
        super().__init__(sample, distribution, limits, held)
        if held.get("A4", 0.0) >= self._failing_stresses().min():
            raise FitError(
                "specimens failed below the fixed A4, which the equation says cannot happen",
                code="unsuitable-data",
            )

    def _stress(self, log_load: Numbers, ratio: Numbers, a3: Numbers) -> Numbers:
        return 10 ** (self.axis.equivalent(log_load, ratio, a3) + a3 * LOG_2)

    def _failing_stresses(self) -> Array:
        failures = self.sample.failures()
        return np.asarray(
            self._stress(
                failures.log_load,
                failures.ratio,
                np.clip(self.axis.gamma, *self.limits_of("A3")),
            )
        )

    def starts(self) -> Array:
        """A line for each of three limits: none, half the lowest failure's stress, and near it."""
        stresses, lives = self._failing_stresses(), self.sample.log_life[self.sample.failed]
        found = []
        for limit in np.unique(
            np.clip(np.array([0, 0.5, 0.85]) * stresses.min(), *self.limits_of("A4"))
        ):
            gaps = np.log10(stresses - limit)
            slope = np.clip(
                np.cov(gaps, lives)[0, 1] / max(gaps.var(ddof=1), 1e-12),
                *self.limits_of("A2"),
            )
            rest = lives - slope * gaps
            found.append(
                [rest.mean(), slope, self.axis.gamma, limit, 0.02, np.log(rest.std() + 0.02)]
            )
        return np.array(found)

    def location(self, theta: Array, log_load: Array, ratio: Numbers) -> tuple[Array, Array]:
        intercept, slope, a3, limit, *_ = columns(theta)
        stress = self._stress(log_load, ratio, a3)
        gap = np.maximum(stress - limit, 1e-100)
        log_gap, by_gap = np.log10(gap), np.where(stress > limit, slope / gap, 0.0)
        by_a3 = by_gap * stress * (log_ratio_term(ratio) + LOG_2)
        return intercept + slope * log_gap, stack([1.0, log_gap, by_a3, -by_gap / LN_10, 0.0, 0.0])

    def log_scale(self, theta: Array, location: Array, gradient: Array) -> tuple[Array, Array]:
        if not self.grows:
            return super().log_scale(theta, location, gradient)
        growth, base, past = (
            theta[:, -2:-1],
            np.exp(theta[:, -1:]),
            np.maximum(location - self.first_life, 0),
        )
        scale = base + growth * past
        d_scale = gradient * np.where(past > 0, growth, 0.0)[:, None]
        d_scale[:, -2], d_scale[:, -1] = past, base
        return np.log(scale), d_scale / scale[:, None]

    def curve(self, theta: Array) -> LifeCurve:
        intercept, slope, a3, limit, growth, _ = columns(theta)
        constants = {
            "A1": intercept - slope * self.axis.centre,
            "A2": slope,
            "A4": limit * 10**self.axis.centre,
        }
        constants |= {"A3": a3} if self.axis.only_ratio is None else {}
        constants |= (
            {"scatter_growth": growth, "scatter_from_cycles": 10**self.first_life}
            if self.grows
            else {}
        )
        return EquivalentStressCurve(
            constants | self.scatter(theta), self.distribution, self.axis.only_ratio
        )

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        return [Objection(rising_curve(), theta[:, 1] >= _FLATTEST_SLOPE)]

    def without_scatter(self, theta: Array) -> Array:
        return super().without_scatter(theta) & (theta[:, -2] < 1e-4)


class EquivalentStress(LifeModel):
    curve = EquivalentStressCurve
    methods = ("ml",)
    options = {"ml": ("scatter",)}
    fixable = {"ml": ("A2", "A3", "A4", "scatter_life")}

    def family(self, specimens: Specimens, recipe: Recipe) -> EquivalentStressFamily:
        return EquivalentStressFamily(
            Sample.of(specimens, "stress_amplitude", recipe.runout_at), recipe
        )

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        """With A4 dropped, the bounds still allow for it: the data have not shown it to be zero."""
        free = super().likelihood(specimens, recipe)
        if "A4" in recipe.fixed or NO_SCATTER in free.notes:
            return free
        straight = super().likelihood(specimens, replace(recipe, fixed={**recipe.fixed, "A4": 0.0}))
        if 2 * ((free.log_likelihood or 0) - (straight.log_likelihood or 0)) >= _SUPPORT:
            return free
        return replace(
            straight,
            free_parameters=free.free_parameters,
            intervals=lambda: _intervals_without_limit(straight, free, recipe),
            bounds=free.bounds,
        ).noting(
            Note(
                "no-fatigue-limit",
                f"The data do not support a fatigue limit (the best A4 is {free.curve['A4']:.3g}, "
                "but its 90% interval reaches zero), so A4 is set to 0.",
                "Runouts at lower loads would settle it.",
                about=["A4"],
            )
        )


def _intervals_without_limit(
    straight: Estimate, free: Estimate, recipe: Recipe
) -> dict[str, Interval]:
    """The slope depends on A4, so the intervals allow for the limit that was dropped."""
    found, others = dict(straight.intervals()), free.intervals()
    if recipe.rules != FIRST_RULES:
        for name in found.keys() & others.keys():
            (low, high), (other_low, other_high) = found[name], others[name]
            found[name] = (
                None if low is None or other_low is None else min(low, other_low),
                None if high is None or other_high is None else max(high, other_high),
            )
    return found | {"A4": (0.0, others.get("A4", (0.0, None))[1])}


MODEL = EquivalentStress()
