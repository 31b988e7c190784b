"""Chooses a document's format by its file's extension. Each writer is imported when it is used."""

from reports.documents.content import Dossier

DOCUMENT_SUFFIXES = (".html", ".htm", ".pdf", ".xlsx", ".md", ".csv")


def document(dossier: Dossier, suffix: str) -> str | bytes:
    if suffix == ".xlsx":
        from reports.documents.xlsx import workbook

        return workbook(dossier)
    if suffix == ".pdf":
        from reports.documents.pdf import data_sheet

        return data_sheet(dossier)
    if suffix == ".csv":
        from reports.documents.csv import report_csv

        return report_csv(dossier)
    from reports.documents.outline import report_parts

    if suffix == ".md":
        from reports.documents.markdown import markdown

        return markdown(dossier.title, report_parts(dossier, figures=False))
    from reports.documents.html import page

    return page(dossier.title, report_parts(dossier))
