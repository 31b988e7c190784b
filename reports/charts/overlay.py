"""Several life curves on one pair of axes, at one stress ratio and one level."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from fitting.core.covers import whom
from fitting.core.errors import FitError, UsageError
from fitting.core.stress_cycle import same_ratio
from fitting.core.wording import Setting
from fitting.fits.allowables import USUAL_LIVES, default_ratios
from fitting.fits.predict_life import Level, Points, strengths
from fitting.fits.result import FitResult
from fitting.fits.terms import unit_label, worded
from reports.charts.colouring import Tagged, staggered
from reports.charts.life import around, life_grid
from reports.charts.specimens import Marks
from reports.charts.traces import (
    MOST_SERIES,
    backed,
    covers_key,
    curve_name,
    release_mark,
    release_remarks,
    split_traces,
    unbacked_key,
)
from reports.layout.numbers import words

MOST_CURVES = 3 * MOST_SERIES


@dataclass(frozen=True, eq=False)
class OfFit(Markers):
    """`owner` is the position of a fit whose specimens have these `rows`."""

    owner: int = 0


class _Tests(NamedTuple):
    """`owners` are the positions of the fits that used these specimens."""

    marks: Marks
    chosen: Array
    owners: list[int]


def overlay(
    fits: Sequence[FitResult],
    level: Level,
    ratio: float | None,
    labels: Sequence[str] | None = None,
    *,
    as_tested: bool = False,
) -> Chart:
    """The fits are in one unit already.

    With `as_tested` and no ratio, each is drawn at a ratio of its tests: one for all, if there is one.
    """
    if len(fits) > MOST_CURVES:
        raise UsageError(
            f"{len(fits):,} curves cannot be told apart in one plot, which takes up to {MOST_CURVES}",
            code="too-large",
            advice=(
                "write a report, which has as many plots as it needs, or plot their table with ",
                Setting("colour_by"),
            ),
        )
    names = _names(fits, labels)
    _check_one_load(fits, names)
    ratios = [ratio] * len(fits) if ratio is not None else _ratios(fits, as_tested)
    place = f"R = {ratios[0]:g}" if len(set(ratios)) == 1 else "each curve's own R"
    spans = [fit.validity.cycles if fit.validity else USUAL_LIVES for fit in fits]
    lives, layers = life_grid(np.ravel(spans)), list[Layer]()
    curves = [
        _curve(fit, name, lives, at, level)
        for fit, name, at in zip(fits, names, ratios, strict=True)
    ]
    if len(set(ratios)) > 1:
        names = [
            name if "stress_ratio" in fit.group else f"{name}, R = {at:g}"
            for fit, name, at in zip(fits, names, ratios, strict=True)
        ]
    covered = {level.covers(fit) for fit in fits}
    if len(covered) > 1:
        names = [f"For {whom(fit.covers)}: {name}" for fit, name in zip(fits, names, strict=True)]
    shared = covers_key(covered.pop()) if len(covered) == 1 else []
    for series, (points, name) in enumerate(zip(curves, names, strict=True)):
        traces = split_traces(lives, points.load, backed(points), name, series)
        if len(fits) > MOST_SERIES:
            traces[-1] = _numbered(traces[-1], series)
        layers += traces
    specimens = _specimens(fits, ratios)
    heights = [*(points.load for points in curves), *(each.y for each in specimens)]
    load = fits[0].life_curve.load
    by_stress = fits[0].life_curve.load_dimension == "stress"
    unit = unit_label(fits[0].load, fits[0].stress_unit) if by_stress else "-"
    height = f"{words(fits[0].load.label(load))} [{unit}]"
    return Chart(
        f"Life at {place}: {curve_name(level)}{release_mark(*curves)}",
        Axis("Life [cycles]", limits=(lives[0], lives[-1])),
        Axis(height, limits=around(np.concatenate(heights), 1.1, 1.1)),
        [*layers, *shared, unbacked_key(fits), *specimens],
        worded(
            fits[0].load, "The specimens are those tested at this stress ratio and used in a fit."
        )
        + release_remarks(*curves),
    )


def _numbered(trace: Trace, series: int) -> Tagged:
    """Colours come round again, so each curve bears a number, away from its neighbours' numbers."""
    along = staggered(series)
    return Tagged(trace.x, trace.y, trace.label, series, trace.style, str(series + 1), along)


