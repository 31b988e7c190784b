"""Finds the rows of a history or a spectrum, among the notes that loggers and people put round them."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from fitting.core.errors import DataError
from fitting.core.notes import name_rows
from fitting.core.wording import Setting
from matdb.common.units import Dimension, is_spelled
from matdb.reading.cell_ranges import parse_range
from matdb.reading.chosen_cells import chosen_cells
from matdb.reading.containers import sheet_of
from matdb.reading.grid import Grid
from matdb.reading.headings import Row, best_headers, is_data
from matdb.reading.load_columns import HISTORY, load_header
from matdb.reading.numbers import looks_numeric
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import Sheet
from matdb.reading.signal_files import grid_of_signals, is_signal_file
from matdb.reading.text import decode, sheet_of_text
from matdb.reading.vocabulary import is_missing
from matdb.reading.workbooks import is_workbook

_PLAIN_BYTES = b"0123456789.eE+-\n"
# Only 1.200 and its like could be read in two ways.
_SURELY_A_POINT = re.compile(r"\.(?:\d{1,2}|\d{4,})(?!\d)|(?<!\d)0\.")
# Not a spreadsheet's #DIV/0! or #N/A.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")
_HEAD_LINES, _HEAD_CHARACTERS = 30, 10_000
_STARTS_WITH_A_NUMBER = re.compile(r'^[ \t]*"?[-+−]?[.,]?\d', re.MULTILINE)
# Among the readings, where #### and #NV are a spreadsheet's errors.
_COMMENT_LINE = re.compile(r"[ \t]*#(?: |[A-Z]?[a-z])(?!.*[,;\t] *[-+.\d])")
_COMMENT_AT_THE_END = re.compile(r"(?<=\d)[ \t]+#(?: |[A-Z]?[a-z])(?!.*[,;\t] *[-+.\d]).*")
_SPACE_IN_A_TIME_STAMP = re.compile(r"(?<=[-/.]\d\d) (?=\d\d?:\d\d)|(?<=[/.]\d{4}) (?=\d\d?:\d\d)")
_OF_CELLS = ("range", "hidden_rows", "struck_rows")


def refuse_format_options(
    options: ReadingOptions, source: str, names: Sequence[str] = _OF_CELLS
) -> None:
    """For numbers that come as numbers."""
    for name in names:
        if getattr(options, name) is not None:
            raise DataError(
                (Setting(name), f" does not apply to {source}"), code="inapplicable-option"
            )


def grid_of_loads(content: bytes, options: ReadingOptions, fields: Mapping[str, Dimension]) -> Grid:
    if is_signal_file(content):
        if fields is not HISTORY:
            raise DataError(
                "an RPC III or .npy file is read only as a history",
                code="wrong-file-type",
                advice=("give it as ", Setting("history")),
            )
        refuse_format_options(
            options, "an RPC III or .npy file", ("sheet", "decimal", "encoding", *_OF_CELLS)
        )
        return grid_of_signals(content)
    comments: list[int] = []
    if is_workbook(content):
        sheet = sheet_of(content, options)
    else:
        options.refuse_sheet()
        text, encoding = decode(content, options.encoding)
        text, comments = _without_comments(text)
        if fields is HISTORY and (single := _one_column(text, encoding, options, comments)):
            return single if options.range is None else _within(single, options.range)
        sheet = sheet_of_text(_with_whole_time_stamps(text), encoding)
    sheet, skipped, notes = chosen_cells(sheet, options)
    return replace(_grid(sheet, fields, [*comments, *skipped]), notes=tuple(notes))


def _within(single: Grid, wanted: str) -> Grid:
    cells = parse_range(wanted)
    kept = (single.rows >= cells.first_row) & (single.rows <= cells.last_row)
    if cells.first_column or not kept.any():
        raise DataError((Setting("range"), " holds no number"), code="no-table")
    column = single.columns[0]
    inside = column[kept] if isinstance(column, np.ndarray) else list(compress(column, kept))
    described = f"{single.described_as}, in {wanted}"
    return replace(single, columns=[inside], rows=single.rows[kept], described_as=described)


def _with_whole_time_stamps(text: str) -> str:
    """The space in 2024-03-01 10:00 would pass for the delimiter."""
    head = text[:_HEAD_CHARACTERS].split("\n")
    if any(_SPACE_IN_A_TIME_STAMP.search(line) and re.search("[,;\t]", line) for line in head):
        return _SPACE_IN_A_TIME_STAMP.sub("T", text)
    return text


def _without_comments(text: str) -> tuple[str, list[int]]:
    """Those among the readings, with the numbers of the lines that held nothing else."""
    start = _STARTS_WITH_A_NUMBER.search(text)
    if start is None or text.find("#", start.start()) < 0:
        return text, []
    lines, emptied = text.split("\n"), []
    for at in range(text.count("\n", 0, start.start()), len(lines)):
        if "#" not in lines[at]:
            continue
        if _COMMENT_LINE.match(lines[at]):
            lines[at] = ""
            emptied.append(at + 1)
        else:
            lines[at] = _COMMENT_AT_THE_END.sub("", lines[at])
    return "\n".join(lines), emptied


def _one_column(
    text: str, encoding: str, options: ReadingOptions, comments: Sequence[int]
) -> Grid | None:
    """Apart from other tables, as a comma here is a decimal mark, and a history may be millions of lines."""
    lines = [line.strip() for line in text[:_HEAD_CHARACTERS].split("\n")[:_HEAD_LINES]]
    first = next((at for at, line in enumerate(lines) if re.match(r'"?[-+−]?[.,]?\d', line)), None)
    if first is None:
        return None
    header, first, known = _header_above(lines, first)
    if any(
        re.search(r"[\t;|]|\d +[-\d]*[.,]|,.*,|\..*,|, ", line) for line in lines[first:]
    ) or re.search("[\t;|,]", header):
        return None
    if (
        not known
        and any("," in line or " " in line for line in lines[first:])
        and options.decimal is None
    ):
        return None
    body, described = text.split("\n", first)[-1].rstrip(), f"{encoding} text in one column"
    rows = np.arange(body.count("\n") + 1) + first + 1
    if comments:
        kept = ~np.isin(rows, comments)
        body, rows = "\n".join(compress(body.split("\n"), kept)), rows[kept]
    plain = options.decimal_mark != "," and not body.encode().translate(None, _PLAIN_BYTES)
    if plain and ("." not in body or _SURELY_A_POINT.search(body)):
        # If this fails, or passes over a blank line, the slow way names the row.
        with suppress(ValueError):
            if len(values := np.loadtxt(io.StringIO(body), comments=None, ndmin=1)) == len(rows):
                return Grid([header], [values], rows, described)
    return Grid([header], [[line.strip().strip('"') for line in body.split("\n")]], rows, described)


class _LoneHeader(NamedTuple):
    text: str
    line_after: int
    known: bool


def _header_above(lines: list[str], first: int) -> _LoneHeader:
    """A bad first value must not pass for a header."""
    texts = [line.lstrip("# ").strip('"') for line in lines[:first]]
    read = partial(load_header, fields=HISTORY)
    for at in reversed(range(first)):
        below = texts[at + 1] if at + 1 < first else ""
        if (
            any(is_spelled(below.strip("[]()"), each) for each in HISTORY.values())
            and read(both := f"{texts[at]} {below}").known
        ):
            return _LoneHeader(both, at + 2, known=True)
        if read(texts[at]).known:
            return _LoneHeader(texts[at], at + 1, known=True)
    while first > 1 and is_missing(lines[first - 1]):
        first -= 1
    return _LoneHeader("".join(texts[first - 1 : first]), first, known=False)


def _preamble(rows: Sequence[Row], fields: Mapping[str, Dimension]) -> int:
    """How many rows lie above the header, up to the last setting such as 'Sample rate, 100'."""
    length, best, after_settings, seen = 0, 0, 0, set[Row]()
    for at, row in enumerate(rows):
        numbers = sum(map(looks_numeric, row))
        if is_data(row) and not _COMMENT.match(row[0]):
            # The steps of a spectrum may have labels too, but each has several numbers.
            if not row[0][:1].isalpha() or (numbers > 1 and fields is not HISTORY):
                break
            after_settings = at + 1
        elif not numbers:
            known = sum(load_header(cell, fields).known for cell in row)
            if known and tuple(row) in seen:
                break
            seen.add(tuple(row))
            if known >= best and at + 1 < len(rows) and (known or sum(map(bool, row)) > 1):
                length, best = after_settings, known
    return length


def _grid(sheet: Sheet, fields: Mapping[str, Dimension], comments: Sequence[int]) -> Grid:
    """Unlike a table of specimens, nothing after the header is passed over: a lost row is lost damage."""
    top = _preamble(sheet.rows, fields)
    first = next(
        (
            at
            for at, row in enumerate(sheet.rows)
            if at >= top and not _COMMENT.match(row[0]) and is_data(row)
        ),
        None,
    )
    if first is None:
        raise DataError("no rows of numbers were found", code="no-table")
    read, body = partial(load_header, fields=fields), sheet.rows[first:]
    depth, headers, _ = best_headers(sheet.rows[top:first], lambda text: read(text).known)
    if not depth and first:
        headers = list(sheet.rows[first - 1])
    rows = np.array(sheet.numbers[first:])
    if fields is HISTORY and rows[-1] - rows[0] >= len(rows):
        gaps = np.setdiff1d(np.arange(rows[0], rows[-1]), [*rows, *comments])
        if gaps.size:
            raise DataError(f"{name_rows(gaps)}: there is a gap in the history", code="bad-cell")
    if (
        headers
        and (long := [any(not is_missing(c) for c in row[len(headers) :]) for row in body])
        and any(long)
    ):
        raise DataError(
            f"{name_rows(rows[long])}: there are more cells than headers", code="bad-cell"
        )
    width = len(headers) or max(map(len, body))
    columns = [[row[at] if at < len(row) else "" for row in body] for at in range(width)]
    described = f"{sheet.described_as}, from row {rows[0]}" if top else sheet.described_as
    return Grid(headers or [""] * width, list(columns), rows, described, sheet.delimiter)
