"""Names each column of a grid and reads its cells."""

import re

import numpy as np

from fitting.arrays import Array
from fitting.errors import DataError, UsageError
from fitting.notes import name_rows
from matdb.fields import FIELDS, NUMERIC_FIELDS, TEXT_FIELDS
from matdb.reading.grid import Cells, Grid
from matdb.reading.options import ReadingOptions
from matdb.reading.status import read_status, texts
from matdb.table import Column, Table
from matdb.units import COUNT, NUMBER, factor

_HEADER = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_NUMBER = re.compile(NUMBER, re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}\.\d{3}")
# A column that says this much about the cycle must not be passed over in favour of an assumption.
_MEAN_STRESS_HEADER = re.compile(r"^r$|^r[_ -]|ratio|mean|^s_?m$|min", re.IGNORECASE)


def read_table(grid: Grid, options: ReadingOptions) -> Table:
    headers = list(grid.headers)
    for header, meaning in options.columns.items():
        position = column_position(grid, header)
        name, unit = _split_header(meaning)
        if name not in FIELDS:
            raise UsageError(
                f"--column: there is no field {name!r}; choose from {', '.join(FIELDS)}"
            )
        headers[position] = f"{name} [{unit or _split_header(grid.headers[position])[1]}]"
    columns: dict[str, Column] = {}
    problems = []
    for position, (header, cells) in enumerate(zip(headers, grid.columns, strict=True)):
        if not header and not any(texts(cells)):
            continue
        name, unit = _split_header(header or f"column {position + 1}")
        if name in columns:
            raise DataError(f"two columns are named {name!r}")
        try:
            columns[name] = _column(name, unit, cells, grid.rows)
        except DataError as error:
            problems.append(f"column {grid.headers[position]!r}: {error}")
    if problems:
        raise DataError("; ".join(problems))
    _add_stress_ratio(columns, options.stress_ratio, len(grid.rows))
    marks = [(grid.columns[column_position(grid, h)], h, v) for h, v in options.runout_when.items()]
    status = read_status(Table(columns, grid.rows), marks)
    if status is not None:
        columns["status"] = Column("status", "", status)
    return Table(columns, grid.rows)


def column_position(grid: Grid, header: str) -> int:
    """By its header, with or without the unit, or by its number from 1."""
    for names in (grid.headers, [_split_header(each)[0] for each in grid.headers]):
        if names.count(header) == 1:
            return names.index(header)
    if header.isdecimal() and 1 <= int(header) <= len(grid.headers):
        return int(header) - 1
    raise DataError(
        f"there is no one column {header!r}; the headers are {', '.join(map(repr, grid.headers))}"
    )


def _split_header(header: str) -> tuple[str, str]:
    match = _HEADER.fullmatch(header)
    name, unit = (match[1], match[2] or match[3] or "") if match and match[1] else (header, "")
    field = re.sub(r"[\s-]+", "_", name.lower())
    return (field if field in FIELDS else name), unit.strip()


def _column(name: str, unit: str, cells: Cells, rows: Array) -> Column:
    if name in NUMERIC_FIELDS:
        scale = factor(unit, NUMERIC_FIELDS[name])
        if NUMERIC_FIELDS[name] is COUNT and scale == 1 and not unit:
            _refuse_ambiguous_count(name, cells)
        return Column(name, unit, _numbers(cells, rows))
    if name not in TEXT_FIELDS and _is_numeric(cells):
        return Column(name, unit, _numbers(cells, rows))
    return Column(name, unit, np.array(texts(cells), object))


def _is_numeric(cells: Cells) -> bool:
    """Labels such as 007, or 1.1 beside 1.10, stay text: as numbers they would change."""
    if isinstance(cells, np.ndarray):
        return not np.isinf(cells).any()
    seen = set(cells) - {""}
    if not all(_NUMBER.fullmatch(cell) and not re.match(r"0\d|\d{16}", cell) for cell in seen):
        return False
    numbers = {float(cell) for cell in seen}
    return 0 < len(numbers) == len(seen) and bool(np.isfinite(list(numbers)).all())


def _numbers(cells: Cells, rows: Array) -> Array:
    if isinstance(cells, np.ndarray):
        values = cells
    else:
        values = np.array(
            [float(c) if _NUMBER.fullmatch(c) else np.inf if c else np.nan for c in cells]
        )
    bad = np.abs(values) > 1e30
    if bad.any():
        raise DataError(
            f"{name_rows(rows[bad])}: {str(cells[int(np.argmax(bad))])[:40]!r} is not a usable number"
        )
    return values


def _refuse_ambiguous_count(name: str, cells: Cells) -> None:
    dotted = [] if isinstance(cells, np.ndarray) else [cell for cell in cells if "." in cell]
    if dotted and all(_THOUSANDS_OR_DECIMAL.fullmatch(cell) for cell in dotted):
        raise DataError(
            f"the point in {dotted[0]!r} may mark thousands or decimals; remove it, or head the "
            f"column '{name} [cycles]' for decimals"
        )


def _add_stress_ratio(columns: dict[str, Column], ratio: float | None, size: int) -> None:
    if ratio is None:
        settled = {"stress_ratio", "stress_mean", "stress_max", "stress_min"} & columns.keys()
        suspects = [n for n in columns if n not in FIELDS and _MEAN_STRESS_HEADER.search(n)]
        if suspects and not settled and {"stress_amplitude", "stress_range"} & columns.keys():
            raise DataError(
                f"column {suspects[0]!r} may give the stress ratio or mean stress: name it with "
                f"--column '{suspects[0]}=stress_ratio', or give --stress-ratio"
            )
        return
    if not np.isfinite(ratio):
        raise DataError("--stress-ratio must be a finite number")
    stated = columns["stress_ratio"].values if "stress_ratio" in columns else np.full(size, np.nan)
    if (np.abs(stated - ratio) > 1e-9).any():
        raise DataError(
            "--stress-ratio is for a file without one, and this file has other ratios; "
            f'to choose rows use --where "stress_ratio == {ratio:g}"'
        )
    columns["stress_ratio"] = Column("stress_ratio", "", np.full(size, float(ratio)))
