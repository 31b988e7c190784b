"""xls, by xlrd."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd

from .number_formats import BUILT_IN, NumberFormat
from .page import Page, without_struck


def pages(content: bytes) -> Iterator[Page]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = BUILT_IN | {
        key: each.format_str for key, each in book.format_map.items() if each.format_str
    }
    formats = {key: NumberFormat(code, bool(book.datemode)) for key, code in codes.items()}
    for sheet in book.sheets():
        page = Page(sheet.name, bool(sheet.visibility))
        page.merged = [
            (top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells
        ]
        page.hidden_rows = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
        page.hidden_columns = {at for at, column in sheet.colinfo_map.items() if column.hidden}
        for at in range(sheet.nrows):
            page.add(at + 1, _row(book, sheet, at, formats, page))
        yield page


def _row(
    book: Any, sheet: Any, at: int, formats: dict[int, NumberFormat], page: Page
) -> dict[int, Any]:
    cells = {}
    for column, cell in enumerate(sheet.row_values(at)):
        if cell == "":
            continue
        kind, style = sheet.cell_type(at, column), book.xf_list[sheet.cell_xf_index(at, column)]
        struck = bool(book.font_list[style.font_index].struck_out)
        if kind == xlrd.XL_CELL_TEXT:
            fonts = [(0, style.font_index), *sheet.rich_text_runlist_map.get((at, column), ())]
            cell, struck = without_struck(
                [
                    (cell[start:end], bool(book.font_list[font].struck_out))
                    for (start, font), (end, _) in pairwise([*fonts, (len(cell), 0)])
                ]
            )
        elif kind == xlrd.XL_CELL_ERROR:
            cell = xlrd.error_text_from_code.get(cell, "#VALUE!")
        elif kind == xlrd.XL_CELL_BOOLEAN:
            cell = str(bool(cell))
        elif (shown := formats.get(style.format_key)) and not shown.is_plain:
            cell = shown.shown(cell)
            page.formatted |= type(cell) is tuple
        if cell != "":
            cells[column] = cell
            if struck:
                page.strike(at + 1, column)
    return cells
