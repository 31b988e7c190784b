"""A curve's scatter, for tools that take it to be lognormal in life."""

from dataclasses import dataclass

import numpy as np

from fitting.approximation.lines import Lines
from fitting.approximation.target import Target
from fitting.core.distributions import LOGNORMAL
from fitting.core.notes import Note

_MATCHED_AT = 0.9
_NONE = Note(
    "no-scatter",
    "This curve has no scatter, so a survival probability set in the other tool changes nothing.",
)
_UNLIKE = Note(
    "scatter-approximated",
    "The model's scatter is not the tool's even, lognormal scatter; the largest is written, as matched at 90% "
    "reliability.",
    "For any reliability but the median, export a design curve instead.",
)


@dataclass(frozen=True)
class Scatter:
    """A standard deviation of log10 life, and what must be said of it."""

    deviation: float
    notes: tuple[Note, ...] = ()


def life_scatter(target: Target) -> Scatter:
    """The largest along the curve. A design curve has none left: it has been spent."""
    curve = target.fit.life_curve
    if target.is_design:
        return Scatter(0.0)
    if not curve.has_scatter:
        return Scatter(0.0, (_NONE,))
    loads = target.matched.log_loads
    median, low = (
        curve.log_life(loads, target.ratio, curve.distribution.deviate(each))
        for each in (0.5, _MATCHED_AT)
    )
    spread = (
        median - np.maximum(low, 0.0 if curve.has_fatigue_limit else -np.inf)
    ) / -LOGNORMAL.deviate(_MATCHED_AT)
    spread = spread[np.isfinite(spread)]
    alike = curve.distribution is LOGNORMAL and np.ptp(spread) < 1e-6
    return Scatter(float(spread.max()), () if alike else (_UNLIKE,))


def segment_scatter(target: Target, lines: Lines) -> tuple[Scatter, Scatter]:
    """For each line. Uneven scatter is matched in strength, as a level stretch has no useful scatter in life."""
    whole, curve = life_scatter(target), target.fit.life_curve
    if _UNLIKE not in whole.notes:
        return whole, whole
    loads, lives = target.matched
    median, low = (
        curve.log_load(lives, target.ratio, curve.distribution.deviate(each))
        for each in (0.5, _MATCHED_AT)
    )
    spread, upper = (
        (median - low) / -LOGNORMAL.deviate(_MATCHED_AT),
        loads > np.log10(lines.knee_amplitude),
    )
    first, second = (
        Scatter(
            float(spread[part if lines.has_knee and part.any() else ...].max() / -exponent),
            whole.notes,
        )
        for part, exponent in ((upper, lines.b1), (~upper, lines.b2))
    )
    return first, second


def line_scatter(target: Target, lines: Lines) -> Scatter:
    """For a tool that takes one scatter for both lines."""
    return max(segment_scatter(target, lines), key=lambda each: each.deviation)
