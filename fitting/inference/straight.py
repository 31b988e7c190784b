"""The likelihood of a straight line, whose gradients are the same for every campaign.

That turns each sum over specimens into one product of matrices for all the resamples together.
"""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.distributions import Distribution
from fitting.inference.optimiser import Terms
from fitting.inference.sample import Responses


class Design:
    """Log life at some loads is `offset + coefficients @ regressors`.

    Theta holds those coefficients, and then the log of the scatter.
    """

    def __init__(self, offset: Array, regressors: Array) -> None:
        self.offset, self.regressors = offset, regressors
        size, points = regressors.shape
        self._products = (regressors[:, None] * regressors).reshape(size * size, points)
        self._ones = np.ones(points)

    def terms(self, theta: Array, responses: Responses, distribution: Distribution) -> Terms:
        log_scale, ones, size = theta[:, -1], self._ones, len(self.regressors)
        precision = np.exp(-log_scale)
        z = responses.log_life - self.offset
        z -= theta[:, :-1] @ self.regressors
        z *= precision[:, None]
        value, slope, curvature = distribution.contribution(z, responses.failed)
        failures, bent = responses.failed @ ones, curvature * z

        gradient = np.empty((size + 1, len(theta)))
        gradient[:-1] = self.regressors @ slope.T * precision
        gradient[-1] = (slope * z) @ ones - failures
        information = np.empty((size + 1, size + 1, len(theta)))
        products = self._products @ curvature.T * precision**2
        information[:-1, :-1] = products.reshape(size, size, len(theta))
        information[-1, :-1] = information[:-1, -1] = self.regressors @ bent.T * precision
        information[-1, -1] = (bent * z) @ ones + failures
        return value @ ones - failures * log_scale, gradient.T, information.T
