"""Draws a Chart with matplotlib, in colours and shapes that survive colour blindness and print."""

import io
import textwrap
from functools import partial
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from fitting.core.chart import Axis, Band, Chart, Markers, Trace
from fitting.core.errors import UsageError
from fitting.core.wording import Command
from reports.charts.colouring import COLOURS, NEUTRAL, Tagged, Tinted
from reports.charts.traces import Ray, Remark
from reports.layout.numbers import significant
from reports.layout.terminal import printable

_SHAPES = "osD^vP<X"
_MANY_POINTS, _MANY_TICKS = 3000, 20
FIGURE_SIZE = (9.6, 5.4)
_AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_NEVER_CUT = ("SYNTHETIC", "ESTIMATE", "STALE")
# Enough characters for all of those, with the dots before them.
_ROOM_FOR_MARKS = 35
# A log axis of fewer decades than each of these gets plain numbers, more of them, and even steps.
_FEW_DECADES, _ABOUT_A_DECADE, _NEARLY_LINEAR = 2.7, 1.3, 0.45
_TAG_INSET = 11
_OURS = "matdb"
_ARROW = Path(
    [(0.3, 0), (1, 0), (0.75, 0.16), (1, 0), (0.75, -0.16)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
_TURNS = {"right": [[1, 0], [0, 1]], "up": [[0, 1], [1, 0]], "down": [[0, -1], [1, 0]]}


def image(chart: Chart, subject: str, kind: str = "svg", dpi: int = 150) -> bytes:
    return saved(framed(chart, subject), kind, dpi)


def saved(axes: Axes, kind: str, dpi: int = 150) -> bytes:
    """The whole figure that holds these axes, without a date, so that it is the same each time."""
    output, figure = io.BytesIO(), axes.figure.figure
    assert isinstance(figure, Figure)
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    figure.savefig(output, format=kind, dpi=dpi, metadata=undated.get(kind))
    return output.getvalue()


def framed(chart: Chart, subject: str) -> Axes:
    """`subject` goes on the figure, so that it still says what it shows once it is pasted."""
    figure = Figure(figsize=FIGURE_SIZE)
    # Fixed margins: every figure has the same frame, and is laid out once instead of three times.
    axes = figure.add_axes((0.085, 0.1, 0.655, 0.79))
    place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False, "fontsize": 9}
    _legend(axes, _draw(chart, axes), place)
    share = FIGURE_SIZE[1] / _height_for_legend(axes)
    figure.set_figheight(FIGURE_SIZE[1] / share)
    left = 0.085 + _room_for_names(chart.y)
    axes.set_position((left, 0.1 * share, 0.74 - left, 1 - 0.21 * share))
    style: dict[str, Any] = {"ha": "left", "fontsize": 12, "weight": "bold"}
    figure.suptitle(printable(chart.title), x=left, y=1 - 0.02 * share, **style, **_AS_TYPED)
    axes.set_title(
        _shortened(subject, 125), y=1.0, loc="left", fontsize=9, color="#444444", **_AS_TYPED
    )
    return axes


def _room_for_names(axis: Axis) -> float:
    """As a share of the figure's width, beyond what numbers need."""
    longest = max(map(len, axis.ticks[1]), default=0) if axis.ticks else 0
    return max(longest - 5, 0) * 0.0095


def _height_for_legend(axes: Axes) -> float:
    """In inches: the usual height, unless the legend would run off the figure."""
    box = axes.get_legend()
    texts = [text.get_text() for text in box.get_texts()] if box else []
    points = sum(11.2 * (text.count("\n") + 1) + 4.5 for text in texts)
    return max(FIGURE_SIZE[1], points / 72 + 0.8)


def draw_on(axes: Axes, chart: Chart, subject: str) -> Axes:
    """On a user's axes, which may have no room beside them, and may hold an earlier chart."""
    lines = [printable(chart.title), _shortened(subject, 80)]
    again = any(line.get_gid() == _OURS for line in axes.lines)
    earlier, limits = dict[str, Artist](), (axes.get_xlim(), axes.get_ylim())
    if again:
        if (axes.get_xlabel(), axes.get_ylabel()) != (chart.x.label, chart.y.label):
            raise UsageError(
                f"these axes already show {axes.get_ylabel()}, and this plot is of {chart.y.label}",
                code="conflicting-options",
                advice=("give the fits to ", Command("plot"), " together"),
            )
        lines = [*axes.get_title("left").split("\n"), *lines]
        if (box := axes.get_legend()) is not None:
            entries = zip(box.get_texts(), box.legend_handles, strict=True)
            earlier = {text.get_text().replace("\n", " "): key for text, key in entries if key}
    _legend(axes, earlier | _draw(chart, axes), {"loc": "best", "fontsize": 7, "framealpha": 0.8})
    axes.lines[-1].set_gid(_OURS)
    if again:
        x, y = [*limits[0], *axes.get_xlim()], [*limits[1], *axes.get_ylim()]
        axes.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))
    title = "\n".join(dict.fromkeys(filter(None, lines)))
    axes.set_title(title, loc="left", fontsize=9, **_AS_TYPED)
    return axes


