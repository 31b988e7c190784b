"""What a data set becomes when rows are appended or replaced. Nothing here stores it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError
from fitting.core.notes import Note
from fitting.core.wording import Command, Setting
from matdb.common.files import naming_errors
from matdb.datasets.batch import Batch
from matdb.datasets.exclusions import carried_exclusions, excluded_places
from matdb.datasets.pool import guard_for
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.metadata import (
    LABELS,
    OF_MATERIAL,
    Metadata,
    alike,
    in_words,
    with_alloy_and_temper,
)

# A machine stops a little after its limit.
_OVERRUN = 1.1


def holds(old: SpecimenTable, new: SpecimenTable) -> bool:
    """Whether every batch of `new` is in `old` already."""
    hashes = {batch.content_hash for batch in old.batches}
    return all(batch.content_hash in hashes for batch in new.batches)


def adds_nothing(old: SpecimenTable, new: SpecimenTable) -> bool:
    """Whether `old` has its rows, read in the same way, and all that it says about them."""
    known, stated = old.metadata.to_dict(), new.metadata.to_dict()
    return (
        all(
            _has_batch(old, batch, batch.runout_at or new.metadata.runout_at)
            for batch in new.batches
        )
        and all(known.get(name) == value for name, value in stated.items() if name != "runout_at")
        and excluded_places(new) <= excluded_places(old)
    )


def _has_batch(data: SpecimenTable, batch: Batch, limit: float | None) -> bool:
    """With this stopping limit, if one is stated."""
    return any(
        batch.repeats(each) and limit in (None, each.runout_at or data.metadata.runout_at)
        for each in data.batches
    )


def appended(old: SpecimenTable, new: SpecimenTable) -> SpecimenTable:
    stated, known = new.metadata.to_dict(), old.metadata.to_dict()
    limit = stated.pop("runout_at", None)
    notes = _check_conditions(old, stated)
    _refuse_outlived_limit(old, new)
    changes = stated | {name: value for name, value in known.items() if name not in LABELS}
    changes["tags"] = [*old.metadata.tags, *new.metadata.tags]
    for name in ("source", "notes"):
        if name in stated and name in known:
            is_new = stated[name] not in known[name]
            changes[name] = f"{known[name]}; {stated[name]}" if is_new else known[name]
    own_limit = None if limit == old.metadata.runout_at else limit
    added = [replace(batch, runout_at=batch.runout_at or own_limit) for batch in new.batches]
    # The new rows are checked alone first, so that an error gives the row numbers of their file.
    metadata = old.metadata.updated(changes)
    SpecimenTable(new.name, tuple(added), metadata).checked()
    result = SpecimenTable(old.name, (*old.batches, *added), metadata, notes=notes)
    moved = (
        dict(zip(new.table.rows.tolist(), result.table.rows[len(old) :].tolist(), strict=True))
        if new.excluded
        else {}
    )
    return replace(
        result,
        excluded={**old.excluded, **{moved[row]: why for row, why in new.excluded.items()}},
    )


def _check_conditions(old: SpecimenTable, stated: Mapping[str, Any]) -> tuple[Note, ...]:
    """A set has one description, so what is said of new rows is said of the old ones too."""
    known, notes = with_alloy_and_temper(old.metadata.to_dict()), []
    for name in sorted(stated.keys() - {*LABELS, "synthetic"}):
        if name in known and alike(name, known[name], stated[name]):
            continue
        if name in known or guard_for(name) or name == "curve_points":
            raise DataError(
                f"the {name} of {old.name} is {in_words(known.get(name, 'not stated'))}, and that of the new "
                f"rows {in_words(stated[name])}",
                code="not-poolable",
                advice=(
                    "correct the set with ",
                    Command("edit"),
                    ", or import these as a set of their own and fit the two together",
                ),
            )
        notes.append(
            Note(
                "describes-all-rows",
                f"The {name} that was given now holds for the earlier rows too.",
            )
        )
    return tuple(notes)


def _refuse_outlived_limit(old: SpecimenTable, new: SpecimenTable) -> None:
    """Tests that ran well past the set's stopping limit cannot have been stopped at it."""
    limit = old.metadata.runout_at
    if limit is None or new.metadata.runout_at is not None:
        return
    at_limit, marked = (
        SpecimenTable(new.name, new.batches, replace(new.metadata, runout_at=each))
        for each in (limit, np.inf)
    )
    lives = at_limit.meaning.values.get("cycles", 0.0)
    with naming_errors(new.name):
        at_limit.table.refuse(
            (at_limit.meaning.status != marked.meaning.status) & (lives > _OVERRUN * limit),
            f"these lives pass the stopping limit of {old.name}, {limit:g} cycles, and have no status",
            code="unclear-status",
            advice=("give this file's own limit with ", Setting("runout_at")),
        )


def dropped_properties(old: SpecimenTable, metadata: Metadata) -> tuple[Note, ...]:
    """Says what went with the old material, if `metadata` is of another."""
    gone = [
        name for name in OF_MATERIAL if getattr(old.metadata, name) and not getattr(metadata, name)
    ]
    if not gone or metadata.material == old.metadata.material:
        return ()
    return (
        Note(
            "properties-dropped",
            f"The material is another, so these are no longer known: {', '.join(gone)}.",
        ),
    )


def replaced(old: SpecimenTable, new: SpecimenTable) -> SpecimenTable:
    """The metadata stay unless stated anew. Exclusions follow their specimens, or are reported."""
    if new.origin is not None and new.origin.name == old.name:
        # An earlier revision is brought back as it was.
        return SpecimenTable(old.name, new.batches, new.metadata, excluded=new.excluded).checked()
    _refuse_outlived_limit(old, new)
    result = SpecimenTable(
        new.name, new.batches, old.metadata.restated(new.metadata.to_dict())
    ).checked()
    carried, lost = carried_exclusions(old, result)
    notes = [
        Note(
            "exclusion-lost",
            f"Row {row} was excluded ({old.excluded[row]}), but the new table has no one row like it.",
            "If that specimen is still there, exclude it again.",
        )
        for row in lost
    ]
    return replace(
        result,
        name=old.name,
        excluded={**carried, **new.excluded},
        notes=(*notes, *dropped_properties(old, result.metadata)),
    )


def changes_between(
    before: Mapping[str, Any], after: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """Each metadata field that differs, with its `old` and `new` value."""
    return {
        name: {"old": before.get(name), "new": after.get(name)}
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    }


def same(old: SpecimenTable, new: SpecimenTable) -> bool:
    """Whether a revision from `old` to `new` would record nothing."""
    return (old.content_hash, old.excluded, old.metadata) == (
        new.content_hash,
        new.excluded,
        new.metadata,
    ) and all(other.repeats(one) for one, other in zip(old.batches, new.batches, strict=True))
