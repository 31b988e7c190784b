"""xlsx. No library gives its formats, errors and hidden rows at a cost that follows the filled cells."""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from . import values
from .number_formats import BUILT_IN, NumberFormat
from .page import Page, without_struck

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
# A smaller sheet is read in a moment either way.
LARGE_BYTES = 1_000_000
_MOST_PLACES_PER_VALUE = 30
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_STRIKE = re.compile(rb"strike(?! val=\"(?:0|false)\")[ />]")
_NOT_PLAIN = (
    rb'hidden="[1t]',
    rb' (?:ht|width)="0"',
    rb't="e"',
    rb"</f>(?!<v>[^<])(?!<v></v>)",
    rb"<f [^>]*/>(?!<v>[^<])",
    rb"='",
)


class _Style(NamedTuple):
    """`format` is None if it adds nothing to a number."""

    format: NumberFormat | None = None
    struck: bool = False


def pages(archive: ZipFile, content: bytes) -> Iterator[Page]:
    return _Book(archive, content).pages()


class _Book:
    def __init__(self, archive: ZipFile, content: bytes) -> None:
        self._archive, self._content = archive, content
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._root = fromstring(self._read("xl/workbook.xml"))
        self._links = list(fromstring(self._read("xl/_rels/workbook.xml.rels")))
        self._styles = self._read_styles()
        self._strings_xml = self._part("sharedStrings")

    def pages(self) -> Iterator[Page]:
        links = {link.get("Id"): link for link in self._links}
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link = links[next(value for name, value in sheet.items() if name.endswith("}id"))]
            if not link.attrib["Type"].endswith("/worksheet"):
                continue
            page = Page(sheet.attrib["name"], sheet.get("state", "visible") != "visible")
            xml = _without_empty_end(self._target(link))
            page.merged = [
                (int(top), _column(left.decode()), int(bottom), _column(right.decode()))
                for left, top, right, bottom in _RANGE.findall(xml, max(0, xml.rfind(b"sheetData")))
            ]
            if len(xml) > LARGE_BYTES and self._is_plain(xml):
                del xml
                values.fill(page, values.open_book(self._content))
            else:
                self._fill(page, xml)
            yield page

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._members[path.lower()])

    def _target(self, link: Element) -> bytes:
        return self._read(posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:])

    def _part(self, kind: str) -> bytes:
        usual = f"xl/{kind}.xml".lower()
        if usual in self._members:
            return self._read(usual)
        found = [link for link in self._links if link.attrib["Type"].endswith(f"/{kind}")]
        try:
            return self._target(found[0])
        except LookupError:
            return b"<none/>"

    def _is_set(self, element: str, attribute: str) -> bool:
        return any(each.get(attribute) in _TRUE for each in self._root.iterfind("{*}" + element))

    def _read_styles(self) -> dict[str, _Style]:
        """Only those that matter."""
        root, from_1904 = fromstring(self._part("styles")), self._is_set("workbookPr", "date1904")
        codes = BUILT_IN | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in root.iterfind("{*}numFmts/{*}numFmt")
        }
        formats = {number: NumberFormat(code, from_1904) for number, code in codes.items()}
        struck = {at for at, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _strikes(font)}
        styles = {}
        for at, each in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            shown = formats.get(int(each.get("numFmtId", 0)))
            style = _Style(
                shown if shown and not shown.is_plain else None,
                int(each.get("fontId", 0)) in struck,
            )
            if any(style):
                styles[str(at)] = style
        return styles

    @cached_property
    def _strings(self) -> list[Any]:
        """Each is text, or the runs of rich text."""
        found = []
        for _, element in iterparse(io.BytesIO(self._strings_xml)):
            if element.tag.endswith("}si"):
                found.append(_string(element))
                element.clear()
        return found

    def _is_plain(self, xml: bytes) -> bool:
        """Whether values are all that there is to see, and lie close enough to be read as a block."""
        telling = [
            number.encode()
            for number, style in self._styles.items()
            if style.struck or not (style.format and style.format.is_date)
        ]
        last_row = re.compile(rb'<row r="(\d+)"').match(xml, max(0, xml.rfind(b"<row ")))
        body = max(0, xml.find(b"<sheetPr"), xml.find(b"<dimension"))
        if (
            not last_row
            or "0" in self._styles
            or (telling and re.search(rb' s="(?:%b)"' % b"|".join(telling), xml))
            or any(re.compile(each).search(xml, body) for each in _NOT_PLAIN)
            or (b"</f>" in xml and self._is_set("calcPr", "fullCalcOnLoad"))
            or xml.count(b"</f><v></v>") > len(re.findall(rb't="str"><f[^<]*</f><v></v>', xml))
            or _STRIKE.search(xml)
            or _STRIKE.search(self._strings_xml)
        ):
            return False
        far = set(re.findall(rb' r="([A-Z][A-Z]+)', xml))
        width = max((_column(letters.decode()) + 1 for letters in far), default=26)
        filled = xml.count(b"</v>") + xml.count(b"</is>")
        return int(last_row[1]) * width <= _MOST_PLACES_PER_VALUE * filled

    def _fill(self, page: Page, xml: bytes) -> None:
        # A program that cannot calculate saves 0 for every formula, and asks Excel to redo them.
        zeros: dict[tuple[int, int], str] | None = (
            {} if self._is_set("calcPr", "fullCalcOnLoad") else None
        )
        number, rows = 0, dict[int, dict[int, Any]]()
        for _, element in iterparse(io.BytesIO(xml)):
            tag = element.tag
            if tag.endswith("}row"):
                number = int(element.get("r") or number + 1)
                cells, formulas = self._row(page, number, element)
                for column, formula in formulas.items():
                    cell = cells.get(column)
                    if cell is None:
                        page.unsaved[number, column] = formula
                    elif zeros is not None and _is_zero(cell):
                        zeros[number, column] = formula
                    else:
                        zeros = None
                if cells:
                    rows.setdefault(number, {}).update(cells)
                if (cells or formulas) and _is_hidden(element, "ht"):
                    page.hidden_rows.add(number)
                element.clear()
            elif tag.endswith("}col") and _is_hidden(element, "width"):
                last = min(int(element.attrib["max"]), _LAST_COLUMN)
                page.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
        for (number, column), formula in (zeros or {}).items():
            page.unsaved[number, column] = formula
            del rows[number][column]
        for number in sorted(rows):
            page.add(number, rows.pop(number))

    def _row(self, page: Page, number: int, row: Element) -> tuple[dict[int, Any], dict[int, str]]:
        """The values and the formulas, by column."""
        space = row.tag.removesuffix("row")
        value_tag, formula_tag = space + "v", space + "f"
        cells, formulas, column = dict[int, Any](), dict[int, str](), -1
        for element in row:
            place = element.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if not len(element):
                continue
            kind, text = element.get("t", "n"), element.findtext(value_tag)
            style = self._styles.get(element.get("s", "0"))
            struck = style is not None and style.struck
            formula = element.findtext(formula_tag)
            cell: Any = ""
            if kind == "inlineStr":
                cell = _string(inline) if (inline := element.find(space + "is")) is not None else ""
            elif text:
                cell = self._value(kind, text)
            if type(cell) is list:
                cell, struck = without_struck([(t, struck if s is None else s) for t, s in cell])
            elif style and style.format and type(cell) is float:
                cell = style.format.shown(cell)
                page.formatted |= type(cell) is tuple
            if cell != "":
                cells[column] = cell
                if struck:
                    page.strike(number, column)
            # Empty text is a saved result too.
            if formula is not None and (cell != "" or kind != "str" or text is None):
                formulas[column] = formula
        return cells, formulas

    def _value(self, kind: str, text: str) -> Any:
        if kind == "n":
            try:
                return float(text)
            except ValueError:
                return text.strip()
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text in _TRUE)
        return _unescaped(text).strip()


