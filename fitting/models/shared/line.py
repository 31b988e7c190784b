"""The straight line in logs that Basquin, Walker and each branch of the other models rest on.

    log 2N = d + m * (log load - centre) + g * log((1 - R)/2)

with m = 1/exponent and g = (gamma - 1) * m. Fixing any constant keeps it linear in the others.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fitting.core.arrays import LOG_2, Array, Numbers
from fitting.core.distributions import DISTRIBUTIONS
from fitting.core.errors import FitError
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.core.stress_cycle import log_ratio_term
from fitting.core.wording import Setting, Wording
from fitting.curves.base import GAMMA, LIFE_SCATTER, Constant, LifeCurve, exponent, positive
from fitting.inference.bounds import OPEN_END_DECADES, Interval
from fitting.inference.exact import ExactBounds
from fitting.inference.family import (
    FREE,
    SCALE_LIMITS,
    LifeFamily,
    Objection,
    held_scale,
    weighted_outer,
)
from fitting.inference.regression import ENDLESS_FREEDOM, Regression, regress, scatter_interval
from fitting.inference.sample import Responses, Sample
from fitting.models.base import Estimate
from fitting.models.shared.life_model import (
    LEAST_SPREAD,
    NO_SCATTER,
    ONE_LEVEL,
    LifeModel,
    fixing_gamma,
    likelihood_estimate,
    require_failures,
    residual_estimate,
    rising_curve,
)

ELASTIC = {
    "sigma_f": positive("fatigue strength coefficient (amplitude at one reversal)", "stress"),
    "b": exponent("fatigue strength exponent"),
}
# Flatter than this, a line says nothing about load, and its coefficient overflows.
_FLATTEST_SLOPE = -0.05
# Stress ratios whose terms span less than this are one ratio, as measured.
_ONE_RATIO = 4 * ONE_LEVEL
# Failures that spread less than this in some direction of the design cannot settle its slope.
_LEAST_DESIGN_SPREAD = ONE_LEVEL / 8
_SINGULAR_DETERMINANT = 1e-13


def _unsettled(part: Wording = "") -> FitError:
    return FitError(
        ("the failures", part, " do not separate the effects of load and stress ratio"),
        code="not-identified",
        advice=("test a second load at one of the ratios, or for gamma ", fixing_gamma()),
    )


class PowerLaw(LifeCurve):
    """S_ar = sigma_f * (2N)^b, with Walker's S_ar if there is a gamma (Dowling, Eqs. 8 and 12)."""

    glossary: ClassVar[Mapping[str, Constant]] = ELASTIC | GAMMA | LIFE_SCATTER
    names: ClassVar[tuple[str, str]] = ("sigma_f", "b")
    stress_life_exponent: ClassVar[str | None] = "b"

    def log_life(self, log_load: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        coefficient, power = (self[name] for name in self.names)
        log_reversals = (log_load + self.ratio_shift(ratio) - np.log10(coefficient)) / power
        return log_reversals - LOG_2 + z * self.life_scale

    def log_load(self, log_life: Numbers, ratio: Numbers, z: Numbers = 0.0) -> Numbers:
        coefficient, power = (self[name] for name in self.names)
        log_reversals = log_life + LOG_2 - z * self.life_scale
        return np.log10(coefficient) + power * log_reversals - self.ratio_shift(ratio)

    def equation(self) -> list[str]:
        symbol, definition = self.load_definition()
        return [f"{symbol} = {self['sigma_f']:.6g} * (2N)^{self['b']:.5g}", *definition]


class Line:
    """Maps the free coefficients to (d, m, g) and on to the constants called `names`."""

    def __init__(
        self,
        sample: Sample,
        fixed: Mapping[str, float],
        *,
        with_gamma: bool,
        names: tuple[str, str] = ("sigma_f", "b"),
    ) -> None:
        self.names, self.with_gamma = names, with_gamma
        own = (*names, "gamma") if with_gamma else names
        self.fixed = {name: value for name, value in fixed.items() if name in own}
        self.centre = float(sample.log_load[sample.failed].mean()) if sample.failed.any() else 0.0
        along_slope = np.array([0.0, 1.0, self.fixed.get("gamma", 1.0) - 1])
        free, self.offset = [], np.zeros(3)
        if names[0] in fixed:
            along_slope[0] = self.centre - np.log10(fixed[names[0]])
        else:
            free.append(np.eye(3)[0])
        if names[1] in fixed:
            self.offset = along_slope / fixed[names[1]]
        else:
            free.append(along_slope)
        if with_gamma and "gamma" not in fixed:
            free.append(np.eye(3)[2])
        self.basis = np.array(free).reshape(-1, 3)
        self.size = len(free)

    def regressors(self, log_load: Numbers, ratio: Numbers) -> Array:
        found = np.ones((*np.broadcast(log_load, ratio).shape, 3))
        found[..., 1], found[..., 2] = log_load - self.centre, log_ratio_term(ratio)
        return found

    def design(self, log_load: Numbers, ratio: Numbers) -> Array:
        return np.asarray(self.regressors(log_load, ratio) @ self.basis.T)

    def problem(self, sample: Sample) -> tuple[Array, Array]:
        """The design and response for least squares."""
        regressors = self.regressors(sample.log_load, sample.ratio)
        return regressors @ self.basis.T, sample.log_life + LOG_2 - regressors @ self.offset

    def slopes(self, coefficients: Array) -> Array:
        return np.asarray(coefficients @ self.basis + self.offset)

    def constants(self, coefficients: Array) -> dict[str, Numbers]:
        d, m, g = np.moveaxis(self.slopes(coefficients), -1, 0)
        with np.errstate(all="ignore"):
            found = {self.names[0]: 10 ** (self.centre - d / m), self.names[1]: 1 / m}
            return found | ({"gamma": 1 + g / m} if self.with_gamma else {}) | self.fixed

    def require_support(self, sample: Sample, part: Wording = "") -> None:
        failures = sample.failures()
        levels_matter = not any(name in self.fixed for name in self.names)
        one_level = len(failures) > 1 and np.ptp(failures.log_load) < LEAST_SPREAD
        if levels_matter and one_level and np.ptp(log_ratio_term(failures.ratio)) < _ONE_RATIO:
            raise FitError(
                ("all failures", part, " are at one load level, so the slope cannot be found"),
                code="not-identified",
                advice=(
                    f"test a second level, or hold {self.names[1]} at a known slope with ",
                    Setting("fix"),
                ),
            )
        require_failures(sample, self.size, part)
        design = self.design(failures.log_load, failures.ratio)
        if (
            self.size
            and np.linalg.eigvalsh(design.T @ design / len(design))[0] < _LEAST_DESIGN_SPREAD**2
        ):
            raise _unsettled(part)

    def regress(self, failures: Sample, part: Wording = "") -> "LineFit":
        self.require_support(failures, part)
        regression = regress(*self.problem(failures))
        if self.slopes(regression.coefficients)[1] > _FLATTEST_SLOPE:
            raise rising_curve(part)
        return LineFit(self, regression)


@dataclass(frozen=True, eq=False)
class LineFit:
    line: Line
    regression: Regression

    def constants(self) -> dict[str, float]:
        return {n: float(v) for n, v in self.line.constants(self.regression.coefficients).items()}

    def draws(self, rng: np.random.Generator, count: int) -> dict[str, Numbers]:
        return self.line.constants(self.regression.draws(rng, count))

    def intervals(self) -> dict[str, Interval]:
        """Exact: each constant is a ratio of two linear combinations of the coefficients."""
        line = self.line
        d, m, g = np.vstack([line.basis, line.offset]).T
        ratio = self.regression.ratio_interval
        low, high = (
            None if end is None or abs(end) > OPEN_END_DECADES else 10 ** (line.centre + end)
            for end in ratio(-d, m)
        )
        found = {line.names[0]: (low, high), line.names[1]: ratio(np.eye(line.size + 1)[-1], m)}
        return found | ({"gamma": ratio(g + m, m)} if line.with_gamma else {})


class LineFamily(LifeFamily):
    straight = True

    def __init__(self, sample: Sample, recipe: Recipe, line: Line, blank: LifeCurve) -> None:
        """`blank` is a curve of the right kind; its constants are filled in for each theta."""
        line.require_support(sample)
        distribution = DISTRIBUTIONS[recipe.distribution]
        names = [
            "intercept" if np.array_equal(row, [1, 0, 0]) else f"slope {i}"
            for i, row in enumerate(line.basis)
        ]
        limits = dict.fromkeys(names, FREE) | {"scale": SCALE_LIMITS}
        super().__init__(sample, distribution, limits, held_scale(recipe.fixed, distribution))
        self.line, self.blank = line, replace(blank, distribution=distribution)

    def starts(self) -> Array:
        design, response = self.line.problem(self.sample)
        failed = self.sample.failed
        coefficients = np.linalg.lstsq(design[failed], response[failed], rcond=None)[0]
        residuals = response - design @ coefficients
        telling = residuals[failed | (residuals > 0)]
        return np.append(coefficients, np.log(np.sqrt(np.mean(telling**2)) + 1e-12))[None]

    def location(self, theta: Array, log_load: Array, ratio: Numbers) -> tuple[Array, Array]:
        regressors = self.line.regressors(log_load, ratio).T
        gradient = np.vstack([self.line.basis, np.zeros(3)]) @ regressors
        return self.line.slopes(theta[:, :-1]) @ regressors - LOG_2, gradient[None]

    def curve(self, theta: Array) -> LifeCurve:
        constants = self.line.constants(theta[:, None, :-1]) | self.scatter(theta)
        return replace(self.blank, constants={**self.blank.constants, **constants})

    def objections(self, theta: Array, responses: Responses) -> list[Objection]:
        starts = self.sample.level_starts
        design = self.line.design(self.sample.log_load[starts], self.sample.ratio[starts]).T[None]
        spread = weighted_outer(self.sample.per_level(responses.failed), design, design)
        rises = self.line.slopes(theta[:, :-1])[:, 1] > _FLATTEST_SLOPE
        singular = np.broadcast_to(np.linalg.det(spread) < _SINGULAR_DETERMINANT, len(theta))
        return [Objection(rising_curve(), rises), Objection(_unsettled(), singular)]

    def likelihood(self, recipe: Recipe) -> Estimate:
        optimum = self.fit()
        estimate = likelihood_estimate(self, optimum, recipe)
        complete = self.sample.failed.all() and recipe.distribution == "lognormal"
        if not complete or NO_SCATTER in estimate.notes:
            return estimate
        design, rows = self.line.problem(self.sample)[0], len(self.sample)
        scatter, freedom = float(np.exp(optimum.theta[0, -1])), np.inf
        if self.free[-1]:
            freedom = rows - self.line.size
            scatter *= float(np.sqrt(rows / freedom))
        regression = Regression(
            optimum.theta[0, :-1], np.linalg.inv(design.T @ design), scatter, freedom
        )
        return self._exact(estimate, LineFit(self.line, regression))

    def least_squares(self) -> Estimate:
        fit = self.line.regress(self.sample)
        curve = replace(self.blank, constants={**self.blank.constants, **fit.constants()})
        estimate = residual_estimate(curve, self.sample, self.line.size, fit.intervals)
        return estimate if NO_SCATTER in estimate.notes else self._exact(estimate, fit)

    def _exact(self, estimate: Estimate, fit: LineFit) -> Estimate:
        regression, lives = fit.regression, self.sample.log_life
        constants = {**estimate.curve.constants, "scatter_life": regression.scatter}
        bounds = ExactBounds(
            replace(self.blank, constants=constants),
            (lives.min(), lives.max()),
            regression,
            self.line.design,
        )

        def intervals() -> dict[str, Interval]:
            scatter = scatter_interval(regression.scatter, min(regression.freedom, ENDLESS_FREEDOM))
            return fit.intervals() | {"scatter_life": scatter}

        return replace(estimate, intervals=intervals, bounds=lambda: bounds)


class LineModel(LifeModel):
    curve = PowerLaw

    @abstractmethod
    def family(self, specimens: Specimens, recipe: Recipe) -> LineFamily: ...

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        return self.family(specimens, recipe).likelihood(recipe)

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        return self.family(specimens, recipe).least_squares()
