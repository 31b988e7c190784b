"""Fits every applicable life model to the same rows, ranks them, and chooses one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitting.comparisons import eligibility
from fitting.core import progress
from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.errors import FitError, UsageError
from fitting.core.options import FIRST_RULES
from fitting.core.recipe import Recipe
from fitting.core.specimens import LeftOut, Specimens
from fitting.core.wording import TERMINAL, Setting, flag, joined
from fitting.fits.allowables import allowables, default_lives, default_ratios
from fitting.fits.predict_life import Level, Points, strengths
from fitting.fits.result import FitResult
from fitting.fits.run import fit_specimens
from fitting.inference.family import Family
from fitting.inference.grouping import load_levels
from fitting.models import MODELS, model_named
from fitting.models.base import SIMPLER_CURVE
from fitting.preparation.strain_as_load import for_comparison

NEAR_TIE = 2.0
# A model this far behind in small-sample AIC has no support in the data.
_RULED_OUT = 10.0
_MOST_FOLDS = 10
_MOST_REFUSALS_QUOTED = 2


def label(recipe: Recipe) -> str:
    """The model with its options, as they would be typed to fit it alone."""
    options = [f"{flag(name)} {value}" for name, value in recipe.options.items()]
    return " ".join([recipe.model, *options])


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: FitResult

    @property
    def parameters(self) -> int:
        return self.fit.estimate.free_parameters

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * (self.fit.log_likelihood or 0.0)

    @property
    def small_sample_aic(self) -> float:
        k, n = self.parameters, int(self.fit.used_mask.sum())
        return self.aic + 2 * k * (k + 1) / max(n - k - 1, 0.5)

    @cached_property
    def cross_validation(self) -> float | None:
        """Log-likelihood of each load level under a fit to the others; None if that cannot be had."""
        if self.fit.estimate.peak is None:
            return None
        family, theta = self.fit.estimate.peak
        scores = [_held_out(family, theta, mask) for mask in _folds(family)]
        return float(np.sum(scores)) if np.isfinite(scores).all() else None


@dataclass(frozen=True, eq=False)
class Comparison:
    """`candidates` are in order of AIC. `refusals` says why each other model is not among them."""

    candidates: list[Candidate]
    refusals: dict[str, FitError]
    recipe: Recipe

    @property
    def refused(self) -> dict[str, str]:
        """The refusals, as JSON gives them."""
        return {name: error.spelled(TERMINAL) for name, error in self.refusals.items()}

    @property
    def chosen(self) -> Candidate:
        """The simplest of those nearly as good as the best, apart from any that are set aside."""
        return self._choice[0]

    @property
    def set_aside(self) -> dict[str, str]:
        """Why a model could not be chosen. The costly checks are made only of one that would be."""
        return self._choice[1]

    @cached_property
    def _choice(self) -> tuple[Candidate, dict[str, str]]:
        if self.recipe.rules == FIRST_RULES:
            return _simplest_near_best(self.candidates), {}
        simplest = min(self.candidates, key=lambda each: (each.parameters, each.aic))
        reasons = {
            each: reason
            for each in self.candidates
            if each is not simplest and (reason := eligibility.unidentified(each.fit))
        }
        while True:
            best = _simplest_near_best([each for each in self.candidates if each not in reasons])
            if best is simplest:
                break
            reason = eligibility.open_ended(best.fit)
            if reason is None and simplest.small_sample_aic < best.small_sample_aic + _RULED_OUT:
                reason = eligibility.without_design_life(best.fit)
            if reason is None:
                break
            reasons[best] = reason
        return best, {label(each.fit.recipe): reason for each, reason in reasons.items()}

    def validation_rank(self, candidate: Candidate) -> int | None:
        if candidate.cross_validation is None:
            return None
        scores = [
            each.cross_validation for each in self.candidates if each.cross_validation is not None
        ]
        return 1 + sum(score > candidate.cross_validation for score in scores)

    def automatic(self) -> FitResult:
        return _as_automatic(self.chosen.fit, self.recipe)


def _simplest_near_best(candidates: list[Candidate]) -> Candidate:
    best = min(each.small_sample_aic for each in candidates)
    near = [each for each in candidates if each.small_sample_aic <= best + NEAR_TIE]
    return min(near, key=lambda each: (each.parameters, each.aic))


def _as_automatic(fit: FitResult, asked: Recipe) -> FitResult:
    return replace(fit, recipe=replace(fit.recipe, automatic=True, offered=dict(asked.options)))


def choose(specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = ()) -> FitResult:
    """What the model "auto" gives. Points with no scatter cannot be ranked, but they can be fitted."""
    fits, refusals = _fit_all(specimens, recipe, left_out)
    simplest = _simplest(fits)
    if simplest.log_likelihood is None and recipe.rules != FIRST_RULES:
        return _as_automatic(simplest, recipe)
    return _ranked(fits, refusals, recipe).automatic()


def compare(specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...] = ()) -> Comparison:
    """Each of the recipe's options goes to the models that take it."""
    return _ranked(*_fit_all(specimens, recipe, left_out), recipe)


def _fit_all(
    specimens: Specimens, recipe: Recipe, left_out: tuple[LeftOut, ...]
) -> tuple[list[FitResult], dict[str, FitError]]:
    specimens = for_comparison(specimens)
    if recipe.method != "ml" or recipe.fixed:
        raise UsageError(
            (
                "models are compared by likelihood with nothing fixed, so ",
                Setting("method"),
                " and ",
                Setting("fix"),
                " do not apply",
            ),
            code="inapplicable-option",
        )
    recipes = _recipes(specimens, recipe)
    fits, refusals = [], {}
    for done, each in enumerate(recipes):
        progress.report("Fitting models", done, len(recipes))
        try:
            fits.append(fit_specimens(specimens, each, left_out, brief=True))
        except FitError as error:
            refusals[label(each)] = error
    progress.report("Fitting models", len(recipes), len(recipes))
    if not fits:
        raise _none_fits(refusals)
    return _without_repeats(_on_the_same_rows(fits, refusals), refusals), refusals


