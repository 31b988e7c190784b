"""Chooses rows by comparisons joined with `and`. The text is parsed, never evaluated."""

import json
import re
from dataclasses import dataclass, replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError, UsageError
from fitting.core.fields import STRESS_COLUMNS
from fitting.core.notes import Note
from fitting.core.specimens import STATUSES
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting
from matdb.common.units import conversion, load_dimension, magnitude, split_quantity
from matdb.datasets.conditions import Condition, condition_named
from matdb.datasets.percentages import BareNumber, bare_number
from matdb.datasets.specimen_table import SpecimenTable
from matdb.reading.headers import split_bracket
from matdb.tables.fields import NUMERIC_FIELDS
from matdb.tables.loads import as_stresses
from matdb.tables.table import Column

_QUOTED = r"""(?:"(?:[^"\\]|\\.)*"|'[^']*')"""
_BARE = r"""[^\s<>=!"'][^<>=!"']*?"""
_COMPARISON = re.compile(
    rf"\s*({_QUOTED}|{_BARE})\s*(==|!=|<=|>=|<|>|=|~)\s*({_QUOTED}|{_BARE})(?:\s+and\s+(?=\S)|\s*\Z)",
    re.IGNORECASE,
)
_LONGEST = 2000
_LONGEST_SHOWN, _MOST_SHOWN_VALUES = 80, 12
# Numbers are equal if they differ by no more than a conversion of units may leave.
_RELATIVE_SLACK, _ABSOLUTE_SLACK = 2e-9, 1e-12
_WHERE = Setting("where")
_PLAIN_VALUE = re.compile(r"[\w.°+-]+( [\w.°+-]+)*")


@dataclass(frozen=True)
class Comparison:
    name: str
    operator: str
    value: str


def parse(text: str) -> list[Comparison]:
    comparisons: list[Comparison] = []
    position = 0
    while position < len(text) or not comparisons:
        match = _COMPARISON.match(text, position) if len(text) <= _LONGEST else None
        if match is None:
            raise UsageError(
                (_WHERE, f" cannot read {text[position:][:_LONGEST_SHOWN]!r}"),
                code="bad-condition",
                advice="write comparisons joined by 'and', "
                'as in "stress_ratio == -1 and stress_max < 60 ksi"',
            )
        operator = "==" if match[2] == "=" else match[2]
        comparisons.append(Comparison(_unquoted(match[1]), operator, _unquoted(match[3])))
        position = match.end()
    return comparisons


def select(data: SpecimenTable, text: str, only_fractions: bool = False) -> Array:
    """With `only_fractions`, no bare number is a percentage, as in the earliest recipes."""
    comparisons = parse(text)
    if not only_fractions:
        comparisons = [_with_unit(data, each) for each in comparisons]
    mask = np.ones(len(data), bool)
    for comparison in comparisons:
        if (condition := _condition_in(data, comparison)) is not None:
            mask &= _compare_condition(condition, comparison)
        else:
            column = column_named(data, comparison.name)
            mask &= (_compare_numbers if column.is_numeric else _compare_text)(column, comparison)
    if any(batch.table.faults for batch in data.batches):
        mask &= _sound_rows(data, comparisons)
    return mask


def bare_number_notes(data: SpecimenTable, text: str | None) -> list[Note]:
    """On each number that is, or might be, in its column's unit rather than a fraction."""
    found = [(each, _bare_number(data, each)) for each in (parse(text) if text else ())]
    return [bare.note(f"{_as_name(each.name)} {each.operator}") for each, bare in found if bare]


def _bare_number(data: SpecimenTable, comparison: Comparison) -> BareNumber | None:
    if _condition_in(data, comparison) is not None:
        return None
    return bare_number(data, column_named(data, comparison.name), comparison.value)


def _with_unit(data: SpecimenTable, comparison: Comparison) -> Comparison:
    bare = _bare_number(data, comparison)
    return replace(comparison, value=bare.in_unit) if bare and bare.is_certain else comparison


def _condition_in(data: SpecimenTable, comparison: Comparison) -> Condition | None:
    """The condition that `~` compares; or that `==` or `!=` does, where no column has its name."""
    if comparison.operator != "~" and (
        comparison.operator not in ("==", "!=") or comparison.name in _columns(data)
    ):
        return None
    return condition_named(data, comparison.name)


def _compare_condition(condition: Condition, comparison: Comparison) -> Array:
    matching = condition.matching(comparison.value)
    if not matching.any():
        points = condition.among(np.arange(len(condition.codes)))[:_MOST_SHOWN_VALUES]
        seen = ", ".join(repr(point.nominal.text) for point in points)
        raise DataError(
            (_WHERE, f": no {comparison.name} is {comparison.value!r}; there are {seen}"),
            code="bad-condition",
        )
    return np.asarray((~matching if comparison.operator == "!=" else matching)[condition.codes])


