"""Reads the small tables that describe service: a history, a spectrum or a cutoff line."""

import io
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import name_rows
from fitting.core.stress_cycle import MEASURES
from fitting.core.wording import Setting, Wording
from matdb.common.units import COUNT, FRACTION, STRESS, Dimension, is_spelled
from matdb.reading.grid import Grid
from matdb.reading.headers import Header, read_header, split_bracket
from matdb.reading.headings import best_headers, is_data
from matdb.reading.naming import numbered, stated_columns
from matdb.reading.number_columns import read_numbers
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import Sheet
from matdb.reading.text import decode, sheet_of_text
from matdb.reading.vocabulary import is_missing, key
from matdb.reading.workbooks import is_workbook, sheet_of_workbook
from matdb.tables.fields import NUMERIC_FIELDS

HISTORY = {"stress": STRESS}
SPECTRUM = {name: NUMERIC_FIELDS[name] for name in MEASURES} | {"cycles": COUNT, "load": FRACTION}
_COUNTS = {key(each) for each in ("count", "counts", "cycles per block", "occurrences", "anzahl")}
_PLAIN_BYTES = b"0123456789.eE+-\n"
# Only 1.200 and its like could be read in two ways.
_SURELY_A_POINT = re.compile(r"\.(?:\d{1,2}|\d{4,})(?!\d)|(?<!\d)0\.")
# Not a spreadsheet's #DIV/0! or #N/A.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")
_HEAD_LINES, _HEAD_CHARACTERS = 30, 10_000


@dataclass(frozen=True, eq=False)
class LoadTable:
    """Values as entered, with the unit of each column."""

    values: Mapping[str, Array]
    units: Mapping[str, str]
    rows: Array
    read_as: str

    def refuse(
        self, mask: Array, problem: Wording, *, code: str = "impossible-value", advice: Wording = ""
    ) -> None:
        """An error that names these rows, if there are any."""
        if mask.any():
            raise DataError((f"{name_rows(self.rows[mask])}: ", problem), code=code, advice=advice)


def grid_of_loads(content: bytes, options: ReadingOptions, fields: Mapping[str, Dimension]) -> Grid:
    if is_workbook(content):
        return _grid(sheet_of_workbook(content, options.sheet), fields)
    options.refuse_sheet()
    text, encoding = decode(content, options.encoding)
    single = _one_column(text, encoding, options) if fields is HISTORY else None
    return single or _grid(sheet_of_text(text, encoding), fields)


def read_loads(grid: Grid, options: ReadingOptions, fields: Mapping[str, Dimension]) -> LoadTable:
    read = _reader(fields)
    chosen = stated_columns(grid.headers, options.columns, tuple(fields), read)
    stated = {header.name for header in chosen.values()}
    chosen = {
        at: h for at, h in enumerate(map(read, grid.headers)) if h.name not in stated
    } | chosen
    chosen = {at: header for at, header in chosen.items() if header.known}
    names = [header.name for header in chosen.values()]
    if not names or len(set(names)) < len(names):
        example = "stress [MPa]" if fields is HISTORY else "stress_max [MPa]"
        among = f"the columns are {numbered(grid.headers)}"
        advice = ("choose with ", Setting("columns", {"NUMBER": example}))
        if names:
            raise DataError(
                f"two columns give the same thing; {among}", code="ambiguous-column", advice=advice
            )
        raise DataError(f"no column could be placed; {among}", code="missing-column", advice=advice)
    parsed = read_numbers(grid, chosen, options, fields)
    units = {header.name: header.unit or parsed[at].unit for at, header in chosen.items()}
    said = ", ".join(
        f"{grid.headers[at] or at + 1!r} as {header.name}" for at, header in chosen.items()
    )
    table = LoadTable(
        {h.name: parsed[at].values for at, h in chosen.items()},
        units,
        grid.rows,
        f"{grid.described_as}; {said}",
    )
    for at, header in chosen.items():
        table.refuse(parsed[at].runouts, f"{header.name} must be a plain number", code="bad-cell")
        table.refuse(
            ~np.isfinite(parsed[at].values),
            f"there is a gap: {header.name} is missing",
            code="bad-cell",
        )
    return table


def _reader(fields: Mapping[str, Dimension]) -> Callable[[str], Header]:
    def read(text: str) -> Header:
        header, (name, unit) = read_header(text), split_bracket(text)
        if fields is HISTORY:
            is_stress = header.bare and header.name == "stress_amplitude"
            return (
                Header("stress", header.unit, known=True)
                if is_stress
                else Header(name, unit or header.unit)
            )
        if key(name) in _COUNTS:
            return Header("cycles", unit, known=True)
        # A bare "stress" might be any measure of the cycle.
        return (
            header
            if header.known and header.name in fields and not header.bare
            else Header(name, unit)
        )

    return read


def _one_column(text: str, encoding: str, options: ReadingOptions) -> Grid | None:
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
    texts, read = [line.lstrip("# ").strip('"') for line in lines[:first]], _reader(HISTORY)
    for at in reversed(range(first)):
        below = texts[at + 1] if at + 1 < first else ""
        if is_spelled(below.strip("[]()"), STRESS) and read(both := f"{texts[at]} {below}").known:
            return _LoneHeader(both, at + 2, known=True)
        if read(texts[at]).known:
            return _LoneHeader(texts[at], at + 1, known=True)
    while first > 1 and is_missing(lines[first - 1]):
        first -= 1
    return _LoneHeader("".join(texts[first - 1 : first]), first, known=False)


def _grid(sheet: Sheet, fields: Mapping[str, Dimension]) -> Grid:
    """Unlike a table of specimens, nothing after the header is passed over: a lost row is lost damage."""
    first = next(
        (at for at, row in enumerate(sheet.rows) if not _COMMENT.match(row[0]) and is_data(row)),
        None,
    )
    if first is None:
        raise DataError("no rows of numbers were found", code="no-table")
    read, body = _reader(fields), sheet.rows[first:]
    depth, headers, _ = best_headers(sheet.rows[:first], lambda text: read(text).known)
    if not depth and first:
        headers = list(sheet.rows[first - 1])
    rows = np.array(sheet.numbers[first:])
    if fields is HISTORY and (skips := np.diff(rows) > 1).any():
        raise DataError(
            f"{name_rows(rows[:-1][skips] + 1)}: there is a gap: stress is missing", code="bad-cell"
        )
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
    return Grid(headers or [""] * width, list(columns), rows, sheet.described_as, sheet.delimiter)
