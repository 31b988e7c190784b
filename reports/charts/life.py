"""The figures of any life curve: by stress ratio, collapsed with its bands, and its residuals."""

from typing import Literal

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Axis, Band, Chart, Layer, Trace
from fitting.core.covers import NEW_LOT
from fitting.core.errors import FitError
from fitting.core.notes import percent
from fitting.core.recipe import INTERVAL_CONFIDENCE
from fitting.core.stress_cycle import measures_at
from fitting.core.wording import DOCUMENT
from fitting.fits.findings import as_warning
from fitting.fits.predict_life import ULTIMATE, Level, strengths
from fitting.fits.released import read_claim, recomputed_notes
from fitting.fits.result import FitResult
from fitting.fits.terms import worded
from fitting.inference.bounds import Claim
from reports.charts.specimens import Marks, RatioGroup
from reports.charts.traces import (
    GREY_SERIES,
    backed,
    covers_key,
    mark_for,
    split_traces,
    unbacked_key,
)
from reports.text.fit import load_label

_LIFE = "Life [cycles]"
_SHARES = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999)
_BRANCH_STYLES: tuple[Literal["dashdot", "dotted"], ...] = ("dashdot", "dotted")
# Stands for a log load of minus infinity, so that a band runs off the foot of the plot.
_OFF_THE_PLOT, _FARTHEST_BOUND = -30, 10
_BANDS = {"specimen": "prediction band", "quantile": "confidence band"}


def life_charts(fit: FitResult, level: Level) -> list[Chart]:
    marks = Marks.of(fit)
    charts = []
    if fit.life_curve.only_ratio is None:
        by_stress = fit.life_curve.load_dimension == "stress"
        charts.append(by_ratio(fit, marks) if by_stress else elastic_branch(fit, marks))
    charts.append(collapsed(fit, marks, level))
    if marks.used.any() and fit.life_curve.has_scatter:
        z = deviates(fit, marks)
        charts += [residuals(fit, marks, z), probability(fit, marks, z)]
    return charts


def deviates(fit: FitResult, marks: Marks) -> Array:
    with np.errstate(all="ignore"):
        z = fit.life_curve.deviate(np.log10(marks.load), np.log10(marks.cycles), marks.ratio)
    return np.asarray(z)


def life_grid(cycles: Array) -> Array:
    low, high = (cycles.min(), cycles.max()) if cycles.size else (10.0, 1e7)
    return np.geomspace(low / 1.5, high * 2.5, 240)


def around(values: Array, below: float = 1.3, above: float = 1.15) -> tuple[float, float] | None:
    values = values[np.isfinite(values) & (values > 0)]
    return (values.min() / below, values.max() * above) if values.size else None


def by_ratio(fit: FitResult, marks: Marks) -> Chart:
    def shown(load: Array, ratio: Array | float) -> Array:
        return np.asarray(measures_at(load, ratio)["stress_max"])

    lives, heights = life_grid(marks.cycles), shown(marks.load, marks.ratio)
    unbacked = [RatioGroup(f"R = {ratio:g}", ratio, marks.used) for ratio in (-1.0, 0.0, 0.5)]
    layers: list[Layer] = [*marks.markers(marks.cycles, heights)]
    dashed, limits = False, around(heights)
    for series, group in enumerate(marks.groups() or unbacked):
        points = strengths(fit, lives, group.ratio)
        curve = np.where(points.limited_by == ULTIMATE, np.nan, shown(points.load, group.ratio))
        label, solid = "" if marks.load.size else group.label, backed(points)
        layers += split_traces(lives, curve, solid, label, series)
        dashed = dashed or bool((np.isfinite(curve) & ~solid).any())
    layers += [unbacked_key([fit])] if dashed else []
    caption = (
        "Median curves; where tests at nearby ratios are grouped, at the group's middle ratio."
    )
    if (cap := fit.strength_cap) is not None:
        caption += (
            " They end where the maximum stress or the amplitude reaches the ultimate strength."
        )
    if cap is not None and (limits is None or cap <= limits[1]):
        layers.append(Trace(lives, np.full(lives.shape, cap), "Ultimate strength", style="dotted"))
    x = Axis(_LIFE, limits=(lives[0], lives[-1]))
    return Chart(
        worded(fit.load, "Life by stress ratio: median"),
        x,
        Axis(load_label(fit, collapsed=False), limits=limits),
        layers,
        caption,
    )


def elastic_branch(fit: FitResult, marks: Marks) -> Chart:
    """The stress side of a strain-life curve, with mean stress taken out by Walker's equation."""
    curve, lives = fit.life_curve, life_grid(marks.cycles)
    assert curve.mean_stress_exponent is not None
    stresses = marks.stress * ((1 - marks.ratio) / 2) ** (curve[curve.mean_stress_exponent] - 1)
    line = curve.stress_amplitude(10 ** curve.log_load(np.log10(lives), -1.0))
    return Chart(
        "Stress-life, all stress ratios on one curve",
        Axis(_LIFE, limits=(lives[0], lives[-1])),
        Axis(f"Equivalent stress amplitude [{fit.stress_unit}]", limits=around(stresses)),
        [*marks.markers(marks.cycles, stresses), Trace(lives, np.asarray(line), "Elastic branch")],
    )


