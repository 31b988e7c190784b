"""The optimiser and the root finder, against answers known in closed form."""

import numpy as np
import pytest

from fitting.core.arrays import solve_nearly_straight
from fitting.core.distributions import DISTRIBUTIONS
from fitting.inference.optimiser import maximise
from fitting.inference.sample import Responses
from fitting.inference.straight import Design


@pytest.mark.parametrize("problems", [3, 400])
@pytest.mark.parametrize("size", [1, 3, 6])
def test_one_step_reaches_the_peak_of_each_quadratic(problems, size):
    rng = np.random.default_rng(size)
    roots, peaks = rng.normal(size=(problems, size, size + 3)), rng.normal(size=(problems, size))
    information = roots @ roots.transpose(0, 2, 1)

    def objective(theta, rows):
        miss = peaks[rows] - theta
        gradient = np.einsum("bpq,bq->bp", information[rows], miss)
        value = np.where(rows == 0, np.nan, -0.5 * (gradient * miss).sum(axis=1))
        return value, gradient, information[rows]

    endless = np.full(size, np.inf)
    found = maximise(objective, 0 * peaks, -endless, endless, tolerance=1e-13, iterations=2)
    assert found.converged.tolist() == [False] + [True] * (problems - 1)
    np.testing.assert_allclose(found.theta[1:], peaks[1:], atol=1e-7)


@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: 2 - np.exp(x), np.log(2)),
        (lambda x: np.minimum(0.7 - x, 0) + np.maximum(0.2 - x, 0), 0.7),
        (lambda x: np.where(x <= 0.3, 1.0, -np.inf), 0.3),
        (lambda x: np.minimum(0.01 * (2 - x), 50 * (0.9 - x)), 0.9),
    ],
    ids=["smooth", "flat at zero", "endless drop", "kink"],
)
def test_the_last_point_that_is_not_negative_is_found(function, root):
    found = solve_nearly_straight(function, np.zeros(1), np.ones(1), 1e-11)
    assert root - 1e-11 <= found[0] <= root


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_line_has_the_likelihood_that_scipy_gives(name):
    from scipy import stats

    rng, law = np.random.default_rng(1), stats.norm if name == "lognormal" else stats.gumbel_l
    offset, regressors, theta = rng.normal(size=9), rng.normal(size=(2, 9)), rng.random((4, 3))
    responses = Responses(rng.normal(size=(4, 9)), rng.random((4, 9)) < 0.7)

    def expected(at):
        lives = law(offset + at[:, :2] @ regressors, np.exp(at[:, 2:]))
        y = responses.log_life
        return np.where(responses.failed, lives.logpdf(y), lives.logsf(y)).sum(axis=1)

    value, gradient, _ = Design(offset, regressors).terms(theta, responses, DISTRIBUTIONS[name])
    slopes = [(expected(theta + n) - expected(theta - n)) / 2e-6 for n in 1e-6 * np.eye(3)]
    np.testing.assert_allclose(value, expected(theta), rtol=1e-12)
    np.testing.assert_allclose(gradient.T, slopes, rtol=1e-6, atol=1e-7)
