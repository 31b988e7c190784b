"""Checks the lives of a table, and decides the status of unmarked rows."""

import numpy as np

from fitting.core.arrays import Array
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED, RUNOUT, STATUSES
from fitting.core.wording import Setting, Wording
from matdb.tables.meaning import Meaning
from matdb.tables.table import Column, Table

ASSUMED_STATUS = "assumed-status"
# How `runout_when` names an empty cell.
BLANK = "(blank)"

# A specimen that breaks on first loading has lasted a quarter of a cycle.
_FEWEST_CYCLES, _MOST_CYCLES = 0.25, 1e15
# Cycles and half the reversals may differ by one reversal, and by rounding.
_HALF_A_CYCLE, _ROUNDING_SHARE = 0.5, 0.01
# The shortest round lives that suggest a stopping limit: met by one test, or by several.
_LONE_LIMIT, _SHARED_LIMIT = 1e6, 1e5


def complete_life(table: Table, meaning: Meaning) -> None:
    values = meaning.values
    if "reversals" in values:
        halved = values.pop("reversals") / 2
        cycles = values.get("cycles", halved)
        table.refuse(
            np.abs(cycles - halved) > _HALF_A_CYCLE + _ROUNDING_SHARE * halved,
            "reversals are not twice the cycles",
            code="inconsistent-values",
        )
        values["cycles"] = np.where(np.isnan(cycles), halved, cycles)
    if "cycles" not in values:
        return
    cycles = values["cycles"]
    meaning.note_blank(table, np.isnan(cycles), "life")
    table.refuse(
        (cycles < _FEWEST_CYCLES) | (cycles > _MOST_CYCLES),
        "no test lasts so few or so many cycles",
        code="impossible-value",
        advice="check the unit",
    )


def complete_status(table: Table, meaning: Meaning, runout_at: float | None) -> None:
    unmarked, cycles = meaning.status == "", meaning.values.get("cycles", np.zeros(len(table.rows)))
    if runout_at is None and (meaning.status == FAILED).any():
        table.refuse(
            unmarked & ~np.isnan(cycles),
            "status is blank",
            code="unclear-status",
            advice=f"write one of {', '.join(STATUSES)}",
        )
    inferred = np.where(cycles >= (runout_at or np.inf), RUNOUT, FAILED)
    meaning.status = np.where(unmarked, inferred, meaning.status).astype(str)
    if runout_at is not None:
        meaning.assumptions = [
            note
            for note in meaning.assumptions
            if note.code != ASSUMED_STATUS or not _limit_answers(note, table, meaning)
        ]
    _note_inverted_marks(meaning, cycles)
    _note_round_lives(table, meaning, cycles, unmarked)


def doubted_column(note: Note, table: Table) -> Column | None:
    """The column that a question about status is about. None if it is about the lives alone."""
    headers = [name for header in _offered_marks(note) for name in (header, f"column {header}")]
    return next((c for c in table.columns.values() if c.read_from in headers), None)


def _offered_marks(note: Note) -> dict[str, list[str]]:
    return next((each.value for each in note.settings if each.name == "runout_when"), None) or {}


def _limit_answers(note: Note, table: Table, meaning: Meaning) -> bool:
    """A stated limit answers for bunched lives, and for marked rows if it makes runouts of them."""
    column = doubted_column(note, table)
    if column is None:
        return True
    (offered,) = _offered_marks(note).values()
    marks = ["" if mark == BLANK else mark for mark in offered]
    if column.is_numeric:
        doubted = np.isin(np.nan_to_num(column.values, nan=-1), [float(m or -1) for m in marks])
    else:
        doubted = np.isin(column.values, marks)
    return bool((meaning.status[doubted & ~np.isnan(meaning.values["cycles"])] == RUNOUT).all())


def _note_inverted_marks(meaning: Meaning, cycles: Array) -> None:
    runouts, failures = (
        cycles[(meaning.status == each) & (cycles > 0)] for each in (RUNOUT, FAILED)
    )
    if len(runouts) > 1 and len(failures) and np.median(runouts) < np.median(failures):
        statement = "The runouts are mostly shorter than the failures, so the marks look inverted."
        advice = ("Check ", Setting("runout_when"), ".")
        meaning.warnings.append(Note("inverted-runouts", statement, advice))


def _note_round_lives(table: Table, meaning: Meaning, cycles: Array, unmarked: Array) -> None:
    longest = np.nanmax(cycles)
    piled = (cycles == longest) & (meaning.status == FAILED)
    lone = (piled & unmarked).any() and longest >= _LONE_LIMIT and _is_round(longest, digits=1)
    shared = piled.sum() > 1 and longest >= _SHARED_LIMIT and _is_round(longest, digits=2)
    if not (lone or shared):
        return
    statement = (
        f"The longest life is a round {longest:,.0f} cycles, as at a stopping limit, yet counts as a "
        f"failure in {name_rows(table.rows[piled])}."
    )
    advice: Wording = "If those are runouts, mark them"
    if unmarked[piled].all():
        advice = (advice, ", or give ", Setting("runout_at", round(float(longest))))
    meaning.warnings.append(Note("possible-runouts", statement, (advice, ".")))


def _is_round(number: float, digits: int) -> bool:
    return bool(float(f"{number:.{digits}g}") == number)
