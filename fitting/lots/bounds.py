"""Bounds for a specimen of a new lot, or of the weaker of two.

They never lie inside the bounds of the tested lots. The pivot takes a curve to be linear in its
parameters, so for a curved model they also keep whatever the bootstrap adds to the pivot when
both ignore lots.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.errors import FitError
from fitting.core.notes import Note, percent
from fitting.core.wording import Setting
from fitting.curves.base import LifeCurve
from fitting.inference.bounds import Bounds, Claim, Pointwise
from fitting.lots.mixed import MixedFit
from fitting.lots.pivot import LEAST_RISK, Pivot
from fitting.lots.regression import FREE_OFFSETS
from fitting.lots.tails import joint_deviate, mixture_quantile, share_under

# A one-sided limit at nodes of load or life.
Limit = Callable[[Claim, Array], Array]
# See `Pivot.scatters`. A smaller risk can afford less relief.
_MOST_RELIEF, _RELIEF_PER_RISK = 0.2, 4.0
# Scatter is read off the curve at least this many deviates from its middle.
_LEAST_DEVIATE = 0.5
_STEP = 0.01


class LotBounds(Bounds):
    """`limit` allows for lots, and `plain` is the same pivot with lots ignored."""

    def __init__(
        self, curve: LifeCurve, tested: Bounds, limit: Limit, plain: Limit | None, method: str
    ) -> None:
        super().__init__(curve, tested.span)
        self.bounded, self.method = tested.bounded, method
        self.tested, self._limit, self._plain = tested, limit, plain

    def notes(self) -> list[Note]:
        return self.tested.notes()

    def summary(self) -> dict[str, object]:
        return self.tested.summary() | {"method": self.method}

    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        _refuse_unsupported(claim)
        tested, side = self.tested, claim.side
        own_margin = tested.margin(claim, nodes)

        def of_tested(at: Array) -> Array:
            return np.asarray(tested.estimate(tested.curve, claim, at) + side * own_margin(at))

        margins = side * (self._limit(claim, nodes) - self.estimate(self.curve, claim, nodes))
        if self._plain is not None:
            margins += np.maximum(side * (of_tested(nodes) - self._plain(claim, nodes)), 0)
        return lambda at: np.maximum(
            np.interp(at, nodes, margins),
            side * (of_tested(at) - self.estimate(self.curve, claim, at)),
        )

    def _nodes(self, ratio: float) -> Array:
        return self.tested._nodes(ratio)  # noqa: SLF001 - one grid keeps the two bounds in order


def _refuse_unsupported(claim: Claim) -> None:
    if claim.about == "whole-curve":
        raise FitError(
            "a whole-curve band cannot allow for lots",
            code="not-offered",
            advice=("choose another band, or fit with ", Setting("bounds_for", "tested-lots")),
        )
    if 1 - claim.confidence < LEAST_RISK * (1 - 1e-6):
        raise FitError(
            f"bounds that allow for lots reach {percent(1 - LEAST_RISK)} confidence at most",
            code="not-offered",
            advice="ask for a lower confidence",
        )


class _Reading(NamedTuple):
    """The bounded quantity at some nodes: its value at no deviate, and what moves it."""

    centre: Array
    per_coefficient: Array
    per_deviate: Array
    per_offset: Array

    @classmethod
    def of(cls, fit: MixedFit, claim: Claim, nodes: Array) -> "_Reading":
        family, curve = fit.family, fit.family.curve(fit.theta).single()
        share = claim.reliability
        if claim.about == "specimen":
            share = claim.confidence if claim.side < 0 else 1 - claim.confidence
        z = curve.distribution.deviate(share)
        far = z if abs(z) > _LEAST_DEVIATE else -_LEAST_DEVIATE
        read = curve.log_life if family.bounded == "life" else curve.log_load
        with np.errstate(all="ignore"):
            gradient = family.quantile(fit.theta, nodes, claim.ratio, z)[1][0]
        centre = np.asarray(read(nodes, claim.ratio, 0.0))
        per_deviate = np.maximum((read(nodes, claim.ratio, far) - centre) / far, 1e-12)
        per_offset = np.full(len(nodes), 1 / fit.linear.per_strength)
        return cls(
            centre,
            fit.linear.to_theta.T @ np.nan_to_num(gradient),
            per_deviate,
            per_deviate if family.bounded == "life" else per_offset,
        )


def new_lot_limit(pivot: Pivot, claim: Claim, nodes: Array) -> Array:
    reading = _Reading.of(pivot.fit, claim, nodes)
    limit = _new_lot_distance(pivot, claim, reading)
    if pivot.least_between and pivot.fit.family.bounded == "life":
        # A stated scatter of strength becomes one of life through the slope, which is in doubt too.
        more = replace(pivot, least_between=pivot.least_between * (1 + _STEP))
        per_share = (_new_lot_distance(more, claim, reading) - limit) / _STEP
        lower = _Reading.of(pivot.fit, claim, nodes - 1.0)
        share = (lower.per_coefficient - reading.per_coefficient) / (lower.centre - reading.centre)
        reading = reading._replace(per_coefficient=reading.per_coefficient + per_share * share)
        limit = _new_lot_distance(pivot, claim, reading)
    return reading.centre + limit


def _new_lot_distance(pivot: Pivot, claim: Claim, reading: _Reading) -> Array:
    relief = min(_RELIEF_PER_RISK * (1 - claim.confidence), _MOST_RELIEF)
    scatters = pivot.scatters("grid", relief)
    change, covariance = pivot.coefficients(scatters)
    return _distance(
        pivot.fit,
        claim,
        scatters.weight,
        change @ reading.per_coefficient,
        _variances(covariance, reading.per_coefficient),
        own=scatters.within[:, None] * reading.per_deviate,
        between=scatters.between[:, None] * reading.per_offset,
    )


def one_lot_limit(fit: MixedFit, lot: int, claim: Claim, nodes: Array) -> Array:
    """For a specimen of one of the tested lots, from a fit that leaves their offsets free."""
    pivot, reading, sums = Pivot(fit, np.inf), _Reading.of(fit, claim, nodes), fit.sums
    scatters = pivot.scatters("grid")
    change, covariance = pivot.coefficients(scatters)
    per_mean = sums.kept_share(FREE_OFFSETS)[lot] * reading.per_offset
    per_coefficient = reading.per_coefficient - np.outer(sums.centres[lot], per_mean)
    within = scatters.within[:, None]
    mean = sums.residuals(fit.point.coefficients)[lot]
    mean = mean + sums.means[lot, 1] * (within - fit.point.within)
    return reading.centre + _distance(
        fit,
        claim,
        scatters.weight,
        change @ per_coefficient + mean * per_mean,
        _variances(covariance, per_coefficient)
        + within**2 * per_mean * reading.per_offset / sums.sizes[lot],
        own=within * reading.per_deviate,
        between=np.zeros((1, 1)),
    )


def tested_lot_limits(fit: MixedFit) -> list[Limit]:
    """One for each lot that has a failure: which is the weaker may differ from how it looks."""
    lots = np.flatnonzero(fit.linear.regression.failures)
    return [partial(one_lot_limit, fit, int(lot)) for lot in lots]


def outermost(limits: Sequence[Limit]) -> Limit:
    def limit(claim: Claim, nodes: Array) -> Array:
        return np.asarray(
            claim.side * np.max([claim.side * each(claim, nodes) for each in limits], axis=0)
        )

    return limit


def _variances(covariance: Array, gradient: Array) -> Array:
    return np.asarray(np.maximum(((covariance @ gradient) * gradient).sum(axis=1), 0.0))


def _distance(
    fit: MixedFit,
    claim: Claim,
    weight: Array,
    mean: Array,
    variance: Array,
    *,
    own: Array,
    between: Array,
) -> Array:
    """From the curve to the limit. Rows are the pivot's scatters, and columns are nodes."""
    distribution = fit.family.distribution
    share = 1 - claim.confidence if claim.side < 0 else claim.confidence
    usual = int(np.argmax(weight))
    if claim.about == "specimen":
        normal = np.sqrt(variance + between**2)
        scale = np.hypot(own, normal)[usual]

        def shares(value: Array) -> Array:
            return share_under(distribution, value + mean[usual] - mean, own, normal)
    else:
        mean = mean + joint_deviate(distribution, claim.reliability, own, between)
        # With every constant fixed, only the scatter is in doubt.
        error = np.sqrt(variance + (1e-3 * own) ** 2)
        scale = error[usual]

        def shares(value: Array) -> Array:
            return np.asarray(special.ndtr((value + mean[usual] - mean) / error))

    return np.asarray(mean[usual] + mixture_quantile(shares, weight, share, scale))
