"""The likelihood of any model that can turn a specimen into a standardised deviate z."""

from abc import abstractmethod

import numpy as np

from fitting.arrays import Array, Numbers
from fitting.inference.family import Family, weighted_outer, weighted_sum
from fitting.inference.optimiser import Terms
from fitting.inference.sample import Responses

# z and its gradient; then the log of dz/d(log life), and its gradient.
Standardised = tuple[Array, Array, Array, Array]


class StandardisedFamily(Family):
    """For models stated in terms of strength, where life has no one location and scatter."""

    bounded = "strength"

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
        return (
            (value + np.where(failed, log_slope, 0.0)).sum(axis=1),
            weighted_sum(failed * 1.0, d_slope) - weighted_sum(slope, d_z),
            weighted_outer(curvature, d_z, d_z) + weighted_outer(failed * 1.0, d_slope, d_slope),
        )