def _ratios(fits: Sequence[FitResult], as_tested: bool) -> list[float]:
    if not as_tested:
        only = (fit.life_curve.only_ratio for fit in fits)
        return [next((each for each in only if each is not None), -1.0)] * len(fits)
    tested = [default_ratios(fit) for fit in fits]
    shared = Counter(ratio for own in tested for ratio in own)
    return [max(own, key=lambda ratio: (shared[ratio], -abs(ratio + 1))) for own in tested]


def _names(fits: Sequence[FitResult], labels: Sequence[str] | None) -> list[str]:
    if labels is not None and len(labels) != len(fits):
        raise UsageError(
            f"give one label for each fit: {len(fits)}, not {len(labels)}", code="bad-value"
        )
    names = []
    for position, fit in enumerate(fits):
        chosen = f", where {fit.recipe.where}" if fit.recipe.where else ""
        name = f"{fit.recipe.model}: {fit.source.name}{chosen}"
        name = f"{fit.standing.address} ({fit.recipe.model})" if fit.standing else name
        # The marks come first, where shortening a long name cannot lose them.
        applies = {
            "SYNTHETIC": fit.source.synthetic,
            "ESTIMATE": fit.origin == "estimated",
            "STALE": fit.standing is not None and fit.standing.stale,
        }
        marks = [mark for mark in applies if applies[mark]]
        names.append(" ".join([*marks, labels[position] if labels else name]))
    if len(set(names)) < len(names) or not all(names):
        return [f"{number}. {name}" for number, name in enumerate(names, 1)]
    return names


def _check_one_load(fits: Sequence[FitResult], names: Sequence[str]) -> None:
    loads = {}
    for fit, name in zip(fits, names, strict=True):
        if not fit.curve.gives_life:
            raise FitError(
                f"{name} is not a curve of life against load",
                code="wrong-kind",
                advice="plot it alone, as it is",
            )
        own = fit.life_curve.load
        loads[f"{own} as {fit.load.name}" if fit.load.is_ratio else fit.load.label(own)] = name
    if len(loads) > 1:
        each = ", and ".join(f"{name} gives {load}" for load, name in loads.items())
        raise FitError(f"these fits cannot share axes: {each}", code="wrong-kind")


def _curve(fit: FitResult, name: str, lives: Array, ratio: float, level: Level) -> Points:
    try:
        points = strengths(fit, lives, ratio, level)
        return points.complete() if np.isnan(points.load).all() else points
    except FitError as error:
        raise error.within(f"{name} cannot be drawn at R = {ratio:g}: ") from error


def _specimens(fits: Sequence[FitResult], ratios: Sequence[float]) -> list[Markers]:
    """In their fit's colour; tests that several fits share are drawn once, in black."""
    sets: dict[bytes, _Tests] = {}
    for series, fit in enumerate(fits):
        marks = Marks.of(fit)
        at = marks.used & same_ratio(marks.ratio, ratios[series])
        key = np.array([marks.cycles[at], marks.load[at]], np.float32).tobytes()
        sets.setdefault(key, _Tests(marks, at, [])).owners.append(series)
    return [
        OfFit(
            marks.cycles[shown],
            marks.load[shown],
            "Specimens of several fits" if len(owners) > 1 else "",
            owners[0] if len(owners) == 1 else None,
            arrow=None if failed else "right",
            rows=None if marks.rows is None else marks.rows[shown],
            owner=owners[0],
        )
        for marks, at, owners in sets.values()
        for failed in (True, False)
        if (shown := at & (marks.failed == failed)).any()
    ]
