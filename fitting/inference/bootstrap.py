"""Bounds calibrated by simulation: the parametric bootstrap-t.

Campaigns are simulated from the fitted model, at the same loads and under the same stopping rule,
and refitted. How far each refit errs, in its own standard errors, says how many standard errors
the real fit must allow for.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.core import progress
from fitting.core.arrays import Array, Numbers, keep_freed_memory
from fitting.core.caching import BoundedCache, cached_property
from fitting.core.errors import FitError
from fitting.core.notes import Note, percent
from fitting.core.options import MOST_RESAMPLES
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.wording import Setting
from fitting.curves.base import Constant
from fitting.inference.bounds import OPEN_END_DECADES, Bounds, Claim, Interval, Pointwise
from fitting.inference.family import NUDGE, Family
from fitting.inference.optimiser import Optimum, covariance
from fitting.inference.sample import Responses

# A studentised error changes little beyond this many specimens, and errs on the safe side.
MOST_SIMULATED_SPECIMENS = 1000
# Specimens times campaigns refitted at once, which keeps the arrays in the cache.
_BATCH_CELLS = 40_000
# A critical value needs this many resamples beyond it.
_FEWEST_IN_TAIL = 5
# With this many failures to each parameter, half of what `_tail_share` holds back is released.
_FAILURES_PER_PARAMETER = 20
# A studentised error that stands for an infinite one.
_ENDLESS_ERROR = 1e6
# The shares of resamples that may fail to fit before a warning, and before bounds are refused.
_WARN_UNFITTED, _REFUSE_UNFITTED = 0.05, 0.75
# Simulated errors serve any confidence and side, but take 0.55 MB for each ratio and reliability.
_MOST_ERROR_BYTES = 4_000_000


@dataclass(frozen=True, eq=False)
class Refits:
    theta: Array
    covariance: Array
    log_likelihood: Array
    responses: tuple[Responses, ...] = ()


class Estimated(NamedTuple):
    value: Array
    standard_error: Array


class Simulated(NamedTuple):
    """Each resample's error at some points, and the real fit's standard error at the nodes."""

    errors: Array
    standard_error: Array


class Ends(NamedTuple):
    """An interval on its parameter's own scale, and how many standard errors out each end is."""

    low: float
    high: float
    errors_below: float
    errors_above: float


