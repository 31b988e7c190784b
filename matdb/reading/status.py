"""Decides which specimens failed and which were stopped, from every column that says."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED, OUTSIDE_GAUGE, RUNOUT
from fitting.core.wording import Setting
from matdb.common.units import NUMBER
from matdb.reading.grid import texts
from matdb.reading.vocabulary import is_missing, key, meanings, words
from matdb.tables.fields import LOAD, NUMERIC_FIELDS
from matdb.tables.table import Column, Table

_RUNOUT_HEADER = re.compile(r"run.?out|censor|suspen|durchl", re.IGNORECASE)
_MENTIONS_RUNOUT = re.compile(
    r"run.?out|censored|suspended|durchl|\bdnf\b|no failure|not (fail|br[eo])|unbroken|survived"
    r"|(?-i:^RO\b(?![-_]?\d+$))",
    re.IGNORECASE,
)
_OUTCOME_HEADER = re.compile(
    r"fail|fractur|bruch|brok|ruptur|crack|status|result|^f/[sr]$", re.IGNORECASE
)
_FLAG_PADDING = re.compile(
    r"^(?:is|has|specimen|test)[ _]|[ _](?:y/n|yes/no|ja/nein|occurred)$", re.IGNORECASE
)
_HINTS_AT_STOP = re.compile(
    r"stopped|discontinued|terminated|intact|no crack|^DL$|^NF$|interrupted|aborted|outside|\bgrips?\b|abgebrochen",
    re.IGNORECASE,
)
# A column of codes has one for failed, one for stopped, and perhaps one more or a blank.
_MOST_CODES = 3
_LONGEST_ABBREVIATION = 3
_MOST_SHOWN_VALUES, _MOST_SHOWN_UNKNOWN = 8, 4


def read_status(table: Table, marked: Array, given: Mapping[str, Sequence[str]]) -> Table:
    """Adds a status column, blank where a row is unmarked, if anything marks any row.

    `marked` are lives written as runouts; `given` are columns, with the values that mark a runout.
    """
    lasted = any(name in table for name in ("cycles", "reversals", LOAD))
    if not (
        lasted or given or any(key(name) in meanings("status_headers") for name in table.columns)
    ):
        return table
    verdicts = (
        {"marks on the lives": np.where(marked, RUNOUT, "").astype(object)} if marked.any() else {}
    )
    notes: list[Note] = []
    # Once the user or a status column has spoken, a remark that mentions a runout is only a remark.
    settled = bool(given) or ("status" in table and any(table.columns["status"].values))
    for name, column in table.columns.items():
        if name in given:
            verdicts[column.read_from] = _by_stated_values(column, given[name], table)
        elif name not in NUMERIC_FIELDS and name != LOAD:
            said = _by_header(column, table, settled)
            said = said if said is not None else _by_remarks(column, table, settled, notes)
            verdicts |= {column.read_from: said} if (said != "").any() else {}
    if not verdicts and "status" not in table:
        return replace(table, notes=(*table.notes, *notes))
    status = Column("status", "", _agreed(verdicts, table), " and ".join(verdicts) or "status")
    return replace(table, columns={**table.columns, "status": status}, notes=(*table.notes, *notes))


def _mapped(column: Column, meaning: dict[str, str]) -> Array:
    return np.array([meaning[cell] for cell in texts(column.values)], object)


def _word(cell: str, as_status: bool) -> str | None:
    """None if the cell is not a status word."""
    if is_missing(cell):
        return ""
    word = key(cell)
    if word in words("runout") or (as_status and word in words("runout_as_status")):
        return RUNOUT
    if word in words("failed_outside_gauge"):
        return OUTSIDE_GAUGE
    return FAILED if word in words("failed") else None


def _by_stated_values(column: Column, values: Sequence[str], table: Table) -> Array:
    cells = list(dict.fromkeys(texts(column.values)))
    numbers = [
        float(value)
        for value in values
        if column.is_numeric and re.fullmatch(NUMBER, value, re.ASCII)
    ]
    wanted = {
        value.lower()
        for value in (texts(np.array(numbers)) if len(numbers) == len(values) else values)
    }
    if len(cells) > 1 and (absent := wanted - {cell.lower() for cell in cells}):
        seen = ", ".join(map(repr, cells[:_MOST_SHOWN_VALUES]))
        raise DataError(
            (
                Setting("runout_when"),
                f": no cell under {column.read_from!r} is {absent.pop()!r}; it holds {seen}",
            ),
            code="bad-value",
        )
    meaning = {cell: RUNOUT if cell.lower() in wanted else _word(cell, False) for cell in cells}
    others = [cell for cell, said in meaning.items() if said is None or said == FAILED]
    # One word besides the runout's means failed. Of two, either might be a stopped test.
    if (
        key(column.name) in meanings("status_headers")
        and len(others) > 1
        and None in meaning.values()
    ):
        _refuse_unknown(column, [cell for cell in others if meaning[cell] is None], table)
    if "status" not in table and (unclear := [c for c in others if _MENTIONS_RUNOUT.search(c)]):
        _refuse_unknown(column, unclear, table)
    return _mapped(column, {cell: said or FAILED for cell, said in meaning.items()})


def _by_header(column: Column, table: Table, settled: bool) -> Array | None:
    """None unless the header says that this column is about status."""
    kind = meanings("status_headers").get(key(_FLAG_PADDING.sub("", column.name)))
    if (
        kind is None
        and not _RUNOUT_HEADER.search(column.name)
        and not _OUTCOME_HEADER.search(column.name)
    ):
        return None
    cells = list(dict.fromkeys(texts(column.values)))
    coded = 1 < len(cells) <= _MOST_CODES and all(
        len(cell) < 2 or key(cell) in words("yes") | words("no") for cell in cells
    )
    if kind is None and not (coded or _RUNOUT_HEADER.search(column.name)):
        return None
    # A header such as "Failure (1=runout)" may point against its own name.
    kind = "either" if kind is None or "=" in column.unit else kind
    meaning = {cell: _word(cell, True) for cell in cells}
    flags = {
        cell: key(cell) in words("yes") for cell in cells if key(cell) in words("yes") | words("no")
    }
    directed = kind in ("runout", "failed") or (
        kind == "censored" and not any(map(str.isdecimal, flags))
    )
    if directed and flags:
        meaning |= {
            cell: FAILED if yes == (kind == "failed") else RUNOUT for cell, yes in flags.items()
        }
        if all(flags.values()):
            meaning |= {
                cell: RUNOUT if kind == "failed" else FAILED for cell in cells if cell in ("", "-")
            }
    unknown = [cell for cell, said in meaning.items() if said is None]
    if (
        unknown
        and column.name != "status"
        and (
            settled
            or (
                not coded
                and kind in ("either", "failed")
                and _is_about_something_else(column, cells)
            )
        )
    ):
        return None
    if unknown:
        _refuse_unknown(column, unknown, table)
    return _mapped(column, {cell: said or "" for cell, said in meaning.items()})


def _is_about_something_else(column: Column, cells: Sequence[str]) -> bool:
    """Such as 'Failure' over where each broke, or 'Result' over measurements."""
    filled = [cell for cell in cells if not is_missing(cell)]
    many_numbers = column.is_numeric and len(filled) > _MOST_CODES
    prose = not column.is_numeric and all(
        len(cell) > _LONGEST_ABBREVIATION and _word(cell, True) != FAILED for cell in filled
    )
    return many_numbers or (
        prose
        and key(column.name) not in ("result", "outcome", "ergebnis")
        and not _RUNOUT_HEADER.search(column.name)
    )


def _refuse_unknown(column: Column, unknown: Sequence[str], table: Table) -> None:
    shown = " or ".join(map(repr, unknown[:_MOST_SHOWN_UNKNOWN]))
    table.refuse(
        np.isin(np.array(texts(column.values), object), list(unknown)),
        f"{column.read_from} {shown} does not say whether a specimen failed",
        code="unclear-status",
        advice=(
            "give each value that marks a runout with ",
            Setting("runout_when", {column.read_from: "VALUE"}),
        ),
    )


def _by_remarks(column: Column, table: Table, settled: bool, notes: list[Note]) -> Array:
    if column.is_numeric:
        return np.full(len(table.rows), "", object)
    cells = list(dict.fromkeys(column.values))
    # A specimen may be called RO-1, so only there must the whole cell be the word.
    leads = {
        cell: cell
        if column.name == "specimen"
        else re.split(r"[(,;:]| (?:at|after|bei|nach) ", cell)[0]
        for cell in cells
    }
    meaning = {cell: _word(lead.strip(), False) for cell, lead in leads.items()}
    if column.name == "specimen" or any(
        said is None and cell.isupper() and len(cell) <= _LONGEST_ABBREVIATION
        for cell, said in meaning.items()
    ):
        meaning |= {cell: None for cell in cells if cell == "RO"}  # among names or initials
    if None in meaning.values() or settled:
        meaning = {cell: said if said == RUNOUT else "" for cell, said in meaning.items()}
    if not settled:
        life = table.columns.get("cycles") or table.columns.get("reversals")
        counted = np.ones(len(table.rows), bool) if life is None else ~np.isnan(life.values)

        def rows_saying(pattern: re.Pattern[str]) -> Array:
            saying = {cell: not meaning[cell] and bool(pattern.search(cell)) for cell in cells}
            return np.asarray(counted & np.array([saying[cell] for cell in column.values]))

        if (unclear := rows_saying(_MENTIONS_RUNOUT)).any():
            mark = Setting("runout_when", {column.read_from: str(column.values[unclear][0])})
            table.refuse(
                unclear,
                f"{column.read_from} mentions a runout",
                code="unclear-status",
                advice=("if these are runouts give ", mark, ", and if not add a status column"),
            )
        if (doubtful := rows_saying(_HINTS_AT_STOP)).any():
            statement = f"In {name_rows(table.rows[doubtful])}, {column.read_from} hints at an invalid failure."
            advice = ("It counts as one unless marked with ", Setting("runout_when"), ".")
            notes.append(Note("possible-runouts", statement, advice))
    return _mapped(column, {cell: said or "" for cell, said in meaning.items()})


def _agreed(verdicts: dict[str, Array], table: Table) -> Array:
    status = np.full(len(table.rows), "", object)
    for said in verdicts.values():
        clash = (status != "") & (said != "") & ((status == FAILED) != (said == FAILED))
        table.refuse(
            clash,
            f"{' and '.join(verdicts)} disagree on whether the specimen failed",
            code="unclear-status",
        )
        status = np.where(status == "", said, status)
    return status
