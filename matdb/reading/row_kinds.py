"""Tells a specimen from the other rows under a header."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fitting.core.errors import DataError, MatdbError
from fitting.core.fields import LIVES
from fitting.core.notes import name_rows
from matdb.reading.header_rows import LOADS, field_of, is_remark
from matdb.reading.headers import split_bracket
from matdb.reading.headings import Row
from matdb.reading.naming import column_position
from matdb.reading.numbers import looks_numeric, written
from matdb.reading.regions import Region, cell_at, lead
from matdb.reading.vocabulary import is_missing, is_summary, key, words
from matdb.tables.fields import NUMERIC_FIELDS

UNUSED = "unused"
# A smaller number in an unplaced column is more likely a size or a temperature than a life.
_LEAST_UNPLACED_LIFE = 1000


class Roles(NamedTuple):
    """The positions of columns, by what they hold."""

    numeric: list[int]
    loads: list[int]
    lives: list[int]
    names: list[int]


def roles_of(headers: Sequence[str], stated: Mapping[str, str], left: int) -> Roles:
    fields = [""] * left + [field_of(text) for text in headers]
    for wanted, meaning in stated.items():
        with suppress(MatdbError):  # it is reported when the columns are named
            fields[column_position([*[""] * left, *headers], wanted)] = split_bracket(meaning)[0]
    return Roles(
        *(
            [at for at, field in enumerate(fields[left:]) if field in kind]
            for kind in (NUMERIC_FIELDS, LOADS, LIVES, ("specimen",))
        )
    )


def size_of(cell: str) -> float | None:
    """Roughly, since the decimal mark is not settled yet."""
    number = written(cell) if looks_numeric(cell) else None
    value = None if number is None else number.value(".") or number.value(",")
    return None if value is None else abs(value)


def is_status(cell: str) -> bool:
    word = key(cell)
    return word in words("runout") or word in words("failed")


def why_not_data(row: Row, roles: Roles) -> str | None:
    if is_remark(row) or (row[0].startswith("#") and 0 in roles.numeric):
        return "comment"
    if is_summary(lead(row)):
        return "summary"
    # Until the life is placed, any number may be it.
    placed = roles.numeric and (roles.lives or not roles.loads)
    cells = [row[at] for at in roles.numeric if at < len(row)] if placed else row
    has_digits = any(
        looks_numeric(cell) or re.fullmatch(r"[^\sa-zA-Z]*\d\S*", cell) for cell in cells
    )
    if has_digits:
        return UNUSED if _is_unused(row, roles) else None
    return None if any(map(is_status, row[1:])) or _may_hold_life(row, roles) else "footnote"


def _is_unused(row: Row, roles: Roles) -> bool:
    """A row of a template: it has neither a load nor a life."""
    return (
        bool(roles.lives and roles.loads)
        and all(_is_nothing(cell_at(row, at)) for at in roles.lives)
        and all(_is_nothing(cell_at(row, at)) for at in roles.loads)
        and not any(map(is_status, row))
        and not _may_hold_life(row, roles)
    )


def _is_nothing(cell: str) -> bool:
    return is_missing(cell) or cell == "#DIV/0!" or not cell.strip("0.,")


def _may_hold_life(row: Row, roles: Roles) -> bool:
    """As in a further column of lives, to the right of the first."""
    return bool(roles.lives) and any(
        (size_of(row[at]) or 0) >= _LEAST_UNPLACED_LIFE
        for at in range(roles.lives[0] + 1, len(row))
        if at not in roles.numeric and at not in roles.names and not any(row[: roles.lives[0]])
    )


def refuse_strays(above: Region, specimen: Row) -> None:
    pattern = [looks_numeric(cell) for cell in specimen]
    stray = [
        number
        for number, row in zip(above.numbers, above.rows, strict=True)
        if sum(pattern) > 1
        and not row[0].startswith("#")
        and [looks_numeric(cell) for cell in row] == pattern
    ]
    if stray:
        raise DataError(
            f"{name_rows(stray)}: numbers above the header look like specimens",
            code="ambiguous-table",
            advice="move them, or start the row with #",
        )


def refuse_spill(body: Region, width: int, delimiter: str | None) -> None:
    """An unquoted comma in a number shifts every cell after it."""
    rows, numbers = body.rows, body.numbers
    lengths = set(map(len, rows))
    all_fit_the_header = lengths == {width or len(rows[0])}
    if delimiter not in (",", " ") or all_fit_the_header:
        return
    shortest = min(lengths)
    spilled = [
        number
        for number, row in zip(numbers, rows, strict=True)
        if (width and any(row[width:]))
        or (len(row) > shortest and re.search(r"(?:^|,)\d{1,3},0\d\d(?:,|$)", ",".join(row)))
    ]
    if spilled:
        mark = "comma" if delimiter == "," else "space"
        raise DataError(
            f"{name_rows(spilled)}: there are more cells than headers",
            code="bad-cell",
            advice=f"a number or a note that holds a {mark} must be in quotes",
        )
