"""Puts batches end to end, whatever their columns and units.

Each batch is interpreted alone, so that none borrows a stress ratio or a status from another.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import FIELD_DIMENSIONS, STRESS_COLUMNS
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED
from fitting.core.stress_cycle import STRESSES, single_ratio
from fitting.core.wording import Setting
from matdb.common.units import STRESS, conversion, factor, stress_factor
from matdb.datasets.batch import Batch
from matdb.reading.grid import texts
from matdb.tables.faults import interpret_sound
from matdb.tables.fields import LOAD, NUMERIC_FIELDS
from matdb.tables.loads import as_load, as_stresses, load_of, with_bare_load
from matdb.tables.meaning import Meaning
from matdb.tables.metadata import Metadata
from matdb.tables.table import Column, Table

# Lives are often rounded, so a few failures may agree by chance.
_CHANCE_REPEATS = 0.3
# Significant digits that tell rows apart. A load may have been converted and rounded.
_COUNT_DIGITS, _LOAD_DIGITS = 9, 3


class Joined(NamedTuple):
    table: Table
    meaning: Meaning


class SpecimenKey(NamedTuple):
    """What tells one row from another. `numbers` are its loads and the like, `life` its cycles."""

    label: str
    status: str
    numbers: tuple[str, ...]
    life: str


def renumbered(batches: Sequence[Batch]) -> list[Table]:
    """The first keeps the row numbers of its file; each later one carries on from the last."""
    tables = [batches[0].table]
    for batch in batches[1:]:
        table, name = batch.table, batch.original and batch.original.name
        where = f"In {name or 'an added table'}, by its own row numbers: "
        notes = [note.within(where) for note in table.notes]
        rows = table.rows - table.rows.min() + tables[-1].rows.max() + 1
        tables.append(replace(table, rows=rows, notes=tuple(notes)))
    return tables


def join(batches: Sequence[Batch], unit: str, metadata: Metadata) -> Joined:
    tables = renumbered(batches)
    if any(table.has_bare_load for table in tables):
        tables = [with_bare_load(table) for table in tables]
    if len(loads := dict.fromkeys(map(load_of, tables))) > 1:
        raise DataError(
            f"tests in {' and in '.join(each.name for each in loads)} cannot be put together",
            code="not-poolable",
        )
    meanings = [
        interpret_sound(
            table, unit, replace(metadata, runout_at=batch.runout_at or metadata.runout_at)
        )
        for batch, table in zip(batches, tables, strict=True)
    ]
    if len(tables) == 1:
        return Joined(tables[0], meanings[0])
    tables = [as_stresses(table) for table in tables]
    if len(kinds := dict.fromkeys(each.kind.name for each in meanings)) > 1:
        raise DataError(
            f"a {' table and a '.join(kinds)} table cannot be put together", code="not-poolable"
        )
    if meanings[0].kind.steps_load:
        _check_staircases(tables, meanings, unit)
    table, meaning = _joined_table(tables, meanings, unit), _joined_meaning(meanings)
    batch_of = np.repeat(range(len(tables)), [len(each.rows) for each in tables])
    _check_repeats(table, meaning, batch_of)
    return Joined(as_load(table, meaning.load), meaning)


def specimen_keys(table: Table, meaning: Meaning, scale: float = 1.0) -> list[SpecimenKey]:
    """One for each row, with its stresses multiplied by `scale`."""
    blank = [""] * len(table.rows)
    labels = table.columns["specimen"].values if "specimen" in table else blank
    rounded = {
        name: _rounded(name, meaning.values[name], scale)
        for name in meaning.kind.identified_by
        if name in meaning.values
    }
    lives = rounded.pop("cycles", blank)
    return [
        SpecimenKey(str(label), status, tuple(filter(None, numbers)), life)
        for label, status, life, *numbers in zip(
            labels, meaning.status, lives, *rounded.values(), strict=True
        )
    ]


def _rounded(name: str, values: Array, scale: float) -> list[str]:
    digits = _COUNT_DIGITS if FIELD_DIMENSIONS[name] == "cycles" else _LOAD_DIGITS
    scaled = values * scale if name in STRESS_COLUMNS else values
    # Adding zero drops the sign of -0.0.
    return ["" if math.isnan(value) else f"{name} {value + 0.0:.{digits}g}" for value in scaled]


def _check_staircases(tables: Sequence[Table], meanings: Sequence[Meaning], unit: str) -> None:
    stepped = {
        frozenset(table.columns.keys() & {LOAD, "stress_ratio", *STRESSES}) for table in tables
    }
    ratios = np.concatenate([each.values.get("stress_ratio", np.zeros(1)) for each in meanings])
    if len(stepped) > 1 or single_ratio(ratios) is None:
        raise DataError(
            "staircases go together only if they step the same measure of load, at one stress ratio",
            code="not-poolable",
        )
    for table, meaning in zip(tables, meanings, strict=True):
        if table.has_bare_load:
            meaning.values[LOAD] = meaning.values[LOAD] * stress_factor(
                table.columns[LOAD].unit, unit
            )


def _joined_meaning(meanings: Sequence[Meaning]) -> Meaning:
    names = dict.fromkeys(name for each in meanings for name in each.values)
    unsigned = np.concatenate(
        [
            np.zeros(len(each.status), bool) if each.unsigned is None else each.unsigned
            for each in meanings
        ]
    )
    return Meaning(
        meanings[0].kind,
        meanings[0].stress_unit,
        {
            name: np.concatenate(
                [each.values.get(name, np.full(len(each.status), np.nan)) for each in meanings]
            )
            for name in names
        },
        np.concatenate([each.status for each in meanings]),
        list(dict.fromkeys(note for each in meanings for note in each.assumptions)),
        list(dict.fromkeys(note for each in meanings for note in each.warnings)),
        unsigned if unsigned.any() else None,
        meanings[0].load,
    )


def _joined_table(tables: Sequence[Table], meanings: Sequence[Meaning], unit: str) -> Table:
    """Each column is in the first unit met. A field that a batch lacks is filled if it follows."""
    firsts: dict[str, Column] = {}
    tables = [_beside(table, firsts) for table in tables]
    columns = {}
    for name, first in firsts.items():
        parts = [_part(first, *each, unit) for each in zip(tables, meanings, strict=True)]
        if any(part.dtype.kind != "f" for part in parts):
            parts = [
                np.array(texts(part) if part.dtype.kind == "f" else part.tolist(), object)
                for part in parts
            ]
        assumed = any(table.columns[name].assumed for table in tables if name in table)
        columns[name] = replace(first, values=np.concatenate(parts), assumed=assumed)
    return Table(columns, np.concatenate([table.rows for table in tables]))


def _beside(table: Table, firsts: dict[str, Column]) -> Table:
    """In the units of `firsts`, which gains any new column. One that will not convert stays apart."""
    columns = {}
    for column in table.columns.values():
        first = firsts.setdefault(column.name, column)
        if column.unit != first.unit:
            if (scale := _scale(column, first.unit)) is None:
                column = replace(column, name=f"{column.name} ({column.unit or 'no unit'})")
                firsts.setdefault(column.name, column)
            else:
                column = replace(column, unit=first.unit, values=column.values * scale)
        columns[column.name] = column
    return replace(table, columns=columns)


def _scale(column: Column, unit: str) -> float | None:
    if column.name in STRESSES:
        return stress_factor(column.unit, unit)
    if (dimension := NUMERIC_FIELDS.get(column.name)) is not None:
        return factor(column.unit, dimension) / factor(unit, dimension)
    return conversion(column.unit, unit) if column.is_numeric else None


def _part(first: Column, table: Table, meaning: Meaning, unit: str) -> Array:
    if first.name == "status":
        return meaning.status
    if first.name in table:
        return table.columns[first.name].values
    if first.name in meaning.values and (dimension := NUMERIC_FIELDS.get(first.name)):
        scale = (
            stress_factor(unit, first.unit)
            if dimension is STRESS
            else 1 / factor(first.unit, dimension)
        )
        return meaning.values[first.name] * scale
    return np.full(len(table.rows), np.nan)


def _check_repeats(table: Table, meaning: Meaning, batch_of: Array) -> None:
    """A specimen that is counted twice makes the bounds too narrow."""
    keys = specimen_keys(table, meaning)

    def repeats(each: Sequence[Hashable]) -> Array:
        first_batch: dict[Hashable, int] = {}
        return np.array(
            [first_batch.setdefault(key, at) < at for key, at in zip(each, batch_of, strict=True)]
        )

    failed, named = meaning.status == FAILED, np.array([bool(key.label) for key in keys])
    has_life = bool(meaning.values.keys() & {"cycles", "cycle_number"})
    if has_life and (again := repeats(keys) & named & failed).any():
        raise DataError(
            f"specimen {keys[int(np.argmax(again))].label!r} is there already, with the same load and life",
            code="already-there",
            advice=(
                "if the new file holds the old rows as well, import it with ",
                Setting("replace", True),
            ),
        )
    doubtful = repeats([(key.label, key.numbers) for key in keys]) & named & has_life
    unlabelled = [key._replace(label="") for key in keys]
    if meaning.kind.steps_load:
        # Its few levels repeat by design, so only the whole sequence tells.
        for at in range(1, batch_of[-1] + 1):
            earlier, later = (
                list(compress(unlabelled, rows)) for rows in (batch_of < at, batch_of == at)
            )
            doubtful |= (batch_of == at) & (later[: len(earlier)] == earlier)
    else:
        again, sizes = repeats(unlabelled) & failed, np.bincount(batch_of, failed)
        fewest = np.minimum(sizes, np.cumsum(sizes) - sizes)
        doubtful |= again & (np.bincount(batch_of, again) > _CHANCE_REPEATS * fewest)[batch_of]
    if doubtful.any():
        message = f"Earlier rows look like {name_rows(table.rows[doubtful])}, so specimens may be counted twice."
        meaning.warnings.append(Note("repeated-specimens", message))
