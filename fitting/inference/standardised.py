"""The likelihood of any model that can turn a specimen into a standardised deviate z."""

from abc import abstractmethod

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.inference.family import Family, weighted_outer, weighted_sum
from fitting.inference.level_effect import LevelEffect
from fitting.inference.optimiser import Terms
from fitting.inference.sample import Responses

# z and its gradient; then the log of dz/d(log life), and its gradient.
Standardised = tuple[Array, Array, Array, Array]
# A specimen that breaks on first loading shows only that its strength was below the load.
TORN_LOG_LIFE = float(np.log10(0.5))


class StandardisedFamily(Family):
    """For models stated in terms of strength, where life has no one location and scatter."""

    bounded = "strength"
    # If set, the specimens of a simulated load level share an offset.
    level_effect: LevelEffect | None = None

    @abstractmethod
    def standardise(
        self, theta: Array, log_load: Array, ratio: Numbers, log_life: Array
    ) -> Standardised: ...

    def terms(self, theta: Array, responses: Responses) -> Terms:
        sample, failed = self.sample, responses.failed
        z, d_z, log_slope, d_slope = self.standardise(
            theta, sample.log_load, sample.ratio, responses.log_life
        )
        value, slope, curvature = self.distribution.contribution(z, failed)
        torn = failed & (responses.log_life <= TORN_LOG_LIFE)
        if torn.any():
            share = np.maximum(self.distribution.cdf(z[torn]), 1e-300)
            reversed_hazard = np.exp(value[torn]) / share
            curvature[torn] = np.maximum(reversed_hazard * (reversed_hazard + slope[torn]), 0)
            value[torn], slope[torn], failed = np.log(share), -reversed_hazard, failed & ~torn
        is_failure = failed.astype(float)
        return (
            (value + np.where(failed, log_slope, 0.0)).sum(axis=1),
            weighted_sum(is_failure, d_slope) - weighted_sum(slope, d_z),
            weighted_outer(curvature, d_z, d_z) + weighted_outer(is_failure, d_slope, d_slope),
        )

    def draw_lives(self, theta: Array, rng: np.random.Generator, count: int) -> Array:
        if self.level_effect is None:
            lives = super().draw_lives(theta, rng, count)
        else:
            z = self.distribution.quantile(self.level_effect.draw(self.sample, rng, count))
            lives = self.curve(theta).log_life(self.sample.log_load, self.sample.ratio, z)
        return np.maximum(lives, TORN_LOG_LIFE)
