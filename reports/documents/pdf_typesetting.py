"""Blocks as ReportLab flowables, in a font that has Greek and Cyrillic."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Paragraph

from reports.layout.blocks import Block, Equation, Facts, Heading, Table
from reports.layout.terminal import printable

REGULAR, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
_RULE, _SHADE, _CAUTION = HexColor("#8c959f"), HexColor("#f0f2f5"), HexColor("#fff0dc")
_PADDING = 4


@cache
def _glyphs(font: str) -> frozenset[int]:
    """Registers the font, which ships with matplotlib."""
    loaded = TTFont(font, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf")))
    pdfmetrics.registerFont(loaded)
    face: Any = loaded.face
    return frozenset(face.charToGlyph)


def drawable(text: str, font: str = REGULAR) -> str:
    """A character that the font lacks is written as its code, where a blank box would lose it."""
    glyphs = _glyphs(font)
    return "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in printable(text))


class Typesetter:
    def __init__(self, size: float, width: float) -> None:
        self.size, self.width = size, width

    def text(self, text: str, font: str = REGULAR, scale: float = 1.0, **style: Any) -> Paragraph:
        size, words = self.size * scale, escape(drawable(text, font))
        return Paragraph(
            words, ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.25, **style)
        )

    def blocks(self, blocks: Sequence[Block]) -> list[Flowable]:
        return [each for block in blocks for each in self._block(block)]

    def cautions(self, messages: Sequence[str]) -> list[Flowable]:
        rows = [[self.text(message)] for message in messages]
        shade = ("BACKGROUND", (0, 0), (-1, -1), _CAUTION)
        gaps = ("LINEBELOW", (0, 0), (-1, -1), 1, HexColor("#ffffff"))
        return [self._grid(rows, [self.width], shade, gaps)]

    def _block(self, block: Block) -> list[Flowable]:
        if isinstance(block, Heading):
            return [self.text(block.text, BOLD, 1.1, spaceBefore=self.size, spaceAfter=2)]
        if isinstance(block, Equation):
            return [
                self.text(line, MONO, leftIndent=_PADDING, spaceAfter=1) for line in block.lines
            ]
        if isinstance(block, Facts):
            return self._facts(block) if block.pairs else []
        if isinstance(block, Table):
            return self._tables(block)
        return [self.text(block, spaceBefore=2, spaceAfter=2)]

    def _measure(self, text: str, font: str = REGULAR) -> float:
        return pdfmetrics.stringWidth(drawable(text, font), font, self.size) + 2 * _PADDING + 1

    def _facts(self, facts: Facts) -> list[Flowable]:
        left = min(max(self._measure(name) for name, _ in facts.pairs), self.width * 0.4)
        rows = [
            [self.text(name, textColor=HexColor("#4a525a")), self.text(text)]
            for name, text in facts.pairs
        ]
        return [self._grid(rows, [left, self.width - left])]

    def _tables(self, table: Table) -> list[Flowable]:
        """Columns that do not fit go into further tables, each under the first column again."""
        widths = [
            max(self._measure(header, BOLD), *(self._measure(row[at]) for row in table.rows))
            for at, header in enumerate(table.headers)
        ]
        last = len(widths) - 1
        if last in table.text_columns:
            widths[last] = min(widths[last], max(self.width - sum(widths[:last]), self.width / 5))
        groups = [[0]]
        for column in range(1, len(widths)):
            if sum(widths[at] for at in groups[-1]) + widths[column] > self.width + 0.01:
                groups.append([0])
            groups[-1].append(column)
        return [self._table(table, group, [widths[at] for at in group]) for group in groups]

    def _table(self, table: Table, columns: Sequence[int], widths: list[float]) -> Flowable:
        rows = [
            [
                self.text(
                    row[at], font, alignment=TA_LEFT if at in table.text_columns else TA_RIGHT
                )
                for at in columns
            ]
            for row, font in [(table.headers, BOLD), *((row, REGULAR) for row in table.rows)]
        ]
        shade, rule = ("BACKGROUND", (0, 0), (-1, 0), _SHADE), ("LINEBELOW", (0, -1), (-1, -1))
        grid = self._grid(rows, widths, shade, (*rule, 0.4, _RULE))
        grid.repeatRows = 1
        return grid

    def _grid(
        self, rows: list[list[Paragraph]], widths: list[float], *styles: Any
    ) -> platypus.Table:
        padding = {"LEFT": _PADDING, "RIGHT": _PADDING, "TOP": 0.7, "BOTTOM": 1.3}
        style = [(f"{side}PADDING", (0, 0), (-1, -1), room) for side, room in padding.items()]
        return platypus.Table(
            rows,
            widths,
            style=[*style, ("VALIGN", (0, 0), (-1, -1), "TOP"), *styles],
            hAlign="LEFT",
            spaceBefore=2,
            spaceAfter=5,
        )
