"""Writes a formatted number as the text that it stands for, such as '>10000000' or '0.5%'.

The rest of the reader then takes it as it would from a text file.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from fitting.core.fields import LIVES
from fitting.core.notes import Note, name_rows
from matdb.common.units import COUNT, STRAIN, STRESS, is_spelled
from matdb.reading.cell_ranges import column_letters
from matdb.reading.headers import Header, read_header
from matdb.reading.numbers import Exact
from matdb.reading.vocabulary import key, words
from matdb.workbook_files.page import Page

_SIGNS = (">", "≥", "<", "≤", "±", "+/-", "-", "−")
_MULTIPLES = ("k", "m", "mio", "mil", "mn", "million", "tsd", "thousand", "e3", "e6")
_PERCENT = re.compile("[%％]|per ?cent|prozent|pct", re.IGNORECASE)
_DECORATION_SHARE = 0.9
_SEARCHED_ROWS = 300


def write_formatted(page: Page, stated: Mapping[str, str]) -> list[Note]:
    """Replaces each formatted number in the page. `stated` is what the user says the columns are."""
    formatted = defaultdict[int, list[int]](list)
    for at, row in enumerate(page.rows):
        if tuple in map(type, row):
            for column, cell in enumerate(row):
                if type(cell) is tuple:
                    formatted[column].append(at)
    # Every column is judged before any is rewritten.
    columns = [_Column(page, column, rows, stated) for column, rows in formatted.items()]
    return [note for column in columns for note in column.rewrite()]


class _Column:
    def __init__(self, page: Page, column: int, rows: list[int], stated: Mapping[str, str]) -> None:
        self._page, self._column, self._rows = page, column, rows
        cells = [row[column] for row in page.rows if len(row) > column]
        shown = [cell for cell in cells if type(cell) is tuple]
        numbers = len(shown) + sum(type(cell) is float for cell in cells)
        self._all_percent = sum("%" in cell[2] for cell in shown) == numbers
        self._decorations = {
            text
            for side in (0, 2)
            for text, times in Counter(cell[side] for cell in shown).items()
            if times >= _DECORATION_SHARE * numbers
        }
        self._above = _texts_above(page, column, rows[0])
        self._stated = [
            meaning
            for header, meaning in stated.items()
            if header == str(column + 1)
            or any(key(text) in key(header) or key(header) in key(text) for text in self._above)
        ]
        self._header = _first_known([*self._stated, *self._above])
        self._says_percent = any(map(_PERCENT.search, self._stated or self._above)) or (
            not self._header.unit and any(map(_PERCENT.search, self._above))
        )

    def rewrite(self) -> list[Note]:
        scaled = []
        for at in self._rows:
            row = self._page.rows[at]
            before, value, after, power = row[self._column]
            if power == 2 and not self._wants_percent(row):
                after, power = after.replace("%", "").strip(), 0
            elif power < 0 and (after.lower() in _MULTIPLES or self._is_in_ones(after)):
                after, power = "" if after.lower() in _MULTIPLES else after, 0
            elif power < 0:
                scaled.append(self._page.numbers[at])
            row[self._column] = self._text(before, value, after, power)
        if not scaled:
            return []
        where = f"column {column_letters(self._column)}, {name_rows(scaled)}"
        message = (
            f"In {where}, the format shows thousands or millions; the numbers are read as shown."
        )
        return [Note("scaled-format", message)]

    def _wants_percent(self, row: list[Any]) -> bool:
        """A cell that shows 0.5% holds 0.005, which is right as it is where no unit is at odds with it."""
        if self._says_percent:
            return True
        if self._header.unit or self._header.name == "stress_ratio":
            return False
        # In a transposed table, the header is on the left.
        left = [cell for cell in row[: self._column] if type(cell) is str and cell][:2]
        beside = _first_known(left)
        if not self._header.known and any(map(_PERCENT.search, left)):
            return True
        # Among bare numbers, a percent sign would be taken for the unit of them all.
        return self._all_percent and beside.name != "stress_ratio"

    def _is_in_ones(self, after: str) -> bool:
        """Under 'Cycles', a life that is shown in thousands is still the life that is stored."""
        unit = self._header.unit.lower()
        if self._header.name in LIVES:
            return unit in ("", "-", *LIVES) and after.lower() in ("", "+", *LIVES)
        return unit in ("pa", "psi") and not after

    def _text(self, before: str, value: float, after: str, power: int) -> Exact:
        if _says_runout(before):
            before = ">"
        elif before in self._decorations and not before.startswith(_SIGNS):
            before, after = "", after or (before if _is_unit(before) else "")
        if after in self._decorations and not (_is_unit(after) or _says_runout(after)):
            after = ""
        number = float(Decimal(repr(value)).scaleb(power)) if power else value
        gap = " " if after[:1].isalnum() else ""
        return Exact(f"{before}{repr(number).removesuffix('.0')}{gap}{after}")


def _texts_above(page: Page, column: int, first: int) -> list[str]:
    """The nearest run of text above a column's numbers, from the bottom up, with merged headers."""
    spans = {top: left for top, left, _, right in page.merged if left < column <= right}
    found: list[str] = []
    for at in reversed(range(first)):
        row, place = page.rows[at], spans.get(page.numbers[at], column)
        cell = row[place] if place < len(row) else ""
        if type(cell) is str and cell:
            found.append(cell)
        if found and (_header(found[-1]).known or len(found) > _SEARCHED_ROWS):
            # One more row, since a unit may stand over several headers.
            over = spans.get(page.numbers[at - 1]) if at else None
            if over is not None and over < len(page.rows[at - 1]):
                found.append(str(page.rows[at - 1][over]))
            break
    return found


def _first_known(texts: list[str]) -> Header:
    """A unit may stand in the row below its header."""
    for at, text in enumerate(texts):
        if _header(text).known:
            below = texts[at - 1].strip("[]() ") if at else ""
            is_unit = _is_unit(below) and not _header(text).unit
            return _header(f"{text} [{below}]" if is_unit else text)
    return Header("")


@lru_cache(maxsize=1000)
def _header(text: str) -> Header:
    return read_header(text.strip())


@lru_cache(maxsize=1000)
def _is_unit(text: str) -> bool:
    return any(is_spelled(text, dimension) for dimension in (STRESS, STRAIN, COUNT))


@lru_cache(maxsize=1000)
def _says_runout(text: str) -> bool:
    return text == "+" or key(text.strip("()[] ")) in words("runout")
