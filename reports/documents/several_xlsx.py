"""A workbook of several fits: the summary, and then four sheets for each."""

import io
from collections.abc import Sequence

from xlsxwriter import Workbook

from reports.documents.content import Dossier
from reports.documents.xlsx import (
    STYLES,
    Sheet,
    write_allowables,
    write_constants,
    write_provenance,
    write_specimens,
)


def workbook(summary: Dossier, each: Sequence[Dossier]) -> bytes:
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in STYLES.items()}

        def sheet(name: str) -> Sheet:
            return Sheet(book.add_worksheet(name), styles)

        write_allowables(sheet("Allowables"), summary)
        write_provenance(sheet("Provenance"), summary)
        for number, dossier in enumerate(each, 1):
            assert dossier.fit is not None
            write_constants(sheet(f"{number} Constants"), dossier, dossier.fit)
            write_allowables(sheet(f"{number} Allowables"), dossier)
            write_specimens(sheet(f"{number} Specimens"), dossier, dossier.fit)
            write_provenance(sheet(f"{number} Provenance"), dossier)
    return output.getvalue()
