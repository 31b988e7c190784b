"""Parts the rows of a table into groups, by the values of some columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting
from matdb.datasets.conditions import Condition, condition_named, conditions_of
from matdb.datasets.mixed_conditions import is_mixed
from matdb.datasets.set_points import NOT_STATED
from matdb.datasets.specimen_table import SpecimenTable
from matdb.datasets.where import at_set_point, column_named, equal_to

ALL_CONDITIONS = "conditions"


@dataclass(frozen=True, eq=False)
class Group:
    """`where` selects it again from the rows that were grouped. A blank value is ""."""

    values: dict[str, float | str]
    # The values as people read them, with their units.
    labels: dict[str, str]
    where: str
    mask: Array


class _Part(NamedTuple):
    value: float | str
    label: str
    where: str


def groups(table: SpecimenTable, by: Sequence[str], mask: Array) -> list[Group]:
    """Each combination of values among the rows of `mask`. A condition's are its set points."""
    rows = np.flatnonzero(mask)
    names = _columns(table, by, rows)
    parted = [_parts(table, name, rows) for name in names]
    combinations, places = np.unique(
        np.column_stack([codes for _, codes in parted]), axis=0, return_inverse=True
    )
    group_of = np.full(len(mask), -1)
    group_of[rows] = places.ravel()
    found = []
    for at, codes in enumerate(combinations.tolist()):
        own = {n: parts[code] for n, (parts, _), code in zip(names, parted, codes, strict=True)}
        found.append(
            Group(
                {name: part.value for name, part in own.items()},
                {name: part.label for name, part in own.items()},
                " and ".join(part.where for part in own.values()),
                group_of == at,
            )
        )
    return found


def _columns(table: SpecimenTable, by: Sequence[str], rows: Array) -> list[str]:
    names = []
    for item in by:
        whole = item in table.table or condition_named(table, item) is not None
        for name in [item] if whole else filter(None, map(str.strip, item.split(","))):
            finds = name == ALL_CONDITIONS and name not in table.table
            names += _differing(table, rows) if finds else [name]
    if not names:
        raise UsageError((Setting("by"), " needs the name of a column"), code="bad-value")
    return list(dict.fromkeys(names))


def _differing(table: SpecimenTable, rows: Array) -> list[str]:
    """Or, if the rows differ in none, those that describe the one group."""
    known = conditions_of(table)
    if not known:
        raise DataError(
            f"no column of {table.name} is known as a test condition",
            code="missing-column",
            advice=("name the columns in ", Setting("by"), ", or leave it out"),
        )
    points = {each: each.among(rows) for each in known}
    mixed = [each for each in known if is_mixed(each, points[each], rows)]
    chosen = mixed or [each for each in known if len(points[each]) == 1] or known
    return [each.label for each in chosen]


def _parts(table: SpecimenTable, name: str, rows: Array) -> tuple[list[_Part], Array]:
    """The different values, and for each row the place of its own."""
    if (condition := condition_named(table, name)) is not None:
        return _set_points(table, condition, name, rows)
    column = column_named(table, name)
    cells = column.values[rows].tolist()
    if column.is_numeric:
        cells = [float(f"{cell:.12g}") + 0.0 if math.isfinite(cell) else "" for cell in cells]
        values = sorted(set(cells), key=lambda cell: math.inf if cell == "" else cell)
    else:
        values = list(dict.fromkeys(cells))
    parts = []
    for value in values:
        text = value if isinstance(value, str) else f"{value:.12g} {column.unit}".strip()
        where = equal_to(name, text, is_text=isinstance(value, str))
        parts.append(_Part(value, text or NOT_STATED, where))
    places = {value: at for at, value in enumerate(values)}
    return parts, np.array([places[cell] for cell in cells])


def _set_points(
    table: SpecimenTable, condition: Condition, name: str, rows: Array
) -> tuple[list[_Part], Array]:
    points, places = condition.among(rows), np.zeros(len(condition.levels), int)
    present = [code for point in points for code in point.codes]
    numeric = all(table.table.columns[each].is_numeric for each in condition.columns)
    unit = next((point.nominal.unit for point in points if point.nominal.unit), "")
    parts = []
    for at, point in enumerate(points):
        level, places[point.codes] = point.nominal, at
        is_number = numeric and level.unit == unit and not math.isnan(level.number)
        where = at_set_point(name, condition.text_for(point, present))
        parts.append(
            _Part(level.number if is_number else level.text, level.text or NOT_STATED, where)
        )
    return parts, places[condition.codes[rows]]
