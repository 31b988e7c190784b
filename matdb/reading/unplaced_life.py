"""A table with no life may be a staircase, but not while one of its columns could be the life."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.frequency_units import frequency_unit
from fitting.core.kinds import KINDS
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting, Wording
from matdb.common.units import COUNT, FORCE, STRESS, is_spelled
from matdb.reading.header_words import mentions
from matdb.reading.headers import count_unit, name_and_unit, split_bracket
from matdb.reading.naming import OTHER, column_position, scale_in
from matdb.reading.numbers import NumberColumn
from matdb.reading.vocabulary import key
from matdb.tables.fields import FIELDS, LOAD
from matdb.tables.loads import as_stresses
from matdb.tables.table import LONGEST_SHOWN_HEADER, Column, Table

# Whatever their header, numbers look like lives if they reach this far and spread this widely.
_LONG_LIFE, _WIDE_SPREAD = 5000, 3
_SAMPLED_CELLS = 500
_LOG = re.compile(r"(?<![a-z])(?:log|lg|ln)(?![a-z])", re.IGNORECASE)
_LOG_OF_N = re.compile(r"\b(?:log|lg|ln)(?:10)?[\s_(]*2?Nf?\b", re.IGNORECASE)


def refuse_unplaced_life(table: Table, headers: Sequence[str], stated: Mapping[str, str]) -> None:
    """For a table that is newly read: a stored one keeps its reading. `stated` are the user's columns."""
    table = as_stresses(table)
    kind = next((each for each in KINDS.values() if each.suits(table.columns)), None)
    has_load = any(name in table for name in (LOAD, *STRESSES))
    if any(name in table for name in LIVES) or not has_load or (kind and not kind.steps_load):
        return
    ruled_out = {
        column_position(headers, name)
        for name, field in stated.items()
        if split_bracket(field)[0] == OTHER
    }
    unplaced = {each.read_from: each for each in table.columns.values() if each.name not in FIELDS}
    candidates = [
        at
        for at, text in enumerate(headers)
        if at not in ruled_out
        and (column := unplaced.get(text or f"column {at + 1}")) is not None
        and _could_be_life(column)
    ]
    if not candidates:
        return
    at = max(candidates, key=lambda each: mentions(headers[each], "life"))
    header = headers[at] or f"column {at + 1}"
    name = header if headers.count(header) == 1 else str(at + 1)
    if _LOG.search(header) or _LOG_OF_N.search(header):
        advice: Wording = (
            "if it is the logarithm of the life, add a column of the cycles themselves"
        )
    else:
        advice = ("if it is, give ", Setting("columns", {name: _as_life(header)}))
    if kind:
        advice = (advice, "; if the table is a staircase, give ", Setting("columns", {name: OTHER}))
    raise DataError(
        f"there is no life column, 'cycles', but {header[:LONGEST_SHOWN_HEADER]!r} could be the life",
        code="missing-column",
        advice=advice,
    )


def _as_life(header: str) -> str:
    field = "reversals" if "revers" in key(header) or "2n" in key(header) else "cycles"
    unit = next((unit for _, unit in name_and_unit(header) if unit), "")
    if count_unit(unit) or is_spelled(unit, COUNT):
        return field
    scale = scale_in(header)
    if scale is not None:
        return f"{field} [{scale or 'UNIT'}]"
    return f"{field} [cycles]" if unit else field


def _could_be_life(column: Column) -> bool:
    values = _numbers(column)
    values = values[values > 0]
    if len(set(values)) < 2 or frequency_unit(column.read_from) is not None:
        return False
    if mentions(column.read_from, "life") or _LOG_OF_N.search(column.read_from):
        return True
    units = [unit for _, unit in name_and_unit(column.read_from)]
    if any(is_spelled(unit, each) for unit in units for each in (STRESS, FORCE)):
        return False
    long = values.max() >= _LONG_LIFE or any(map(count_unit, units))
    return bool(long and values.max() >= _WIDE_SPREAD * values.min())


def _numbers(column: Column) -> Array:
    """Of a column of text too, as '>1e7' or one bad cell makes it that."""
    if column.is_numeric:
        return column.values
    cells = [str(cell) for cell in column.values[:_SAMPLED_CELLS]]
    # Only their size matters here, and a count has no three decimals.
    numbers = NumberColumn(cells)
    mark = numbers.evidence or ("," if "." in (numbers.doubtful or "") else ".")
    parsed = numbers.parse(mark)
    return parsed.values if parsed.bad.mean() < 0.5 else np.array([])
