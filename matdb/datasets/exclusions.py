"""Which rows of a data set are excluded, and how exclusions follow their specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import name_rows
from matdb.common.units import stress_factor
from matdb.datasets import where as conditions
from matdb.datasets.join import renumbered, specimen_keys
from matdb.datasets.specimen_table import Dataset


def excluded_places(data: Dataset) -> set[tuple[str, int]]:
    """Each excluded row by its batch and its position there, which are the same in any set that has it."""
    return {
        (batch.content_hash, position)
        for batch, table in zip(data._batches, renumbered(data._batches), strict=True)
        for position, row in enumerate(table.rows.tolist())
        if row in data._excluded
    }


def carried_exclusions(old: Dataset, new: Dataset) -> tuple[dict[int, str], list[int]]:
    if not old._excluded:
        return {}, []
    if old.kind != new.kind:
        return {}, list(old._excluded)
    before = _rows_by_key(old, stress_factor(old.unit, new.unit))
    after, carried, lost = _rows_by_key(new, 1.0), {}, []
    for key, rows in before.items():
        twins = after.get(key, [])
        for position, row in enumerate(rows):
            if row in old._excluded and len(twins) == len(rows):
                carried[twins[position]] = old._excluded[row]
            elif (
                row in old._excluded and key[0] and len(namesakes := _labelled(after, key[0])) == 1
            ):
                carried[namesakes[0]] = old._excluded[row]
            elif row in old._excluded:
                lost.append(row)
    return carried, lost


def _labelled(rows: Mapping[tuple[str, ...], list[int]], label: str) -> list[int]:
    return [row for key, each in rows.items() if key[0] == label for row in each]


def _rows_by_key(data: Dataset, scale: float) -> dict[tuple[str, ...], list[int]]:
    found: dict[tuple[str, ...], list[int]] = {}
    for key, row in zip(
        specimen_keys(data._table, data._meaning, scale), data._table.rows.tolist(), strict=True
    ):
        found.setdefault(key, []).append(row)
    return found


def chosen_rows(
    data: Dataset, rows: Sequence[int], specimens: Sequence[str], where: str | None
) -> list[int]:
    if not (rows or specimens or where):
        raise UsageError("say which specimens, with --row, --specimen or --where")
    numbers, found = data._table.rows, set(rows)
    if missing := found - set(numbers.tolist()):
        raise DataError(f"{data.name} has no {name_rows(missing)}; it has {name_rows(numbers)}")
    for specimen in specimens:
        named = numbers[conditions.column_named(data, "specimen").values == specimen]
        if not named.size:
            raise DataError(f"{data.name} has no specimen {specimen!r}")
        if named.size > 1 and data.kind != "relaxation":
            raise DataError(f"{name_rows(named)} are all specimen {specimen!r}; choose with --row")
        found.update(named.tolist())
    if where is not None:
        if not (mask := conditions.select(data, where)).any():
            raise DataError(f"no row of {data.name} matches --where {where!r}")
        found.update(numbers[mask].tolist())
    return sorted(found)


def with_exclusions(data: Dataset, excluded: Mapping[int, str]) -> Dataset:
    if np.isin(data._table.rows, list(excluded)).all():
        raise DataError(f"that would exclude every row; to put {data.name} aside, use matdb retire")
    return replace(data, _excluded=excluded)