def _without_repeats(fits: list[FitResult], refusals: dict[str, FitError]) -> list[FitResult]:
    """A model that fell back to another candidate's curve leaves the place to that one."""
    kept = []
    for fit in fits:
        twins = [
            each for each in fits if each is not fit and each.curve.constants == fit.curve.constants
        ]
        if twins and fit.model_warned(SIMPLER_CURVE):
            refusals[label(fit.recipe)] = FitError(
                f"the data do not identify its constants, and it comes to {label(twins[0].recipe)}",
                code="not-identified",
            )
        else:
            kept.append(fit)
    return kept


def _simplest(fits: list[FitResult]) -> FitResult:
    return min(fits, key=lambda fit: fit.estimate.free_parameters)


def _ranked(fits: list[FitResult], refusals: dict[str, FitError], recipe: Recipe) -> Comparison:
    exact = [fit for fit in fits if fit.log_likelihood is None]
    if exact and (recipe.rules == FIRST_RULES or _simplest(fits) in exact):
        raise FitError(
            f"the data lie on {exact[0].recipe.model} with no scatter, so there is nothing to compare",
            code="unsuitable-data",
            advice="fit that model",
        )
    for fit in exact:
        refusals[label(fit.recipe)] = FitError(
            "it passes through every failure, and so finds no scatter", code="unsuitable-data"
        )
    candidates = [Candidate(fit) for fit in fits if fit not in exact]
    return Comparison(sorted(candidates, key=lambda each: each.aic), refusals, recipe)


def _none_fits(refusals: dict[str, FitError]) -> FitError:
    quoted = dict(list(refusals.items())[:_MOST_REFUSALS_QUOTED])
    reasons = [(f"{name}: ", error.stated) for name, error in quoted.items()]
    advice = dict.fromkeys(error.advised for error in quoted.values() if error.advised)
    return FitError(
        ("no model fits: ", joined(reasons, "; ")),
        code="no-model-fits",
        advice=joined(advice, "; "),
    )


def _recipes(specimens: Specimens, recipe: Recipe) -> list[Recipe]:
    recipes, taken, kind = [], set[str](), specimens.kind
    for name in MODELS:
        model = model_named(name)
        if kind == model.compared_on and recipe.distribution in model.distributions:
            taken |= set(model.options.get("ml", ()))
            variants = {tuple(each.items()) for each in model.compared_options(specimens, recipe)}
            recipes += [
                replace(recipe, model=name, options=dict(options)) for options in sorted(variants)
            ]
    if not recipes:
        raise FitError(
            f"there are no {recipe.distribution} life models for a {kind} table", code="wrong-kind"
        )
    if unused := recipe.options.keys() - taken:
        raise UsageError(
            (Setting(min(unused)), " applies to none of the models being compared"),
            code="inapplicable-option",
        )
    return recipes


def _on_the_same_rows(fits: list[FitResult], refusals: dict[str, FitError]) -> list[FitResult]:
    """Likelihoods compare only on equal rows, so a model that cannot use them all stands aside."""
    widest = max((fit.used_mask for fit in fits), key=lambda mask: int(mask.sum()))
    for fit in fits:
        if (fit.used_mask != widest).any():
            refusals[label(fit.recipe)] = FitError(
                f"it can use only {fit.used_mask.sum():,} of the {widest.sum():,} rows",
                code="unsuitable-data",
            )
    return [fit for fit in fits if (fit.used_mask == widest).all()]


def _folds(family: Family) -> list[Array]:
    levels = load_levels(family.sample.log_load, family.sample.ratio)
    return [levels % _MOST_FOLDS == fold for fold in range(min(levels.max() + 1, _MOST_FOLDS))]


def _held_out(family: Family, theta: Array, mask: Array) -> float:
    training = family.on(family.sample.take(~mask))
    failures = training.sample.failures()
    if (
        not len(failures)
        or load_levels(failures.log_load, failures.ratio).max() + 1 < family.curve_parameters
    ):
        return -np.inf
    peak = training.climb(theta, training.observed(), tolerance=1e-6, iterations=100)
    with np.errstate(all="ignore"):
        return family.on(family.sample.take(mask)).life_log_likelihood(peak.theta)


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Each candidate's allowables on one grid, or why it has none."""

    cycles: list[float]
    ratio: float
    level: Level
    outcomes: list[Points | FitError]

    @property
    def allowables(self) -> list[Points | str]:
        """With each refusal as JSON gives it."""
        return [
            each.spelled(TERMINAL) if isinstance(each, FitError) else each for each in self.outcomes
        ]


def side_by_side(
    comparison: Comparison, cycles: Sequence[float] | None, ratio: float | None, level: Level
) -> SideBySide:
    first, found = comparison.candidates[0].fit, list[Points | FitError]()
    lives = default_lives(first) if cycles is None else [float(each) for each in np.ravel(cycles)]
    ratio = (
        min(default_ratios(first), key=lambda each: abs(each + 1))
        if ratio is None
        else float(ratio)
    )
    strengths(first, lives, ratio)  # a bad life or ratio is an error, not a gap in the table
    for done, candidate in enumerate(comparison.candidates):
        progress.report("Comparing models", done, len(comparison.candidates))
        try:
            found.append(allowables(candidate.fit, lives, [ratio], level))
        except FitError as error:
            found.append(error)
    progress.report("Comparing models", len(found), len(found))
    return SideBySide(lives, ratio, level, found)
