"""Values alone, by calamine: quick, but blind to formats, errors and hidden rows."""

import io
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .page import MOST_CELLS, Page


def open_book(content: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def pages(content: bytes) -> Iterator[Page]:
    book = open_book(content)
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            page = Page(each.name, each.visible != SheetVisibleEnum.Visible, values_only=True)
            fill(page, book)
            yield page


def fill(page: Page, book: CalamineWorkbook) -> None:
    sheet = book.get_sheet_by_name(page.name)
    rows, columns = (end + 1 for end in sheet.end or (-1, -1))
    page.cells = rows * columns
    if 0 < page.cells <= MOST_CELLS:
        for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
            if row[-1] != "" or row.count("") < columns:
                page.rows.append(row)
                page.numbers.append(number)
