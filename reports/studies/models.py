"""Life models side by side: their scores, their allowables, and one plot of them all."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fitting.comparisons.models import NEAR_TIE, Comparison, SideBySide, label
from fitting.core.arrays import Array
from fitting.core.chart import Axis, Chart, Layer, Markers, Trace
from fitting.core.covers import covers_sentence
from fitting.core.errors import FitError
from fitting.core.wording import DOCUMENT, Spelling
from fitting.fits.findings import as_warning
from fitting.fits.result import FitResult
from fitting.fits.terms import field_header, worded
from fitting.fits.tested_range import is_nominal
from reports.charts.life import around, life_grid
from reports.charts.specimens import Marks
from reports.charts.traces import GREY_SERIES
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import significant
from reports.text.allowables import legend, marked
from reports.text.fit import load_label, row_facts, source_label

_STYLES: tuple[Literal["dashed", "dashdot"], ...] = ("dashed", "dashdot")


def ranking_blocks(
    comparison: Comparison, grid: SideBySide, spelling: Spelling = DOCUMENT
) -> list[Block]:
    first = comparison.candidates[0]
    scores = [
        [
            label(each.fit.recipe),
            str(each.parameters),
            f"{each.fit.log_likelihood:.2f}",
            f"{each.aic:.1f}",
            f"{each.aic - first.aic:.1f}",
            f"{each.small_sample_aic:.1f}",
            "none" if each.cross_validation is None else significant(each.cross_validation, 4),
            str(comparison.validation_rank(each) or ""),
        ]
        for each in comparison.candidates
    ]
    headers = [
        "Model",
        "Parameters",
        "Log-likelihood",
        "AIC",
        "Behind",
        "Small-sample AIC",
        "Cross-validation",
        "Its rank",
    ]
    choice = f"{label(comparison.chosen.fit.recipe)}, the simplest within {NEAR_TIE:g} of the best small-sample AIC"
    aside = [("Set aside", f"{name}: {why}") for name, why in comparison.set_aside.items()]
    if aside:
        choice += " among those not set aside"
    refusals = [
        ("Not fitted", f"{name}: {error.spelled(spelling)}")
        for name, error in comparison.refusals.items()
    ]
    return [
        Heading(f"Life models: {source_label(first.fit.source)}"),
        Table(headers, scores),
        "Lower AIC is better, and the small-sample AIC decides. Cross-validation is the "
        "log-likelihood of load levels that were left out of the fit, and higher is better.",
        *_allowables(comparison, grid, spelling),
        Facts([("Chosen", choice), *aside, *row_facts(first.fit, spelling), *refusals]),
    ]


def _allowables(comparison: Comparison, grid: SideBySide, spelling: Spelling) -> list[Block]:
    fit = comparison.candidates[0].fit
    by_stress = fit.life_curve.load_dimension == "stress"
    name = "stress_max" if by_stress else fit.life_curve.load
    table, cells, gaps = [], [], []
    for candidate, points in zip(comparison.candidates, grid.outcomes, strict=True):
        if isinstance(points, FitError):
            lead = f"{label(candidate.fit.recipe)} gives none: "
            gaps.append(as_warning("no-bounds", lead, points).spelled(spelling))
            continue
        rows = list(points.rows())
        warned = ", ".join(dict.fromkeys(note.code for note in candidate.fit.findings.warnings))
        table.append([label(candidate.fit.recipe), *(marked(row, name) for row in rows), warned])
        cells += rows
    headers = [
        f"{field_header(fit, name)} at cycles:",
        *(f"{significant(life)}\u00a0\u00a0" for life in grid.cycles),
        "Warnings",
    ]
    title = f"Allowables at R = {grid.ratio:g}, {grid.level}, rounded down."
    if grid.level.confidence is not None:
        title += f" {covers_sentence(fit.covers)}"
    return [title, Table(headers, table, (0, len(headers) - 1)), *legend(cells), *gaps]


def overlay(comparison: Comparison, beside: Sequence[FitResult]) -> Chart:
    chosen = comparison.chosen.fit
    marks, ratio, load = Marks.of(chosen), chosen.life_curve.reference_ratio, chosen.life_curve.load
    log_load, log_life = chosen.life_curve.collapse(
        np.log10(marks.load), np.log10(marks.cycles), marks.ratio
    )
    x, y = 10**log_life, 10**log_load
    lives = life_grid(x[marks.used])
    layers: list[Layer] = [
        Markers(x[at], y[at], "Specimens", GREY_SERIES, arrow=None if failed else "right")
        for failed in (True, False)
        if (at := marks.used & (marks.failed == failed)).any()
    ]

    def median(fit: FitResult) -> Array:
        curve = fit.life_curve
        if (curve.load, fit.load) != (load, chosen.load) or not (
            curve.only_ratio is None or is_nominal(np.array(ratio), curve.only_ratio)
        ):
            raise FitError(
                f"{fit.source.name} does not give {chosen.load.label(load)} at R = {ratio:g}, "
                "so it cannot be drawn here",
                code="not-offered",
            )
        return np.asarray(
            10 ** curve.log_load(np.log10(lives), ratio, curve.distribution.deviate(0.5))
        )

    for series, each in enumerate(comparison.candidates):
        name = " ".join(
            [each.fit.recipe.model, *(f"({value})" for value in each.fit.recipe.options.values())]
        )
        layers.append(
            Trace(
                lives,
                median(each.fit),
                name,
                series,
                "solid" if each.fit is chosen else _STYLES[series % 2],
            )
        )
    layers += [Trace(lives, median(fit), _short_name(fit), style="dotted") for fit in beside]
    return Chart(
        f"Median curves at R = {ratio:g}",
        Axis("Life [cycles]", limits=(lives[0], lives[-1])),
        Axis(load_label(chosen, collapsed=True), limits=around(y[marks.used], 1.3, 1.25)),
        layers,
        worded(
            chosen.load,
            "The solid curve is the chosen model, whose mean-stress rule brings the specimens to this ratio.",
        ),
    )


def _short_name(fit: FitResult) -> str:
    if fit.origin == "estimated":
        return f"{fit.recipe.model} (ESTIMATE)"
    return f"{fit.recipe.model} (SYNTHETIC)" if fit.source.synthetic else fit.source.name
