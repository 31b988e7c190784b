"""Hands a workbook to the reader of its kind."""

import io
from zipfile import ZipFile

from . import ods, values, xlsx
from .page import Page


def pages(content: bytes) -> list[Page]:
    if content.startswith(b"PK"):
        archive = ZipFile(io.BytesIO(content))
        names = {name.replace("\\", "/").lower() for name in archive.namelist()}
        if "xl/workbook.xml" in names:
            return list(xlsx.pages(archive, content))
        if "content.xml" in names:
            return list(ods.pages(archive))
        return list(values.pages(content))
    from . import xls

    try:
        return list(xls.pages(content))
    except Exception:  # xlrd is strict about the files of other programs, and fails in many ways
        return list(values.pages(content))
