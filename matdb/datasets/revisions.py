"""What a data set becomes when rows are appended or replaced. Nothing here stores it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fitting.core.errors import DataError
from fitting.core.notes import Note
from matdb.common.files import naming_errors
from matdb.datasets.batch import Batch
from matdb.datasets.exclusions import carried_exclusions, excluded_places
from matdb.datasets.pool import guard_for
from matdb.datasets.specimen_table import Dataset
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


def holds(old: Dataset, new: Dataset) -> bool:
    """Whether every batch of `new` is in `old` already."""
    hashes = {batch.content_hash for batch in old._batches}
    return all(batch.content_hash in hashes for batch in new._batches)


def adds_nothing(old: Dataset, new: Dataset) -> bool:
    """Whether `old` has its rows, read in the same way, and all that it says about them."""
    known, stated = old.metadata, new.metadata
    return (
        all(
            _has_batch(old, batch, batch.runout_at or new._metadata.runout_at)
            for batch in new._batches
        )
        and all(known.get(name) == value for name, value in stated.items() if name != "runout_at")
        and excluded_places(new) <= excluded_places(old)
    )


def _has_batch(data: Dataset, batch: Batch, limit: float | None) -> bool:
    """With this stopping limit, if one is stated."""
    return any(
        batch.reads_like(each) and limit in (None, each.runout_at or data._metadata.runout_at)
        for each in data._batches
    )


def appended(old: Dataset, new: Dataset) -> Dataset:
    stated, known = new.metadata, old.metadata
    limit = stated.pop("runout_at", None)
    notes = _check_conditions(old, stated)
    _refuse_outlived_limit(old, new)
    changes = stated | {name: value for name, value in known.items() if name not in LABELS}
    changes["tags"] = [*old._metadata.tags, *new._metadata.tags]
    for name in ("source", "notes"):
        if name in stated and name in known:
            changes[name] = known[name] + f"; {stated[name]}" * (stated[name] not in known[name])
    own_limit = None if limit == old._metadata.runout_at else limit
    added = [replace(batch, runout_at=batch.runout_at or own_limit) for batch in new._batches]
    # The new rows are checked alone first, so that an error gives the row numbers of their file.
    metadata = old._metadata.updated(changes)
    Dataset(new.name, tuple(added), metadata)._checked()
    result = Dataset(old.name, (*old._batches, *added), metadata, _notes=notes)
    moved = (
        dict(zip(new._table.rows.tolist(), result._table.rows[len(old) :].tolist(), strict=True))
        if new._excluded
        else {}
    )
    return replace(
        result,
        _excluded={**old._excluded, **{moved[row]: why for row, why in new._excluded.items()}},
    )


def _check_conditions(old: Dataset, stated: Mapping[str, Any]) -> tuple[Note, ...]:
    """A set has one description, so what is said of new rows is said of the old ones too."""
    known, notes = with_alloy_and_temper(old.metadata), []
    for name in sorted(stated.keys() - {*LABELS, "synthetic"}):
        if name in known and alike(name, known[name], stated[name]):
            continue
        if name in known or guard_for(name) or name == "curve_points":
            raise DataError(
                f"the {name} of {old.name} is {in_words(known.get(name, 'not stated'))}, and that of the new "
                f"rows {in_words(stated[name])}: correct the set with matdb edit, or import these as a "
                "set of their own and fit the two together"
            )
        notes.append(
            Note(
                "describes-all-rows",
                f"The {name} that was given now holds for the earlier rows too.",
            )
        )
    return tuple(notes)


def _refuse_outlived_limit(old: Dataset, new: Dataset) -> None:
    """Tests that ran well past the set's stopping limit cannot have been stopped at it."""
    limit = old._metadata.runout_at
    if limit is None or new._metadata.runout_at is not None:
        return
    at_limit, marked = (
        Dataset(new.name, new._batches, replace(new._metadata, runout_at=each))
        for each in (limit, np.inf)
    )
    lives = at_limit._meaning.values.get("cycles", 0.0)
    with naming_errors(new.name):
        at_limit._table.refuse(
            (at_limit._meaning.status != marked._meaning.status) & (lives > _OVERRUN * limit),
            f"these lives pass the stopping limit of {old.name}, {limit:g} cycles, and have no status; "
            "give this file's own limit with --runout-at",
        )


def dropped_properties(old: Dataset, metadata: Metadata) -> tuple[Note, ...]:
    """Says what went with the old material, if `metadata` is of another."""
    gone = [
        name for name in OF_MATERIAL if getattr(old._metadata, name) and not getattr(metadata, name)
    ]
    if not gone or metadata.material == old._metadata.material:
        return ()
    return (
        Note(
            "properties-dropped",
            f"The material is another, so these are no longer known: {', '.join(gone)}.",
        ),
    )


def replaced(old: Dataset, new: Dataset) -> Dataset:
    """The metadata stay unless stated anew. Exclusions follow their specimens, or are reported."""
    if new._origin is not None and new._origin.name == old.name:
        # An earlier revision is brought back as it was.
        return Dataset(old.name, new._batches, new._metadata, _excluded=new._excluded)._checked()
    _refuse_outlived_limit(old, new)
    result = Dataset(new.name, new._batches, old._metadata.restated(new.metadata))._checked()
    carried, lost = carried_exclusions(old, result)
    notes = [
        Note(
            "exclusion-lost",
            f"Row {row} was excluded ({old._excluded[row]}), but the new table has no one row like it. "
            "If that specimen is still there, exclude it again.",
        )
        for row in lost
    ]
    return replace(
        result,
        name=old.name,
        _excluded={**carried, **new._excluded},
        _notes=(*notes, *dropped_properties(old, result._metadata)),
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


def same(old: Dataset, new: Dataset) -> bool:
    """Whether a revision from `old` to `new` would record nothing."""
    return (old.content_hash, old._excluded, old._metadata) == (
        new.content_hash,
        new._excluded,
        new._metadata,
    ) and all(one.reads_like(other) for one, other in zip(old._batches, new._batches, strict=True))
