"""The integral behind the random fatigue limit: life, averaged over each specimen's own limit.

    log N = intercept + slope * log(S - L) + life_sd * e,    log L = log_limit + limit_sd * v

with e and v standard normal. The integral runs over whichever of the two moves life less, since
the integrand is then smooth enough for a few Gauss-Hermite nodes.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import LN_10, Array, Numbers
from fitting.core.distributions import LOG_ROOT_2PI
from fitting.inference.standardised import Standardised

_BATCH_CELLS = 30_000
# A step of less than this share of the tolerance ends the search for a strength.
_SETTLED = 1e-3
_TINY = 1e-280


class Point(NamedTuple):
    """Gradients are in the first six, in this order, with the two deviations as their natural logs."""

    intercept: Numbers
    slope: Numbers
    log_limit: Numbers
    limit_sd: Numbers
    log_stress: Numbers
    life_sd: Numbers
    log_life: Numbers


# At each node: z, its derivatives, dz/d(log life), and the derivatives of its log (None for 0).
Conditional = tuple[Array, list[Numbers], Numbers, list[Numbers]]


def standardise(point: Point, nodes: int) -> Standardised:
    """z is the normal deviate with the same probability of failure. Gradients lead with parameters."""
    shape, fields = _flattened(point)
    flat = Point(*fields)
    sums = np.empty((15, flat.log_life.size))
    positions, weights = _rule(nodes)
    with np.errstate(all="ignore"):
        log_gap = (flat.log_life - flat.intercept) / flat.slope
        limit_leads = -flat.slope * flat.limit_sd * 10 ** (flat.log_limit - log_gap) > flat.life_sd
        for conditional, chosen in ((_given_life_noise, limit_leads), (_given_limit, ~limit_leads)):
            where, step = chosen.nonzero()[0], _BATCH_CELLS // nodes
            for at in (where[i : i + step] for i in range(0, len(where), step)):
                given = conditional(Point(*fields.take(at, axis=1)), positions[:, None])
                for row, integral in zip(sums, _integrate(given, weights), strict=True):
                    row[at] = integral
        failing, surviving, density = np.maximum(sums[:3], _TINY)
        z = np.where(failing < 0.5, 1, -1) * special.ndtri(np.minimum(failing, surviving))
        log_normal = -0.5 * z * z - LOG_ROOT_2PI
        d_z = sums[3:9] / np.exp(log_normal)
        d_slope = sums[9:] / density + z * d_z
    return (
        z.reshape(shape),
        d_z.reshape(6, *shape),
        (np.log(density) - log_normal).reshape(shape),
        d_slope.reshape(6, *shape),
    )


def _flattened(point: Point) -> tuple[tuple[int, ...], Array]:
    """The shape to which the fields broadcast, and each field as one row."""
    shape = np.broadcast(*point).shape
    fields = np.empty((len(point), *shape))
    for index, each in enumerate(point):
        fields[index] = each
    return shape, fields.reshape(len(point), -1)


@cache
def _rule(nodes: int) -> tuple[Array, Array]:
    positions, weights = np.polynomial.hermite_e.hermegauss(nodes)
    return positions, weights / weights.sum()


def _integrate(conditional: Conditional, weights: Array) -> list[Array]:
    z, d_z, slope, d_log_slope = conditional
    tail, normal = special.ndtr(-np.abs(z)), np.exp(-0.5 * z * z - LOG_ROOT_2PI)
    rest, density, low = 1 - tail, normal * slope, z < 0
    pulled = density * z
    return [
        weights @ np.where(low, tail, rest),
        weights @ np.where(low, rest, tail),
        weights @ density,
        *(weights @ (normal * d) for d in d_z),
        *(
            -(weights @ (pulled * d)) if own is None else weights @ (density * own - pulled * d)
            for own, d in zip(d_log_slope, d_z, strict=True)
        ),
    ]


def _given_limit(p: Point, v: Array) -> Conditional:
    stress, limit = 10**p.log_stress, np.exp(LN_10 * (p.log_limit + p.limit_sd * v))
    above = stress > limit
    gap = np.where(above, stress - limit, 1.0)
    log_gap, precision = np.log10(gap), 1 / p.life_sd
    z = np.where(above, (p.log_life - p.intercept - p.slope * log_gap) * precision, -50.0)
    by_gap = -p.slope * precision / gap
    by_limit = -by_gap * limit
    d_z = [
        -precision,
        -log_gap * precision,
        by_limit,
        by_limit * (p.limit_sd * v),
        by_gap * stress,
        -z,
    ]
    return z, d_z, precision, [None, None, None, None, None, -1.0]


def _given_life_noise(p: Point, e: Array) -> Conditional:
    log_gap = (p.log_life - p.life_sd * e - p.intercept) / p.slope
    stress, gap = 10**p.log_stress, np.exp(LN_10 * np.minimum(log_gap, 100))
    possible = stress > gap
    limit, precision = np.where(possible, stress - gap, 1.0), 1 / p.limit_sd
    z = np.where(possible, (np.log10(limit) - p.log_limit) * precision, -50.0)
    share, whole = gap / limit, stress / limit
    gap_by = [-1 / p.slope, -log_gap / p.slope, -p.life_sd * e / p.slope]
    z_by_gap, slope_by_gap = share * -precision, LN_10 * whole
    z_by, slope_by = [z_by_gap * d for d in gap_by], [slope_by_gap * d for d in gap_by]
    return (
        z,
        [z_by[0], z_by[1], -precision, -z, whole * precision, z_by[2]],
        share * (-precision / p.slope),
        [slope_by[0], slope_by[1] - 1 / p.slope, None, -1.0, -slope_by_gap, slope_by[2]],
    )


def log_strength(point: Point, z: Numbers, nodes: int, tolerance: float) -> tuple[Array, Array]:
    """The log stress at which the deviate is z, and its gradient. `point.log_stress` is ignored."""
    # z rides in the unused field, to be broadcast with the rest.
    shape, flat = _flattened(point._replace(log_stress=z))
    p = Point(*flat)
    z, log_stress = p.log_stress.copy(), p.log_stress
    limit, gap = 10**p.log_limit, 10 ** np.clip((p.log_life - p.intercept) / p.slope, -100, 100)
    spread = np.hypot(limit * p.limit_sd, gap * p.life_sd / p.slope) / (limit + gap)
    log_stress[:] = np.log10(limit + gap) + z * spread
    gradient, at = np.empty((6, len(z))), np.arange(len(z))
    for _ in range(30):
        found, d_z, _, _ = standardise(Point(*flat.take(at, axis=1)), nodes)
        by_stress, reach = np.maximum(d_z[4], 1e-9), spread[at]
        step = np.clip((z[at] - found) / by_stress, -2 * reach, 2 * reach)
        log_stress[at] += step
        gradient[:, at] = -d_z / by_stress
        if not np.any(np.abs(step) > tolerance * reach):
            break
        at = at[np.abs(step) > _SETTLED * tolerance * reach]
    return log_stress.reshape(shape), gradient.reshape(6, *shape)
