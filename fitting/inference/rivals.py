"""Bounds that take in the rival curves which the data cannot rule out.

Standard errors, and campaigns simulated from the fit, describe only the likelihood's peak. A knee
can slide a long way between two load levels at almost no cost in likelihood, and the curve that
results is nothing like the fitted one. So the fit is repeated with such a parameter held at other
values. Each rival has a margin of its own, which shrinks to nothing as the rival nears rejection,
and the outermost bound stands. Where the peak is a plain hill, that is the usual bound.
Intervals of the constants also take in the profile likelihood of every parameter.
"""

import numpy as np
from scipy import special

from fitting.core.arrays import Array
from fitting.core.caching import cached_property
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.inference.bootstrap import BootstrapBounds, Ends, Estimated, Refits
from fitting.inference.bounds import Claim, Pointwise
from fitting.inference.chords import strength_variance
from fitting.inference.family import Family, Search
from fitting.inference.optimiser import covariance
from fitting.inference.profile import climbed, curves_within

# Each rival is a fit of the whole table, which a larger one cannot afford.
MOST_SPECIMENS = 10_000
# Rivals have corners of their own, so they are read at this many steps between two nodes.
_STEPS = 4
# Curves that lose this much log-likelihood are rivals at no confidence that can be asked for.
_HOPELESS = 30.0


class RivalBounds(BootstrapBounds):
    """The bootstrap's bounds and intervals, pushed out wherever a rival's reach further."""

    @cached_property
    def rivals(self) -> Refits:
        peak = self.fitted
        floor = peak.log_likelihood[0] - _HOPELESS
        searches = self.family.rival_searches(peak.theta, peak.covariance)
        none = (peak.theta[:0], peak.covariance[:0], peak.log_likelihood[:0])
        found = [none, *(_searched(self.family, search, floor) for search in searches)]
        theta, spread, height = map(np.concatenate, zip(*found, strict=True))
        return Refits(theta, spread, height)

    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        own = super().margin(claim, nodes)
        rivals, shares = self._plausible(claim.confidence)
        if not len(shares):
            return own
        steps = np.arange((len(nodes) - 1) * _STEPS + 1) / _STEPS
        points = np.interp(steps, np.arange(len(nodes)), nodes)
        critical = np.interp(points, nodes, np.maximum(self.critical_errors(claim, nodes), 0))
        estimate = self._quantile(self.fitted, claim, points).value
        values, standard_errors = self._real_quantile(rivals, claim, points)
        reach = claim.side * (values - estimate) + shares[:, None] * critical * standard_errors
        margins = np.fmax(own(points), np.fmax.reduce(np.where(np.isinf(reach), np.nan, reach)))
        return lambda at: np.interp(at, points, margins)

    def _real_quantile(self, fits: Refits, claim: Claim, nodes: Array) -> Estimated:
        if not self.family.corners_move:
            return super()._real_quantile(fits, claim, nodes)
        z = self.curve.distribution.deviate(claim.reliability)
        variance = strength_variance(
            self.family, fits.theta, fits.covariance, nodes, claim.ratio, z
        )
        with np.errstate(all="ignore"):
            value = self._read(fits, nodes, claim.ratio, z)
            return Estimated(value, self._standard_error(variance, fits, claim, nodes))

    @cached_property
    def _ridges(self) -> Array:
        """Curves out to the ends of each parameter's profile-likelihood interval."""
        peak, loss = self.fitted, allowed_loss(self.family, (1 - INTERVAL_CONFIDENCE) / 2)
        if not self._is_small:
            return peak.theta
        return curves_within(self.family, peak.theta, peak.covariance, peak.log_likelihood[0], loss)

    def _widened(self, ends: dict[str, Ends], confidence: float) -> dict[str, Ends]:
        rivals, shares = self._plausible(confidence)
        widened, along_ridges = {}, self._on_scales(self._ridges).T
        for (name, (values, standard_errors)), reached in zip(
            self._parameters(rivals).items(), along_ridges, strict=True
        ):
            low, high, below, above = ends[name]
            spread = shares * np.nan_to_num(standard_errors)
            with np.errstate(invalid="ignore"):
                widened[name] = ends[name]._replace(
                    low=_outermost(low, np.append(values - below * spread, reached), -1),
                    high=_outermost(high, np.append(values + above * spread, reached), 1),
                )
        return widened

    def _plausible(self, confidence: float) -> tuple[Refits, Array]:
        """The rivals that stand at this one-sided confidence, and the share of a margin for each."""
        allowed = allowed_loss(self.family, (1 - confidence) * self._tail_share())
        rivals = self.rivals
        loss = np.maximum(self.fitted.log_likelihood[0] - rivals.log_likelihood, 0)
        kept = loss < allowed
        standing = Refits(rivals.theta[kept], rivals.covariance[kept], rivals.log_likelihood[kept])
        return standing, np.sqrt(1 - loss[kept] / allowed)


def allowed_loss(family: Family, risk: float) -> float:
    """The loss of log-likelihood at which a curve is ruled out, with this one-sided risk.

    It is the t test of a regression, written as a likelihood ratio: chi-squared rejects too readily
    when the scatter comes from few failures.
    """
    failures = int(family.sample.failed.sum())
    freedom = max(failures - family.curve_parameters, 1)
    t = max(special.stdtrit(freedom, 1 - risk), 0.0)
    return float(failures / 2 * np.log1p(t * t / freedom))


def _outermost(end: float, others: Array, side: int) -> float:
    """An end that is not a number is open, and stays so."""
    return float(side * np.maximum(side * end, np.fmax.reduce(side * others)))


def _searched(family: Family, search: Search, floor: float) -> tuple[Array, Array, Array]:
    lower, upper = family.lower.copy(), family.upper.copy()
    for name, ends in search.ranges.items():
        at = family.names.index(name)
        lower[at], upper[at] = ends
    starts = np.unique(np.clip(search.starts, lower, upper), axis=0)
    held = np.array(family.names) == search.held
    peaks = climbed(family, starts, held, lower, upper)
    peaks = peaks.take(peaks.log_likelihood > floor)
    # A standard error would take a parameter far outside the range to which the search confines it.
    free = family.free & ~held & ~np.isin(family.names, list(search.ranges))
    return peaks.theta, covariance(peaks.information, free), peaks.log_likelihood
