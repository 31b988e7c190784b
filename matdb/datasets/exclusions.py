"""Which rows of a data set are excluded, and how exclusions follow their specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.core.errors import DataError, UsageError
from fitting.core.notes import name_rows
from fitting.core.wording import Command, Setting
from matdb.common.units import stress_factor
from matdb.datasets import where as conditions
from matdb.datasets.join import SpecimenKey, renumbered, specimen_keys
from matdb.datasets.selection import refuse_unsettled
from matdb.datasets.specimen_table import SpecimenTable


class Place(NamedTuple):
    """Where a row is, in terms that are the same in any set that has it."""

    batch_hash: str
    position: int


class Carried(NamedTuple):
    """The exclusions in the new table, and the old rows that have no match there."""

    excluded: dict[int, str]
    lost: list[int]


def excluded_places(data: SpecimenTable) -> set[Place]:
    return {
        Place(batch.content_hash, position)
        for batch, table in zip(data.batches, renumbered(data.batches), strict=True)
        for position, row in enumerate(table.rows.tolist())
        if row in data.excluded
    }


def carried_exclusions(old: SpecimenTable, new: SpecimenTable) -> Carried:
    if not old.excluded:
        return Carried({}, [])
    if old.kind != new.kind:
        return Carried({}, list(old.excluded))
    before = _rows_by_key(old, stress_factor(old.unit, new.unit))
    after, carried, lost = _rows_by_key(new, 1.0), {}, []
    for key, rows in before.items():
        twins = after.get(key, [])
        for position, row in enumerate(rows):
            if row in old.excluded and len(twins) == len(rows):
                carried[twins[position]] = old.excluded[row]
            elif (
                row in old.excluded
                and key.label
                and len(namesakes := _labelled(after, key.label)) == 1
            ):
                carried[namesakes[0]] = old.excluded[row]
            elif row in old.excluded:
                lost.append(row)
    return Carried(carried, lost)


def _labelled(rows: Mapping[SpecimenKey, list[int]], label: str) -> list[int]:
    return [row for key, each in rows.items() if key.label == label for row in each]


def _rows_by_key(data: SpecimenTable, scale: float) -> dict[SpecimenKey, list[int]]:
    found: dict[SpecimenKey, list[int]] = {}
    for key, row in zip(
        specimen_keys(data.table, data.meaning, scale), data.table.rows.tolist(), strict=True
    ):
        found.setdefault(key, []).append(row)
    return found


def chosen_rows(
    data: SpecimenTable, rows: Sequence[int], specimens: Sequence[str], where: str | None
) -> list[int]:
    if not (rows or specimens or where):
        raise UsageError(
            (
                "say which specimens, with ",
                Setting("rows"),
                ", ",
                Setting("specimens"),
                " or ",
                Setting("where"),
            ),
            code="missing-option",
        )
    numbers, found = data.table.rows, set(rows)
    if missing := found - set(numbers.tolist()):
        raise DataError(
            f"{data.name} has no {name_rows(missing)}; it has {name_rows(numbers)}",
            code="not-found",
        )
    for specimen in specimens:
        named = numbers[conditions.column_named(data, "specimen").values == specimen]
        if not named.size:
            raise DataError(f"{data.name} has no specimen {specimen!r}", code="not-found")
        if named.size > 1 and data.traits.row_is_specimen:
            raise DataError(
                f"{name_rows(named)} are all specimen {specimen!r}",
                code="bad-value",
                advice=("choose with ", Setting("rows")),
            )
        found.update(named.tolist())
    if where is not None:
        refuse_unsettled(conditions.bare_number_notes(data, where))
        if not (mask := conditions.select(data, where)).any():
            raise DataError(
                (f"no row of {data.name} matches ", Setting("where", where)), code="no-rows"
            )
        found.update(numbers[mask].tolist())
    return sorted(found)


def with_exclusions(data: SpecimenTable, excluded: Mapping[int, str]) -> SpecimenTable:
    if np.isin(data.table.rows, list(excluded)).all():
        raise DataError(
            "that would exclude every row",
            code="no-rows",
            advice=(f"to put {data.name} aside, use ", Command("retire")),
        )
    return replace(data, excluded=excluded)
