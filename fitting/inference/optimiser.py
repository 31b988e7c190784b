"""Maximises many likelihoods at once: damped Newton steps within limits, one row a problem."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers

# Log-likelihood, its gradient, and the information matrix (the Hessian negated, or close to it).
Terms = tuple[Array, Array, Array]
Objective = Callable[[Array, Array], Terms]

# The least damping, which keeps a singular information matrix solvable.
_RIDGE = 1e-11
# With this much damping and still no gain, no step gains.
_STALLED = 1e7
# A search that ends with less than this left to gain in log-likelihood has converged.
_NEARLY_THERE = 1e-3
# For many small systems, such as a line's, eliminating in all at once beats LAPACK on each.
_MANY_SYSTEMS, _FEW_UNKNOWNS = 150, 4


@dataclass(frozen=True, eq=False)
class Optimum:
    theta: Array
    log_likelihood: Array
    information: Array
    converged: Array

    def take(self, chosen: Array | list[int]) -> "Optimum":
        return Optimum(*(field[chosen] for field in vars(self).values()))

    def or_better(self, other: "Optimum") -> "Optimum":
        """Row by row, whichever of the two converged higher."""
        better = other.converged & (~self.converged | (other.log_likelihood > self.log_likelihood))
        merged = self.take(np.arange(len(better)))
        for mine, theirs in zip(vars(merged).values(), vars(other).values(), strict=True):
            mine[better] = theirs[better]
        return merged


def maximise(
    objective: Objective,
    start: Array,
    lower: Array,
    upper: Array,
    *,
    tolerance: float,
    iterations: int,
) -> Optimum:
    """`objective(theta, rows)` gives the terms of those problems. Equal limits fix a parameter.

    A problem has converged when a Newton step would gain less than `tolerance`, or when no step
    at all gains, which is how a peak on a kink shows.
    """
    with np.errstate(all="ignore"):
        return _climb(objective, start, lower, upper, tolerance, iterations)


def _climb(
    objective: Objective,
    start: Array,
    lower: Array,
    upper: Array,
    tolerance: float,
    iterations: int,
) -> Optimum:
    """Here problems run along the last axis, where numpy is quickest, and leave as they finish."""
    limits: Array = np.empty((2, *start.shape[::-1]))
    limits[0].T[:], limits[1].T[:] = lower, upper
    theta = _within(start.T, limits)
    rows: Array = np.arange(len(start))
    value, gradient, information = _finite(objective, theta, rows)
    # A start with no likelihood leaves at the first step, which must still be solvable.
    gradient[:, value == -np.inf] = information[..., value == -np.inf] = 0.0
    damping: Array = np.full(len(rows), _RIDGE)
    found = Optimum(
        theta.T.copy(), value.copy(), information.T.copy(), np.zeros(len(rows), dtype=bool)
    )
    remaining: Array = np.full(len(rows), np.inf)

    def record(done: Array | slice) -> None:
        at = rows[done]
        found.theta[at], found.log_likelihood[at] = theta.T[done], value[done]
        found.information[at] = information.T[done]
        found.converged[at] = (remaining[done] < _NEARLY_THERE) & (value[done] > -np.inf)

    for _ in range(iterations):
        held = ((theta <= limits[0]) & (gradient <= 0)) | ((theta >= limits[1]) & (gradient >= 0))
        step = _step(information, gradient, held, damping)
        gain = (step * gradient).sum(axis=0)
        remaining = np.where(damping > _STALLED, 0.0, gain)
        going = (remaining > tolerance) | ((damping > 1e-6) & (remaining > 1e-14))
        going &= value > -np.inf
        kept = going.nonzero()[0]
        if not kept.size:
            break
        if kept.size < rows.size:
            record((~going).nonzero()[0])
            rows, theta, limits, value, gradient, information, damping, remaining, step, gain = (
                each.take(kept, axis=-1)
                for each in (
                    *(rows, theta, limits, value, gradient, information),
                    *(damping, remaining, step, gain),
                )
            )
        trial = _within(theta + step, limits)
        new_value, new_gradient, new_information = _finite(objective, trial, rows)
        won = new_value - value
        # At the very peak, a step may seem to lose by rounding alone.
        accepted = won > np.where(gain < 1e-9, -1e-13 * np.abs(value), 0.0)
        eased = np.where(won > 0.2 * gain, damping / 10, damping * 2)
        if accepted.all():
            theta, value, gradient, information = trial, new_value, new_gradient, new_information
        else:
            theta, value = np.where(accepted, trial, theta), np.where(accepted, new_value, value)
            gradient = np.where(accepted, new_gradient, gradient)
            information = np.where(accepted, new_information, information)
            eased = np.where(accepted, eased, np.maximum(damping * 10, 1e-5))
        damping = np.maximum(eased, _RIDGE)
    record(slice(None))
    return found


def covariance(information: Array, free: Array) -> Array:
    """The inverse of the information over the free parameters; zero for the others."""
    scaled, scale = _scaled(information.T, ~free[:, None], _RIDGE)
    return np.asarray(np.linalg.inv(scaled.T) * scale.T[:, :, None] * scale.T[:, None, :])


def _within(theta: Array, limits: Array) -> Array:
    return np.asarray(np.minimum(np.maximum(theta, limits[0]), limits[1], order="C"))


def _finite(objective: Objective, theta: Array, rows: Array) -> Terms:
    value, gradient, information = objective(theta.T, rows)
    gradient, information = np.ascontiguousarray(gradient.T), np.ascontiguousarray(information.T)
    sound = np.isfinite(value + gradient.sum(axis=0) + information.sum(axis=(0, 1)))
    return np.where(sound, value, -np.inf), gradient, information


def _scaled(information: Array, held: Array, damping: Numbers) -> tuple[Array, Array]:
    scale = np.where(held, 0.0, 1 / np.sqrt(np.maximum(information.diagonal().T, 1e-30)))
    scaled = np.multiply(information * scale, scale[:, None], order="C")
    size = len(scale)
    scaled.reshape(size * size, scale.shape[1])[:: size + 1] = 1 + damping
    return scaled, scale


def _step(information: Array, gradient: Array, held: Array, damping: Array) -> Array:
    scaled, scale = _scaled(information, held, damping)
    if len(damping) < _MANY_SYSTEMS or len(scale) > _FEW_UNKNOWNS:
        return np.asarray(np.linalg.solve(scaled.T, (gradient * scale).T[..., None]).T[0] * scale)
    return np.asarray(_eliminated(scaled, gradient * scale) * scale)


def _eliminated(matrix: Array, right: Array) -> Array:
    """Gaussian elimination, in place. A positive definite matrix needs no pivoting."""
    for at in range(len(right) - 1):
        factors = matrix[at + 1 :, at] / matrix[at, at]
        matrix[at + 1 :, at + 1 :] -= factors[:, None] * matrix[at, at + 1 :]
        right[at + 1 :] -= factors * right[at]
    for at in reversed(range(len(right))):
        right[at] /= matrix[at, at]
        right[:at] -= matrix[:at, at] * right[at]
    return right
