"""A workbook of several fits: the summary, and then four sheets for each."""

import io
from collections.abc import Sequence

from xlsxwriter import Workbook

from reports.documents.content import Dossier
from reports.documents.xlsx import _STYLES, _allowables, _constants, _provenance, _Sheet, _specimens


def workbook(summary: Dossier, each: Sequence[Dossier]) -> bytes:
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}

        def sheet(name: str) -> _Sheet:
            return _Sheet(book.add_worksheet(name), styles)

        _allowables(sheet("Allowables"), summary)
        _provenance(sheet("Provenance"), summary)
        for number, dossier in enumerate(each, 1):
            assert dossier.fit is not None
            _constants(sheet(f"{number} Constants"), dossier, dossier.fit)
            _allowables(sheet(f"{number} Allowables"), dossier)
            _specimens(sheet(f"{number} Specimens"), dossier, dossier.fit)
            _provenance(sheet(f"{number} Provenance"), dossier)
    return output.getvalue()
