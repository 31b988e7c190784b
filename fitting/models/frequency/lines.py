"""Censored regression in which each load has constants of its own, and a few are shared by all.

A column for each load would cost the cube of their number. Here each load's constants are
eliminated from its own rows, which leaves a small system for the shared ones.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.distributions import LOGNORMAL
from fitting.core.errors import FitError
from fitting.inference.bounds import Interval
from fitting.inference.regression import ENDLESS_FREEDOM, Regression
from fitting.models.shared.life_model import too_few_failures

_LEAST_SCATTER, _CHECK_LEVEL = 1e-4, 0.05
# The search ends with a whole Newton step once that would gain less than this in log-likelihood.
_LAST_GAIN = 1e-9
_MOST_TRIALS = 200


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The loads' own, then the shared. The inverse of X'X is diag(apart) + links @ joint @ links'."""

    values: Array
    apart: Array
    links: Array
    joint: Array
    scatter: float
    freedom: int

    def interval(self, index: int) -> Interval:
        unscaled = self.apart[index] + self.links[index] @ self.joint @ self.links[index]
        alone = Regression(self.values[[index]], np.array([[unscaled]]), self.scatter, self.freedom)
        return alone.interval(0)

    def draws_of_ends(self, rng: np.random.Generator, count: int) -> Array:
        """The first and last columns of what `Regression.draws` gives with the same generator."""
        normal = rng.standard_normal((count, len(self.values)))
        freedom = min(self.freedom, ENDLESS_FREEDOM)
        scatter = self.scatter * np.sqrt(freedom / rng.chisquare(freedom, (count, 1)))
        return np.asarray(self.values[[0, -1]] + scatter * (normal @ self._cholesky_ends().T))

    def _cholesky_ends(self) -> Array:
        """The factor's first and last rows, by conditioning on one coefficient after another."""
        rows, joint = np.zeros((2, len(self.values))), self.joint
        for at, (apart, link) in enumerate(zip(self.apart, self.links, strict=True)):
            diagonal = np.sqrt(apart + link @ joint @ link)
            pull = joint @ link / diagonal
            rows[1, at] = diagonal if at == len(self.values) - 1 else self.links[-1] @ pull
            if at == 0:
                rows[0, 0] = diagonal
            joint = joint - np.outer(pull, pull)
        return rows


class Peak(NamedTuple):
    """`scatter` is the likeliest. With none there is no log-likelihood."""

    coefficients: Coefficients
    scatter: float
    log_likelihood: float | None


class Eliminated(NamedTuple):
    """Columns regressed on each load's own: the inverses of X'WX, the slopes, and what is left."""

    inverses: Array
    slopes: Array
    left: Array


class _Point(NamedTuple):
    """A place in the search, and the Newton step from it. `information` is of the shared part."""

    own: Array
    shared: Array
    log_likelihood: float
    own_step: Array
    shared_step: Array
    gain: float
    inverses: Array
    slopes: Array
    information: Array


