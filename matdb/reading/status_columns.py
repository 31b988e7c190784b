"""What one column says of whether each specimen failed."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.core.specimens import FAILED, RUNOUT
from fitting.core.wording import Setting
from matdb.common.units import NUMBER
from matdb.reading.grid import texts
from matdb.reading.status_words import MENTIONS_RUNOUT, column_meaning, status_of
from matdb.reading.vocabulary import is_missing, key, meanings, words
from matdb.tables.life_checks import BLANK
from matdb.tables.table import Column, Table

RUNOUT_HEADER = re.compile(r"run.?out|censor|suspen|durchl", re.IGNORECASE)
_OUTCOME_HEADER = re.compile(
    r"fail|fractur|bruch|brok|ruptur|crack|status|result|^f/[sr]$", re.IGNORECASE
)
_FLAG_PADDING = re.compile(
    r"^(?:is|has|specimen|test)[ _]|^是否|の?有無$|[ _](?:y/n|yes/no|ja/nein|occurred)$",
    re.IGNORECASE,
)
_HINTS_AT_STOP = re.compile(
    r"stopped|discontinued|terminated|intact|no crack|^DL$|^NF$|interrupted|aborted|outside|\bgrips?\b|abgebrochen",
    re.IGNORECASE,
)
# A column of codes has one for failed, one for stopped, and perhaps one more or a blank.
_MOST_CODES = 3
_NOT_FOUND = "#N/A"
_LONGEST_ABBREVIATION = 3
_MOST_SHOWN_VALUES, _MOST_SHOWN_UNKNOWN = 8, 4


def has_life(table: Table) -> Array:
    life = table.columns.get("cycles") or table.columns.get("reversals")
    return np.ones(len(table.rows), bool) if life is None else ~np.isnan(life.values)


def _mapped(column: Column, meaning: dict[str, str]) -> Array:
    return np.array([meaning[cell] for cell in texts(column.values)], object)


def by_stated_values(column: Column, values: Sequence[str], table: Table) -> Array:
    cells = list(dict.fromkeys(texts(column.values)))
    values = ["" if value == BLANK and BLANK not in cells else value for value in values]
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
    meaning = {cell: RUNOUT if cell.lower() in wanted else status_of(cell) for cell in cells}
    others = [cell for cell, said in meaning.items() if said is None or said == FAILED]
    # One word besides the runout's means failed. Of two, either might be a stopped test.
    if (
        key(column.name) in meanings("status_headers")
        and len(others) > 1
        and None in meaning.values()
    ):
        _refuse_unknown(column, [cell for cell in others if meaning[cell] is None], table)
    if "status" not in table and (unclear := [c for c in others if MENTIONS_RUNOUT.search(c)]):
        _refuse_unknown(column, unclear, table)
    return _mapped(column, {cell: said or FAILED for cell, said in meaning.items()})


def by_header(column: Column, table: Table, settled: bool) -> Array | None:
    """None unless the header says that this column is about status."""
    name = _FLAG_PADDING.sub("", column.name)
    kind = meanings("status_headers").get(key(name))
    # Any word for a failure or a runout, such as "kein Bruch", may head a column of ticks.
    ticked = None if key(name) in words("cracked") else status_of(name)
    if (
        kind is None
        and not ticked
        and not RUNOUT_HEADER.search(column.name)
        and not _OUTCOME_HEADER.search(column.name)
    ):
        return None
    cells = list(dict.fromkeys(texts(column.values)))
    coded = 1 < len(cells) <= _MOST_CODES and all(
        len(cell) < 2 or key(cell) in words("yes") | words("no") for cell in cells
    )
    if kind is None and ticked:
        ticks = all(is_missing(c) or key(c) in words("yes") | words("no") for c in cells)
        if ticks and len(cells) > 1:
            kind = "runout" if ticked == RUNOUT else "failed"
        elif not (RUNOUT_HEADER.search(column.name) or _OUTCOME_HEADER.search(column.name)):
            return None
    if kind is None and not (coded or RUNOUT_HEADER.search(column.name)):
        return None
    # A header such as "Failure (1=runout)" may point against its own name.
    kind = "either" if kind is None or "=" in column.unit else kind
    meaning = {cell: status_of(cell, as_status=True) for cell in cells} | column_meaning(cells)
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
    # A look-up that found nothing is not a blank, which would count as a failure.
    if _NOT_FOUND in cells and (has_life(table) & (column.values == _NOT_FOUND)).any():
        meaning[_NOT_FOUND] = None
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
        len(cell) > _LONGEST_ABBREVIATION
        and (status_of(cell) != FAILED or key(cell) in words("cracked"))
        for cell in filled
    )
    return many_numbers or (
        prose
        and key(column.name) not in ("result", "outcome", "ergebnis")
        and not RUNOUT_HEADER.search(column.name)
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
            ", or if the column is about something else give ",
            Setting("columns", {column.read_from: "other"}),
        ),
    )


def by_remarks(
    column: Column, table: Table, marked: Array, settled: bool, notes: list[Note]
) -> Array:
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
    meaning = {cell: status_of(lead.strip()) for cell, lead in leads.items()}
    if column.name != "specimen":
        meaning |= column_meaning(cells)
    if column.name == "specimen" or any(
        said is None and cell.isupper() and len(cell) <= _LONGEST_ABBREVIATION
        for cell, said in meaning.items()
    ):
        meaning |= {cell: None for cell in cells if cell == "RO"}  # among names or initials
    if None in meaning.values() or settled or _is_mostly_silent(column, meaning):
        meaning = {cell: said if said == RUNOUT else "" for cell, said in meaning.items()}
    if not settled:
        counted = has_life(table) & ~marked

        def rows_saying(pattern: re.Pattern[str]) -> Array:
            saying = {cell: not meaning[cell] and bool(pattern.search(cell)) for cell in cells}
            return np.asarray(counted & np.array([saying[cell] for cell in column.values]))

        if (unclear := rows_saying(MENTIONS_RUNOUT)).any():
            mark = Setting("runout_when", {column.read_from: str(column.values[unclear][0])})
            table.refuse(
                unclear,
                f"{column.read_from} mentions a runout",
                code="unclear-status",
                advice=(
                    "if these are runouts give ",
                    mark,
                    ", and if not ",
                    Setting(
                        "columns",
                        {column.read_from: "specimen" if column.name == "specimen" else "other"},
                    ),
                ),
            )
        if (doubtful := rows_saying(_HINTS_AT_STOP)).any():
            statement = f"In {name_rows(table.rows[doubtful])}, {column.read_from} hints at an invalid failure."
            advice = ("It counts as one unless marked with ", Setting("runout_when"), ".")
            notes.append(Note("possible-runouts", statement, advice))
    return _mapped(column, {cell: said or "" for cell, said in meaning.items()})


def _is_mostly_silent(column: Column, meaning: Mapping[str, str | None]) -> bool:
    """A few remarks of 'crack' do not make a status column of the blanks around them."""
    if not {"", FAILED} <= set(meaning.values()):
        return False
    said = [meaning[cell] for cell in column.values]
    return said.count("") > said.count(FAILED)
