"""Maximises many likelihoods at once: damped Newton steps within limits, one row a problem."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array

# Log-likelihood, its gradient, and the information matrix (the Hessian negated, or close to it).
Terms = tuple[Array, Array, Array]
Objective = Callable[[Array, Array], Terms]

# The least damping, which keeps a singular information matrix solvable.
_RIDGE = 1e-11
# With this much damping and still no gain, no step gains.
_STALLED = 1e7
# A search that ends with less than this left to gain in log-likelihood has converged.
_NEARLY_THERE = 1e-3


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
    theta = np.clip(start, lower, upper)
    lower, upper = np.broadcast_to(lower, theta.shape), np.broadcast_to(upper, theta.shape)
    active = np.arange(len(theta))
    value, gradient, information = _finite(objective, theta, active)
    damping, remaining = np.full(len(theta), _RIDGE), np.full(len(theta), np.inf)
    active = active[np.isfinite(value)]
    for _ in range(iterations):
        at, slope = theta[active], gradient[active]
        held = ((at <= lower[active]) & (slope <= 0)) | ((at >= upper[active]) & (slope >= 0))
        step = _step(information[active], slope, held, damping[active])
        gain = np.einsum("bp,bp->b", step, slope)
        remaining[active] = np.where(damping[active] > _STALLED, 0.0, gain)
        going = (remaining[active] > tolerance) | (
            (damping[active] > 1e-6) & (remaining[active] > 1e-14)
        )
        active, step, gain = active[going], step[going], gain[going]
        if not active.size:
            break
        trial = np.clip(theta[active] + step, lower[active], upper[active])
        new_value, new_gradient, new_information = _finite(objective, trial, active)
        won = new_value - value[active]
        # At the very peak, a step may seem to lose by rounding alone.
        rounding = np.where(gain < 1e-9, 1e-13 * np.abs(value[active]), 0.0)
        accepted = won > -rounding
        moved = active[accepted]
        theta[moved], value[moved] = trial[accepted], new_value[accepted]
        gradient[moved], information[moved] = new_gradient[accepted], new_information[accepted]
        eased = np.where(won > 0.2 * gain, damping[active] / 10, damping[active] * 2)
        raised = np.maximum(damping[active] * 10, 1e-5)
        damping[active] = np.maximum(np.where(accepted, eased, raised), _RIDGE)
    return Optimum(theta, value, information, remaining < _NEARLY_THERE)


def covariance(information: Array, free: Array) -> Array:
    """The inverse of the information over the free parameters; zero for the others."""
    held = np.broadcast_to(~free, information.shape[:-1])
    scaled, scale = _scaled(information, held, np.full(len(information), _RIDGE))
    return np.asarray(np.linalg.inv(scaled) * scale[:, :, None] * scale[:, None, :])


def _finite(objective: Objective, theta: Array, rows: Array) -> Terms:
    with np.errstate(all="ignore"):
        value, gradient, information = objective(theta, rows)
        sound = np.isfinite(value + gradient.sum(axis=1) + information.sum(axis=(1, 2)))
    return np.where(sound, value, -np.inf), gradient, information


def _scaled(information: Array, held: Array, damping: Array) -> tuple[Array, Array]:
    diagonal = np.einsum("bpp->bp", information)
    scale = np.where(held, 0.0, 1 / np.sqrt(np.maximum(diagonal, 1e-30)))
    scaled = information * scale[:, :, None] * scale[:, None, :]
    np.einsum("bpp->bp", scaled)[:] = 1 + damping[:, None]
    return scaled, scale


def _step(information: Array, gradient: Array, held: Array, damping: Array) -> Array:
    scaled, scale = _scaled(information, held, damping)
    return np.asarray(np.linalg.solve(scaled, (gradient * scale)[..., None])[..., 0] * scale)
