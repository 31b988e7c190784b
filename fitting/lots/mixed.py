"""Any family of curves, with an offset in log strength for each lot.

Near a curve, a specimen's deviate is linear in the parameters and in its lot's offset, which makes
a `LotRegression`. For a straight line that is exact. Any other curve is fitted again to the
specimens with their offsets taken off, until the offsets settle.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.caching import cached_property
from fitting.core.distributions import WEIBULL
from fitting.curves.base import LifeCurve
from fitting.inference.family import SCATTER_PARAMETERS, Family
from fitting.lots.regression import LotRegression, LotSums, Point

_STEP = 1e-5
# The parameters that set how much the lives of one lot scatter.
_OF_LIFE = ("scale", "scale_limit")
# The scatter of a measured stress, and a share of a scatter, are the same for any number of lots.
_NOT_SCALED = ("scatter_stress", "scatter_narrowing")
# A runout this many deviates short of its expected life says nothing.
_IDLE_DEVIATE = -30.0
_MOST_REFITS, _SETTLED_DEVIATES = 15, 0.01
# A combination of parameters with this little effect, against the largest, has none.
_NO_EFFECT = 1e-7


class Linearised(NamedTuple):
    regression: LotRegression
    # Turns its coefficients into a change of theta.
    to_theta: Array
    # Deviates in one unit of log strength and of log life, for a typical failure.
    per_strength: float
    per_life: float


@dataclass(frozen=True, eq=False)
class MixedFit:
    """`theta` is the curve of an average lot. `point` is in units of that curve's own scatter."""

    family: Family
    theta: Array
    linear: Linearised
    point: Point

    @cached_property
    def sums(self) -> LotSums:
        return self.linear.regression.sums(self.point)

    @property
    def between(self) -> float:
        return float(self.point.within * np.sqrt(self.point.variance_ratio))

    @property
    def freedom_from_runouts(self) -> float:
        """A lot of only runouts counts as far as its specimens, and not the prior, place it."""
        counted = self.sums.kept_share(self.point.variance_ratio)
        return float(counted[self.linear.regression.failures == 0].sum())

    def curves(
        self, within: Array, between: Array, change: Numbers, fixed: tuple[str, ...]
    ) -> LifeCurve:
        """For specimens of all lots together, one for each row of `change` in the coefficients."""
        distribution, regression = self.family.distribution, self.linear.regression
        total = np.hypot(within, between / distribution.standard_deviation)[:, None]
        if regression.scatter_is_fixed:
            total = np.ones_like(total)
        # More Weibull scatter lowers the mean of log life, which lots leave where it is.
        lift = (total - within[:, None]) * (np.euler_gamma if distribution is WEIBULL else 0.0)
        change = change + lift * regression.design.sum(axis=0)
        theta = self.theta + change @ self.linear.to_theta.T
        curve = self.family.curve(np.clip(theta, self.family.lower, self.family.upper))
        scatters = {
            name: curve[name] * total
            for name in curve.names_with_role("scatter")
            if not (curve.glossary[name].given or name in (*fixed, *_NOT_SCALED))
        }
        return replace(curve, constants={**curve.constants, **scatters})


def linearised(family: Family, theta: Array, lot: Array, offsets: Array) -> Linearised:
    """`lot` is in the order of the family's sample, and `offsets` are in log strength."""
    sample = family.sample
    shape = family.free & ~np.isin(family.names, SCATTER_PARAMETERS)

    curve, loads = family.curve(theta), sample.log_load - offsets[lot]

    def deviates(at: Array, load: float = 0.0, life: float = 0.0) -> Array:
        lives = sample.log_life + life
        return np.ravel(family.curve(at).deviate(loads + load, lives, sample.ratio))

    with np.errstate(all="ignore"):
        z = deviates(theta)
        if family.scatter_moves_with_curve:
            # Slopes at the specimens would hold their own deviates, which an offset common to
            # all lots could then explain away. Slopes on the curve do not.
            loads = np.ravel(curve.log_load(sample.log_life, sample.ratio))
        nudges = _STEP * np.eye(len(shape))[shape]
        changes = [deviates(theta - nudge) - deviates(theta + nudge) for nudge in nudges]
        changes += [
            deviates(theta, load=_STEP) - deviates(theta, load=-_STEP),
            deviates(theta, life=_STEP) - deviates(theta, life=-_STEP),
        ]
    slopes = np.column_stack(changes) / (2 * _STEP)
    idle = ~np.isfinite(z + slopes.sum(axis=1)) | (~sample.failed & (z < _IDLE_DEVIATE))
    z[idle], slopes[idle] = _IDLE_DEVIATE, 0.0
    failed, loading = sample.failed & ~idle, slopes[:, -2]
    per_strength = float(np.sqrt(np.mean(loading[failed] ** 2)))

    design, outside = slopes[:, :-2], _information_from_stresses(family, theta)[shape][:, shape]
    to_theta = np.zeros((len(shape), 0))
    if shape.any():
        basis = _orthonormalising(design)
        to_theta = np.eye(len(shape))[:, shape] @ basis
        design, outside = design @ basis, basis.T @ outside @ basis
        outside = _silent_on(outside, design.T @ loading)
    regression = LotRegression(
        z + loading * offsets[lot],
        design,
        loading / per_strength,
        lot,
        failed,
        family.distribution,
        outside,
        scatter_is_fixed=not family.free[np.isin(family.names, _OF_LIFE)].any(),
    )
    return Linearised(regression, to_theta, per_strength, float(np.median(slopes[failed, -1])))


