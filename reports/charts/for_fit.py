"""Which figures a fit has."""

from dataclasses import replace

import numpy as np

from fitting.core.chart import Chart
from fitting.core.specimens import Selection
from fitting.curves.relation import Relation
from fitting.fits.predict_life import MEDIAN, Level
from fitting.fits.predict_relation import relation_charts
from fitting.fits.result import FitResult
from reports.charts.constant_life import constant_life, has_constant_life
from reports.charts.life import by_ratio, collapsed, life_charts
from reports.charts.lots import lots_chart
from reports.charts.specimens import Marks
from reports.text.lots import lot_rows


def fit_charts(fit: FitResult, level: Level) -> list[Chart]:
    if isinstance(fit.curve, Relation):
        return relation_charts(fit, fit.curve)
    charts = life_charts(fit, level)
    if has_constant_life(fit):
        charts.insert(2, constant_life(fit, MEDIAN))
    if lot_rows(fit):
        charts.append(lots_chart(fit))
    return charts + _cyclic_charts(fit)


def _cyclic_charts(fit: FitResult) -> list[Chart]:
    """The curve that the fit carries, against its own tests where they have stresses."""
    carried = fit.companions.get("cyclic")
    if carried is None or not isinstance(carried.curve, Relation):
        return []
    tests, used = None, np.zeros(0, bool)
    if fit.specimens is not None and fit.measured is not None:
        by_user = tuple(group for group in fit.left_out if group.by_user)
        tests = fit.specimens.take(fit.selected_mask)
        used = Selection(fit.specimens, by_user).mask[fit.selected_mask]
    charts = carried.curve.charts(tests, used, fit.stress_unit, lambda _: None)
    return [replace(each, caption=f"The cyclic curve is {carried.description}.") for each in charts]


def main_chart(fit: FitResult, level: Level) -> Chart | None:
    """The one that a handbook would print. Bare constants of some models have nothing to draw."""
    if isinstance(fit.curve, Relation):
        return next(iter(relation_charts(fit, fit.curve)), None)
    marks = Marks.of(fit)
    return by_ratio(fit, marks) if has_constant_life(fit) else collapsed(fit, marks, level)
