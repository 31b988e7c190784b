"""Reads the columns that must hold numbers, reporting every bad cell at once."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.notes import name_rows
from fitting.core.wording import Setting
from matdb.common.units import COUNT, Dimension, factor, is_spelled
from matdb.reading.grid import Cells, Grid, texts
from matdb.reading.headers import Header
from matdb.reading.numbers import NumberColumn, Parsed
from matdb.reading.options import ReadingOptions
from matdb.reading.problems import together
from matdb.tables.table import Fault

_MARK_NAMES = {".": "point", ",": "comma"}
_MOST_SHOWN_CELLS, _LONGEST_SHOWN_CELL, _MOST_SHOWN_RUNS = 5, 30, 40


def read_numbers(
    grid: Grid,
    headers: Mapping[int, Header],
    options: ReadingOptions,
    dimensions: Mapping[str, Dimension],
    faults: list[Fault] | None = None,
) -> dict[int, Parsed]:
    """If `faults` is given, bad cells are added to it and left blank, and are no error yet."""
    columns = {at: NumberColumn(grid.columns[at]) for at in headers}
    proofs = {column.evidence for column in columns.values()} - {None}
    in_file = proofs.pop() if len(proofs) == 1 else None
    found, problems = {}, []
    for at, column in columns.items():
        header, text = headers[at], grid.headers[at]
        dimension = dimensions.get(header.name)
        try:
            counts = dimension is COUNT and factor(header.unit, COUNT) == 1
            whole = counts or header.unit.lower() == "psi"
            found[at] = column.parse(
                options.decimal_mark or _decimal_mark(column, whole, in_file, grid.delimiter)
            )
            if fault := _bad_cells(found[at], column.cells, grid.rows, header, dimension):
                if faults is None:
                    raise fault.error
                faults.append(Fault(fault.rows, fault.error.within(f"column {text or at + 1!r}: ")))
                fits = _unit_in_cells_fits(found[at].unit, header.unit, dimension)
                found[at] = replace(
                    found[at],
                    values=np.where(fault.rows, np.nan, found[at].values),
                    unit=found[at].unit if fits else "",
                )
            if dimension is not None:
                naming = Setting("columns", {text or str(at + 1): f"{header.name} [UNIT]"})
                _check_unit(header.unit or found[at].unit, dimension, naming)
        except DataError as error:
            problems.append(error.within(f"column {text or at + 1!r}: "))
    if problems:
        raise together(problems)
    return found


def _bad_cells(
    parsed: Parsed, cells: Cells, rows: Array, header: Header, dimension: Dimension | None
) -> Fault | None:
    bad = parsed.bad | (parsed.runouts & (header.name not in LIVES))
    if parsed.unit and not _unit_in_cells_fits(parsed.unit, header.unit, dimension):
        bad |= np.array([parsed.unit in cell for cell in texts(cells)])
    if bad.any():
        written, first = texts(cells), np.flatnonzero(bad)[:_MOST_SHOWN_CELLS]
        shown = ", ".join(repr(str(written[at])[:_LONGEST_SHOWN_CELL]) for at in first)
        error = DataError(
            f"{name_rows(rows[bad], _MOST_SHOWN_RUNS)}: {shown} cannot be read as {header.name}",
            code="bad-cell",
        )
        return Fault(bad, error)
    return None


def _check_unit(unit: str, dimension: Dimension, naming: Setting) -> None:
    try:
        factor(unit, dimension)
    except DataError as error:
        advice = (error.advised or "give it", ", with ", naming)
        raise DataError(error.stated, code="bad-unit", advice=advice) from error


def _unit_in_cells_fits(unit: str, stated: str, dimension: Dimension | None) -> bool:
    if dimension is None or not is_spelled(unit, dimension) or unit in ("-", "1"):
        return False
    return (
        factor(unit, dimension) == factor(stated, dimension)
        if stated
        else dimension is not COUNT or factor(unit, COUNT) == 1
    )


def _decimal_mark(
    column: NumberColumn, whole: bool, in_file: str | None, delimiter: str | None
) -> str:
    """`whole` is for counts, where three decimals are as unlikely as they are possible."""
    if column.doubtful is None:
        return column.evidence or "."
    mark = "." if "." in column.doubtful else ","
    likely = in_file or ("." if delimiter == "," or (mark == "." and delimiter != ";") else None)
    if likely is None or (likely == mark and (whole or column.has_hundreds)):
        other = "," if mark == "." else "."
        raise DataError(
            f"{column.doubtful!r} is ambiguous",
            code="ambiguous-number",
            advice=(
                "give ",
                Setting("decimal", _MARK_NAMES[other]),
                f" if its {_MARK_NAMES[mark]} marks thousands, or ",
                Setting("decimal", _MARK_NAMES[mark]),
                " if it marks decimals",
            ),
        )
    return likely
