"""One document on several fits: a summary across their conditions, and then each in turn."""

import io
from collections.abc import Sequence
from dataclasses import replace

from fitting.core.chart import Chart
from fitting.core.wording import DOCUMENT
from reports.documents.content import DesignValues, Dossier, fit_dossier
from reports.text.combined_allowables import Combined
from reports.text.fit import stored_facts
from reports.text.lineup import Member, subject_of


def summary_dossier(combined: Combined, members: Sequence[Member]) -> Dossier:
    missing = [
        each.reason.within(f"No allowables for {each.label}: ") for each in combined.not_given
    ]
    blocks = replace(combined, not_given=()).blocks(DOCUMENT) or ["None can be given."]
    return Dossier(
        subject_of(members),
        [*missing, *combined.warnings],
        (),
        [(f"Fit {number}", _origin(each)) for number, each in enumerate(members, 1)],
        DesignValues(blocks, combined.flat_rows()),
        level=combined.level,
    )


def combined_document(combined: Combined, suffix: str) -> str | bytes:
    """The table of allowables alone."""
    return _document(summary_dossier(combined, combined.members), (), (), suffix)


def report_document(
    combined: Combined, members: Sequence[Member], overlays: Sequence[Chart], suffix: str
) -> str | bytes:
    each = []
    for number, member in enumerate(members, 1):
        dossier = fit_dossier(member.fit, combined.level)
        each.append(replace(dossier, title=f"Fit {number}. {dossier.title}"))
    return _document(summary_dossier(combined, members), overlays, each, suffix)


def _origin(member: Member) -> str:
    fit, source = member.fit, member.fit.source
    revision = f"@{source.revision}" if source.revision else ""
    facts = [
        member.label,
        f"{fit.recipe.model} ({fit.recipe.method}) of {source.name}{revision}",
        f"{fit.counts['failed']:,} failed, {fit.counts['censored']:,} censored",
        *(f"stored as {text}" for _, text in stored_facts(fit)),
        source.content_hash and f"data hash {source.content_hash}",
        fit.software,
    ]
    return "; ".join(filter(None, facts))


def _document(
    summary: Dossier, overlays: Sequence[Chart], each: Sequence[Dossier], suffix: str
) -> str | bytes:
    """Each writer is imported when it is used, as some are slow to load."""
    if suffix == ".xlsx":
        return _workbook(summary, each)
    if suffix == ".pdf":
        return _pdf(summary, overlays, each)
    if suffix == ".csv":
        return _csv(summary, each)
    from reports.documents.html import Cautions, Part, page, picture
    from reports.documents.markdown import markdown
    from reports.documents.outline import report_parts
    from reports.layout.blocks import Facts, Heading

    assert summary.allowables is not None
    figures = suffix != ".md"
    parts: list[Part] = [Heading("Summary"), Cautions(summary.cautions)]
    parts += [picture(chart, summary.title) for chart in overlays if figures]
    parts += [*summary.allowables.blocks, Heading("Fits"), Facts(summary.provenance)]
    for dossier in each:
        parts += [Heading(dossier.title), *report_parts(dossier, figures=figures)]
    return page(summary.title, parts) if figures else markdown(summary.title, parts)


def _csv(summary: Dossier, each: Sequence[Dossier]) -> str:
    from reports.documents.csv import _COLUMNS, _lines
    from reports.layout.csv_rows import rows_csv

    numbered = [(None, replace(summary, allowables=None)), *enumerate(each, 1)]
    return rows_csv(
        [
            {"fit": number} | {name: line.get(name) for name in _COLUMNS}
            for number, dossier in numbered
            for line in _lines(dossier)
        ]
    )


def _workbook(summary: Dossier, each: Sequence[Dossier]) -> bytes:
    from xlsxwriter import Workbook

    from reports.documents import xlsx

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in xlsx._STYLES.items()}

        def sheet(name: str) -> xlsx._Sheet:
            return xlsx._Sheet(book.add_worksheet(name), styles)

        xlsx._allowables(sheet("Allowables"), summary)
        xlsx._provenance(sheet("Provenance"), summary)
        for number, dossier in enumerate(each, 1):
            assert dossier.fit is not None
            xlsx._constants(sheet(f"{number} Constants"), dossier, dossier.fit)
            xlsx._allowables(sheet(f"{number} Allowables"), dossier)
            xlsx._specimens(sheet(f"{number} Specimens"), dossier, dossier.fit)
            xlsx._provenance(sheet(f"{number} Provenance"), dossier)
    return output.getvalue()


def _pdf(summary: Dossier, overlays: Sequence[Chart], each: Sequence[Dossier]) -> bytes:
    import sys

    from reportlab.platypus import Image, PageBreak

    from fitting.core.errors import DataError
    from reports.charts.draw import FIGURE_SIZE, image
    from reports.documents import pdf

    layout, height = pdf._LAYOUTS[0], pdf._WIDTH * FIGURE_SIZE[1] / FIGURE_SIZE[0]
    title, *rest = pdf._story(summary, None, layout)
    figures = [image(chart, summary.title, "png", dpi=220) for chart in overlays]
    story = [title, *(Image(io.BytesIO(png), pdf._WIDTH, height) for png in figures), *rest]
    for dossier in each:
        assert dossier.fit is not None
        story += [PageBreak(), *pdf._story(dossier, pdf._figure(dossier.fit, dossier.level), layout)]
    if (content := pdf._set_in(sys.maxsize, summary, story)) is None:
        raise DataError(
            "a part of this document does not fit on a page",
            code="too-large",
            advice="ask for fewer lives, or write .html or .xlsx",
        )
    return content