def _sound_rows(data: SpecimenTable, comparisons: list[Comparison]) -> Array:
    """A row at fault is an error, unless a cell of it that could be read sets it aside."""
    possible, table = np.ones(len(data), bool), as_stresses(data.table)
    for comparison in comparisons:
        if (condition := _condition_in(data, comparison)) is not None:
            possible &= _compare_condition(condition, comparison)
            continue
        column = column_named(data, comparison.name)
        if column.name in table and column.name in NUMERIC_FIELDS:
            column = replace(column, values=table.numbers(column.name, data.unit))
        if column.is_numeric:
            unknown = np.isnan(column.values) & (column.name in data.meaning.values)
            possible &= _compare_numbers(column, comparison) | unknown
        elif column.name != "status":
            possible &= _compare_text(column, comparison)
    start = 0
    for batch in data.batches:
        end = start + len(batch.table.rows)
        for rows, error in batch.table.faults:
            if (rows & possible[start:end]).any():
                raise error.within(f"{(batch.original and batch.original.name) or data.name}: ")
        start = end
    return np.concatenate([batch.table.sound for batch in data.batches])


def equal_to(name: str, value: str, is_text: bool) -> str:
    return f"{_as_name(name)} == {_quoted(value) if is_text else value}"


def other_than(name: str, text: str) -> str:
    return f"{_as_name(name)} != {_quoted(text)}"


def at_set_point(name: str, value: str) -> str:
    """Unlike `==`, it also chooses later rows that are measured or spelled a little differently."""
    is_plain = _PLAIN_VALUE.fullmatch(value) and "and" not in value.lower().split()
    return f"{_as_name(name)} ~ {value if is_plain else _quoted(value)}"


def _columns(data: SpecimenTable) -> dict[str, Column]:
    """By their names, and by their headers."""
    meaning, table = data.meaning, data.table
    columns = {"row": Column("row", "", table.rows.astype(float)), **table.columns}
    columns["status"] = Column("status", "", meaning.status)
    for field, values in meaning.values.items():
        columns[field] = Column(field, data.unit if field in STRESS_COLUMNS else "", values)
        columns[meaning.load.label(field)] = columns[field]
        if field in STRESSES:
            columns.setdefault(field.replace("stress", "load"), columns[field])
    by_header = {split_bracket(each.read_from)[0]: each for each in table.columns.values()}
    return columns | {h: columns[c.name] for h, c in by_header.items() if h not in columns}


def column_named(data: SpecimenTable, name: str) -> Column:
    """Any column of the table, any field that follows from them, `status` or `row`."""
    columns = _columns(data)
    if name not in columns:
        names = dict.fromkeys(each.name for each in columns.values())
        raise DataError(
            f"{data.name} has no column {name!r}; it has {', '.join(names)}",
            code="missing-column",
        )
    return columns[name]


def _as_name(name: str) -> str:
    return name if name.isidentifier() else _quoted(name)


def _quoted(text: str) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def _unquoted(text: str) -> str:
    if text[0] != '"':
        return text[1:-1] if text[0] == "'" else text
    try:
        return str(json.loads(text, strict=False))
    except ValueError:
        return text[1:-1]


def _compare_text(column: Column, comparison: Comparison) -> Array:
    if comparison.operator not in ("==", "!=", "~"):
        raise DataError(
            (_WHERE, f": {column.name} is text, so it takes only == and !="), code="bad-condition"
        )
    equal = np.asarray(column.values == comparison.value)
    if not equal.any() and not (column.name == "status" and comparison.value in STATUSES):
        seen = ", ".join(
            repr(str(value)) for value in list(dict.fromkeys(column.values))[:_MOST_SHOWN_VALUES]
        )
        raise DataError(
            (_WHERE, f": no {column.name} is {comparison.value!r}; there are {seen}"),
            code="bad-condition",
        )
    return ~equal if comparison.operator == "!=" else equal


def _compare_numbers(column: Column, comparison: Comparison) -> Array:
    if comparison.operator == "~":
        raise DataError(
            (_WHERE, f": {column.name} is not a test condition, so it does not take ~"),
            code="bad-condition",
            advice="use ==, or a range with >= and <=",
        )
    values = column.values
    if comparison.value == "":
        limit, equal = np.nan, ~np.isfinite(values)
    else:
        limit = _limit(column, comparison.value)
        equal = np.isclose(values, limit, rtol=_RELATIVE_SLACK, atol=_ABSOLUTE_SLACK)
    outcomes = {
        "==": equal,
        "!=": ~equal,
        "<": (values < limit) & ~equal,
        "<=": (values < limit) | equal,
        ">": (values > limit) & ~equal,
        ">=": (values > limit) | equal,
    }
    return np.asarray(outcomes[comparison.operator])


def _limit(column: Column, text: str) -> float:
    label = (_WHERE, f" {column.name}")
    number, unit = split_quantity(text, label)
    if number == 0 and not unit:
        return 0.0
    if column.name in NUMERIC_FIELDS:
        is_load = column.name in STRESS_COLUMNS
        dimension = load_dimension(column.unit) if is_load else NUMERIC_FIELDS[column.name]
        return float(magnitude(text, dimension, label, column.unit or None))
    scale = conversion(unit, column.unit) if unit else 1.0
    if scale is None:
        raise DataError(
            (label, f": the column is in {column.unit or 'no unit'}, not {unit!r}"), code="bad-unit"
        )
    return number * scale
