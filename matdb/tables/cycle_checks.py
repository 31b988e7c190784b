"""Completes the stress cycle of each row from the measures that are given."""

from itertools import combinations

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.loads import Load
from fitting.core.notes import Note, name_rows
from fitting.core.stress_cycle import (
    MEASURES,
    amplitude_and_mean,
    contradicts,
    measures,
)
from fitting.core.wording import Setting
from matdb.tables.meaning import Meaning
from matdb.tables.table import Table

RATIO_ASSUMED = "assumed-stress-ratio"
_UNSIGNED = (
    "with R above 1 the whole cycle is compressive, yet the stress is positive, so it may be a "
    "magnitude"
)
_SIGN_OR_LEAVE = (
    "it with its sign, or fit the other rows with ",
    Setting("where", "stress_ratio < 1"),
)
# A measure that is this near to the one worked out is kept as it was entered.
_FLOAT_ERROR = 1e-12


def complete_cycle(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    given = {name: values[name] for name in MEASURES if name in values}
    if "stress_ratio" in given:
        table.refuse(
            given["stress_ratio"] == 1,
            "stress_ratio is 1, a steady load with no cycle",
            code="impossible-value",
        )
    elif given.keys() <= {"stress_amplitude", "stress_range"}:
        given["stress_ratio"] = values["stress_ratio"] = np.full(len(table.rows), -1.0)
        meaning.assumptions.append(_fully_reversed(meaning.load))
    if len(given) == 1:
        if "stress_ratio" in given:
            return
        raise DataError(
            f"{meaning.load.label(next(iter(given)))} alone does not define the cycle",
            code="missing-column",
            advice=("add a stress_ratio column, or give ", Setting("stress_ratio")),
        )
    amplitude, mean = np.full((2, len(table.rows)), np.nan)
    # Pairs with the ratio come first: it is the nominal setting, where the others are measured.
    for first, second in sorted(
        combinations(given, 2), key=lambda pair: "stress_ratio" not in pair
    ):
        solved = amplitude_and_mean(first, given[first], second, given[second])
        amplitude, mean = np.where(np.isnan(amplitude), solved, (amplitude, mean))
    unsigned = (amplitude < 0) & (given.get("stress_ratio", 0.0) > 1)
    table.refuse(
        (amplitude <= 0) & ~unsigned,
        f"the {meaning.load.noun} amplitude is not above zero",
        code="impossible-value",
    )
    if meaning.kind.load == "stress_amplitude":
        meaning.note_blank(
            table, np.isnan(amplitude), f"load ({meaning.load.label(', '.join(given))})"
        )
    if unsigned.any():
        meaning.unsigned = unsigned
        statement = f"{name_rows(table.rows[unsigned]).capitalize()}: {_UNSIGNED}."
        meaning.warnings.append(
            Note("unsigned-compression", statement, ("Give ", _SIGN_OR_LEAVE, "."))
        )
        amplitude, mean = np.where(unsigned, np.nan, (amplitude, mean))
    _check_agreement(table, given, amplitude, mean)
    found = measures(amplitude, mean)
    for name, column in given.items():
        close = np.isclose(column, found[name], rtol=_FLOAT_ERROR, atol=0) | np.isnan(found[name])
        found[name] = np.where(close, column, found[name])
    values.update(found)


def _fully_reversed(load: Load) -> Note:
    missing = "stress ratio or mean stress" if load.is_stress else f"R or mean {load.noun}"
    advice = ("State it with ", Setting("stress_ratio"), ".")
    return Note(RATIO_ASSUMED, f"No {missing} is given, so R = -1 is assumed.", advice)


def refuse_unsigned(table: Table, meaning: Meaning, chosen: Array) -> None:
    """Such rows may be stored, but not fitted."""
    if meaning.unsigned is not None:
        table.refuse(
            meaning.unsigned & chosen,
            _UNSIGNED,
            code="ambiguous-number",
            advice=("give ", _SIGN_OR_LEAVE),
        )


def _check_agreement(table: Table, given: dict[str, Array], amplitude: Array, mean: Array) -> None:
    for name, column in given.items():
        if (wrong := contradicts(name, column, amplitude, mean)).any():
            at = int(np.argmax(wrong))
            expected = measures(amplitude[at], mean[at])[name]
            table.refuse(
                wrong,
                f"the columns {', '.join(given)} contradict one another: in row {table.rows[at]}, "
                f"{name} is {column[at]:.6g} where the others give {expected:.6g}",
                code="inconsistent-values",
            )
