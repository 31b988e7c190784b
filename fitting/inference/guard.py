"""Keeps a design curve, below the lowest failure, no flatter than the specimens prove.

A bound on an equation allows for the doubt in its constants, but takes its shape on trust. Where
nothing failed that trust is not earned, so a ceiling of straight lines is laid over the bound.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np

from fitting.core.arrays import Array, Numbers
from fitting.core.caching import BoundedCache, cached_property
from fitting.inference.bounds import Bound, Claim
from fitting.inference.proof import Point, Proof

# The k of life ~ load^-k for a crack that is there from the first cycle. It needs no proof.
CRACK_GROWTH_SLOPE = 3.0
# Where the shape was chosen from the data too, a slope is proved with this share of the risk.
_RISK_SHARE = 0.2
# How a ceiling that starts under the bound rises to meet it: steeper than any material.
_RETURN_SLOPE = 1.0
# In decades: how far the outer lines are drawn, and a fall that is only there to be inverted.
_FAR, _HAIR = 1000.0, 1e-6
_MOST_KEPT = 512


@dataclass(frozen=True, eq=False)
class Ceiling:
    """Falling straight lines through these points. Before the first it sets no limit."""

    log_lives: Array
    log_loads: Array
    ends_level: bool

    def log_load(self, log_life: Numbers) -> Array:
        return np.asarray(np.interp(log_life, self.log_lives, self.log_loads, left=np.inf))

    def log_life(self, log_load: Numbers) -> Array:
        beyond = np.inf if self.ends_level else None
        return np.asarray(np.interp(-log_load, -self.log_loads, self.log_lives, right=beyond))


class GuardedBound:
    """The lower of a bound and its ceiling. Like any bound, it claims no life past `reach`."""

    def __init__(self, bound: Bound, ceiling: Ceiling, reach: float) -> None:
        self._bound, self._ceiling, self._reach = bound, ceiling, reach
        self.log_factor = 0.0

    def scaled(self, factor: float) -> "GuardedBound":
        other = copy(self)
        other.log_factor += np.log10(factor)
        return other

    def log_life(self, log_load: Numbers) -> Numbers:
        at = np.asarray(log_load, float) - self.log_factor
        life = np.minimum(self._bound.log_life(at), self._ceiling.log_life(at))
        return life if self._ceiling.ends_level else np.minimum(life, self._reach)

    def log_load(self, log_life: Numbers) -> Numbers:
        load = np.minimum(self._bound.log_load(log_life), self._ceiling.log_load(log_life))
        return load + self.log_factor


class Guard:
    """For one fit. `chosen` says that its model was picked from the same specimens."""

    def __init__(self, proof: Proof, *, chosen: bool) -> None:
        self.proof, self._chosen = proof, chosen
        self._ceilings: BoundedCache[Ceiling] = BoundedCache(_MOST_KEPT)
        self._strengths: BoundedCache[list[Point]] = BoundedCache(_MOST_KEPT)

    def over(self, bound: Bound, claim: Claim, reach: float) -> GuardedBound:
        ceiling = self._ceilings.get(claim, lambda: self._ceiling(bound, claim))
        return GuardedBound(bound, ceiling, reach)

    def slope(self, confidence: float) -> float:
        """The flattest k that the specimens prove."""
        if self._chosen:
            confidence = 1 - (1 - confidence) * _RISK_SHARE
        proved = (line.slope_at_least(confidence) for line in self.proof.lines if line)
        return max([CRACK_GROWTH_SLOPE, *proved])

    @cached_property
    def allows_limit(self) -> bool:
        named_limit = self.proof.curve.has_fatigue_limit and not self._chosen
        return named_limit and self.proof.supports_limit()

    def may_act(self, log_life: Array, log_load: Array, ratio: Array) -> Array:
        """False at points of the guarded curve that are sure to be the bound's own."""
        if self._chosen:
            return np.ones(log_life.shape, bool)
        load, life = self.proof.curve.collapse(log_load, log_life, ratio)
        edge = self.proof.lowest_failure.log_load
        return np.asarray((load <= edge + 0.01) | (life >= self.proof.longest_life - 0.01))

    def _ceiling(self, bound: Bound, claim: Claim) -> Ceiling:
        slope, level = self.slope(claim.confidence), _level(claim)
        strengths = self._strengths.get(level, lambda: self.proof.strengths(*level))
        proved = [self._at_ratio(each, claim.ratio) for each in strengths]
        points = self._start(bound, claim, proved)
        points += _steps(points[-1], proved, slope)
        if self._chosen:
            # Past the longest failure, not even the shape that fits best is evidence.
            last = Point(self.proof.longest_failure, self.proof.lowest_failure.log_load)
            end, (life, load) = self._at_ratio(last, claim.ratio).log_life, points[-1]
            if end > life:
                points.append(Point(end, load - (end - life) / slope))
            slope = CRACK_GROWTH_SLOPE
            points += _steps(points[-1], proved, slope)
        life, load = points[-1]
        if self.allows_limit:
            end = max(life + _HAIR, *(each.log_life for each in proved))
            load -= (end - life) / slope
            points += [Point(end, load), Point(end + _FAR, load - _HAIR)]
        else:
            points.append(Point(life + _FAR, load - _FAR / slope))
        lives, loads = np.array(points).T
        return Ceiling(lives, loads, self.allows_limit)

    def _start(self, bound: Bound, claim: Claim, proved: list[Point]) -> list[Point]:
        """Up to where the curve leaves the failures: their lowest load, or the longest test."""
        lowest = self.proof.lowest_failure
        edge = self._at_ratio(lowest, claim.ratio).log_load
        longest = self._at_ratio(Point(self.proof.longest_life, lowest.log_load), claim.ratio)
        own = float(bound.log_life(np.array([edge]))[0])
        start = Point(float(np.clip(own, 0.0, longest.log_life)), edge)
        if start.log_life != own:
            there = float(bound.log_load(np.array([start.log_life]))[0])
            start = Point(start.log_life, there if np.isfinite(there) else edge)

        # However well a bend fits, a straight line cannot be ruled out where the failures end.
        line = self.proof.lines[0]
        if not self._chosen or line is None or not self.proof.may_be_straight:
            return [start]
        straight = Point(line.life_at_least(lowest.log_load, *_level(claim)), lowest.log_load)
        life = self._at_ratio(straight, claim.ratio).log_life
        life = max([life, *(each.log_life for each in proved if each.log_load >= edge)])
        if life >= start.log_life:
            return [start]
        return [Point(life - _FAR, edge + _FAR / _RETURN_SLOPE), Point(life, edge)]

    def _at_ratio(self, point: Point, ratio: float) -> Point:
        """Undoes the curve's `collapse`, which shifts either the load or the life."""
        load = float(self.proof.curve.log_load_at_ratio(point.log_load, ratio))
        shift = float(self.proof.curve.collapse(load, 0.0, ratio)[1])
        return Point(point.log_life - shift, load)


def _steps(start: Point, proved: list[Point], slope: float) -> list[Point]:
    further = _flattest_step(start, proved, slope)
    return [] if further is None else [further, *_steps(further, proved, slope)]


def _flattest_step(start: Point, proved: list[Point], slope: float) -> Point | None:
    """The proved point that a line from `start` reaches most gently, if that beats `slope`."""
    ends = [
        Point(life, min(load, start.log_load - _HAIR))
        for life, load in proved
        if life > start.log_life
    ]

    def fall(end: Point) -> float:
        return (start.log_load - end.log_load) / (end.log_life - start.log_life)

    return min((end for end in ends if fall(end) < 1 / slope), key=fall, default=None)


def _level(claim: Claim) -> tuple[float, float]:
    """As a reliability and a confidence. One more specimen is much like that share of them all."""
    if claim.about == "specimen":
        return claim.confidence, 0.5
    return claim.reliability, claim.confidence
