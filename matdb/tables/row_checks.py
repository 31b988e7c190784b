"""Checks what a table's rows mean, and completes the fields that follow from those given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.kinds import Kind, RowCheck
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED, RUNOUT, STATUSES
from fitting.core.stress_cycle import MEASURES, STRESSES, amplitude_and_mean, measures, single_ratio
from matdb.common.units import stress_factor
from matdb.tables.fields import LARGEST_STRAIN, LOAD, NUMERIC_FIELDS, STRENGTHS
from matdb.tables.kinds import kind_of
from matdb.tables.metadata import Metadata
from matdb.tables.table import Table

# A third measure of the cycle may differ by this share of the peak stress, for rounding.
_AGREEMENT = 0.015
_PILE = 2
_SMALLEST_TEST_STRAIN = 0.0004
RATIO_ASSUMED = "assumed-stress-ratio"
UNSIGNED = (
    "with R above 1 the whole cycle is compressive, yet the stress is positive, so it may be a "
    'magnitude; give it with its sign, or fit the other rows with --where "stress_ratio < 1"'
)


@dataclass
class Meaning:
    kind: Kind
    # Stresses in `values` are in this unit.
    stress_unit: str
    values: dict[str, Array]
    status: Array
    assumptions: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    unsigned: Array | None = None


def interpret(table: Table, stress_unit: str, metadata: Metadata) -> Meaning:
    values = {
        name: table.numbers(name, stress_unit) for name in table.columns if name in NUMERIC_FIELDS
    }
    status = (
        table.columns["status"].values
        if "status" in table
        else np.full(len(table.rows), "", object)
    )
    meaning = Meaning(kind_of(table), stress_unit, values, status, warnings=list(table.notes))
    for name in ("cycles", "reversals", "blocks", *STRENGTHS, "modulus"):
        if name in values:
            table.refuse(values[name] <= 0, f"{name} must be above zero")
    _complete_strains(table, values, np.inf if metadata.curve_points else LARGEST_STRAIN)
    for check in meaning.kind.checks:
        _CHECKS[check](table, meaning)
    _complete_status(table, meaning, metadata.runout_at)
    if metadata.curve_points:
        meaning.warnings = [note for note in meaning.warnings if note.code != "possible-runouts"]
    _note_assumed_columns(table, meaning)
    return meaning


def _complete_bare_load(table: Table, meaning: Meaning) -> None:
    if table.has_bare_load:
        load = _bare_load(table)
        meaning.values[LOAD] = load * stress_factor(table.columns[LOAD].unit, meaning.stress_unit)


def _bare_load(table: Table) -> Array:
    column = table.columns[LOAD]
    if not (column.is_numeric and column.unit):
        raise DataError(
            "the load column needs numbers and a unit, as in 'load [kN]' or 'load [MPa]'"
        )
    table.refuse(~(column.values > 0), "the load must be above zero")
    return column.values


def _note_assumed_columns(table: Table, meaning: Meaning) -> None:
    for column in table.columns.values():
        if column.assumed and not meaning.kind.steps_load:
            option = f"--column '{column.read_from}={column.name}'"
            ratio = meaning.values.get("stress_ratio", np.array(-1.0))
            if column.name == "stress_amplitude" and (np.abs(ratio + 1) > 1e-9).any():
                raise DataError(
                    f"column {column.read_from!r} may be amplitude, maximum or range, which differ at these "
                    f"stress ratios: say which, as in {option} or --column '{column.read_from}=stress_max'"
                )
            message = f"Column {column.read_from!r} is assumed to be {column.name}; confirm it with {option}."
            meaning.assumptions.append(Note("assumed-amplitude", message))


def _complete_strains(table: Table, values: dict[str, Array], largest: float) -> None:
    for name in ("strain_amplitude", "plastic_strain_amplitude"):
        doubled = name.replace("amplitude", "range")
        if doubled in values:
            halved = values.pop(doubled) / 2
            amplitude = values.get(name, halved)
            table.refuse(
                np.abs(amplitude - halved) > 0.03 * np.abs(halved) + 1e-5,
                f"{doubled} is not twice {name}",
            )
            values[name] = np.where(np.isnan(amplitude), halved, amplitude)
        if name in values:
            column = table.columns[name if name in table else doubled]
            table.refuse(
                values[name] >= largest,
                f"a {name} of {LARGEST_STRAIN:.0%} or more is not a fatigue test; if the values are "
                f"percentages, give --column '{column.read_from}={column.name} [%]'",
            )
    total_column = table.columns.get("strain_amplitude") or table.columns.get("strain_range")
    if (
        total_column
        and total_column.unit == "%"
        and not (values["strain_amplitude"] >= _SMALLEST_TEST_STRAIN).any()
    ):
        raise DataError(
            f"every strain is under {_SMALLEST_TEST_STRAIN:.2%}, as when cells formatted as percentages hold "
            f"fractions: give --column '{total_column.read_from}={total_column.name} [mm/mm]'"
        )
    if "strain_amplitude" in values:
        total = values["strain_amplitude"]
        table.refuse(total <= 0, "strain_amplitude must be above zero")
        plastic = values.get("plastic_strain_amplitude", 0.0)
        table.refuse(
            plastic > total, "plastic_strain_amplitude exceeds the total; check their units"
        )


def _complete_stepped_load(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    stepped = [name for name in table.columns if name in STRESSES and name != "stress_mean"]
    if not table.has_bare_load and len(stepped) != 1:
        raise DataError(
            "a table with no life column is a staircase, which takes one load or stress column"
        )
    load = _bare_load(table) if table.has_bare_load else values[stepped[0]]
    if "stress_ratio" in values and single_ratio(values["stress_ratio"]) is None:
        raise DataError(
            "a table with no life column is a staircase, which must be at one stress ratio"
        )
    table.refuse(~(load > 0), "the load must be above zero")
    values[LOAD] = load


def _check_relaxation(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    if missing := [
        n
        for n in ("specimen", "strain_amplitude", "stress_mean")
        if n not in table and n not in values
    ]:
        raise DataError(
            f"a relaxation table, which has cycle_number, also needs {', '.join(missing)}"
        )
    table.refuse(table.columns["specimen"].values == "", "specimen is blank")
    for name in ("strain_amplitude", "cycle_number", "stress_mean"):
        table.refuse(np.isnan(values[name]), f"{name} is blank")
    table.refuse(values["cycle_number"] < 1, "cycle_number must be at least 1, the first cycle")


def _complete_life(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    if "reversals" in values:
        halved = values.pop("reversals") / 2
        cycles = values.get("cycles", halved)
        table.refuse(
            np.abs(cycles - halved) > 0.5 + 0.01 * halved, "reversals are not twice the cycles"
        )
        values["cycles"] = np.where(np.isnan(cycles), halved, cycles)
    if "cycles" not in values:
        return
    cycles = values["cycles"]
    _note_blank(table, meaning, np.isnan(cycles), "life")
    table.refuse(
        (cycles < 0.25) | (cycles > 1e15), "no test lasts so few or so many cycles; check the unit"
    )


def _note_blank(table: Table, meaning: Meaning, blank: Array, what: str) -> None:
    if blank.all():
        raise DataError(f"the {what} is missing in every row")
    if blank.any():
        message = f"The {what} is missing in {name_rows(table.rows[blank])}, which no curve of life can use."
        meaning.warnings.append(Note("missing-values", message))


def _complete_status(table: Table, meaning: Meaning, runout_at: float | None) -> None:
    unmarked, cycles = meaning.status == "", meaning.values.get("cycles", np.zeros(len(table.rows)))
    if runout_at is None and (meaning.status == FAILED).any():
        table.refuse(
            unmarked & ~np.isnan(cycles), f"status is blank; write one of {', '.join(STATUSES)}"
        )
    inferred = np.where(cycles >= (runout_at or np.inf), RUNOUT, FAILED)
    meaning.status = np.where(unmarked, inferred, meaning.status).astype(str)
    _note_inverted_marks(meaning, cycles)
    longest = np.nanmax(cycles)
    piled = (cycles == longest) & (meaning.status == FAILED)
    lone = (piled & unmarked).any() and longest >= 1e6 and float(f"{longest:.1g}") == longest
    if lone or (piled.sum() >= _PILE and longest >= 1e5 and float(f"{longest:.2g}") == longest):
        message = (
            f"The longest life is a round {longest:,.0f} cycles, as at a stopping limit, yet counts as a "
            f"failure in {name_rows(table.rows[piled])}. If those are runouts, mark them"
            + (f", or give --runout-at {longest:.0f}." if unmarked[piled].all() else ".")
        )
        meaning.warnings.append(Note("possible-runouts", message))


def _note_inverted_marks(meaning: Meaning, cycles: Array) -> None:
    runouts, failures = (
        cycles[(meaning.status == each) & (cycles > 0)] for each in (RUNOUT, FAILED)
    )
    if len(runouts) > 1 and len(failures) and np.median(runouts) < np.median(failures):
        message = "The runouts are mostly shorter than the failures, so the marks look inverted; check --runout-when."
        meaning.warnings.append(Note("inverted-runouts", message))


def _complete_cycle(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    given = {name: values[name] for name in MEASURES if name in values}
    if "stress_ratio" in given:
        table.refuse(given["stress_ratio"] == 1, "stress_ratio is 1, a steady load with no cycle")
    elif given.keys() <= {"stress_amplitude", "stress_range"}:
        given["stress_ratio"] = values["stress_ratio"] = np.full(len(table.rows), -1.0)
        message = "No stress ratio or mean stress is given, so R = -1 is assumed; state it with --stress-ratio."
        meaning.assumptions.append(Note(RATIO_ASSUMED, message))
    if len(given) == 1:
        if "stress_ratio" in given:
            return
        raise DataError(
            f"{next(iter(given))} alone does not define the cycle: add a stress_ratio column, or give --stress-ratio"
        )
    amplitude, mean = np.full((2, len(table.rows)), np.nan)
    # Pairs with the ratio come first: it is the nominal setting, where the others are measured.
    for first, second in sorted(combinations(given, 2), key=lambda pair: pair[1] != "stress_ratio"):
        solved = amplitude_and_mean(first, given[first], second, given[second])
        amplitude, mean = np.where(np.isnan(amplitude), solved, (amplitude, mean))
    unsigned = (amplitude < 0) & (given.get("stress_ratio", 0.0) > 1)
    table.refuse((amplitude <= 0) & ~unsigned, "the stress amplitude is not above zero")
    if meaning.kind.load == "stress_amplitude":
        _note_blank(table, meaning, np.isnan(amplitude), f"load ({', '.join(given)})")
    if unsigned.any():
        meaning.unsigned = unsigned
        meaning.warnings.append(
            Note(
                "unsigned-compression",
                f"{name_rows(table.rows[unsigned]).capitalize()}: {UNSIGNED}.",
            )
        )
        amplitude, mean = np.where(unsigned, np.nan, (amplitude, mean))
    found = measures(amplitude, mean)
    _check_agreement(table, given, found)
    for name, column in given.items():
        close = np.isclose(column, found[name], 1e-12, 0) | np.isnan(found[name])
        found[name] = np.where(close, column, found[name])
    values.update(found)


def _check_agreement(table: Table, given: dict[str, Array], found: dict[str, Array]) -> None:
    peak = found["stress_amplitude"] + np.abs(found["stress_mean"])
    for name, column in given.items():
        error = column - found[name]
        if name == "stress_ratio":
            error = (column * found["stress_max"] - found["stress_min"]) / np.maximum(
                np.abs(column), 1
            )
        wrong = np.abs(error) > _AGREEMENT * peak
        if wrong.any():
            at = int(np.argmax(wrong))
            table.refuse(
                wrong,
                f"the columns {', '.join(given)} contradict one another: in row {table.rows[at]}, "
                f"{name} is {column[at]:.6g} where the others give {found[name][at]:.6g}",
            )


_CHECKS: dict[RowCheck, Callable[[Table, Meaning], None]] = {
    "life": _complete_life,
    "stress-cycle": _complete_cycle,
    "stepped-load": _complete_stepped_load,
    "bare-load": _complete_bare_load,
    "mean-stress-readings": _check_relaxation,
}
