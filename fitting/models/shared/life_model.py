"""What the models of life share: choosing rows, checking them, and the two ways to estimate."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import ClassVar

import numpy as np

from fitting.core.errors import FitError, MatdbError
from fitting.core.notes import Note, count
from fitting.core.options import FIRST_RULES, OptionValue
from fitting.core.recipe import Recipe
from fitting.core.specimens import Selection, Specimens
from fitting.core.stress_cycle import single_ratio
from fitting.core.wording import Setting, Wording
from fitting.curves.base import Curve, LifeCurve
from fitting.inference import likelihood_ratio, rivals
from fitting.inference.bootstrap import BootstrapBounds
from fitting.inference.bounds import Bounds, Interval
from fitting.inference.family import LOG_SCALE_FLOOR, Family
from fitting.inference.optimiser import Optimum
from fitting.inference.regression import scatter_interval
from fitting.inference.sample import Sample
from fitting.models.base import Estimate, Model

# Loads within half a percent of one another are one level, as measured.
ONE_LEVEL = float(np.log10(1.005))
# Measured loads wander by a percent or so, so a slope needs more spread than this.
LEAST_SPREAD = float(np.log10(1.025))
# With this exponent, Walker's equation is that of Smith, Watson and Topper.
_USUAL_GAMMA = 0.5
NO_SCATTER = Note(
    "no-scatter",
    "The points lie on the curve with no scatter, as computed values do. "
    "The constants stand, but no interval or bound can be given.",
)
_BORROWED_BOUNDS = Note(
    "bounds-from-likelihood",
    "Bands and allowables come from the likelihood fit of the same rows, widened where needed to "
    "take in this curve.",
)


class LifeModel(Model):
    kinds: ClassVar[tuple[str, ...]] = ("stress-life", "strain-life")
    variants: ClassVar[tuple[Mapping[str, OptionValue], ...]] = ({},)
    # Outside these, bounds by the first rules have less confidence than stated, and a fit says so.
    fewest_failures: ClassVar[int] = 0
    most_runouts: ClassVar[float] = 1.0

    @abstractmethod
    def family(self, specimens: Specimens, recipe: Recipe) -> Family: ...

    def least_squares(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        """For models that offer `ols`. It is given failures only."""
        raise FitError(f"{recipe.model} has no least-squares method", code="unknown-choice")

    def select(self, selection: Selection, recipe: Recipe) -> None:
        """Leave out the rows on which the equation is undefined."""
        leave_out_compression(selection)

    def estimate(self, selection: Selection, recipe: Recipe) -> Estimate:
        selection.leave_out_blank("cycles")
        if load := selection.all.traits.load:
            selection.leave_out_blank(load)
        self.select(selection, recipe)
        specimens = selection.kept()
        if not specimens.failed.any():
            raise FitError(
                "every specimen is a runout: a curve needs failures", code="too-few-data"
            )
        if recipe.method == "ml":
            estimate = self.likelihood(specimens, recipe)
        else:
            estimate = self._without_runouts(selection, specimens, recipe)
        if estimate.bounds and recipe.rules == FIRST_RULES:
            return estimate.noting(*self._shortfalls(specimens))
        return estimate

    def _shortfalls(self, specimens: Specimens) -> list[Note]:
        failures, regime = int(specimens.failed.sum()), None
        if failures < self.fewest_failures:
            regime = f"fewer than {self.fewest_failures} failures"
        if failures < (1 - self.most_runouts) * len(specimens):
            regime = f"over {self.most_runouts:.0%} runouts"
        if regime is None:
            return []
        return [
            Note(
                "confidence-shortfall",
                f"With {regime}, this model's bounds can have clearly less confidence "
                "than they state.",
                "Test more specimens to failure at the low loads, or choose a simpler model.",
            )
        ]

    def _without_runouts(
        self, selection: Selection, specimens: Specimens, recipe: Recipe
    ) -> Estimate:
        selection.leave_out(
            ~selection.all.failed, "runout", "not a failure, which least squares needs"
        )
        estimate = self.least_squares(selection.kept(), recipe)
        if NO_SCATTER in estimate.notes or (specimens.failed.all() and estimate.bounds):
            return estimate
        if not specimens.failed.all():
            estimate = estimate.noting(_runouts_ignored(int((~specimens.failed).sum())))
        estimate = estimate.noting(_BORROWED_BOUNDS)
        curve = estimate.curve
        return replace(
            estimate, bounds=cache(lambda: self._likelihood_bounds(curve, specimens, recipe))
        )

    def likelihood_options(self, curve: Curve) -> dict[str, str]:
        """Options that give the likelihood fit the same shape as this least-squares curve."""
        return {}

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        family = self.family(specimens, recipe)
        require_failures(family.sample, family.curve_parameters)
        return likelihood_estimate(family, family.fit(), recipe)

    def likelihood_twin(self, curve: Curve, specimens: Specimens, recipe: Recipe) -> Estimate:
        """The likelihood fit that lends its bounds to this least-squares curve."""
        shared = {n: v for n, v in recipe.options.items() if n in self.options.get("ml", ())}
        twin = replace(recipe, method="ml", options=shared | self.likelihood_options(curve))
        try:
            return self.likelihood(specimens, self.checked(twin))
        except MatdbError as error:
            raise FitError(
                ("bounds come from the likelihood fit, which failed: ", error.stated),
                code="no-bounds",
                advice=error.advised,
            ) from error

    def _likelihood_bounds(self, curve: Curve, specimens: Specimens, recipe: Recipe) -> Bounds:
        """Least squares drops runouts or picks rows by life, so its own bounds would be untrue."""
        estimate = self.likelihood_twin(curve, specimens, recipe)
        if estimate.bounds is None:
            raise FitError("the data have no scatter, so no bound can be given", code="no-bounds")
        return estimate.bounds()


def _runouts_ignored(number: int) -> Note:
    return Note(
        "runouts-left-out",
        f"Least squares leaves out {count(number, 'runout')}, which biases the constants and their "
        "intervals.",
        ("To use them, fit with ", Setting("method", "ml"), "."),
    )


def likelihood_estimate(family: Family, optimum: Optimum, recipe: Recipe) -> Estimate:
    curve, free = family.curve(optimum.theta).single(), int(family.free.sum())
    if family.without_scatter(optimum.theta)[0]:
        return scatterless(curve, free)
    bounds = _kind_of_bounds(family, recipe)(family, optimum, recipe.seed, recipe.resamples)
    log_likelihood = (
        float(optimum.log_likelihood[0])
        if family.straight
        else family.life_log_likelihood(optimum.theta)
    )
    estimate = Estimate(
        curve, free, log_likelihood, bounds.intervals, lambda: bounds, peak=(family, optimum.theta)
    )
    if stuck := family.at_limits(optimum.theta[0]):
        return estimate.noting(
            Note(
                "unidentified",
                f"The data do not identify {', '.join(stuck)}: the fit ran to the end of the range "
                "allowed.",
                ("Hold it with ", Setting("fix"), ", or choose a simpler model."),
                about=stuck,
            )
        )
    return estimate


def _kind_of_bounds(family: Family, recipe: Recipe) -> type[BootstrapBounds]:
    size = len(family.sample)
    free_line = family.straight and family.names[0] == "intercept"
    if free_line and size <= likelihood_ratio.MOST_SPECIMENS:
        return likelihood_ratio.LikelihoodRatioBounds
    if not family.straight and recipe.rules != FIRST_RULES and size <= rivals.MOST_SPECIMENS:
        return rivals.RivalBounds
    return BootstrapBounds


def scatterless(curve: Curve, free: int) -> Estimate:
    constants = {
        name: 0.0 if curve.glossary[name].is_scatter and not curve.glossary[name].given else value
        for name, value in curve.constants.items()
    }
    return Estimate(replace(curve, constants=constants), free, notes=(NO_SCATTER,))


def residual_estimate(
    curve: LifeCurve, sample: Sample, size: int, intervals: Callable[[], Mapping[str, Interval]]
) -> Estimate:
    """Give a least-squares curve of `size` constants the scatter of life about it."""
    squares = float(np.sum((sample.log_life - curve.log_life(sample.log_load, sample.ratio)) ** 2))
    require_failures(sample, size)
    freedom = len(sample) - size
    scatter = float(np.sqrt(squares / freedom))
    curve = replace(curve, constants={**curve.constants, "scatter_life": scatter})
    if scatter <= np.exp(LOG_SCALE_FLOOR):
        return scatterless(curve, size + 1)
    log_likelihood = -len(sample) / 2 * (np.log(2 * np.pi * squares / len(sample)) + 1)
    return Estimate(
        curve,
        size + 1,
        float(log_likelihood),
        lambda: {**intervals(), "scatter_life": scatter_interval(scatter, freedom)},
        statistics={"r_squared": 1 - squares / float(len(sample) * sample.log_life.var())},
    )


def leave_out_compression(selection: Selection) -> None:
    selection.leave_out(
        selection.all["stress_max"] <= 0,
        "compressive",
        "stress_max is not above zero, where the Walker equation is undefined",
    )


def rising_curve(part: Wording = "") -> FitError:
    """`part` says which rows are meant, as in " on the plastic branch"."""
    return FitError(
        ("life rises with load", part or " in these data", ", so no fatigue curve fits"),
        code="implausible-curve",
        advice="check the columns and units",
    )


def too_few_failures(failures: int, size: int, part: Wording = "") -> FitError:
    return FitError(
        (
            count(failures, "failure"),
            part,
            f" cannot settle {count(size, 'constant')} and their scatter: ",
            f"at least {size + 1} are needed",
        ),
        code="too-few-data",
    )


def require_failures(sample: Sample, size: int, part: Wording = "") -> None:
    failures = int(sample.failed.sum())
    if failures <= size:
        raise too_few_failures(failures, size, part)


def fixing_gamma(name: str = "gamma") -> Wording:
    """Advice for when the data cannot give the mean-stress exponent."""
    return ("give a value known for the material, as in ", Setting("fix", {name: _USUAL_GAMMA}))


def ratio_without_gamma(sample: Sample, recipe: Recipe, name: str = "gamma") -> float | None:
    """The one ratio to which a fit is confined, when gamma is neither fixed nor can be found."""
    if name in recipe.fixed:
        return None
    only = single_ratio(sample.ratio)
    if only is None and single_ratio(sample.ratio[sample.failed]) is not None:
        raise FitError(
            f"all failures are at one stress ratio, so {name} cannot be found",
            code="not-identified",
            advice=(fixing_gamma(name), ", or choose that ratio with ", Setting("where")),
        )
    return only