def _shortened(text: str, longest: int) -> str:
    text = printable(text)
    if len(text) <= longest:
        return text
    marks = "".join(f" {mark}" for mark in _NEVER_CUT if mark in text[longest - _ROOM_FOR_MARKS :])
    return f"{text[: longest - 3 - len(marks)]}...{marks}"


def _legend(axes: Axes, entries: dict[str, Artist], place: dict[str, Any]) -> None:
    if entries:
        # Labels are set afterwards, as matplotlib may drop one that starts with an underscore.
        box = axes.legend(entries.values(), ["-"] * len(entries), **place)
        for text, label in zip(box.get_texts(), entries, strict=True):
            # A temperature stays on one line with its unit.
            lines = textwrap.fill(label.replace(" °", "\xa0°"), 27, max_lines=4, placeholder="...")
            text.set(text=lines.replace("\xa0°", " °"), **_AS_TYPED)


def _draw(chart: Chart, axes: Axes) -> dict[str, Artist]:
    """Returns the entries for the legend."""
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    legend: dict[str, Artist] = {}
    for layer in chart.layers:
        if isinstance(layer, Ray):
            _ray(axes, layer)
            continue
        if isinstance(layer, Band):
            handle: Artist = _band(axes, layer)
        else:
            handle = _trace(axes, layer) if isinstance(layer, Trace) else _markers(axes, layer)
        if layer.label:
            tag = f"{layer.tag}: " if isinstance(layer, Tagged) and layer.tag else ""
            legend.setdefault(printable(tag + layer.label), handle)
    markers = [layer for layer in chart.layers if isinstance(layer, Markers) and len(layer.x)]
    key = partial(Line2D, [], [], linestyle="", color=NEUTRAL, markerfacecolor="none")
    if any(layer.arrow for layer in markers):
        legend["Runout or stopped"] = key(marker=_ARROW, markersize=22)
    if any(layer.hollow and not layer.label for layer in markers):
        legend["Left out of the fit"] = key(marker="o", markersize=5)
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits)
    _axis(axes.xaxis, chart.x, axes.get_xlim())
    _axis(axes.yaxis, chart.y, axes.get_ylim())
    for layer in chart.layers:
        if isinstance(layer, Tagged) and layer.tag:
            _tag(axes, layer)
    axes.grid(which="major", color="#d5d5d5", linewidth=0.6)
    axes.grid(which="minor", color="#efefef", linewidth=0.4)
    axes.set_axisbelow(True)
    return legend


def _colour(series: int | None) -> str:
    return NEUTRAL if series is None else COLOURS[series % len(COLOURS)]


