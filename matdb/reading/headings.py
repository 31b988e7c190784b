"""Tells data from text, and makes one header for each column of a header over several rows."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from matdb.common.units import FORCE, STRAIN, STRESS, is_spelled
from matdb.reading.headers import count_unit, read_header, split_bracket
from matdb.reading.numbers import looks_numeric, tidy
from matdb.reading.vocabulary import is_missing

Row = Sequence[str]
MOST_HEADER_ROWS = 4
_SEARCHED_CELLS = 200
# A load and a life: with this many known names, a row is surely the header.
ENOUGH_KNOWN = 2


class Heading(NamedTuple):
    """A header of `depth` rows, as one text for each column. `known` of those name a field."""

    depth: int
    headers: list[str]
    known: int


def is_data(row: Row) -> bool:
    """Even with a bad cell: a specimen must never pass for a line of the header."""
    filled = [cell for cell in row[:_SEARCHED_CELLS] if not is_missing(cell)]
    numeric = sum(map(looks_numeric, filled))
    if not numeric or is_units(row):
        return False
    return numeric > 1 or not any(read_header(cell).known for cell in filled)


def _is_unit(cell: str) -> bool:
    bare = cell.strip("[]() ")
    return bool(cell) and (
        any(is_spelled(bare, each) for each in (STRESS, STRAIN, FORCE))
        or bare.lower() in ("cycles", "reversals", "segments", "n")
        or bool(count_unit(bare))
    )


def is_units(row: Row) -> bool:
    """A row such as 'MPa, -, 10^3', though part of it looks like a number."""
    plainly = [
        cell
        for cell in row
        if not is_missing(cell) and (not looks_numeric(cell) or "^" in tidy(cell))
    ]
    numbers = [cell for cell in row if looks_numeric(cell)]
    return (
        all(map(_is_unit, numbers))
        and any(map(_is_unit, plainly))
        and (len(numbers) < 2 or not set(plainly) <= set(numbers))
    )


def joined_headers(rows: Sequence[Row]) -> list[str]:
    """One header for each column, from a header over several rows."""
    headers = []
    for parts in zip_longest(*rows, fillvalue=""):
        *upper, last = [" ".join(part.split()) for part in parts if part] or [""]
        own_unit = split_bracket(upper[-1])[1] if upper else ""
        if own_unit and last.strip("[]() ") in ("-", own_unit):
            *upper, last = upper
        bracketed = (
            f"[{last.strip('[]() ')}]" if upper and last == parts[-1] and _is_unit(last) else last
        )
        headers.append(" ".join([*upper, bracketed]).removeprefix("# ").removeprefix("#") or last)
    return headers


def best_headers(block: Sequence[Row], known: Callable[[str], bool]) -> Heading:
    """The header, among the text rows above some data."""
    options: list[Heading] = []
    for depth in range(1, min(len(block), MOST_HEADER_ROWS) + 1):
        rows = block[-depth:]
        if sum(map(bool, rows[0])) < 2 and not (depth > 1 and rows[0][:1] == ("",)):
            if depth > 1:
                break
            continue
        variants = [joined_headers(rows), joined_headers([_spread(rows[0], rows[1:]), *rows[1:]])]
        # A lower row may be passed over only if it says nothing about the known columns.
        upper = joined_headers(rows[:1])
        if not any(
            known(text) and not is_missing(cell)
            for row in rows[1:]
            for text, cell in zip(upper, row, strict=False)
        ):
            variants.append(upper)
        options += [Heading(depth, headers, sum(map(known, headers))) for headers in variants]
    if not options:
        return Heading(0, [], 0)
    most = max(each.known for each in options)
    best = [each for each in options if each.known == most]
    if most >= ENOUGH_KNOWN:
        return max(best, key=lambda each: each.depth)
    usual_depth = 2 if is_units(block[-1]) else 1
    return next((each for each in best if each.depth == usual_depth), best[0])


def _spread(top: Row, below: Sequence[Row]) -> list[str]:
    """A merged cell, such as 'Stress' over 'max' and 'min', belongs to each column under it."""
    spread = list(top)
    for at in range(1, len(below[0]) if below else 0):
        spread += [""] * (at + 1 - len(spread))
        if not spread[at] and below[0][at] and not read_header(below[0][at]).known:
            spread[at] = spread[at - 1]
    return spread