def mixed_fit(
    family: Family, theta: Array, linear: Linearised, least_between: float, *, estimated: bool
) -> MixedFit:
    """From the fit that ignores lots. `least_between` is in log strength; see `LotRegression.fit`."""

    def solved(at: Array, near: Linearised) -> MixedFit:
        point = near.regression.fit(least_between * near.per_strength, estimated=estimated)
        return MixedFit(family, at, near, point)

    fit, lot = solved(theta, linear), linear.regression.lot
    if family.straight:
        # The slope, which turns strength into life, has moved; the regression itself has not.
        moved = theta + linear.to_theta @ fit.point.coefficients
        for objection in family.objections(moved, family.observed()):
            if objection.applies[0]:
                raise objection.error.within("once lots are allowed for, ")
        per_strength = linearised(family, moved, lot, np.zeros(lot.max() + 1)).per_strength
        linear = linear._replace(per_strength=per_strength)
        point = solved(theta, linear).point if 0 < least_between < np.inf else fit.point
        return MixedFit(family, theta + linear.to_theta @ point.coefficients, linear, point)
    taken_off = np.zeros(len(fit.point.offsets))
    for _ in range(_MOST_REFITS):
        move = fit.point.offsets / fit.linear.per_strength - taken_off
        if np.abs(move).max() * fit.linear.per_strength < _SETTLED_DEVIATES:
            break
        taken_off = taken_off + move
        level = _without_offsets(family, fit.theta, taken_off[lot])
        peak = level.climb(fit.theta, level.observed(), tolerance=1e-8, iterations=200)
        if (level.refused(peak.theta, level.observed()) | level.without_scatter(peak.theta))[0]:
            break
        near = linearised(family, peak.theta, lot, taken_off)
        if not peak.converged[0] or not _is_as_free(near.regression, linear.regression):
            break
        fit = solved(peak.theta, near)
    return fit


def _is_as_free(new: LotRegression, old: LotRegression) -> bool:
    return new.within_freedom > 0 and (new.between_freedom > 0 or old.between_freedom == 0)


def _without_offsets(family: Family, theta: Array, offsets: Array) -> Family:
    sample = family.sample
    if family.observed().log_stress is None:
        return family.on(replace(sample, log_load=sample.log_load - offsets))
    # A measured stress belongs to the strain at which it was measured, so here lives move.
    own, average = (
        np.ravel(family.curve(theta).log_life(loads, sample.ratio))
        for loads in (sample.log_load - offsets, sample.log_load)
    )
    return family.on(replace(sample, log_life=sample.log_life - own + average))


def _information_from_stresses(family: Family, theta: Array) -> Array:
    observed = family.observed()
    if observed.log_stress is None:
        return np.zeros((len(family.names),) * 2)
    both, lives = family.terms(theta, observed), family.life_likelihood_terms(theta)
    return np.asarray(both[2][0] - lives[2][0])


def _silent_on(information: Array, direction: Array) -> Array:
    """Measured stresses must not pin the strength of an average lot: only the lots can say that.

    Otherwise a slight mismatch of stresses and lives would pass for a vast scatter between lots.
    """
    along = information @ direction
    amount = float(direction @ along)
    return information - np.outer(along, along) / amount if amount > 0 else information


def _orthonormalising(design: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(design, axis=0), 1e-100)
    _, effects, directions = np.linalg.svd(design / lengths, full_matrices=False)
    kept = effects > _NO_EFFECT * effects[0]
    return np.asarray(directions[kept].T / effects[kept] / lengths[:, None])
