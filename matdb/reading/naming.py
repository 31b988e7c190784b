"""Decides which field each column is, from its header and from what the user says."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from fitting.core.errors import DataError, UsageError
from fitting.core.fields import LIVES
from fitting.core.notes import Note
from fitting.core.wording import Setting
from matdb.common.units import COUNT, FORCE, STRAIN, STRESS, factor, is_spelled
from matdb.reading.claims import on_unlike_bases, strongest, superfluous
from matdb.reading.header_words import is_wording
from matdb.reading.headers import (
    Header,
    count_unit,
    name_and_unit,
    narrowed,
    read_header,
    split_bracket,
)
from matdb.reading.numbers import tidy
from matdb.reading.problems import together
from matdb.tables.fields import FIELDS, LOAD, LOAD_FIELDS
from matdb.tables.table import LONGEST_SHOWN_HEADER, MOST_SHOWN_HEADERS

OTHER = "other"
_SCALE_WORD = re.compile(
    r"(?P<thousands>thousand|tausend|millier|migliaia|\bmiles de|kilo|\bk ?cyc)"
    r"|(?P<millions>million|millones|milioni|mega)|10 ?\^|000|1e\d|\blog|[千万]",
    re.IGNORECASE,
)
# Two of these may stand side by side unread: a fit can do without them.
_OPTIONAL = ("plastic_strain_amplitude", "plastic_strain_range", "specimen", "modulus", LOAD)


def column_position(headers: Sequence[str], wanted: str, option: str = "columns") -> int:
    """By its header, with or without the unit, or by its number from 1. `option` named it."""
    for names in (
        list(headers),
        [split_bracket(each)[0] for each in headers],
        [each.lower() for each in headers],
        [LOAD if read_header(each).name == LOAD else "" for each in headers] * (wanted == LOAD),
    ):
        if names.count(wanted) == 1:
            return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    raise DataError(
        f"there is no one column {wanted!r}; the columns are {numbered(headers)}",
        code="missing-column",
        advice=("name one of them in ", Setting(option)),
    )


def numbered(headers: Sequence[str]) -> str:
    shown = enumerate(headers[:MOST_SHOWN_HEADERS], 1)
    named = [f"{at} {header[:LONGEST_SHOWN_HEADER]!r}" for at, header in shown if header]
    return ", ".join(named) or f"1 to {len(headers)}, with no header"


def stated_columns(
    headers: Sequence[str],
    stated: Mapping[str, str],
    fields: Sequence[str],
    read: Callable[[str], Header],
) -> dict[int, Header]:
    """A column that is stated with no unit keeps the one in the header."""
    found = {}
    for wanted, meaning in stated.items():
        at, (name, unit) = column_position(headers, wanted), split_bracket(meaning)
        if name not in (*fields, OTHER) and not (name in LOAD_FIELDS and "status" in fields):
            raise UsageError(
                (Setting("columns"), f": there is no field {name!r}"),
                code="unknown-choice",
                advice=f"choose from {', '.join(fields)} or {OTHER}",
            )
        own = read(headers[at])
        unit = unit or (own.unit if own.known else _unit_in(headers[at]))
        if name in LIVES and not unit and (scale := scale_in(headers[at])) is not None:
            if not scale:
                raise DataError(
                    f"column {headers[at]!r} seems scaled",
                    code="bad-unit",
                    advice=(
                        "give its unit, as in ",
                        Setting("columns", {wanted: f"{name} [thousands]"}),
                    ),
                )
            unit = scale
        found[at] = Header(name, count_unit(unit) or unit, known=name != OTHER, basis=own.basis)
    return found


def _unit_in(header: str) -> str:
    """In 'Life (predicted)' the bracket holds a remark."""
    unit = next((unit for _, unit in name_and_unit(narrowed(header)) if unit), "")
    spelled = count_unit(unit) or any(is_spelled(unit, each) for each in (STRAIN, COUNT))
    return unit if spelled or not is_wording(unit) else ""


def scale_in(header: str) -> str | None:
    """The unit in which a header seems to count; empty if it is scaled in some other way."""
    scale = _SCALE_WORD.search(tidy(header))
    return None if scale is None else scale.lastgroup or ""


def name_columns(
    headers: Sequence[str], stated: Mapping[str, str], read: Callable[[str], Header]
) -> tuple[list[Header], list[Note]]:
    chosen = stated_columns(headers, stated, FIELDS, read)
    found = [chosen.get(at) or read(text) for at, text in enumerate(headers)]
    notes = [
        Note(
            "unit-overridden",
            f"{headers[at]!r} is read in {each.unit}, as stated, and not in {own}.",
        )
        for at, each in chosen.items()
        if each.known and _differ(own := read(headers[at]).unit, each.unit)
    ]
    problems = []
    for at in superfluous(found):
        found[at] = replace(found[at], known=False)
    for field in dict.fromkeys(each.name for each in found if each.known):
        claims = [at for at, each in enumerate(found) if each.known and each.name == field]
        best = strongest(found, claims, chosen)
        if field in LIVES and len(best) == 1 and best[0] not in chosen:
            notes += [
                _passed_over(headers, at, best[0], field)
                for at in claims
                if found[at].rank != found[best[0]].rank
            ]
        if len(best) > 1 and field not in _OPTIONAL:
            listed = " and ".join(f"{at + 1} {headers[at]!r}" for at in best)
            problems.append(
                DataError(
                    f"columns {listed} could each be {field}",
                    code="ambiguous-column",
                    advice=("choose with ", Setting("columns", {str(best[-1] + 1): field})),
                )
            )
        elif len(best) > 1:
            notes.append(
                Note(
                    "unread-column",
                    f"Several columns could be {field}, so none is used.",
                    ("Choose with ", Setting("columns"), "."),
                )
            )
        for at in claims:
            if [at] != best:
                found[at] = replace(found[at], known=False)
    if unlike := on_unlike_bases(found, chosen):
        listed = " and ".join(f"{at + 1} {headers[at]!r}" for at in unlike)
        problems.append(
            DataError(
                f"columns {listed} are different stresses, and do not make one cycle",
                code="ambiguous-column",
                advice=("leave one out, as with ", Setting("columns", {str(unlike[1] + 1): OTHER})),
            )
        )
    if problems:
        raise together(problems)
    return with_labels(headers, found), notes


def _passed_over(headers: Sequence[str], at: int, taken: int, field: str) -> Note:
    return Note(
        "unread-column",
        f"The life is read from {headers[taken]!r}, and not from {headers[at]!r}.",
        ("To use that, give ", Setting("columns", {str(at + 1): field}), "."),
    )


def _differ(unit: str, other: str) -> bool:
    return any(
        is_spelled(unit, each)
        and is_spelled(other, each)
        and not math.isclose(factor(unit, each), factor(other, each))
        for each in (STRESS, STRAIN, COUNT, FORCE)
    )


def with_labels(
    headers: Sequence[str], found: Sequence[Header], reserved: Iterable[str] = ()
) -> list[Header]:
    """Columns that are not fields keep their own names, made unique."""
    taken, named = {*FIELDS, *reserved}, []
    for at, (text, each) in enumerate(zip(headers, found, strict=True), 1):
        if not each.known:
            name, unit = split_bracket(text or f"column {at}")
            each = Header(f"{name} {at}" if name.lower() in taken else name, unit)
            taken.add(each.name.lower())
        named.append(each)
    return named
