"""One document on several fits: a summary across their conditions, and then each in turn."""

from collections.abc import Sequence
from dataclasses import replace

from fitting.core.chart import Chart
from fitting.core.wording import DOCUMENT
from reports.documents.content import DesignValues, Dossier, fit_dossier
from reports.documents.csv import COLUMNS, lines_of
from reports.layout.csv_rows import rows_csv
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
        from reports.documents.several_xlsx import workbook

        return workbook(summary, each)
    if suffix == ".pdf":
        from reports.documents.several_pdf import sheets

        return sheets(summary, overlays, each)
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
    numbered = [(None, replace(summary, allowables=None)), *enumerate(each, 1)]
    return rows_csv(
        [
            {"fit": number} | {name: line.get(name) for name in COLUMNS}
            for number, dossier in numbered
            for line in lines_of(dossier)
        ]
    )
