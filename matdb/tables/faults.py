"""Carries on past rows that are at fault, for when a condition may set them aside."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.core.specimens import FAILED
from matdb.tables.meaning import Meaning
from matdb.tables.metadata import Metadata
from matdb.tables.row_checks import interpret
from matdb.tables.table import Fault, Table, fault_in


def spread(values: Array, sound: Array, blank: Any) -> Array:
    """The values of the sound rows, among blanks for the others."""
    result = np.full(len(sound), blank, values.dtype)
    result[sound] = values
    return result


def with_faults(table: Table, check: Callable[[Table], object]) -> Table:
    """With every row marked that `check`, which is given the whole table, refuses of its sound part."""
    while table.sound.any():
        try:
            check(table)
        except DataError as error:
            rows = fault_in(error)
            # Such advice doubts the unit or the meaning of the whole column.
            if rows is None or any(each.name == "columns" for each in error.settings):
                raise
            fault = Fault(spread(rows, table.sound, False), error)
            table = replace(table, faults=(*table.faults, fault))
        else:
            return table
    raise table.faults[0].error


def interpret_sound(table: Table, stress_unit: str, metadata: Metadata) -> Meaning:
    """A row at fault has no values, so that nothing can be made of it."""
    if not table.faults:
        return interpret(table, stress_unit, metadata)
    meaning, sound = interpret(table.sound_part(), stress_unit, metadata), table.sound
    status = np.full(len(sound), FAILED, object)
    if "status" in table:
        status = np.where(
            table.columns["status"].values == "", status, table.columns["status"].values
        )
    status[sound] = meaning.status
    notes = [
        Note("faulty-rows", ("Not used, and to be corrected: ", each.error.stated, "."))
        for each in table.faults
    ]
    return replace(
        meaning,
        values={name: spread(each, sound, np.nan) for name, each in meaning.values.items()},
        status=status.astype(str),
        warnings=[*meaning.warnings, *notes],
        unsigned=None if meaning.unsigned is None else spread(meaning.unsigned, sound, False),
    )
