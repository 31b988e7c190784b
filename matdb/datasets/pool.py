"""Several data sets as one, for a fit. What they are known to differ in is refused or said."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from fitting.core.conditions import CONDITION_NAMES
from fitting.core.errors import DataError, UsageError
from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.common.units import magnitude
from matdb.datasets.batch import Batch
from matdb.datasets.conditions import condition_named
from matdb.datasets.join import renumbered
from matdb.datasets.set_points import level_of
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.metadata import CONDITIONS, PROPERTIES, Metadata, alike, in_words
from matdb.tables.table import Column, unused_name

GUARDED = ("material", "kt", "temperature")
_PARTS_OF_MATERIAL = ("alloy", "temper")
_COMPARED = ("material", *_PARTS_OF_MATERIAL, "product_form", *CONDITIONS)


def pool(
    members: Sequence[SpecimenTable],
    different: Sequence[str] | str | None,
    check_names: bool = True,
    for_groups: bool = False,
) -> SpecimenTable:
    """`different` names the conditions in which the members may differ.

    `for_groups` puts off the refusal of others until the rows of each group are chosen.
    """
    members = [each for member in members for each in member.members or [member]]
    allowed = allowed_in(members, different, check_names)
    _check_members(members)
    shared, notes = _shared_conditions(members, GUARDED if for_groups else allowed)
    properties, remarks = _shared_properties(members)
    each = [member.metadata for member in members]
    metadata = Metadata().updated(
        shared
        | properties
        | {
            "source": "; ".join(dict.fromkeys(one.source for one in each if one.source)) or None,
            "never_pool": dict.fromkeys(name for one in each for name in one.never_pool),
            "curve_points": each[0].curve_points,
            "synthetic": any(one.synthetic for one in each),
        }
    )
    batches = _labelled(members)
    rows = np.concatenate([table.rows for table in renumbered(batches)]).tolist()
    reasons = [member.excluded.get(row) for member in members for row in member.table.rows.tolist()]
    return SpecimenTable(
        " + ".join(member.name for member in members),
        batches,
        metadata,
        excluded={row: why for row, why in zip(rows, reasons, strict=True) if why},
        members=tuple(members),
        pool_different=allowed,
        notes=(*(note for member in members for note in member.notes), *notes, *remarks),
    )


def refuse_disguise(member: SpecimenTable, stated: Mapping[str, Any]) -> None:
    """Stating one condition for all the sets must not hide that they differ in it."""
    for name, known in member.metadata.to_dict().items():
        if guard_for(name) and name in stated and not alike(name, known, stated[name]):
            raise DataError(
                f"the {name} of {member.name} is {in_words(known)}, not {in_words(stated[name])}",
                code="not-poolable",
                advice=(
                    "to pool unlike sets, give ",
                    Setting("pool_different", guard_for(name)),
                    " instead",
                ),
            )


def guard_for(name: str) -> str | None:
    """The guarded condition that a metadata field is part of."""
    return "material" if name in _PARTS_OF_MATERIAL else name if name in GUARDED else None


def allowed_in(
    tables: Sequence[SpecimenTable], different: Sequence[str] | str | None, check: bool = True
) -> tuple[str, ...]:
    """Each condition by its own name, whatever its column is called; other columns by theirs."""
    names = []
    for item in [different] if isinstance(different, str) else different or ():
        whole = any(item in each.table for each in tables)
        for name in [item] if whole else filter(None, map(str.strip, item.split(","))):
            found = [c.name for each in tables if (c := condition_named(each, name))]
            if not found and name.lower().replace("-", "_") in _COMPARED:
                found = [name.lower().replace("-", "_")]
            if not found and check and not any(name in each.table for each in tables):
                raise UsageError(
                    (
                        Setting("pool_different"),
                        f" takes {', '.join(CONDITION_NAMES)} or a column; not {name!r}",
                    ),
                    code="unknown-choice",
                )
            names += found or [name]
    return tuple(dict.fromkeys([*(name for name in GUARDED if name in names), *names]))


def _check_members(members: Sequence[SpecimenTable]) -> None:
    for first, second in combinations(members, 2):
        hashes = [{batch.content_hash for batch in each.batches} for each in (first, second)]
        if hashes[0] & hashes[1]:
            raise DataError(
                f"{first.name} and {second.name} hold the same rows, which would count twice",
                code="not-poolable",
            )
        if first.origin and second.origin and first.name == second.name:
            raise DataError(f"two revisions of {first.name} cannot be pooled", code="not-poolable")
        if first.metadata.curve_points != second.metadata.curve_points:
            raise DataError(
                f"of {first.name} and {second.name}, one holds points off a curve, and one specimens",
                code="not-poolable",
            )


class _Stated(NamedTuple):
    """The values of a field that members state, whether they differ, and who says what."""

    values: list[Any]
    differ: bool
    listing: str


def _stated(members: Sequence[SpecimenTable], name: str) -> _Stated:
    values = [getattr(member.metadata, name) for member in members]
    stated = [value for value in values if value]
    listing = "; ".join(
        f"{member.name}: {in_words(value or 'not stated')}"
        for member, value in zip(members, values, strict=True)
    )
    differ = any(not _one_condition(name, *pair) for pair in combinations(stated, 2))
    return _Stated(stated, differ, listing)


def _one_condition(name: str, first: Any, second: Any) -> bool:
    """Values that were recorded around one set point are, too."""
    one, other = (level_of(name, in_words(each)) for each in (first, second))
    return alike(name, first, second) or (one.is_measured and one.is_near(other))


def _shared_conditions(
    members: Sequence[SpecimenTable], allowed: Sequence[str]
) -> tuple[dict[str, Any], list[Note]]:
    shared, notes, refused = {}, [], dict[str, str]()
    for name in _COMPARED:
        stated, differ, listing = _stated(members, name)
        guard = guard_for(name)
        if differ and guard is not None and not {guard, name} & set(allowed):
            refused.setdefault(guard, f"{name} ({listing})")
        elif differ:
            notes.append(Note("pooled-different", f"The pooled sets differ in {name} ({listing})."))
        elif len(stated) == len(members):
            shared[name] = stated[0]
        elif stated and name in GUARDED and not any(_has_column(each, name) for each in members):
            notes.append(
                Note("pooled-unknown", f"Not every pooled set states its {name} ({listing}).")
            )
    if refused:
        raise DataError(
            f"these sets differ in {' and '.join(refused.values())}",
            code="not-poolable",
            advice=(
                "fit each apart with ",
                Setting("by", ",".join(refused)),
                "; or, to fit them together all the same, give ",
                Setting("pool_different", ",".join([*allowed, *refused])),
            ),
        )
    if "material" not in shared:
        shared = {name: value for name, value in shared.items() if name not in _PARTS_OF_MATERIAL}
    return shared, notes


def _has_column(member: SpecimenTable, name: str) -> bool:
    """If so, the rows that are fitted are compared, and not the sets."""
    condition = condition_named(member, name)
    return condition is not None and bool(condition.columns)


def _shared_properties(members: Sequence[SpecimenTable]) -> tuple[dict[str, str], list[Note]]:
    """The lowest of each, so that no allowable passes the strength of the weakest material."""
    shared, notes = {}, []
    for name, dimension in PROPERTIES.items():
        stated, differ, listing = _stated(members, name)
        if stated:
            shared[name] = stated[int(np.argmin(magnitude(stated, dimension, name)))]
        if (
            stated
            and name in ("ultimate_strength", "modulus")
            and (differ or len(stated) < len(members))
        ):
            message = (
                f"The lowest {name}, {shared[name]}, is used for all the pooled sets ({listing})."
            )
            notes.append(Note("pooled-properties", message))
    return shared, notes


def _labelled(members: Sequence[SpecimenTable]) -> tuple[Batch, ...]:
    """Every row gains the name of its set, and its number there."""
    tables = [member.table for member in members]
    of_set, of_row = unused_name("data_set", tables), unused_name("data_set_row", tables)
    names, batches = [member.name for member in members], []
    for position, member in enumerate(members, 1):
        label = member.name if names.count(member.name) == 1 else f"{member.name} {position}"
        for batch, numbered in zip(member.batches, renumbered(member.batches), strict=True):
            columns = {
                **batch.table.columns,
                of_set: Column(of_set, "", np.full(len(numbered.rows), label, object), of_set),
                of_row: Column(of_row, "", numbered.rows.astype(float), of_row),
            }
            if not member.traits.row_is_specimen:
                # Readings are grouped by specimen, and two laboratories may both have a specimen 1.
                tests = [f"{label}: {name}" for name in columns["specimen"].values]
                columns["specimen"] = replace(columns["specimen"], values=np.array(tests, object))
            table = replace(batch.table, columns=columns)
            batches.append(
                Batch(table, batch.original, batch.runout_at or member.metadata.runout_at)
            )
    return tuple(batches)
