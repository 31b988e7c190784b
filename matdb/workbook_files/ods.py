"""ods. A blank row or cell that is repeated is stepped over, never spelled out."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from .number_formats import NumberFormat
from .page import MOST_CELLS, Page, without_struck

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_NUMBER_STYLES = tuple(f"{_NUMBER}{kind}-style" for kind in ("number", "percentage", "currency"))
_DIGITS = tuple(_NUMBER + kind for kind in ("number", "scientific-number", "fraction"))
_LAST_COLUMN, _MOST_REPEATED_ROWS, _LONGEST_LINEAGE, _MOST_SPACES = 16_384, 2**21, 20, 100


class _Styles:
    def __init__(self) -> None:
        self._styles: dict[str, Element] = {}
        self._numbers: dict[str, Element] = {}
        self._of_cells: dict[str, tuple[NumberFormat | None, bool]] = {}

    def note(self, element: Element) -> None:
        if element.tag == _STYLE + "style":
            self._styles[element.get(_STYLE + "name", "")] = element
        elif element.tag in _NUMBER_STYLES:
            self._numbers[element.get(_STYLE + "name", "")] = element

    def setting(self, name: str, attribute: str) -> str | None:
        for _ in range(_LONGEST_LINEAGE):
            if (style := self._styles.get(name)) is None:
                break
            for part in style.iter():
                if attribute in part.attrib:
                    return part.get(attribute)
            name = style.get(_STYLE + "parent-style-name", "")
        return None

    def strikes(self, name: str, otherwise: bool = False) -> bool:
        line = self.setting(name, _STYLE + "text-line-through-style")
        return otherwise if line is None else line != "none"

    def of_cell(self, name: str) -> tuple[NumberFormat | None, bool]:
        if name not in self._of_cells:
            number = self._numbers.get(self.setting(name, _STYLE + "data-style-name") or "")
            shown = None if number is None else NumberFormat(self._code(number))
            self._of_cells[name] = (
                None if not shown or shown.is_plain else shown,
                self.strikes(name),
            )
        return self._of_cells[name]

    def _code(self, style: Element) -> str:
        """The format as Excel would write it."""
        sections = []
        for case in style.iterfind(_STYLE + "map"):
            applied = self._numbers.get(case.get(_STYLE + "apply-style-name", ""))
            test = case.get(_STYLE + "condition", "").removeprefix("value()").replace("!=", "<>")
            if applied is not None:
                sections.append(f"[{test}]{_section(applied)}")
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    code, is_percent = "", style.tag == _NUMBER + "percentage-style"
    for part in style:
        if part.tag in _DIGITS:
            code += "0" + "," * round(
                math.log(float(part.get(_NUMBER + "display-factor", 1)), 1000)
            )
        elif part.tag == _NUMBER + "text":
            code += "".join(c if c == "%" and is_percent else "\\" + c for c in part.text or "")
    return code


def pages(archive: ZipFile) -> Iterator[Page]:
    styles = _Styles()
    if "styles.xml" in archive.namelist():
        for _, element in iterparse(archive.open("styles.xml")):
            styles.note(element)
    page, number, column_styles = Page(""), 1, list[str]()
    for _, element in iterparse(archive.open("content.xml")):
        tag = element.tag
        if tag == _TABLE + "table-row":
            repeats = int(element.get(_TABLE + "number-rows-repeated", 1))
            _add_rows(page, range(number, number + repeats), element, styles, column_styles)
            number += repeats
            element.clear()
        elif tag == _TABLE + "table-column":
            first = len(column_styles)
            repeats = min(_across(element), _LAST_COLUMN - first)
            column_styles += [element.get(_TABLE + "default-cell-style-name", "Default")] * repeats
            if _is_hidden(element):
                page.hidden_columns.update(range(first, first + repeats))
        elif tag == _TABLE + "table":
            page.name = element.get(_TABLE + "name", "")
            style = element.get(_TABLE + "style-name", "")
            page.hidden = styles.setting(style, _TABLE + "display") == "false"
            yield page
            page, number, column_styles = Page(""), 1, []
            element.clear()
        else:
            styles.note(element)


def _add_rows(
    page: Page, numbers: range, row: Element, styles: _Styles, column_styles: list[str]
) -> None:
    cells, struck, end = dict[int, Any](), list[int](), 0
    row_style = row.get(_TABLE + "default-cell-style-name")
    for element in row:
        if element.tag not in _CELLS:
            continue
        first, end = end, end + _across(element)
        down = int(element.get(_TABLE + "number-rows-spanned", 1))
        across = int(element.get(_TABLE + "number-columns-spanned", 1))
        if down * across > 1:
            page.merged.append((numbers[0], first, numbers[0] + down - 1, first + across - 1))
        if not len(element) and _OFFICE + "value-type" not in element.attrib:
            if formula := element.get(_TABLE + "formula"):
                page.unsaved[numbers[0], first] = formula.partition("=")[2]
            continue
        if end > _LAST_COLUMN:
            raise ValueError("no sheet has so many columns")
        for column in range(first, end):
            usual = column_styles[column] if column < len(column_styles) else "Default"
            style = element.get(_TABLE + "style-name") or row_style or usual
            cell, is_struck = _cell(element, styles, style)
            if cell == "":
                break
            cells[column] = cell
            page.formatted |= type(cell) is tuple
            if is_struck:
                struck.append(column)
    if not cells:
        return
    size = len(numbers) * (max(cells) + 1)
    if page.cells + size > MOST_CELLS or len(page.rows) + len(numbers) > _MOST_REPEATED_ROWS:
        page.cells += max(size, MOST_CELLS)
        return
    for number in numbers:
        page.add(number, cells)
    if struck:
        page.struck.update(dict.fromkeys(numbers, struck))
    if _is_hidden(row):
        page.hidden_rows.update(numbers)


def _cell(element: Element, styles: _Styles, style: str) -> tuple[Any, bool]:
    shown, struck = styles.of_cell(style)
    kind = element.get(_OFFICE + "value-type")
    is_error = element.get(_CALC_TYPE) == "error" or (
        _TABLE + "formula" in element.attrib
        and re.match(r"#[A-Z]|Err:\d", element.findtext(_TEXT + "p", ""))
    )
    if kind in ("float", "percentage", "currency") and not is_error:
        value = float(element.attrib[_OFFICE + "value"])
        if shown:
            return shown.shown(value), struck
        return (("", value, "%", 2) if kind == "percentage" else value), struck
    if kind == "boolean":
        return str(element.get(_OFFICE + "boolean-value", "").lower() == "true"), struck
    if kind == "date":
        return element.get(_OFFICE + "date-value", "").replace("T", " "), struck
    if kind == "time":
        return _time(element.get(_OFFICE + "time-value", "")), struck
    runs: list[tuple[str, bool]] = []
    for paragraph in element.iterfind(_TEXT + "p"):
        runs += [*_runs(paragraph, styles, struck), ("\n", False)]
    text, struck = without_struck(runs or [(element.get(_OFFICE + "string-value", ""), struck)])
    return ("#VALUE!" if is_error and not text.startswith("#") else text), struck


def _runs(element: Element, styles: _Styles, struck: bool) -> Iterator[tuple[str, bool]]:
    if element.tag == _TEXT + "s":
        yield " " * min(int(element.get(_TEXT + "c", 1)), _MOST_SPACES), struck
    elif element.tag in (_TEXT + "tab", _TEXT + "line-break"):
        yield " ", struck
    struck = styles.strikes(element.get(_TEXT + "style-name", ""), struck)
    yield element.text or "", struck
    for child in element:
        yield from _runs(child, styles, struck)
        yield child.tail or "", struck


def _time(text: str) -> str:
    if not (found := re.fullmatch(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S", text)):
        return text
    span = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
    return f"0{span}" if span < timedelta(hours=10) else str(span)


def _across(element: Element) -> int:
    return int(element.get(_TABLE + "number-columns-repeated", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"
