"""The specimens of a table that a fit is given."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.codes import ASSUMPTIONS
from fitting.core.errors import DataError, FitError
from fitting.core.notes import Note
from fitting.core.specimens import NOT_SELECTED, LeftOut, Source, Specimens
from fitting.core.wording import Setting
from fitting.preparation.normalise import normalised
from matdb.common.units import stress_factor, tidy_unit
from matdb.datasets import where as conditions
from matdb.datasets.conditions import conditions_of
from matdb.datasets.grouping import groups
from matdb.datasets.mixed_conditions import MIXED, POOLED, with_conditions
from matdb.datasets.own_material import with_own_material
from matdb.datasets.percentages import DOUBTFUL
from matdb.datasets.specimen_table import SpecimenTable
from matdb.tables.cycle_checks import refuse_unsigned

_CHOSEN_BY_OUTCOME = Note(
    "selected-by-life",
    "The rows are chosen by their life or status. That biases the constants, and the stated "
    "confidence does not allow for it.",
    ("Choose by load instead, in ", Setting("where"), "."),
)
_AS_FRACTIONS = Note(
    "former-defaults",
    "A number that chooses the rows may be meant as a percentage, but this recipe has always read "
    "it as a fraction.",
    ("To change that, fit again, with its unit written in ", Setting("where"), "."),
)


def prepare(
    data: SpecimenTable,
    where: str | None,
    unit: str | None,
    normalise: bool = False,
    *,
    offers_by: bool = True,
    unchecked: bool = False,
) -> tuple[Specimens, tuple[LeftOut, ...]]:
    """The specimens in the unit asked for, and those that `where` sets aside.

    `unchecked` replays a recipe from before conditions and percentages were known.
    """
    chosen = _chosen(data, where, unchecked)
    specimens, mask = data.specimens, chosen & data.included
    refuse_unsigned(data.table, data.meaning, mask)
    _refuse_pooling(data, mask)
    if not unchecked:
        specimens = with_own_material(specimens, data, chosen, normalise)
    plain = specimens.source
    source = with_conditions(plain, conditions_of(data), mask, where, offers_by)
    numbers = conditions.bare_number_notes(data, where)
    source = only_warned(plain, source, numbers) if unchecked else _with_notes(source, numbers)
    specimens = replace(specimens, source=source)
    if normalise:
        specimens = normalised(specimens, data.own_ultimates())
    if unit is not None:
        unit = tidy_unit(unit)
        specimens = specimens.in_unit(unit, stress_factor(data.unit, unit))
    excluded = (data.exclusions(),) if data.excluded else ()
    if where is None or chosen.all():
        return specimens, excluded
    if any(each.name in ("cycles", "reversals", "status") for each in conditions.parse(where)):
        specimens = replace(specimens, source=_with_notes(specimens.source, [_CHOSEN_BY_OUTCOME]))
    return specimens, (LeftOut(NOT_SELECTED, f"not selected by {where}", ~chosen), *excluded)


def selected(data: SpecimenTable, where: str | None) -> Array:
    return np.asarray(_chosen(data, where) & data.included)


def settled_source(data: SpecimenTable, where: str | None, mask: Array) -> Source:
    """For a result that is itself an allowable, and so cannot wait for an answer."""
    source = with_conditions(data.specimens.source, conditions_of(data), mask, where, False)
    source = _with_notes(source, conditions.bare_number_notes(data, where))
    refuse_unsettled(note for note in source.assumptions if note.code in (MIXED, DOUBTFUL))
    return source


def refuse_unsettled(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.code in ASSUMPTIONS:
            raise FitError(
                ("settle this first: ", note.stated),
                code="unsettled-assumption",
                advice=note.advised,
            )


def only_warned(plain: Source, checked: Source, numbers: Sequence[Note] = ()) -> Source:
    """`plain`, with a warning of what `checked` would ask about, and of `numbers`."""
    asked = [note for note in checked.assumptions if note not in plain.assumptions]
    notes = [Note(POOLED, note.stated, note.advised) for note in asked]
    notes += [_AS_FRACTIONS] if numbers else []
    known = replace(plain, conditions=checked.conditions)
    return _with_notes(known, [note for note in notes if note not in plain.warnings])


def _with_notes(source: Source, notes: Sequence[Note]) -> Source:
    return replace(
        source,
        assumptions=(*source.assumptions, *(n for n in notes if n.code in ASSUMPTIONS)),
        warnings=(*source.warnings, *(n for n in notes if n.code not in ASSUMPTIONS)),
    )


def _chosen(data: SpecimenTable, where: str | None, only_fractions: bool = False) -> Array:
    """Excluded rows too."""
    mask = np.ones(len(data), bool)
    if where is not None:
        mask = conditions.select(data, where, only_fractions)
    if not (mask & data.included).any():
        refuse_unsettled(conditions.bare_number_notes(data, where))
        aside = ", apart from any that are excluded" if data.excluded else ""
        raise DataError(
            (f"no row of {data.name} matches ", Setting("where", where), aside), code="no-rows"
        )
    return mask


def _refuse_pooling(data: SpecimenTable, mask: Array) -> None:
    for name in data.metadata.never_pool:
        if len(found := groups(data, [name], mask)) > 1:
            raise FitError(
                f"{data.name} holds {len(found)} values of {name}, which must not be pooled",
                code="not-poolable",
                advice=("use ", Setting("by", name), ", or ", Setting("where", found[0].where)),
            )
