"""Tells the kind of a table from its columns."""

import re

from fitting.core.errors import DataError
from fitting.core.fields import LIVES
from fitting.core.frequency_units import frequency_unit
from fitting.core.kinds import KINDS, Kind
from fitting.core.wording import Setting, Wording
from matdb.common.units import FORCE, STRAIN, STRESS, is_spelled
from matdb.tables.fields import FIELDS
from matdb.tables.table import LONGEST_SHOWN_HEADER, MOST_SHOWN_HEADERS, Column, Table

_STRENGTH = re.compile("strength|festigkeit|r[ée]sist[ae]n[czt]|强度|強度|強さ", re.IGNORECASE)


def kind_of(table: Table) -> Kind:
    for kind in KINDS.values():
        if kind.suits(table.columns) and (
            not kind.varies_only_frequency or _varies_only_frequency(table)
        ):
            return kind
    raise _unrecognised(table)


def _unrecognised(table: Table) -> DataError:
    has_life = any(name in table for name in LIVES)
    missing = "load column, such as 'stress_max [MPa]'" if has_life else "life column, 'cycles'"
    unplaced = ", ".join(
        repr(column.read_from[:LONGEST_SHOWN_HEADER])
        for column in list(table.columns.values())[:MOST_SHOWN_HEADERS]
        if column.name not in FIELDS
    )
    among = f"; these could not be placed: {unplaced}" if unplaced else ""
    advice: Wording = (
        "name columns with ",
        Setting("columns", {"HEADER": "FIELD [UNIT]"}),
        ", by header or number",
    )
    if has_life and (example := _naming_a_unit(table)):
        advice = ("a load needs its unit and its measure, as in ", example)
    elif has_life:
        advice = (advice, "; a force, torque or ratio is load_max, load_amplitude or load_range")
    elif strength := next((c for c in table.columns.values() if _is_a_strength(c)), None):
        field = "ultimate_strength" if strength.unit else "ultimate_strength [UNIT]"
        named = Setting("columns", {strength.name: field})
        advice = (advice, "; for basis values of a static strength, give ", named)
    in_code_page = table.described_as.startswith("cp")
    if in_code_page and not unplaced.isascii():
        advice = (advice, "; if they look garbled, give ", Setting("encoding"))
    return DataError(f"there is no {missing}{among}", code="missing-column", advice=advice)


def _naming_a_unit(table: Table) -> Setting | None:
    """For a header such as "Applied force", which says what it holds but not in which unit."""
    for column in table.columns.values():
        found = re.search(r"\b(force|torque|moment)\s*$", column.read_from, re.IGNORECASE)
        if found and column.is_numeric and not column.unit and column.name not in FIELDS:
            load = found[1].lower()
            unit = "kN" if load == "force" else "Nm"
            return Setting("columns", {column.read_from: f"{load}_amplitude [{unit}]"})
    return None


def _is_a_strength(column: Column) -> bool:
    return column.is_numeric and bool(_STRENGTH.search(column.name))


def _varies_only_frequency(table: Table) -> bool:
    """A column that may be an unrecognised load must be named, or its effect would pass for frequency's."""
    others = [column for column in table.columns.values() if column.name not in FIELDS]
    suspect = any(
        re.search("stress|strain|load|force|ampl|level|sigma|σ|ε", column.name, re.IGNORECASE)
        or any(
            is_spelled(word, dimension)
            for word in re.findall(r"[^\s_,\[\]()]+", column.header)[1:]
            for dimension in (STRESS, FORCE, STRAIN)
            if word not in ("-", "1")
        )
        for column in others
        if frequency_unit(column.header) is None and len(set(map(str, column.values))) > 1
    )
    named = any(frequency_unit(column.header) is not None for column in others)
    return named and not suspect