def _band(axes: Axes, band: Band) -> Artist:
    colour = "#e3e8ee" if band.faint else "#b3bfcc"
    return axes.fill_between(band.x, band.low, band.high, color=colour, alpha=0.8, linewidth=0)


def _trace(axes: Axes, trace: Trace) -> Artist:
    if isinstance(trace, Remark):
        return Line2D([], [], linestyle="")
    return axes.plot(
        trace.x, trace.y, color=_colour(trace.series), linestyle=trace.style, linewidth=1.4
    )[0]


def _tag(axes: Axes, trace: Tagged) -> None:
    """By default, near the last point that is within the frame."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    inside = (left <= trace.x) & (trace.x <= right) & (low <= trace.y) & (trace.y <= high)
    if inside.any():
        style: dict[str, Any] = {"fontsize": 8, "ha": "center", "va": "center", "zorder": 4}
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.8}
        shown = np.flatnonzero(inside)
        at = shown[-_TAG_INSET:][0] if trace.along is None else shown[int(trace.along * len(shown))]
        style["color"] = "black" if trace.series is None else _colour(trace.series)
        x, y = trace.x[at], trace.y[at]
        axes.text(x, y, printable(trace.tag), bbox=box, **style, **_AS_TYPED)


def _ray(axes: Axes, ray: Ray) -> None:
    axes.plot(ray.x, ray.y, color="#aab2bb", linewidth=0.7, zorder=1.5)
    side = "center" if ray.x[-1] == 0 else "left"
    style: dict[str, Any] = {"fontsize": 8, "color": "#57606a", "ha": side, "va": "bottom"}
    axes.text(ray.x[-1], ray.y[-1], ray.label, **style, **_AS_TYPED)


def _markers(axes: Axes, markers: Markers) -> Artist:
    colour, many = _colour(markers.series), len(markers.x) > _MANY_POINTS
    if isinstance(markers, Tinted):
        colour = markers.colour
    # Each time the colours come round, they go with other shapes.
    shape = _SHAPES[sum(divmod(markers.series or 0, len(COLOURS))) % len(_SHAPES)]
    if markers.arrow:
        arrow = Path(np.asarray(_ARROW.vertices) @ _TURNS[markers.arrow], _ARROW.codes)
        axes.plot(
            markers.x,
            markers.y,
            ls="",
            marker=arrow,
            ms=26,
            mfc="none",
            mec=colour,
            mew=0.9,
            rasterized=many,
        )
    return axes.plot(
        markers.x,
        markers.y,
        linestyle="",
        marker=shape,
        markersize=2 if many else 5,
        markerfacecolor="none" if markers.hollow else colour,
        markeredgecolor=colour if markers.hollow or many else "white",
        markeredgewidth=0.8 if markers.hollow else 0.3,
        alpha=0.9,
        zorder=3,
        rasterized=many,
    )[0]


def _axis(target: PlotAxis, axis: Axis, limits: tuple[float, float]) -> None:
    target.set_label_text(printable(axis.label), **_AS_TYPED)
    if axis.ticks:
        target.set_ticks(axis.ticks[0], [printable(each) for each in axis.ticks[1]], **_AS_TYPED)
        if len(axis.ticks[0]) > _MANY_TICKS:
            target.set_tick_params(labelsize=7)
    elif axis.log and (decades := np.log10(limits[1] / limits[0])) < _FEW_DECADES:
        if decades < _NEARLY_LINEAR:
            target.set_major_locator(ticker.MaxNLocator(7))
        else:
            steps = (1, 1.5, 2, 3, 4, 5, 6, 8) if decades < _ABOUT_A_DECADE else (1, 2, 5)
            target.set_major_locator(ticker.LogLocator(subs=steps, numticks=30))
        target.set_major_formatter(ticker.FuncFormatter(lambda value, _: significant(value, 4)))
        target.set_minor_formatter(ticker.NullFormatter())