def collapsed(fit: FitResult, marks: Marks, level: Level) -> Chart:
    curve = fit.life_curve
    ratio = curve.reference_ratio
    if curve.only_ratio is None and marks.used.any() and curve.load_dimension == "stress":
        ratio = float(np.quantile(marks.ratio[marks.used], 0.5, method="nearest"))
    log_load, log_life = curve.collapse(np.log10(marks.load), np.log10(marks.cycles), marks.ratio)
    lives = life_grid(10**log_life)
    grid = np.log10(lives)

    remarks: dict[str, None] = {}
    # By the name of a layer; a figure that stands alone has no caption to say this.
    endings: dict[str, str] = {}

    def bound(claim: Claim, name: str) -> Array:
        found = read_claim(fit, claim, "log_load", grid, np.full(grid.shape, ratio))
        notes = recomputed_notes(fit, found.from_record)
        endings[name] = mark_for(notes)
        for note in notes:
            said = note.within(f"In the {name}: ") if note.code == "recomputed" else note
            remarks[said.spelled(DOCUMENT)] = None
        moved = curve.collapse(found.values, grid, ratio)[0]
        return np.asarray(10 ** np.maximum(moved, _OFF_THE_PLOT))

    median = curve.log_load(grid, curve.reference_ratio, curve.distribution.deviate(0.5))
    layers: list[Layer] = [
        *marks.markers(10**log_life, 10**log_load),
        Trace(lives, 10**median, "Median"),
    ]
    for (name, part), style in zip(curve.branches(grid).items(), _BRANCH_STYLES, strict=False):
        layers.append(Trace(lives, part, name, GREY_SERIES, style))
    framed = 10 ** (log_load if log_load.size else median)
    tail, confidence = (1 + INTERVAL_CONFIDENCE) / 2, level.confidence or INTERVAL_CONFIDENCE
    try:
        for about in ("specimen", "quantile"):
            low, high = (bound(Claim(about, ratio, 0.5, tail, side), "bands") for side in (-1, 1))
            layers.append(
                Band(
                    lives,
                    low,
                    high,
                    f"{percent(INTERVAL_CONFIDENCE)} {_BANDS[about]}" + endings.get("bands", ""),
                    about == "specimen",
                )
            )
        label = f"Tolerance bound ({percent(level.reliability)}\u00a0/\u00a0{percent(confidence)})"
        allowable = bound(
            Claim("quantile", ratio, level.reliability, confidence), "tolerance bound"
        )
        label += endings.get("tolerance bound", "")
        layers += [Trace(lives, allowable, label, style="dashed"), *covers_key(fit.covers)]
        middle = allowable[len(allowable) // 2]
        if fit.covers == NEW_LOT and middle > framed.min() / _FARTHEST_BOUND:
            # From few lots, the bound may lie wholly under the frame that the specimens need.
            framed = np.append(framed, middle)
        caption = (
            "The confidence band is for the median at each point, and the prediction band for one "
            f"more specimen. The tolerance bound is the allowable: {level}. All are for R = {ratio:.3g}"
            + (", before the cap at the ultimate strength." if fit.strength_cap else ".")
        )
        caption = " ".join([caption, *remarks])
    except FitError as error:
        caption = as_warning("no-bounds", "Bands are not drawn: ", error).spelled(DOCUMENT)
    y = Axis(
        load_label(fit, collapsed=True),
        limits=around(framed, 1.45, 1.25),
    )
    life = (
        "Equivalent life N* [cycles]"
        if curve.load_dimension == "strain" and curve.only_ratio is None
        else _LIFE
    )
    title = (
        "All stress ratios on one curve" if curve.only_ratio is None else f"Life at R = {ratio:g}"
    )
    title = worded(fit.load, title)
    return Chart(title, Axis(life, limits=(lives[0], lives[-1])), y, layers, caption)


def residuals(fit: FitResult, marks: Marks, z: Array) -> Chart:
    loads = 10 ** fit.life_curve.collapse(np.log10(marks.load), 0.0, marks.ratio)[0]
    ends = np.array(around(loads[marks.used], 1.05, 1.05))
    quantile = fit.curve.distribution.quantile
    layers: list[Layer] = [*marks.markers(loads, z, "up", used_only=True)]
    layers.append(Trace(ends, np.full(2, quantile(0.5)), "Median"))
    layers += [
        Trace(ends, np.full(2, quantile(share)), "95% should lie within", style="dotted")
        for share in (0.025, 0.975)
    ]
    reach = max(float(np.abs(z[marks.used & marks.failed]).max()) * 1.15, 4.0)
    return Chart(
        "Residuals",
        Axis(load_label(fit, collapsed=True), limits=(ends[0], ends[1])),
        Axis("Standardised residual [-]", log=False, limits=(-reach, reach)),
        layers,
        "Above the median, a specimen did better than the curve. A bend or a funnel means that "
        "the model does not suit the data. A runout's true residual lies further up.",
    )


def probability(fit: FitResult, marks: Marks, z: Array) -> Chart:
    distribution = fit.curve.distribution
    order = np.flatnonzero(marks.used)[np.lexsort((~marks.failed[marks.used], z[marks.used]))]
    surviving = np.cumprod(1 - marks.failed[order] / np.arange(len(order), 0, -1))
    midway = 1 - (surviving + np.concatenate([[1.0], surviving[:-1]])) / 2
    heights = np.full(len(z), np.nan)
    heights[order] = distribution.quantile(np.clip(midway, 1e-9, 1 - 1e-9))
    failures = marks.used & marks.failed
    ends = np.array([np.min(heights[failures]) - 0.3, np.max(heights[failures]) + 0.3])
    layers = [layer for layer in marks.markers(z, heights, used_only=True) if not layer.arrow]
    ticks = (
        list(distribution.quantile(np.array(_SHARES))),
        [f"{100 * share:g}" for share in _SHARES],
    )
    return Chart(
        "Probability plot",
        Axis("Standardised residual [-]", log=False),
        Axis("Probability of failure [%]", log=False, ticks=ticks),
        [*layers, Trace(ends, ends, distribution.name.capitalize())],
        "Failures at their Kaplan-Meier positions, which allow for the runouts. Allowables rest on "
        "the lower left end: points to the left of the line there are on the unsafe side.",
    )
