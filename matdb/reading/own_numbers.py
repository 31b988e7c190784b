"""Gives a number of its own to each specimen that shares a row of the file."""

from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note
from matdb.reading.grid import filled_down
from matdb.tables.table import Table

RESHAPED = "reshaped"
# Row numbers must fit the store's integers, with room for later files.
_LARGEST_ROW = 10**8


def with_own_numbers(table: Table) -> Table:
    """The numbers rise, since a store gives rows back in their order."""
    if (np.diff(table.rows) > 0).all():
        return table
    numbers, said, count = table.rows, "", np.arange(len(table.rows))
    if (blocks := block_numbers(numbers)).any():
        numbers = numbers + blocks * _next_power(numbers.max())
        first = np.argmax(blocks > 0)
        said = f"Row {numbers[first]} is row {table.rows[first]} of the second block, and so on."
    if (again := np.append(False, np.diff(numbers) == 0)).any():
        within, second = count - filled_down(count, again) + 1, np.argmax(again)
        numbers = numbers * _next_power(within.max()) + within
        said = (
            f"Row {numbers[second]} is the second specimen of row {table.rows[second]}, and so on."
        )
        if blocks.any():
            said += f" The second block starts at {numbers[first]}."
    if numbers.max() >= _LARGEST_ROW:
        numbers, said = count + 1, "The specimens are numbered from 1, in the order read."
    beside = Note(RESHAPED, "Blocks of specimens stand side by side.")
    how = next((each for each in table.notes if each.code == RESHAPED), beside)
    notes = [each for each in table.notes if each is not how]
    return replace(table, rows=numbers, notes=(*notes, Note(RESHAPED, (how.stated, " ", said))))


def block_numbers(rows: Array) -> Array:
    """From 0. The rows start again at each block that stands beside the one before."""
    return np.cumsum(np.diff(rows, prepend=0) < 0)


def _next_power(number: int) -> int:
    return int(10 ** max(2, len(str(number))))