@dataclass(frozen=True, eq=False)
class Lines:
    """Log life, less what is fixed, on the columns of `own` and of `shared`.

    `load` numbers each row's load from zero. An own column that is zero throughout a load gives
    that load no constant.
    """

    load: Array
    own: Array
    shared: Array
    response: Array
    failed: Array

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self._by_load(np.abs(self.own)))) + int(self.shared.shape[1])

    def _by_load(self, terms: Array) -> Array:
        sums = np.zeros((self.load.max() + 1, *terms.shape[1:]))
        np.add.at(sums, self.load, terms)
        return sums

    def _of_own(self, constants: Array) -> Array:
        return np.asarray(np.einsum("no,no...->n...", self.own, constants[self.load]))

    def eliminate(self, columns: Array, weights: Array) -> Eliminated:
        weighted = (self.own * weights[:, None])[:, :, None]
        blocks = self._by_load(weighted * self.own[:, None, :])
        diagonals = np.einsum("loo->lo", blocks)
        diagonals[diagonals == 0] = 1.0
        inverses = np.linalg.inv(blocks)
        slopes = inverses @ self._by_load(weighted * columns[:, None, :])
        return Eliminated(inverses, slopes, columns - self._of_own(slopes))

    def _least_squares(self) -> tuple[Coefficients, Array]:
        """Through the failures alone, with every row's miss."""
        failures = int(self.failed.sum())
        if failures <= self.size:
            raise too_few_failures(failures, self.size)
        columns = np.column_stack([self.shared, self.response])
        inverses, slopes, left = self.eliminate(columns, self.failed)
        estimator = np.linalg.pinv(left[self.failed, :-1])
        shared = estimator @ left[self.failed, -1]
        misses = left[:, -1] - left[:, :-1] @ shared
        own = slopes[..., -1] - slopes[..., :-1] @ shared
        freedom = failures - self.size
        found = Coefficients(
            np.append(own, shared),
            np.append(np.einsum("loo->lo", inverses), np.zeros(len(shared))),
            np.vstack([-slopes[..., :-1].reshape(own.size, len(shared)), np.eye(len(shared))]),
            estimator @ estimator.T,
            float(np.sqrt(np.sum(misses[self.failed] ** 2) / freedom)),
            freedom,
        )
        return found, misses

    def fit(self) -> Peak:
        """The peak of the likelihood.

        With runouts, the information is corrected for the constants as if the failures were the
        whole sample. Without them, that is the exact t interval.
        """
        start, misses = self._least_squares()
        failures, widest = int(self.failed.sum()), max(start.scatter, misses.max())
        if widest < _LEAST_SCATTER:
            return Peak(start, 0.0, None)
        shrinkage = (start.freedom / failures) ** 0.5
        if self.failed.all():
            scatter = start.scatter * shrinkage
            log_likelihood = float(-failures / 2 * (np.log(2 * np.pi * scatter**2) + 1))
            return Peak(start, scatter, log_likelihood)
        # In (coefficients, 1)/scatter the log-likelihood is concave, and so has one peak.
        columns = np.column_stack([self.shared, -misses])
        point = self._climb(columns, 1 / widest)
        scatter = float(1 / point.shared[-1])
        shift = np.append(point.own, point.shared[:-1]) * scatter
        size = columns.shape[1]
        links = np.vstack([-point.slopes.reshape(point.own.size, size), np.eye(size)[:-1]])
        links[:, -1] -= shift
        found = Coefficients(
            start.values + shift,
            np.append(np.einsum("loo->lo", point.inverses), np.zeros(size - 1)),
            links,
            np.linalg.inv(point.information),
            scatter / shrinkage,
            start.freedom,
        )
        return Peak(found, scatter, point.log_likelihood)

    def _climb(self, columns: Array, precision: float) -> _Point:
        """Newton's method, with a step halved until it gains."""
        own = np.zeros((self.load.max() + 1, self.own.shape[1]))
        point = self._point(columns, own, np.append(np.zeros(self.shared.shape[1]), precision))
        share = 1.0
        for _ in range(_MOST_TRIALS):
            own, shared = (
                point.own + share * point.own_step,
                point.shared + share * point.shared_step,
            )
            if point.gain < _LAST_GAIN:
                return self._point(columns, own, shared)
            if shared[-1] > 0 and self._log_likelihood(columns, own, shared) > point.log_likelihood:
                point, share = self._point(columns, own, shared), 1.0
            else:
                share /= 2
        raise FitError(
            "the likelihood did not converge",
            code="not-converged",
            advice="test more specimens to failure",
        )

    def _log_likelihood(self, columns: Array, own: Array, shared: Array) -> float:
        value, _, _ = LOGNORMAL.contribution(-self._of_own(own) - columns @ shared, self.failed)
        return float(value.sum() + self.failed.sum() * np.log(shared[-1]))

    def _point(self, columns: Array, own: Array, shared: Array) -> _Point:
        _, slope, curvature = LOGNORMAL.contribution(
            -self._of_own(own) - columns @ shared, self.failed
        )
        inverses, slopes, left = self.eliminate(columns, curvature)
        own_gradient = self._by_load(self.own * slope[:, None])
        gradient, information = slope @ left, left.T * curvature @ left
        gradient[-1] += self.failed.sum() / shared[-1]
        information[-1, -1] += self.failed.sum() / shared[-1] ** 2
        step = np.linalg.solve(information, gradient)
        own_alone = np.einsum("lop,lp->lo", inverses, own_gradient)
        return _Point(
            own=own,
            shared=shared,
            log_likelihood=self._log_likelihood(columns, own, shared),
            own_step=own_alone - slopes @ step,
            shared_step=step,
            gain=float(np.sum(own_alone * own_gradient) + step @ gradient),
            inverses=inverses,
            slopes=slopes,
            information=information,
        )

    def calls_for(self, wider: "Lines", log_likelihood: float) -> bool:
        """Whether more columns fit clearly better: the F test, which is approximate with runouts."""
        extra, freedom = wider.size - self.size, int(self.failed.sum()) - wider.size
        if not extra or freedom < 1:
            return False
        left = wider.eliminate(wider.shared, self.failed).left
        _, lengths, directions = np.linalg.svd(left[self.failed], full_matrices=False)
        whole = np.linalg.norm(np.column_stack([wider.own, wider.shared])[self.failed], 2)
        if (lengths <= whole * self.failed.sum() * np.finfo(float).eps).any():
            return False
        # Columns at right angles give the same likelihood, and stay solvable when nearly alike.
        better = replace(wider, shared=left @ directions.T / lengths).fit().log_likelihood
        if better is None:
            return True
        gain = np.expm1(2 * max(better - log_likelihood, 0) / self.failed.sum())
        return bool(special.fdtrc(extra, freedom, gain * freedom / extra) < _CHECK_LEVEL)
