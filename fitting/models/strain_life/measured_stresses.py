"""Coffin-Manson fitted to lives and to whichever stresses were measured."""

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, count
from fitting.core.recipe import Recipe
from fitting.core.wording import Setting
from fitting.inference.sample import Responses, Sample
from fitting.models.base import Estimate
from fitting.models.shared.life_model import likelihood_estimate
from fitting.models.strain_life.curves import StrainLife
from fitting.models.strain_life.likelihood import StrainLifeFamily, StressAndLifeFamily

# The curve can pass through fewer stresses than this, which then show nothing of their scatter.
_FEWEST_STRESSES = 5
# What such stresses are taken to scatter by, at least.
_USUAL_STRESS_SCATTER = 0.03
_STRONGEST_CORRELATION = 0.9
# Stresses settle two of the four constants, so that is the freedom that the lives give up.
_DISAGREEMENT = float(special.chdtri(2, 0.001)) / 2


class MeasuredStressFamily(StressAndLifeFamily):
    """A specimen that is harder than its fellows may also fail sooner, or later.

    Taking its two results as independent leaves the constants consistent, but not their standard
    errors. So the campaigns that calibrate intervals and bounds keep the correlation that was seen.
    """

    def __init__(
        self, sample: Sample, recipe: Recipe, blank: StrainLife, log_elastic: Array
    ) -> None:
        super().__init__(sample, recipe, blank, log_elastic, with_knee=False)
        self.stresses = int(np.isfinite(log_elastic).sum())
        if self.stresses < _FEWEST_STRESSES:
            least = np.log10(1 + _USUAL_STRESS_SCATTER)
            self.lower[self.names.index("scale_stress")] = np.log(least)

    def correlation(self, theta: Array) -> float:
        """Between the residuals of log stress and log life, among the failures."""
        sample = self.sample
        found = self.solve(theta, sample.log_load, sample.ratio)
        stress = self.log_elastic[sample.order] - found.elastic[0]
        paired = sample.failed & np.isfinite(stress)
        residuals = np.array([stress, sample.log_life - found.life[0]])[:, paired]
        if paired.sum() < _FEWEST_STRESSES or not np.ptp(residuals, axis=1).all():
            return 0.0
        seen = np.corrcoef(residuals)[0, 1]
        return float(np.clip(seen, -_STRONGEST_CORRELATION, _STRONGEST_CORRELATION))

    def simulate(self, theta: Array, rng: np.random.Generator, count: int) -> Responses:
        sample, correlation = self.sample, self.correlation(theta)
        found = self.solve(theta, sample.log_load, sample.ratio)
        of_life, own = rng.standard_normal((2, count, len(sample)))
        of_stress = correlation * of_life + np.sqrt(1 - correlation**2) * own
        stress_scale, life_scale = np.exp(theta[0, -2:])
        lives = found.life + life_scale * self.distribution.quantile(special.ndtr(of_life))
        return Responses(
            np.minimum(lives, sample.log_limit),
            lives <= sample.log_limit,
            found.elastic + stress_scale * of_stress,
        )

    def notes(self) -> list[Note]:
        if self.stresses >= _FEWEST_STRESSES:
            return []
        message = (
            f"The fit uses {count(self.stresses, 'measured stress value')}, too few to show their "
            f"scatter, which is taken as {_USUAL_STRESS_SCATTER:.0%} or more."
        )
        return [Note("stresses-used", message, about=["scatter_stress"])]


def true_to_lives(joint: Estimate, recipe: Recipe) -> Estimate:
    """The fit to the lives alone, where following the stresses has pulled the curve off them."""
    if joint.peak is None or joint.log_likelihood is None:
        return joint
    family = joint.peak[0]
    if not isinstance(family, MeasuredStressFamily):
        return joint
    try:
        alone = StrainLifeFamily(family.sample, recipe, family.blank)
        peak = alone.fit()
    except FitError:
        return joint
    # Scaled down, since a scatter from few failures overstates the gain.
    share = 1 - alone.curve_parameters / int(family.sample.failed.sum())
    if share * (peak.log_likelihood[0] - joint.log_likelihood) <= _DISAGREEMENT:
        return joint
    if recipe.option("stresses") == "always" or alone.at_limits(peak.theta[0]):
        return joint.noting(_disagreeing("this curve follows the lives poorly"))
    return likelihood_estimate(alone, peak, recipe).noting(
        _disagreeing("the lives were fitted alone")
    )


def _disagreeing(outcome: str) -> Note:
    return Note(
        "stresses-and-lives-disagree",
        f"No curve of this form follows both the stresses and the lives, so {outcome}.",
        (
            "Check the modulus, or try ",
            Setting("model", "walker-strain-life"),
            ", which has a knee.",
        ),
    )
