"""Figures of one fit or several, in a file or on the caller's axes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitting.core.chart import Chart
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
from reports.charts import life
from reports.charts.constant_life import constant_life
from reports.charts.for_fit import main_chart
from reports.charts.overlay import overlay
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
) -> "Axes":
    from matdb.results.notebook import show_after_cell
    from reports.charts import draw as drawing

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
    suffix = "" if path is None else check_output(path, FIGURE_SUFFIXES, inputs)
    unit = unit or chosen[0].core.stress_unit
    cores = [in_unit(fit.core, unit) for fit in chosen]
    usual = design_level(*cores) if kind == "bands" else MEDIAN
    level = level_of(
        usual.reliability if reliability is None else reliability,
        usual.confidence if confidence is None else confidence,
    )
    if kind == "curve" and (
        len(cores) > 1 or labels or stress_ratio is not None or level != MEDIAN
    ):
        names = [labels] if isinstance(labels, str) else labels
        chart = overlay(cores, level, _one_ratio(stress_ratio), names)
    else:
        chart = _chart(cores[0], kind, level, listed(cycles, COUNT, "cycles"))
    subject = summary.figure_subject(cores[0]) if len(cores) == 1 else ""
    axes = drawing.framed(chart, subject) if ax is None else drawing.draw_on(ax, chart, subject)
    if path is not None:
        write_file(path, drawing.saved(axes, suffix[1:]))
    elif ax is None:
        show_after_cell(axes)
    return axes


def _one_ratio(given: object) -> float | None:
    ratios = listed(given, PLAIN, "stress_ratio")
    if ratios is not None and len(ratios) != 1:
        raise UsageError("curves are drawn together at one stress ratio", code="bad-value")
    return None if ratios is None else ratios[0]


def _chart(fit: FitResult, kind: str, level: Level, cycles: list[float] | None) -> Chart:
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
