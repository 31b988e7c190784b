"""The figure of a report, with the place of each specimen on it."""

import base64
from dataclasses import dataclass

import numpy as np

from fitting.core.chart import Chart, Markers
from fitting.core.fields import STRESS_COLUMNS
from fitting.fits.result import FitResult
from fitting.fits.terms import shown_name
from reports.charts import draw
from reports.layout.numbers import cell
from reports.text import fit as summary
from reports.text.allowables import with_unit

# More than this cannot be told apart, and would slow the page.
_MOST_SPOTS = 3000
_MOST_LABELS, _LONGEST_LABEL = 5, 80
_DIGITS, _DIGITS_OF_LIFE = 4, 10
_SAID = ("stress_max", "stress_amplitude", "strain_amplitude", "stress_ratio", "cycles")


@dataclass(frozen=True)
class Spot:
    x: float
    y: float
    row: int
    text: str


@dataclass(frozen=True)
class Figure:
    """Spots are in the pixels of `size`, from the top left."""

    address: str
    description: str
    caption: str
    size: tuple[float, float]
    spots: list[Spot]


def figure_of(fit: FitResult, chart: Chart) -> Figure:
    axes = draw.framed(chart, summary.figure_subject(fit))
    picture = "data:image/svg+xml;base64," + base64.b64encode(draw.saved(axes, "svg")).decode()
    width, height = axes.figure.bbox.size
    marked = [
        (each, each.rows)
        for each in chart.layers
        if isinstance(each, Markers) and each.rows is not None
    ]
    spots = []
    if sum(len(rows) for _, rows in marked) <= _MOST_SPOTS:
        for layer, rows in marked:
            for (x, y), row in zip(
                axes.transData.transform(np.column_stack([layer.x, layer.y])),
                rows.tolist(),
                strict=True,
            ):
                if axes.bbox.contains(x, y):
                    spots.append(Spot(round(x, 1), round(height - y, 1), row, _specimen(fit, row)))
    description = f"{chart.title}: {chart.y.label} against {chart.x.label}"
    return Figure(
        picture, description, chart.caption, (width, height), sorted(spots, key=lambda each: each.x)
    )


def _specimen(fit: FitResult, row: int) -> str:
    assert fit.specimens is not None
    specimens, at = fit.specimens, int(np.argmax(fit.specimens.rows == row))
    facts = [
        _fact(fit, name, float(specimens[name][at]))
        for name in _SAID
        if name in specimens.values and np.isfinite(specimens[name][at])
    ]
    labels = [
        f"{name} {text[:_LONGEST_LABEL]}"
        for name, column in list(specimens.labels.items())[:_MOST_LABELS]
        if (text := cell(column[at : at + 1].tolist()[0]))
    ]
    left_out = [f"left out: {group.reason}" for group in fit.left_out if group.mask[at]]
    return "\n".join([f"Row {row}: {specimens.status[at]}", *facts, *labels, *left_out])


def _fact(fit: FitResult, name: str, value: float) -> str:
    text = f"{shown_name(fit.load, name)} {cell(value, _DIGITS_OF_LIFE if name == 'cycles' else _DIGITS)}"
    return with_unit(fit, text) if name in STRESS_COLUMNS else text
