"""Decides which specimens failed and which were stopped, from every column that says."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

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
from matdb.tables.fields import LOAD, NUMERIC_FIELDS
from matdb.tables.life_checks import ASSUMED_STATUS, BLANK, doubted_column
from matdb.tables.table import Column, Table

_RUNOUT_HEADER = re.compile(r"run.?out|censor|suspen|durchl", re.IGNORECASE)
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
_LONGEST_ABBREVIATION = 3
_MOST_SHOWN_VALUES, _MOST_SHOWN_UNKNOWN = 8, 4


def read_status(
    table: Table,
    marked: Array,
    given: Mapping[str, Sequence[str]],
    named: Collection[str] = (),
    earlier: Table | None = None,
) -> Table:
    """Adds a status column, blank where a row is unmarked, if anything marks any row.

    `marked` are lives written as runouts; `given` are columns, with the values that mark a runout.
    `named` are the columns whose field the user stated. `earlier` is this table as it was read before.
    """
    if not (
        _lasted(table) or given or any(key(n) in meanings("status_headers") for n in table.columns)
    ):
        return table
    table = _without_answered(table, given, named)
    heard = [
        name
        for name in table.columns
        if name not in (*NUMERIC_FIELDS, LOAD, *given) and (name == "status" or name not in named)
    ]
    if earlier is not None and _lasted(earlier):
        table, heard = _as_before(table, earlier, heard, named)
    verdicts = {
        table.columns[name].read_from: _by_stated_values(table.columns[name], values, table)
        for name, values in given.items()
    }
    stated = bool(given) or ("status" in table and any(table.columns["status"].values))
    headed, remarks = _by_headers([table.columns[name] for name in heard], table, stated)
    verdicts |= headed
    # Once the user or a status column has spoken, a remark that mentions a runout is only a remark.
    settled = stated or _marks_runouts(headed)
    if marked.any():
        verdicts = {"marks on the lives": np.where(marked, RUNOUT, "").astype(object), **verdicts}
    notes: list[Note] = []
    clear = _agreed(verdicts, table)
    for column in remarks:
        said = _by_remarks(column, table, marked, settled, notes)
        if settled and (outranked := (said == RUNOUT) & (clear == FAILED)).any():
            statement = (
                f"In {name_rows(table.rows[outranked])}, {column.read_from} suggests a runout, "
                f"but the test counts as a failure by {' and '.join(verdicts)}."
            )
            notes.append(Note("possible-runouts", statement))
            said = np.where(outranked, "", said)
        if (said != "").any():
            verdicts[column.read_from] = said
            clear = _agreed(verdicts, table)
    if not verdicts and "status" not in table:
        return replace(table, notes=(*table.notes, *notes))
    status = Column("status", "", clear, " and ".join(verdicts) or "status")
    return replace(table, columns={**table.columns, "status": status}, notes=(*table.notes, *notes))


def _lasted(table: Table) -> bool:
    return any(name in table for name in ("cycles", "reversals", LOAD))


def _has_life(table: Table) -> Array:
    life = table.columns.get("cycles") or table.columns.get("reversals")
    return np.ones(len(table.rows), bool) if life is None else ~np.isnan(life.values)


def _without_answered(table: Table, given: Collection[str], named: Collection[str]) -> Table:
    """Drops the questions, from when the table was first read, that these options answer."""

    def is_answered(note: Note) -> bool:
        column = doubted_column(note, table)
        return bool(given) or "status" in named or (column is not None and column.name in named)

    notes = [n for n in table.notes if not (n.code == ASSUMED_STATUS and is_answered(n))]
    return replace(table, notes=tuple(notes))


def _as_before(
    table: Table, earlier: Table, heard: Sequence[str], named: Collection[str]
) -> tuple[Table, list[str]]:
    """A table keeps the status that it was read with, unless a column that gave it is set aside."""
    sources = earlier.columns["status"].read_from.split(" and ") if "status" in earlier else []
    names = [
        c.name for c in table.columns.values() if c.read_from in sources and c.name != "status"
    ]
    if len(names) == len(sources) and "status" not in named and set(names) & set(named):
        columns = {name: column for name, column in table.columns.items() if name != "status"}
        return replace(table, columns=columns), [name for name in heard if name in names]
    return table, [name for name in heard if name == "status"]


def _marks_runouts(verdicts: Mapping[str, Array]) -> bool:
    return any(
        _RUNOUT_HEADER.search(header) or (said == RUNOUT).any() for header, said in verdicts.items()
    )


def _by_headers(
    columns: Sequence[Column], table: Table, stated: bool
) -> tuple[dict[str, Array], list[Column]]:
    """What the columns headed as status say, and the other columns."""
    verdicts, others = {}, []
    for column in columns:
        said = _by_header(column, table, settled=True)
        if said is None:
            others.append(column)
        elif (said != "").any():
            verdicts[column.read_from] = said
    for column in others:
        # Unknown words are refused, unless a clear column outranks them.
        if not stated and (_RUNOUT_HEADER.search(column.name) or not _marks_runouts(verdicts)):
            _by_header(column, table, settled=False)
    return verdicts, others


def _mapped(column: Column, meaning: dict[str, str]) -> Array:
    return np.array([meaning[cell] for cell in texts(column.values)], object)


def _by_stated_values(column: Column, values: Sequence[str], table: Table) -> Array:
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


def _by_header(column: Column, table: Table, settled: bool) -> Array | None:
    """None unless the header says that this column is about status."""
    name = _FLAG_PADDING.sub("", column.name)
    kind = meanings("status_headers").get(key(name))
    # Any word for a failure or a runout, such as "kein Bruch", may head a column of ticks.
    ticked = None if key(name) in words("cracked") else status_of(name)
    if (
        kind is None
        and not ticked
        and not _RUNOUT_HEADER.search(column.name)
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
        elif not (_RUNOUT_HEADER.search(column.name) or _OUTCOME_HEADER.search(column.name)):
            return None
    if kind is None and not (coded or _RUNOUT_HEADER.search(column.name)):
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
            ", or if the column is about something else give ",
            Setting("columns", {column.read_from: "other"}),
        ),
    )


def _by_remarks(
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
        counted = _has_life(table) & ~marked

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


def _agreed(verdicts: dict[str, Array], table: Table) -> Array:
    status = np.full(len(table.rows), "", object)
    for header, said in verdicts.items():
        clash = (status != "") & (said != "") & ((status == FAILED) != (said == FAILED))
        table.refuse(
            clash & _has_life(table),
            f"{' and '.join(verdicts)} disagree on whether the specimen failed",
            code="unclear-status",
            advice=(
                "correct the rows, or set a column aside, as with ",
                Setting("columns", {header: "other"}),
            ),
        )
        status = np.where(status == "", said, status)
    return status
