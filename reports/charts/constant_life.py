"""The constant-life (Haigh) diagram: amplitude against mean stress, one line for each life."""

from collections.abc import Sequence

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Chart, Layer, Trace
from fitting.core.errors import FitError, UsageError
from fitting.core.stress_cycle import measures_at
from fitting.fits.allowables import default_lives, default_ratios
from fitting.fits.predict_life import ULTIMATE, Level, strengths
from fitting.fits.result import FitResult
from fitting.fits.terms import axis_label, worded
from reports.charts.traces import (
    MOST_SERIES,
    Ray,
    backed,
    covers_key,
    curve_name,
    release_mark,
    release_remarks,
    split_traces,
    unbacked_key,
)
from reports.layout.numbers import significant

_LOWEST_RATIO, _HIGHEST_RATIO = -2.0, 0.9
# A bound is calibrated afresh at each ratio, so it gets fewer of them.
_RATIOS, _RATIOS_OF_A_BOUND = 160, 48


def has_constant_life(fit: FitResult) -> bool:
    covers_ratios = fit.curve.gives_life and fit.curve.only_ratio is None
    return covers_ratios and fit.life_curve.load_dimension == "stress"


def constant_life(fit: FitResult, level: Level, cycles: Sequence[float] | None = None) -> Chart:
    if not has_constant_life(fit):
        raise FitError(
            worded(
                fit.load,
                "a constant-life diagram needs a stress-life curve with a mean-stress term, such as "
                f"walker on several stress ratios; this {fit.recipe.model} fit is not one",
            ),
            code="not-offered",
        )
    lives = sorted(set(default_lives(fit) if cycles is None else cycles))
    if not 0 < len(lives) <= MOST_SERIES:
        raise UsageError(
            f"a constant-life diagram takes from 1 to {MOST_SERIES} lives", code="bad-value"
        )
    rays = [] if fit.validity is None else default_ratios(fit)
    ratios = _ratios(fit, rays, _RATIOS if level.confidence is None else _RATIOS_OF_A_BOUND)
    points = strengths(fit, np.array(lives)[:, None], ratios, level)
    if np.isnan(points.load).all():
        points.complete()
    capped = points.limited_by == ULTIMATE
    amplitude = np.where(_along_the_cap(capped), np.nan, points.load)
    mean, solid = np.asarray(measures_at(amplitude, ratios)["stress_mean"]), backed(points)
    layers: list[Layer] = []
    for at, life in enumerate(lives):
        label = f"{significant(life)} cycles"
        if np.isnan(points.load[at]).all():
            label += " (no bound)"
        if capped[at].all():
            label += " (capped)"
        layers += split_traces(mean[at], amplitude[at], solid[at], label, at)
    layers.append(unbacked_key([fit]))
    cap, top = fit.strength_cap, float(np.nanmax(points.load))
    means = np.asarray(measures_at(points.load, ratios)["stress_mean"])
    left, right = min(float(np.nanmin(means)), 0.0), cap or float(np.nanmax(means))
    left, right, top = left - 0.04 * (right - left), right * 1.03, top * 1.15
    layers += [_ray(ratio, left, right, top, cap) for ratio in rays]
    if cap is not None:
        limit = np.array([left, 0.0, cap]), np.array([cap, cap, 0.0])
        layers.append(Trace(*limit, "Ultimate strength", style="dotted"))
    layers += covers_key(level.covers(fit))
    return Chart(
        f"Constant life: {curve_name(level)}{release_mark(points)}",
        Axis(axis_label(fit, "Mean stress"), log=False, limits=(left, right)),
        Axis(axis_label(fit, "Stress amplitude"), log=False, limits=(0.0, top)),
        layers,
        _caption(fit) + release_remarks(points),
    )


def _caption(fit: FitResult) -> str:
    solid = "Lines are solid only within the tested stress ratios, loads and lives."
    if not fit.load.is_stress:
        return worded(fit.load, f"{solid} No static strength limits them.")
    if fit.strength_cap is None:
        return f"{solid} No ultimate strength is known, so nothing limits them."
    return f"{solid} They end at the ultimate strength, which is a nominal value."


def _ratios(fit: FitResult, rays: Sequence[float], count: int) -> Array:
    """Evenly spaced in angle, and with the tested ends, where solid lines stop."""
    tested = () if fit.validity is None else fit.validity.stress_ratio
    ends = np.array([min([_LOWEST_RATIO, *tested]), max([_HIGHEST_RATIO, *tested])])
    first, last = np.arctan((1 + ends) / (1 - ends))
    slopes = np.tan(np.linspace(first, last, count))
    return np.unique([*((slopes - 1) / (slopes + 1)), *tested, *rays])


def _along_the_cap(capped: Array) -> Array:
    """Capped points, but for those where a line meets the cap."""
    padded = np.pad(capped, ((0, 0), (1, 1)), constant_values=True)
    return np.asarray(capped & padded[:, :-2] & padded[:, 2:])


def _ray(ratio: float, left: float, right: float, top: float, cap: float | None) -> Ray:
    slope = (1 + ratio) / (1 - ratio)
    reach = 0.93 * min(top, (right if slope > 0 else left) / slope if slope else top)
    if cap is not None:
        reach = min(reach, 1.04 * cap / (1 + max(slope, 0.0)))
    return Ray(np.array([0.0, slope * reach]), np.array([0.0, reach]), f"R = {ratio:.3g}")