class BootstrapBounds(Bounds):
    method = "bootstrap-t"
    keeps_responses = False

    def __init__(self, family: Family, optimum: Optimum, seed: int, resamples: int) -> None:
        lives = family.sample.log_life
        super().__init__(family.curve(optimum.theta).single(), (lives.min(), lives.max()))
        self.bounded = family.bounded
        self.family, self.seed, self.resamples = family, seed, resamples
        self._optimum = optimum
        self._errors: BoundedCache[Simulated] = BoundedCache(
            _MOST_ERROR_BYTES, lambda each: each.errors.nbytes + each.standard_error.nbytes
        )

    @cached_property
    def fitted(self) -> Refits:
        peak = self._optimum
        return Refits(
            peak.theta, covariance(peak.information, self.family.free), peak.log_likelihood
        )

    @cached_property
    def world(self) -> Refits:
        """The truth of the simulation."""
        return (
            replace(
                self.fitted, theta=self.family.cautious(self.fitted.theta, self.fitted.covariance)
            )
            if self._is_small
            else self.fitted
        )

    @cached_property
    def refits(self) -> Refits:
        """The simulated campaigns that could be fitted, under the same rules as the real one."""
        family = self.family.on(self.family.sample.thinned(MOST_SIMULATED_SPECIMENS))
        rng = np.random.default_rng(self.seed)
        batch = max(_BATCH_CELLS // len(family.sample), 1)
        kept, campaigns = [], []
        keep_freed_memory()
        for done in range(0, self.resamples, batch):
            progress.report("Calibrating bounds", done, self.resamples)
            responses = family.simulate(self.world.theta, rng, min(batch, self.resamples - done))
            peaks = family.refit(self.world.theta, responses)
            sound = peaks.converged & ~family.without_scatter(peaks.theta)
            sound &= responses.failed.sum(axis=1) > family.curve_parameters
            sound &= ~family.refused(peaks.theta, responses)
            kept.append(peaks.take(sound))
            if self.keeps_responses:
                campaigns.append(responses.take(sound))
        progress.report("Calibrating bounds", self.resamples, self.resamples)
        theta, log_likelihood, information = (
            np.concatenate([getattr(each, name) for each in kept])
            for name in ("theta", "log_likelihood", "information")
        )
        return Refits(theta, covariance(information, family.free), log_likelihood, tuple(campaigns))

    @property
    def unfitted(self) -> int:
        return self.resamples - len(self.refits.theta)

    def summary(self) -> dict[str, object]:
        return {"method": self.method, "resamples": self.resamples, "unfitted": self.unfitted}

    def notes(self) -> list[Note]:
        if self.unfitted <= _WARN_UNFITTED * self.resamples:
            return []
        return [
            Note(
                "unfitted-resamples",
                f"{self._unfitted_text()}, so the bounds rest on the rest.",
                "More failures, at more load levels, would firm them up.",
            )
        ]

    def margin(self, claim: Claim, nodes: Array) -> Pointwise:
        if claim.about == "whole-curve":
            raise FitError(
                "a whole-curve band needs a straight line through complete lognormal data",
                code="not-offered",
            )
        margins = self.critical_errors(claim, nodes) * self._simulated(claim, nodes).standard_error
        return lambda at: np.interp(at, nodes, margins)

    def critical_errors(self, claim: Claim, nodes: Array) -> Array:
        """How many standard errors the bound stands off at each node."""
        errors = self._simulated(claim, nodes).errors
        # A refit with no answer at a node counts against the bound rather than for it.
        against = np.where(np.isnan(errors), _ENDLESS_ERROR, -claim.side * errors)
        critical = self._critical(against, claim.confidence)
        if claim.about == "quantile" and not self.family.straight:
            least = special.ndtri(claim.confidence) if claim.side < 0 else 0.0
            critical = np.maximum(critical, least)
        return np.asarray(critical)

    def _simulated(self, claim: Claim, nodes: Array) -> Simulated:
        return self._errors.get(
            (claim.about, claim.ratio, claim.reliability),
            lambda: self._studentised_errors(claim, nodes),
        )

    def intervals(self) -> dict[str, Interval]:
        if self.unfitted > _REFUSE_UNFITTED * self.resamples:
            return {}
        tail = (1 + INTERVAL_CONFIDENCE) / 2
        fitted, truth, refitted = map(self._parameters, (self.fitted, self.world, self.refits))
        ends = {}
        for name, (value, standard_error) in fitted.items():
            with np.errstate(all="ignore"):
                errors = np.nan_to_num(
                    (refitted[name].value - truth[name].value) / refitted[name].standard_error
                )
            below, above = (
                float(max(self._critical(-side * errors, tail, 1), 0)) for side in (-1, 1)
            )
            low, high = value[0] - below * standard_error[0], value[0] + above * standard_error[0]
            ends[name] = Ends(low, high, below, above)
        intervals = {
            name: _from_scale(self.curve.glossary[name], each.low, each.high)
            for name, each in self._widened(ends, tail).items()
        }
        return self._opened(intervals) if self._is_small else intervals

    def open_constants(self) -> list[str]:
        closed: dict[str, Interval] = dict.fromkeys(self.curve.parameters(), (0.0, 0.0))
        found = self._opened(closed) if self._is_small else closed
        return [name for name, ends in found.items() if None in ends]

    def _widened(self, ends: dict[str, Ends], confidence: float) -> dict[str, Ends]:
        """For bounds that know of more than the peak."""
        return ends

    def _opened(self, intervals: dict[str, Interval]) -> dict[str, Interval]:
        """Open an end wherever the end of a parameter's range fits nearly as well as the estimate.

        Standard errors describe only the peak, and cannot see a ridge that runs out from it.
        """
        family, theta = self.family, self.fitted.theta
        floor = self.fitted.log_likelihood[0] - special.chdtri(1, 1 - INTERVAL_CONFIDENCE) / 2
        for parameter, names in family.reported.items():
            if (
                parameter not in family.names
                or not family.free[at := family.names.index(parameter)]
            ):
                continue
            for limit, inward in ((family.lower[at], 1e-7), (family.upper[at], -1e-7)):
                if (
                    np.isinf(limit)
                    or (peak := family.holding(parameter, limit, theta)).log_likelihood[0] < floor
                ):
                    continue
                inside = peak.theta + inward * np.eye(theta.shape[1])[at]
                there, near = (
                    family.curve(each).single().parameters() for each in (peak.theta, inside)
                )
                for name in set(names) & intervals.keys():
                    low, high = intervals[name]
                    intervals[name] = (low, None) if there[name] > near[name] else (None, high)
        return intervals

    @property
    def _is_small(self) -> bool:
        return len(self.family.sample) <= MOST_SIMULATED_SPECIMENS

    def _unfitted_text(self) -> str:
        return f"{self.unfitted:,} of {self.resamples:,} simulated campaigns could not be fitted"

    def _critical(self, errors: Array, confidence: float, fewest: int = _FEWEST_IN_TAIL) -> Numbers:
        if self.unfitted > _REFUSE_UNFITTED * self.resamples:
            raise FitError(
                f"no bound can be given: {self._unfitted_text()}",
                code="no-bounds",
                advice="more failures are needed",
            )
        usable = len(errors)
        rank = int(np.ceil((usable + 1) * confidence - 1e-9))
        if usable + 1 - rank < fewest:
            needed = int(np.ceil(2 * fewest / (1 - confidence) * self.resamples / usable))
            raise FitError(
                f"{usable:,} resamples are too few for {percent(confidence)} one-sided confidence",
                code="too-few-resamples",
                advice=("fit again with ", Setting("resamples", needed))
                if needed <= MOST_RESAMPLES
                else "ask for a lower confidence",
            )
        rank = min(
            int(np.ceil((usable + 1) * (1 - (1 - confidence) * self._tail_share()) - 1e-9)), usable
        )
        return np.partition(errors, rank - 1, axis=0)[rank - 1]

    def _tail_share(self) -> float:
        """How much of the stated risk is spent.

        For a curved model the errors also depend on the true shape, which few failures leave in
        doubt. Up to half the risk is held back for that; the coverage study measures the result.
        """
        if self.family.straight:
            return 1.0
        failures = float(self.family.sample.failed.sum())
        return 0.5 + 0.5 * failures / (
            failures + _FAILURES_PER_PARAMETER * float(self.family.free.sum())
        )

    def _studentised_errors(self, claim: Claim, nodes: Array) -> Simulated:
        truth = self._quantile(self.world, claim, nodes).value
        standard_error = self._real_quantile(self.fitted, claim, nodes).standard_error
        estimates, standard_errors = self._quantile(self.refits, claim, nodes)
        if claim.about == "specimen":
            # Evenly spaced shares, in the refits' random order, stand for the next specimen.
            shares = (np.arange(len(estimates))[:, None] + 0.5) / len(estimates)
            truth = self._read(
                self.world, nodes, claim.ratio, self.curve.distribution.quantile(shares)
            )
        with np.errstate(all="ignore"):
            errors = (estimates - truth) / standard_errors
        endless = np.isinf(errors)
        errors[endless] = np.sign(errors[endless]) * _ENDLESS_ERROR
        return Simulated(errors, standard_error[0])

    def _quantile(self, fits: Refits, claim: Claim, nodes: Array) -> Estimated:
        z = self.curve.distribution.deviate(claim.reliability)
        with np.errstate(all="ignore"):
            value, gradient = self.family.quantile(fits.theta, nodes, claim.ratio, z)
            variance = np.einsum("bpn,bpn->bn", fits.covariance @ gradient, gradient)
            return Estimated(value, self._standard_error(variance, fits, claim, nodes))

    def _real_quantile(self, fits: Refits, claim: Claim, nodes: Array) -> Estimated:
        """Of fits to the real specimens, which are few enough to be given more care."""
        return self._quantile(fits, claim, nodes)

    def _standard_error(self, variance: Array, fits: Refits, claim: Claim, nodes: Array) -> Array:
        """From the variance of a quantile, to which one more specimen adds its own."""
        if claim.about == "specimen":
            z = self.curve.distribution.deviate(claim.reliability)
            above, below = (self._read(fits, nodes, claim.ratio, z + step) for step in (1, -1))
            variance = variance + ((above - below) / 2) ** 2
        return np.asarray(np.sqrt(np.maximum(variance, 1e-30)))

    def _read(self, fits: Refits, nodes: Array, ratio: float, z: Numbers) -> Array:
        curve = self.family.curve(fits.theta)
        read = curve.log_life if self.bounded == "life" else curve.log_load
        return np.asarray(read(nodes, ratio, z))

    def _on_scales(self, theta: Array) -> Array:
        """A column for each of the curve's parameters, on its own scale."""
        with np.errstate(all="ignore"):
            found = self.family.curve(theta).parameters()
            scaled = [_to_scale(self.curve.glossary[n], found[n]) for n in self.curve.parameters()]
        return np.hstack([np.broadcast_to(each, (len(theta), 1)) for each in scaled])

    def _parameters(self, fits: Refits) -> dict[str, Estimated]:
        """Each parameter on its own scale, with its standard error by the delta method."""
        with np.errstate(all="ignore"):
            centre = self._on_scales(fits.theta)
            nudges = NUDGE * np.eye(fits.theta.shape[1])
            moved = [self._on_scales(fits.theta + each) - centre for each in nudges]
            gradient = np.stack(moved, axis=1) / NUDGE
            errors = np.sqrt(np.einsum("bpn,bpn->bn", fits.covariance @ gradient, gradient))
        return {
            n: Estimated(centre[:, i], errors[:, i]) for i, n in enumerate(self.curve.parameters())
        }


def _to_scale(constant: Constant, value: Numbers) -> Numbers:
    if constant.scale == "log":
        return np.log10(value)
    return -1 / value if constant.scale == "reciprocal" else value


def _from_scale(constant: Constant, low: float, high: float) -> Interval:
    """None marks an end that the data leave open."""
    if constant.scale == "log":
        low, high = (10.0**end if abs(end) < OPEN_END_DECADES else np.nan for end in (low, high))
    elif constant.scale == "reciprocal":
        low, high = (-1 / end if end > 0 else np.nan for end in (low, high))
    ends = np.clip([low, high], constant.low, constant.high)
    return (
        float(ends[0]) if np.isfinite(ends[0]) else None,
        float(ends[1]) if np.isfinite(ends[1]) else None,
    )
