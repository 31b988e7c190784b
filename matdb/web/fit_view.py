"""Everything that is worked out for the page of a fit. A part that fails leaves the others standing."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fitting.core.chart import Band
from fitting.core.notes import Note
from fitting.fits.predict_life import Level
from matdb.common.arguments import level_of
from matdb.results.base import blocks_of
from matdb.results.fit import Fit, core_of
from matdb.tables.row_checks import RATIO_ASSUMED
from matdb.web.commands import command_line
from matdb.web.controls import Controls
from matdb.web.figure import Figure, figure_of
from matdb.web.forms import Form
from matdb.web.subject import GRID, Subject, export_in, grid_in, level_in
from reports.charts.for_fit import fit_charts
from reports.documents.html import Cautions, Part
from reports.export import format_named
from reports.layout.blocks import Facts
from reports.text import fit as summary

_USUAL_LEVEL = Level(0.9, 0.95)
_EXPORT_FIELDS = {"stress_ratio": "export_ratios"}


@dataclass
class Section:
    parts: list[Part]
    commands: list[str]


@dataclass
class FitView:
    title: str
    cautions: Cautions
    constants: Section
    gives_life: bool
    has_allowables: bool
    stale: bool
    # The stored version, to which downloads are tied; and the stored or bundled data behind the fit.
    address: str
    inputs: list[str]
    figures: list[str] = field(default_factory=list)
    shown: int = 0
    figure: Figure | None = None
    allowables: Section | None = None
    export: Section | None = None
    reports: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)


def view_of(fit: Fit, subject: Subject, form: Form) -> FitView:
    """`form` is this calculation's own, since it may outlast the request."""
    with form.blaming("unit"):
        fit = fit.to(form["unit"] or None)
    view = _outline(fit, subject, form)
    level, common = _USUAL_LEVEL, {"unit": form["unit"] or None, "db": subject.db}
    # An assumed ratio is settled in the recipe, not among the ratios of the table.
    assumed = any(note.code == RATIO_ASSUMED for note in core_of(fit).source.assumptions)
    fields = GRID | {"stress_ratio": "stress_ratio"} if assumed and not form["fit"] else GRID
    if not form["fit"]:
        fields = fields | {"pool_different": "pool_different"}
    with form.blaming("cycles", fields):
        asked = level_in(form)
        level = level_of(**asked)
        view.reports = [
            command_line("report", subject.reference, **asked, **common, output="report.pdf")
        ]
        if view.has_allowables:
            table = fit.allowables(**asked, **grid_in(form))
            own = _own_cautions(table.warnings, fit, form.controls.placing(fields))
            line = command_line("allowables", subject.reference, **asked, **grid_in(form), **common)
            view.allowables = Section([*blocks_of(table)[1:], own], [line])
    with form.blaming("figure"):
        _draw(view, fit, level, form["figure"])
    if form["export"]:
        with form.blaming("export", _EXPORT_FIELDS):
            export = fit.export(form["export"], **export_in(form))
            file = "curve" + format_named(form["export"]).suffix
            own = _own_cautions(export.warnings, fit, form.controls.placing(_EXPORT_FIELDS))
            line = command_line(
                "export",
                subject.reference,
                to=form["export"],
                **export_in(form),
                **common,
                output=file,
            )
            view.export = Section([*blocks_of(export), own], [line])
    view.errors = form.errors
    return view


def _own_cautions(notes: Iterable[Note], fit: Fit, controls: Controls) -> Cautions:
    """Those that the page does not show already, with the fit."""
    return Cautions([note for note in notes if note not in fit.warnings], controls)


def _outline(fit: Fit, subject: Subject, form: Form) -> FitView:
    unit = form["unit"] or None
    core = core_of(fit)
    gives_life = core.curve.gives_life
    gives_strength = gives_life or core.curve.gives_strength
    parts: list[Part] = [*summary.fit_blocks(core, form.controls)[1:]]
    if core.specimens is not None and (conditions := summary.conditions(core)):
        parts.append(Facts(conditions))
    converted = [command_line("show", subject.reference, unit=unit, db=subject.db)] if unit else []
    return FitView(
        summary.fit_title(core),
        Cautions(fit.warnings, form.controls),
        Section(parts, [*subject.commands, *converted]),
        gives_life,
        gives_strength and core.specimens is not None and not core.source.curve_points,
        fit.stale,
        core.standing.address if core.standing else "",
        [f"{each.name}@{each.revision}" for each in core.source.inputs if each.revision],
    )


def _draw(view: FitView, fit: Fit, level: Level, wanted: str) -> None:
    """By default the first figure with bands."""
    charts = fit_charts(core_of(fit), level)
    if charts:
        view.figures = [chart.title for chart in charts]
        banded = [
            at
            for at, chart in enumerate(charts)
            if any(isinstance(each, Band) for each in chart.layers)
        ]
        view.shown = view.figures.index(wanted) if wanted in view.figures else next(iter(banded), 0)
        view.figure = figure_of(core_of(fit), charts[view.shown])
