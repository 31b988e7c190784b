"""Tells from a file's content, never its name, what kind it is."""

import os
import sys

from matdb.common.files import PathLike, read_bytes
from matdb.reading.options import ReadingOptions
from matdb.reading.sae import is_sae, sheet_of_sae
from matdb.reading.sheet import MOST_BYTES, Sheet, check_size
from matdb.reading.text import decode, sheet_of_text
from matdb.reading.workbooks import is_workbook, sheet_of_workbook

STANDARD_INPUT = "-"


def content_of(source: PathLike) -> bytes:
    if source == STANDARD_INPUT:
        content = sys.stdin.buffer.read(MOST_BYTES + 1)
        check_size(size=len(content))
        return content
    if os.path.isfile(source):
        check_size(size=os.path.getsize(source))
    return read_bytes(source)


def sheet_of(content: bytes, options: ReadingOptions) -> Sheet:
    if is_workbook(content):
        return sheet_of_workbook(content, options.sheet, options.columns)
    options.refuse_sheet()
    text, encoding = decode(content, options.encoding)
    return sheet_of_sae(text) if is_sae(text) else sheet_of_text(text, encoding)
