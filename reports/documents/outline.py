"""The report on one fit, or on basis values, in the order in which it is read."""

import math

from fitting.core.specimens import Specimens
from fitting.core.wording import PYTHON
from fitting.fits.allowables import design_level
from fitting.fits.result import FitResult
from reports.charts.for_fit import fit_charts, main_chart
from reports.documents.content import Dossier, specimen_columns
from reports.documents.html import Cautions, Part, fragment, picture
from reports.layout.blocks import Facts, Heading, Table
from reports.layout.numbers import cell, significant
from reports.studies.against_tests import life_error_blocks, life_error_charts, life_error_subject
from reports.text.fit import (
    constants_blocks,
    evidence,
    figure_subject,
    fit_title,
    own_tables,
    stored_facts,
)

_MOST_SPECIMENS = 5000


def report_parts(dossier: Dossier, *, figures: bool = True) -> list[Part]:
    fit, values, against = dossier.fit, dossier.allowables, dossier.against
    parts: list[Part] = []
    # Constants without specimens list their conditions as their evidence.
    if dossier.conditions and (fit is None or fit.specimens is not None):
        parts.append(Facts(dossier.conditions))
    of_cells = () if values is None else values.notes
    parts.append(Cautions([note for note in dossier.cautions if note not in of_cells]))
    if fit is not None:
        parts += [Heading("Constants"), *constants_blocks(fit)]
        parts += [Facts(evidence(fit)), *own_tables(fit)]
        if figures:
            subject = figure_subject(fit)
            charts = fit_charts(fit, dossier.level)
            parts += [Heading("Figures"), *(picture(chart, subject) for chart in charts)]
    if against is not None:
        parts += life_error_blocks(against)
        charts = life_error_charts(against) if figures else []
        parts += [picture(chart, life_error_subject(against)) for chart in charts]
    if values is not None:
        parts += [Heading("Allowables"), *values.blocks]
        if fit is not None and values.rows:
            parts.append(Cautions([*values.unmarked_notes, *fit.findings.warnings]))
    if fit is not None and fit.specimens is not None:
        parts += [Heading("Specimens"), *_specimens(fit, fit.specimens)]
    return [*parts, Heading("Recipe"), Facts(dossier.provenance)]


def notebook_html(fit: FitResult) -> str:
    parts: list[Part] = [Cautions(fit.findings.warnings, PYTHON), *constants_blocks(fit)]
    parts.append(Facts([*evidence(fit), *stored_facts(fit)]))
    if (chart := main_chart(fit, design_level(fit))) is not None:
        parts.append(picture(chart, figure_subject(fit)))
    return fragment(fit_title(fit), parts)


def _specimens(fit: FitResult, specimens: Specimens) -> list[Part]:
    columns, numeric = specimen_columns(fit, specimens), 1 + len(specimens.values)
    cells = [
        [
            _field(name, value) if 0 < position < numeric else cell(value)
            for value in values[:_MOST_SPECIMENS]
        ]
        for position, (name, values) in enumerate(columns)
    ]
    headers = [name for name, _ in columns]
    parts: list[Part] = [
        Table(headers, list(zip(*cells, strict=True)), range(numeric, len(headers)))
    ]
    if (listed := int(fit.own_mask.sum())) > _MOST_SPECIMENS:
        parts.append(
            f"The first {_MOST_SPECIMENS:,} of {listed:,} rows; the fit's JSON has them all."
        )
    return parts


def _field(name: str, value: float) -> str:
    return significant(value, 10 if name == "cycles" else 5) if math.isfinite(value) else ""
