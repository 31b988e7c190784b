"""Checks what a table's rows mean, and completes the fields that follow from those given."""

from collections.abc import Callable

import numpy as np

from fitting.core.arrays import Array
from fitting.core.codes import ASSUMPTIONS
from fitting.core.errors import DataError
from fitting.core.fields import LIVES, LOAD, STRENGTHS
from fitting.core.kinds import RowCheck
from fitting.core.notes import Note
from fitting.core.stress_cycle import (
    STRESSES,
    single_ratio,
)
from fitting.core.wording import Setting
from matdb.common.units import stress_factor
from matdb.tables.cycle_checks import RATIO_ASSUMED as RATIO_ASSUMED
from matdb.tables.cycle_checks import complete_cycle
from matdb.tables.fields import LARGEST_STRAIN, NUMERIC_FIELDS
from matdb.tables.kinds import kind_of
from matdb.tables.life_checks import complete_life, complete_status
from matdb.tables.loads import as_stresses, load_of
from matdb.tables.meaning import Meaning
from matdb.tables.metadata import Metadata
from matdb.tables.strain_checks import complete_strains
from matdb.tables.table import Table

_ABOVE_ZERO = (*LIVES, "blocks", *STRENGTHS, "modulus")
_FLOAT_ERROR = 1e-9


def interpret(table: Table, stress_unit: str, metadata: Metadata) -> Meaning:
    load, table = load_of(table), as_stresses(table)
    values = {
        name: table.numbers(name, stress_unit) for name in table.columns if name in NUMERIC_FIELDS
    }
    status = (
        table.columns["status"].values
        if "status" in table
        else np.full(len(table.rows), "", object)
    )
    meaning = Meaning(kind_of(table), stress_unit, values, status, load=load)
    for note in table.notes:
        (meaning.assumptions if note.code in ASSUMPTIONS else meaning.warnings).append(note)
    for name in _ABOVE_ZERO:
        if name in values:
            table.refuse(values[name] <= 0, f"{name} must be above zero", code="impossible-value")
    complete_strains(table, values, np.inf if metadata.curve_points else LARGEST_STRAIN)
    if load.name in ("strain", "shear strain"):
        _refuse_lost_percent(table, meaning)
    for check in meaning.kind.checks:
        _CHECKS[check](table, meaning)
    complete_status(table, meaning, metadata.runout_at)
    if metadata.curve_points:
        meaning.warnings = [note for note in meaning.warnings if note.code != "possible-runouts"]
        meaning.assumptions = [n for n in meaning.assumptions if n.code != "assumed-status"]
    if not meaning.kind.steps_load:
        _note_assumed_columns(table, meaning)
    return meaning


def _refuse_lost_percent(table: Table, meaning: Meaning) -> None:
    for name in (name for name in STRESSES if name in table):
        own = meaning.load.label(name)
        stated = Setting("columns", {table.columns[name].read_from: f"{own} [%]"})
        table.refuse(
            np.abs(meaning.values[name]) >= 2 * LARGEST_STRAIN,
            f"a {own} of {2 * LARGEST_STRAIN:.0%} or more is not a fatigue test",
            code="impossible-value",
            advice=("if the values are percentages, give ", stated),
        )


def _note_assumed_columns(table: Table, meaning: Meaning) -> None:
    for column in table.columns.values():
        if not column.assumed:
            continue
        name = meaning.load.label(column.name)
        as_assumed = Setting("columns", {column.read_from: name})
        ratio = meaning.values.get("stress_ratio", np.array(-1.0))
        if column.name == "stress_amplitude" and (np.abs(ratio + 1) > _FLOAT_ERROR).any():
            as_maximum = Setting("columns", {column.read_from: meaning.load.label("stress_max")})
            raise DataError(
                f"column {column.read_from!r} may be amplitude, maximum or range, which differ at "
                "these stress ratios",
                code="ambiguous-column",
                advice=("say which, as in ", as_assumed, " or ", as_maximum),
            )
        statement = f"Column {column.read_from!r} is assumed to be {name}."
        meaning.assumptions.append(
            Note("assumed-amplitude", statement, ("Confirm it with ", as_assumed, "."))
        )


def _bare_load(table: Table) -> Array:
    column = table.columns[LOAD]
    if not (column.is_numeric and column.unit):
        raise DataError(
            "the load column needs numbers and a unit, as in 'load [kN]' or 'load [MPa]'",
            code="bad-unit",
        )
    table.refuse(~(column.values > 0), "the load must be above zero", code="impossible-value")
    return column.values


def _complete_bare_load(table: Table, meaning: Meaning) -> None:
    if table.has_bare_load:
        load = _bare_load(table)
        meaning.values[LOAD] = load * stress_factor(table.columns[LOAD].unit, meaning.stress_unit)


def _complete_stepped_load(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    stepped = [name for name in table.columns if name in STRESSES and name != "stress_mean"]
    if not table.has_bare_load and len(stepped) != 1:
        raise DataError(
            "a table with no life column is a staircase, which takes one load or stress column",
            code="ambiguous-column",
        )
    load = _bare_load(table) if table.has_bare_load else values[stepped[0]]
    if "stress_ratio" in values and single_ratio(values["stress_ratio"]) is None:
        raise DataError(
            "a table with no life column is a staircase, which must be at one stress ratio",
            code="inconsistent-values",
        )
    table.refuse(~(load > 0), "the load must be above zero", code="impossible-value")
    values[LOAD] = load


def _check_mean_stress_readings(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    needed = ("specimen", "strain_amplitude", "stress_mean")
    if missing := [name for name in needed if name not in table and name not in values]:
        raise DataError(
            f"a relaxation table, which has cycle_number, also needs {', '.join(missing)}",
            code="missing-column",
        )
    table.refuse(table.columns["specimen"].values == "", "specimen is blank", code="bad-cell")
    for name in ("strain_amplitude", "cycle_number", "stress_mean"):
        table.refuse(np.isnan(values[name]), f"{name} is blank", code="bad-cell")
    table.refuse(
        values["cycle_number"] < 1,
        "cycle_number must be at least 1, the first cycle",
        code="impossible-value",
    )


_CHECKS: dict[RowCheck, Callable[[Table, Meaning], None]] = {
    "life": complete_life,
    "stress-cycle": complete_cycle,
    "stepped-load": _complete_stepped_load,
    "bare-load": _complete_bare_load,
    "mean-stress-readings": _check_mean_stress_readings,
}
