"""Draws a Chart with matplotlib, in colours and shapes that survive colour blindness and print."""

import io
from functools import partial

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from fitting.chart import Axis, Band, Chart, Markers, Trace
from reports.numbers import significant
from reports.terminal import printable

# Okabe and Ito's palette, with Tol's wine and a grey in place of its yellow and black.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#777777")
_SHAPES = "osD^vP<X"
_NEUTRAL = "#222222"
_MANY_POINTS = 3000
_ARROW = Path(
    [(0.3, 0), (1, 0), (0.75, 0.16), (1, 0), (0.75, -0.16)],
    [Path.MOVETO, Path.LINETO, Path.MOVETO, Path.LINETO, Path.LINETO],
)
_TURNS = {"right": [[1, 0], [0, 1]], "up": [[0, 1], [1, 0]], "down": [[0, -1], [1, 0]]}


def image(chart: Chart, subject: str, kind: str = "svg") -> bytes:
    """`subject` goes on the figure, so that it still says what it shows once it is pasted."""
    figure = Figure(figsize=(9.6, 5.4))
    # Fixed margins: every figure has the same frame, and is laid out once instead of three times.
    axes = figure.add_axes((0.085, 0.1, 0.655, 0.79))
    draw(chart, axes)
    figure.suptitle(
        printable(chart.title), x=0.085, ha="left", fontsize=12, weight="bold", parse_math=False
    )
    axes.set_title(
        printable(subject)[:130], y=1.0, loc="left", fontsize=9, color="#444444", parse_math=False
    )
    output = io.BytesIO()
    figure.savefig(output, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return output.getvalue()


def draw(chart: Chart, axes: Axes) -> None:
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    legend: dict[str, Artist] = {}
    for layer in chart.layers:
        if isinstance(layer, Band):
            handle: Artist = _band(axes, layer)
        else:
            handle = _trace(axes, layer) if isinstance(layer, Trace) else _markers(axes, layer)
        if layer.label:
            legend.setdefault(printable(layer.label), handle)
    markers = [layer for layer in chart.layers if isinstance(layer, Markers) and len(layer.x)]
    key = partial(Line2D, [], [], linestyle="", color=_NEUTRAL, markerfacecolor="none")
    if any(layer.arrow for layer in markers):
        legend["Runout or stopped"] = key(marker=_ARROW, markersize=22)
    if any(layer.hollow and not layer.label for layer in markers):
        legend["Left out of the fit"] = key(marker="o", markersize=5)
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits)
    _axis(axes.xaxis, chart.x, axes.get_xlim())
    _axis(axes.yaxis, chart.y, axes.get_ylim())
    axes.grid(which="major", color="#d5d5d5", linewidth=0.6)
    axes.grid(which="minor", color="#efefef", linewidth=0.4)
    axes.set_axisbelow(True)
    if legend:
        box = axes.legend(
            legend.values(),
            legend,
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=9,
        )
        for text in box.get_texts():
            text.set_parse_math(False)


def _colour(series: int | None) -> str:
    return _NEUTRAL if series is None else _COLOURS[series % len(_COLOURS)]


def _band(axes: Axes, band: Band) -> Artist:
    colour = "#e3e8ee" if band.faint else "#b3bfcc"
    return axes.fill_between(band.x, band.low, band.high, color=colour, alpha=0.8, linewidth=0)


def _trace(axes: Axes, trace: Trace) -> Artist:
    return axes.plot(
        trace.x, trace.y, color=_colour(trace.series), linestyle=trace.style, linewidth=1.4
    )[0]


def _markers(axes: Axes, markers: Markers) -> Artist:
    colour, many = _colour(markers.series), len(markers.x) > _MANY_POINTS
    shape = _SHAPES[(markers.series or 0) % len(_SHAPES)]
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
    target.set_label_text(printable(axis.label), parse_math=False)
    if axis.ticks:
        target.set_ticks(axis.ticks[0], axis.ticks[1])
    elif axis.log and (decades := np.log10(limits[1] / limits[0])) < 2.7:
        if decades < 0.45:
            target.set_major_locator(ticker.MaxNLocator(7))
        else:
            steps = (1, 1.5, 2, 3, 4, 5, 6, 8) if decades < 1.3 else (1, 2, 5)
            target.set_major_locator(ticker.LogLocator(subs=steps, numticks=30))
        target.set_major_formatter(ticker.FuncFormatter(lambda value, _: significant(value, 4)))
        target.set_minor_formatter(ticker.NullFormatter())
