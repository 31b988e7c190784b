"""Stussi's S-shaped curve as a model: its forms, and where a comparison tries each."""

from collections.abc import Mapping

from fitting.core.options import FIRST_RULES, OptionValue
from fitting.core.recipe import Recipe
from fitting.core.specimens import Specimens
from fitting.curves.base import Curve
from fitting.inference.diagnostics import Residuals
from fitting.inference.level_effect import LevelEffect
from fitting.inference.sample import Sample
from fitting.inference.standardised import StandardisedFamily
from fitting.models.base import Estimate
from fitting.models.shared.life_model import LifeModel, likelihood_estimate, require_failures
from fitting.models.stress_life.stussi_curve import (
    VARYING_CONSTANTS,
    StussiCurve,
    VaryingStussiCurve,
)
from fitting.models.stress_life.stussi_family import SHAPE, StussiFamily
from fitting.models.stress_life.stussi_varying import VaryingStussiFamily, ratios_with_levels

# A change in scatter shows only between ends of the curve that have some twenty failures each.
_FAILURES_TO_VARY = 40
# A comparison lets the exponent vary where two ratios each have failures at this many loads.
_LEVELS_TO_VARY = 3


class Stussi(LifeModel):
    curve = StussiCurve
    methods = ("ml",)
    options = {"ml": ("scatter", "walker_exponent")}
    fixable = {"ml": (*SHAPE, "gamma", "scatter_strength")}

    def curve_type(self, constants: Mapping[str, float]) -> type[Curve]:
        return VaryingStussiCurve if constants.keys() & VARYING_CONSTANTS else StussiCurve

    def compared_options(
        self, specimens: Specimens, recipe: Recipe
    ) -> list[dict[str, OptionValue]]:
        if recipe.rules == FIRST_RULES:
            return [{}]
        (offered,) = super().compared_options(specimens, recipe)
        variants: list[dict[str, OptionValue]] = [{}]
        failures = specimens.take(
            specimens.failed & (specimens["stress_amplitude"] > 0) & (specimens["stress_max"] > 0)
        )
        if len(failures) >= _FAILURES_TO_VARY:
            variants.append({"scatter": "growing"})
            if ratios_with_levels(Sample.of(failures, "stress_amplitude"), _LEVELS_TO_VARY) >= 2:
                variants.append({"scatter": "growing", "walker_exponent": "varying"})
        return [dict(sorted((variant | offered).items())) for variant in variants]

    def family(self, specimens: Specimens, recipe: Recipe) -> StandardisedFamily:
        sample = Sample.of(specimens, "stress_amplitude", recipe.runout_at)
        if recipe.option("scatter") == "growing" or recipe.option("walker_exponent") == "varying":
            return VaryingStussiFamily(sample, recipe)
        return StussiFamily(sample, recipe)

    def likelihood(self, specimens: Specimens, recipe: Recipe) -> Estimate:
        family = self.family(specimens, recipe)
        require_failures(family.sample, family.curve_parameters)
        peak, effect = family.fit(), None
        has_bounds = not (specimens.source.curve_points or family.without_scatter(peak.theta)[0])
        if has_bounds and recipe.rules != FIRST_RULES:
            curve = family.curve(peak.theta).single()
            effect = LevelEffect.shown_by(
                Residuals(curve, specimens, recipe, family.curve_parameters)
            )
        if effect is None:
            return likelihood_estimate(family, peak, recipe)
        family.level_effect = effect
        return likelihood_estimate(family, effect.discounted(peak), recipe).noting(effect.note())


MODEL = Stussi()
