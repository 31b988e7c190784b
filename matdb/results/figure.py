"""Figures of one fit or several, in a file or on the caller's axes."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fitting.core.arrays import Array
from fitting.core.chart import Chart, Markers
from fitting.core.errors import FitError, UsageError
from fitting.core.wording import Setting
from fitting.fits.allowables import design_level
from fitting.fits.predict_life import MEDIAN, Level
from fitting.fits.released import record_of
from fitting.fits.result import FitResult
from matdb.common.arguments import Share, in_unit, level_of, listed
from matdb.common.files import FIGURE_SUFFIXES, PathLike, check_output, write_file
from matdb.common.load_keywords import Amounts
from matdb.common.units import COUNT, PLAIN
from matdb.lookup.fits import FoundFit
from matdb.results.plotted_column import at_rows, column_of
from reports.charts import life
from reports.charts.colouring import coloured
from reports.charts.constant_life import constant_life
from reports.charts.for_fit import main_chart
from reports.charts.lots import lots_chart
from reports.charts.overlay import OfFit, overlay
from reports.charts.specimens import Marks
from reports.text import fit as summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVEL = ("reliability", "confidence")
_OPTIONS = {
    "curve": (*_LEVEL, "stress_ratio", "labels"),
    "bands": _LEVEL,
    "haigh": (*_LEVEL, "cycles"),
    "residuals": (),
    "probability": (),
    "lots": (),
}


def draw(
    chosen: Sequence[FoundFit],
    path: PathLike | None = None,
    *,
    kind: str = "curve",
    ax: "Axes | None" = None,
    stress_ratio: float | None = None,
    cycles: Amounts | None = None,
    reliability: Share | None = None,
    confidence: Share | None = None,
    labels: Sequence[str] | None = None,
    unit: str | None = None,
    colour_by: str | None = None,
    subject: str = "",
    as_tested: bool = False,
) -> "Axes":
    if kind not in _OPTIONS:
        raise UsageError(
            (Setting("kind"), f" must be {' or '.join(_OPTIONS)}, not {kind!r}"),
            code="unknown-choice",
        )
    if kind != "curve" and len(chosen) > 1:
        raise UsageError(
            (Setting("kind", kind), " shows one fit"),
            code="conflicting-options",
            advice="only curves can be drawn together",
        )
    asked = {"reliability": reliability, "confidence": confidence, "labels": labels}
    for name, value in (asked | {"stress_ratio": stress_ratio, "cycles": cycles}).items():
        if value is not None and name not in _OPTIONS[kind]:
            raise UsageError(
                f"a plot of kind {kind} takes no {name.replace('_', ' ')}",
                code="inapplicable-option",
            )
    inputs = [each for fit in chosen for each in fit.paths]
    if path is not None:
        check_output(path, FIGURE_SUFFIXES, inputs)
    first = chosen[0].core
    # Loads of another kind are left for the overlay to refuse.
    cores = [
        in_unit(fit.core, unit or first.stress_unit or None)
        if fit.core.load == first.load
        else fit.core
        for fit in chosen
    ]
    usual = design_level(*cores) if kind == "bands" else MEDIAN
    level = level_of(
        usual.reliability if reliability is None else reliability,
        usual.confidence if confidence is None else confidence,
    )
    if kind == "curve" and (
        len(cores) > 1 or labels or stress_ratio is not None or level != MEDIAN
    ):
        names = [labels] if isinstance(labels, str) else labels
        chart = overlay(cores, level, _one_ratio(stress_ratio), names, as_tested=as_tested)
    else:
        chart = _chart(cores[0], kind, level, listed(cycles, COUNT, "cycles"))
    if colour_by is not None:
        chart = _coloured(chart, cores, colour_by)
    return shown(chart, summary.figure_subject(cores[0]) if len(cores) == 1 else subject, path, ax)


def shown(chart: Chart, subject: str, path: PathLike | None, ax: "Axes | None") -> "Axes":
    """The path has been checked."""
    from matdb.results.notebook import show_after_cell
    from reports.charts import draw as drawing

    axes = drawing.framed(chart, subject) if ax is None else drawing.draw_on(ax, chart, subject)
    if path is not None:
        write_file(path, drawing.saved(axes, Path(path).suffix.lower()[1:]))
    elif ax is None:
        show_after_cell(axes)
    return axes


def _coloured(chart: Chart, fits: Sequence[FitResult], name: str) -> Chart:
    if not any(isinstance(each, Markers) and each.rows is not None for each in chart.layers):
        raise UsageError(
            ("this plot shows no single specimens, so it takes no ", Setting("colour_by")),
            code="inapplicable-option",
        )
    columns = {
        at: column_of(fit.specimens, name, {**fit.source.details, **fit.conditions})
        for at, fit in enumerate(fits)
        if fit.specimens is not None
    }
    titles = list(dict.fromkeys(title for title, _ in columns.values()))

    def cells_of(markers: Markers) -> Array:
        owner = markers.owner if isinstance(markers, OfFit) else 0
        specimens, (title, cells) = fits[owner].specimens, columns[owner]
        assert specimens is not None
        found = at_rows(specimens, cells, markers.rows)
        # Headers that differ may differ in unit, so their numbers are not classed together.
        return (
            found if len(titles) == 1 else np.array([f"{each} ({title})" for each in found], object)
        )

    return coloured(chart, titles[0] if len(titles) == 1 else name, cells_of)


def _one_ratio(given: object) -> float | None:
    ratios = listed(given, PLAIN, "stress_ratio")
    if ratios is not None and len(ratios) != 1:
        raise UsageError("curves are drawn together at one stress ratio", code="bad-value")
    return None if ratios is None else ratios[0]


def _chart(fit: FitResult, kind: str, level: Level, cycles: list[float] | None) -> Chart:
    if kind == "lots":
        return lots_chart(fit)
    if kind == "haigh":
        return constant_life(fit, level, cycles)
    if kind == "curve":
        return main_figure(fit, design_level(fit))
    marks = Marks.of(fit)
    if kind == "bands":
        if record_of(fit) is None or fit.specimens is None or fit.source.curve_points:
            fit.bounds  # noqa: B018 - says why, if the fit has none
        return life.collapsed(fit, marks, level)
    if not (np.any(marks.used) and fit.life_curve.has_scatter):
        raise FitError(
            "this curve has no specimens or no scatter, and so no residuals", code="not-offered"
        )
    draw = life.residuals if kind == "residuals" else life.probability
    return draw(fit, marks, life.deviates(fit, marks))


def main_figure(fit: FitResult, level: Level) -> Chart:
    if (chart := main_chart(fit, level)) is None:
        raise FitError(
            f"{fit.recipe.model} constants without specimens have nothing to draw",
            code="not-offered",
        )
    return chart
