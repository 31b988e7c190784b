"""Footnote marks on lives, on specimens' names or in a column, and what the footnotes say of them."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.specimens import RUNOUT
from matdb.reading.grid import Cells, Grid
from matdb.reading.headers import read_header, split_bracket
from matdb.reading.naming import column_position
from matdb.reading.numbers import NumberColumn
from matdb.reading.options import ReadingOptions
from matdb.reading.status_words import MENTIONS_RUNOUT, status_of

# Headers of the columns that are made here.
MARK_ON_LIFE, FOOTNOTE = "mark on the life", "footnote"

_MARK = r"\(\*{1,3}\)|(?:\*{1,3}|[†‡§]{1,2})\)?|[(\[][a-h1-9][)\]]|[a-h]\)|[¹²³]⁾|[ᵃᵇᶜ]"
_MARK_ENDS = "*†‡§)]⁾ᵃᵇᶜ"
_AT_END = re.compile(f"(?:{_MARK})$")
_IN_TEXT = re.compile(rf"(?<!\S)({_MARK})")
_CLAUSES = re.compile(r"[(),;:.=]| [-–] | (?:at|after|bei|nach|à|après) ")
# A runout that was tested again, or a remark that denies one.
_QUALIFIED = re.compile(
    r"re-?test|previous|prior|earlier|former|\bthen\b|erneut|hochgesetzt|zuvor"
    r"|\b(?:after|nach|après|before|not|no|kein)\b(?: an?| the| as)? (?:run.?out|durchl)",
    re.IGNORECASE,
)
_LONGEST_MARK, _SEARCHED_CHARACTERS = 5, 20_000


def mark_on(cell: str) -> str:
    found = _AT_END.search(cell[-_LONGEST_MARK:])
    return found[0] if found else ""


def footnote_of(mark: str, titles: str) -> str:
    """The text that follows the mark in the notes around the table, if just one does."""
    parts = _IN_TEXT.split(titles[-_SEARCHED_CHARACTERS:])
    found = {
        text.strip(" :=-–").split("\n")[0]
        for each, text in zip(parts[1::2], parts[2::2], strict=True)
        if each.strip("()[]") == mark.strip("()[]")
    }
    return found.pop() if len(found) == 1 else ""


def stated_fields(grid: Grid, options: ReadingOptions) -> dict[int, str]:
    found = {}
    for header, meaning in options.columns.items():
        with suppress(DataError):  # it may name a column that is made later
            found[column_position(grid.headers, header)] = split_bracket(meaning)[0]
    return found


def with_footnotes_read(grid: Grid, options: ReadingOptions) -> Grid:
    """Takes marks off the lives, and says 'runout' wherever a footnote does."""
    stated, columns = stated_fields(grid, options), list(grid.columns)
    fields = [stated.get(at) or read_header(text).name for at, text in enumerate(grid.headers)]
    runout_marks = {
        mark.strip("()[]")
        for mark in set(_IN_TEXT.findall(grid.titles[-_SEARCHED_CHARACTERS:]))
        if _says_runout(footnote_of(mark, grid.titles))
    }
    added: dict[str, Cells] = {}
    for at, cells in enumerate(grid.columns):
        is_life = fields[at] in LIVES
        if not (is_life or (runout_marks and at not in stated)) or not _may_have_marks(cells):
            continue
        marks = [mark_on(cell) for cell in cells]
        stopped = [mark.strip("()[]") in runout_marks for mark in marks]
        if is_life:
            unexplained = ["" if stop else mark for mark, stop in zip(marks, stopped, strict=True)]
            if any(unexplained):
                # Otherwise they stay bad cells. One column cannot hold the marks of several.
                alone = sum(field in LIVES for field in fields) == 1
                explained = all(footnote_of(mark, grid.titles) for mark in set(marks) - {""})
                if not (alone and (explained or _are_on_long_lives(cells, marks))):
                    continue
                added[MARK_ON_LIFE] = unexplained
            columns[at] = list(map(_bare_life, cells, marks, stopped))
        elif any(stopped):
            before = added.get(FOOTNOTE, [""] * len(cells))
            added[FOOTNOTE] = [RUNOUT if s else b for s, b in zip(stopped, before, strict=True)]
    places = [*(grid.places or range(len(columns))), *[None] * len(added)] if added else grid.places
    return replace(
        grid, headers=[*grid.headers, *added], columns=[*columns, *added.values()], places=places
    )


def _may_have_marks(cells: Cells) -> bool:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "f":
        return False
    text = "".join(cells)
    return any(end in text for end in _MARK_ENDS)


def _are_on_long_lives(cells: Cells, marks: list[str]) -> bool:
    column = NumberColumn([_bare_life(c, m, False) for c, m in zip(cells, marks, strict=True)])
    lives = column.parse(column.evidence or ".").values
    marked = np.array(marks) != ""
    others = lives[~marked & (lives > 0)]
    return bool(len(others) and lives[marked].min() > np.median(others))


def _bare_life(cell: str, mark: str, stopped: bool) -> str:
    if not mark:
        return cell
    life = cell.removesuffix(mark).strip()
    return f">{life}" if stopped and life[:1].isdigit() else life


def _says_runout(text: str) -> bool:
    said = any(status_of(clause.strip()) == RUNOUT for clause in _CLAUSES.split(text))
    return (said or bool(MENTIONS_RUNOUT.search(text))) and not _QUALIFIED.search(text)
