"""Colours the specimens of a chart by any column of their table."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Chart, Layer, Markers, Trace
from reports.charts.traces import MOST_SERIES
from reports.layout.numbers import cell, span

# Okabe and Ito's palette, with Tol's wine and a grey in place of its yellow and black.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#777777")
NEUTRAL = "#222222"
# Steps along viridis, whose order survives in grey.
_RISING = ("#440154", "#414487", "#2A788E", "#22A884", "#7AD151", "#D8C219")
_BLANK = "#BBBBBB"
_LONGEST_TAG = 12
_NOWHERE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Tinted(Markers):
    """Its `series` gives the shape alone."""

    colour: str = NEUTRAL


@dataclass(frozen=True, eq=False)
class Tagged(Trace):
    """A curve that has no colour to itself, and is named at its end or a share `along` it."""

    tag: str = ""
    along: float | None = None


class _Class(NamedTuple):
    label: str
    colour: str
    mask: Array


def staggered(series: int) -> float:
    """How far along its curve a tag stands: apart from neighbours, and from those of its colour."""
    return (series * 0.29 + 0.1) % 1


def coloured(chart: Chart, title: str, cells_of: Callable[[Markers], Array]) -> Chart:
    """Where there are several series, they keep their shapes and their curves get names."""
    marks = [each for each in chart.layers if isinstance(each, Markers) and each.rows is not None]
    if not marks:
        return chart
    cells = [cells_of(each) for each in marks]
    classes = _classes(_joined(cells))
    names: dict[int, str] = {}
    for layer in chart.layers:
        if isinstance(layer, Markers | Trace) and layer.series is not None and layer.label:
            names.setdefault(layer.series, layer.label)
    several = len(names) > 1
    numbered = several and any(len(name) > _LONGEST_TAG for name in names.values())
    tags = {series: str(series + 1) if numbered else name for series, name in names.items()}
    layers: list[Layer] = [
        Tinted(
            _NOWHERE,
            _NOWHERE,
            f"{title}: {each.label}",
            None if several else at,
            colour=each.colour,
        )
        for at, each in enumerate(classes)
    ]
    layers += [
        Tinted(_NOWHERE, _NOWHERE, f"{tags[series]}: {name}" if numbered else name, series)
        for series, name in names.items()
        if several
    ]
    ends = np.cumsum([len(each) for each in cells])
    for layer, end in zip(marks, ends, strict=True):
        for at, each in enumerate(classes):
            if (own := each.mask[end - len(layer.x) : end]).any():
                shape = layer.series if several else at
                place = layer.x[own], layer.y[own]
                layers.append(
                    Tinted(*place, "", shape, layer.hollow, layer.arrow, colour=each.colour)
                )
    for other in chart.layers:
        if isinstance(other, Trace) and other.series in names:
            tag = tags.pop(other.series, "") if several else ""
            label = "" if several else other.label
            along = staggered(other.series) if len(names) > MOST_SERIES else None
            layers.append(Tagged(other.x, other.y, label, None, other.style, tag, along))
        elif other not in marks:
            layers.append(other)
    only = "" if several else "".join(f" ({n})" for n in names.values() if n.startswith("R = "))
    return replace(chart, title=chart.title + only, layers=layers)


def _joined(cells: Sequence[Array]) -> Array:
    """As text, unless all are numbers."""
    if all(each.dtype.kind in "fiu" for each in cells):
        return np.concatenate(cells).astype(float)
    texts = [cell(value) if value == value else "" for each in cells for value in each.tolist()]
    return np.array(texts, object)


def _classes(cells: Array) -> list[_Class]:
    numeric = cells.dtype.kind == "f"
    blank = ~np.isfinite(cells) if numeric else cells == ""
    values = np.unique(cells[~blank])
    if len(values) <= MOST_SERIES:
        found = [_Class(cell(v), COLOURS[at], cells == v) for at, v in enumerate(values.tolist())]
    elif numeric:
        found = _ranges(cells, values)
    else:
        common = sorted(v for v, _ in Counter(cells[~blank]).most_common(MOST_SERIES - 1))
        found = [_Class(value, COLOURS[at], cells == value) for at, value in enumerate(common)]
        rest = ~blank & ~np.isin(cells, common)
        found.append(_Class(f"{len(values) - len(common):,} others", COLOURS[-1], rest))
    return [*found, _Class("blank", _BLANK, blank)] if blank.any() else found


def _ranges(cells: Array, values: Array) -> list[_Class]:
    """Equal shares of the values; but readings about a few set points are parted at the gaps."""
    gaps = np.diff(values)
    wide = np.flatnonzero(gaps > (values[-1] - values[0]) / 10)
    clustered = 0 < len(wide) < len(_RISING) and gaps[wide].sum() > 0.8 * gaps.sum()
    parts = np.split(values, wide + 1) if clustered else np.array_split(values, len(_RISING))
    steps = np.linspace(0, len(_RISING) - 1, len(parts)).round().astype(int)
    return [
        _Class(_span(part, values), _RISING[step], (part[0] <= cells) & (cells <= part[-1]))
        for part, step in zip(parts, steps, strict=True)
    ]


def _span(part: Array, values: Array) -> str:
    """With enough digits to differ from its neighbours."""
    size = np.abs(values).max() / (values[-1] - values[0])
    return span(part[0], part[-1], 3 + max(int(np.log10(size)), 0))