def _without_empty_end(xml: bytes) -> bytes:
    """Formatting often runs on for a million rows below the last value."""
    end = xml.rfind(b"</sheetData>")
    last = max(xml.rfind(mark, 0, end) for mark in (b"</c>", b"<sheetData>"))
    cut = xml.find(b"</row>", last)
    if last < 0 or not 0 < cut < end - LARGE_BYTES:
        return xml
    return xml[: cut + len(b"</row>")] + xml[end:]


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + "ABCDEFGHIJKLMNOPQRSTUVWXYZ".index(letter) + 1
    if not 0 < number <= _LAST_COLUMN:
        raise ValueError(f"no sheet has a column {letters}")
    return number - 1


def _is_zero(cell: object) -> bool:
    """Under a date format, it is midnight."""
    return (cell[1] if isinstance(cell, tuple) else cell) in (0, "00:00:00")


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in _TRUE or float(element.get(size) or 1) == 0


def _strikes(font: Element) -> bool:
    return any(each.get("val", "1") in _TRUE for each in font.iterfind("{*}strike"))


def _string(element: Element) -> str | list[tuple[str, bool | None]]:
    """Text, or runs of it and whether each is struck. A run with no font has its cell's."""
    if len(element) == 1 and element[0].tag.endswith("}t"):
        return _unescaped(element[0].text or "").strip()
    runs: list[tuple[str, bool | None]] = [(_unescaped(element.findtext("{*}t", "")), None)]
    for run in element.iterfind("{*}r"):
        font = run.find("{*}rPr")
        runs.append(
            (_unescaped(run.findtext("{*}t", "")), None if font is None else _strikes(font))
        )
    return runs


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
