"""What is said of the conditions of the rows that go into one result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note, count
from fitting.core.specimens import Source
from fitting.core.wording import Setting, Wording
from matdb.datasets.conditions import Condition, SetPoint
from matdb.datasets.set_points import NOT_STATED, level_of
from matdb.datasets.where import at_set_point, parse

MIXED, POOLED = "mixed-conditions", "pooled-different"
_MOST_SHOWN = 6
# What a blank is usually left for.
_USUAL = {"temperature": "room", "kt": "1", "environment": "air", "loading": "axial"}


def is_mixed(condition: Condition, points: Sequence[SetPoint], rows: Array) -> bool:
    """A blank cell beside 600 °C may be another condition; beside 23 °C it hardly is."""
    stated = [point.nominal for point in points if point.nominal.text]
    if len(stated) != 1 or len(points) == 1:
        return len(stated) > 1
    usual = level_of(condition.kind, _USUAL.get(condition.kind, ""))
    blank_cells = (condition.codes[rows] == 0) & condition.has_cell[rows]
    return bool(blank_cells.any()) and not usual.is_near(stated[0])


def with_conditions(
    source: Source,
    conditions: Sequence[Condition],
    mask: Array,
    where: str | None,
    offers_by: bool = True,
) -> Source:
    """With the conditions of these rows, and an assumption if they differ in any."""
    rows = np.flatnonzero(mask)
    carried, mixed, notes = {}, {}, []
    for each in conditions:
        points = each.among(rows)
        if not points[0].nominal.text:
            continue
        carried[each.name] = _listed(_as_chosen(each, points, where))
        if not each.has_cell[rows].any():
            continue  # what the metadata of sets differ in was said as they were pooled
        if not is_mixed(each, points, rows):
            notes += _remarks(each, points, rows, source)
        elif _is_allowed(each, source.pool_different):
            notes.append(Note(POOLED, f"The pooled rows differ in {_difference(each, points)}."))
        else:
            mixed[each] = points
    asked = [_question(mixed, rows, source, where, offers_by)] if mixed else []
    return replace(
        source,
        conditions=carried,
        assumptions=(*source.assumptions, *asked),
        warnings=(*source.warnings, *notes),
    )


def _as_chosen(condition: Condition, points: list[SetPoint], where: str | None) -> list[SetPoint]:
    """Groups at one set point share its name, whichever readings about it each happens to hold."""
    if where is None or len(points) > 1 or not points[0].nominal.is_measured:
        return points
    names = (condition.name, *condition.columns)
    asked = [each.value for each in parse(where) if each.operator == "~" and each.name in names]
    for whole in condition.among(np.arange(len(condition.codes))) if asked else ():
        if whole.nominal.text in asked and set(points[0].codes) <= set(whole.codes):
            return [whole]
    return points


def _is_allowed(condition: Condition, allowed: Sequence[str]) -> bool:
    whole = ["material"] if condition.kind in ("alloy", "temper") else []
    names = (condition.name, condition.kind, *condition.columns, *whole)
    return any(name in allowed for name in names)


def _listed(points: Sequence[SetPoint]) -> str:
    texts = [point.nominal.text or NOT_STATED for point in points]
    more = f" and {len(texts) - _MOST_SHOWN:,} more" if len(texts) > _MOST_SHOWN else ""
    return ", ".join(texts[:_MOST_SHOWN]) + more


def _difference(condition: Condition, points: Sequence[SetPoint]) -> str:
    return f"{condition.label} ({_listed(points)})"


def _remarks(
    condition: Condition, points: Sequence[SetPoint], rows: Array, source: Source
) -> list[Note]:
    """On rows that count as one condition."""
    notes, level = [], points[0].nominal
    if blanks := int((condition.codes[rows] == 0).sum()):
        statement = f"{condition.label} is not stated for {count(blanks, 'row')}, which "
        notes.append(Note("pooled-unknown", f"{statement}the fit pools with {level.text}."))
    stated = source.details.get(condition.name)
    if stated and not level_of(condition.kind, stated).is_near(level) and level.is_measured:
        statement = f"The metadata give {condition.name} as {stated}, but these rows have"
        notes.append(Note("metadata-overruled", f"{statement} {level.text} in {condition.label}."))
    return notes


def _question(
    mixed: dict[Condition, list[SetPoint]],
    rows: Array,
    source: Source,
    where: str | None,
    offers_by: bool,
) -> Note:
    differences = " and ".join(_difference(each, points) for each, points in mixed.items())
    # A comma would part a column's name in two.
    names = [each.name if "," in each.label else each.label for each in mixed]
    one = " and ".join([*([where] if where else []), *_first_combination(mixed, rows)])
    apart: Wording = ("Fit each apart with ", Setting("by", ",".join(names)), ", choose")
    return Note(
        MIXED,
        f"The rows differ in {differences}, and are taken as one population.",
        (
            apart if offers_by else "Choose",
            " one, as with ",
            Setting("where", one),
            ", or pool them knowingly with ",
            Setting("pool_different", ",".join([*source.pool_different, *names])),
            ".",
        ),
    )


def _first_combination(mixed: dict[Condition, list[SetPoint]], rows: Array) -> list[str]:
    """The comparisons that choose the conditions of the first row, so that some row has them."""
    found = []
    for condition, points in mixed.items():
        present = [code for point in points for code in point.codes]
        own = next(point for point in points if condition.codes[rows[0]] in point.codes)
        found.append(at_set_point(condition.label, condition.text_for(own, present)))
    return found
