"""Finds the force, torque, ratio or other load of a table that has no stress or strain."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES, LOAD, STRAINS, STRENGTHS, STRESS_COLUMNS
from fitting.core.frequency_units import frequency_unit
from fitting.core.loads import Load
from fitting.core.notes import Note
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting
from matdb.common.units import RELATIVE, STRESS, TORQUE, is_spelled, load_dimension
from matdb.reading.grid import Grid
from matdb.reading.header_words import load_words
from matdb.reading.headers import Header, narrowed, split_bracket
from matdb.reading.naming import column_position, with_labels
from matdb.reading.numbers import NumberColumn
from matdb.reading.options import ReadingOptions
from matdb.tables.fields import DIMENSION_OF, LOAD_FIELDS, RATIO
from matdb.tables.loads import load_in
from matdb.tables.table import Table

_SYMBOL = re.compile(
    r"(?P<range>[Δ∆]\s*)?(?P<letter>[FPT]|M_?[tbd]?|τ|tau|δ|ε)"
    r"[\s_,]*(?P<measure>(?i:max|min|mean|amp)|a|m)?"
)
_LETTERS = {"F": "force", "P": "force", "T": "torque", "Mt": "torque", "Md": "torque"}
_LETTERS |= {"τ": "shear stress", "tau": "shear stress", "δ": "displacement", "ε": "strain"}
_MEASURES = {"a": "amplitude", "amp": "amplitude", "m": "mean"}
_STRENGTH = (
    r"(?:f[\s_]?['′’]?[ctruy][a-z]{0,2}['′’]?|uts|mor|rm|(?:[spfσ]|sigma)[\s_]?(?:u|ult|uts|b|y|c)"
    r"|(?:ultimate|static|tensile|yield)(?: tensile)?(?: strength| load)?)"
)
_SHARE = re.compile(
    rf"(?P<of>.*?)[\s,]*[(\[]?\s*(?:/|(?P<percent>%|percent)\s*(?:of)?)\s*{_STRENGTH}\s*[)\]]?",
    re.IGNORECASE,
)
_LEVEL = re.compile(r"(.*(?:stress|load))[\s_]level(?:,? S)?", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+")
_LONGEST_HEADER = 120
# A "stress level" above this has more likely lost its unit.
_LARGEST_LEVEL = 1.5
# A displacement is more often a response than what was controlled.
_PREFERRED = ("shear stress", RATIO.name, "force", "torque", "moment", "strain", "displacement")
_SIZES = ("stress_amplitude", "stress_max", "stress_range")
_NO_OTHER_LOAD = (*STRESSES, *STRAINS, "cycle_number", "blocks", "limit_stress")


class Claim(NamedTuple):
    """`field` is empty where the header does not say which measure it is."""

    load: Load
    field: str
    unit: str

    @property
    def gives_size(self) -> bool:
        return not self.field or self.field in _SIZES


def with_other_load(
    grid: Grid, headers: list[Header], options: ReadingOptions, earlier: Table | None
) -> tuple[list[Header], Load, list[Note]]:
    """The headers with that load's columns in the `stress_*` fields. `earlier` keeps its reading."""
    said = {column_position(grid.headers, name) for name in options.columns}
    stated = {
        at: _stated(headers[at], grid.headers[at]) for at in said if headers[at].name in LOAD_FIELDS
        if headers[at].known
    }  # fmt: skip
    if len({each.load for each in stated.values()}) > 1:
        raise DataError(
            (Setting("columns"), " names loads of different kinds, and a fit takes one"),
            code="ambiguous-column",
        )
    if not stated and any(h.known and h.name in _NO_OTHER_LOAD and _is_sound(h) for h in headers):
        return headers, Load(), []
    found = _found(grid, headers) if earlier is None else _as_before(grid, earlier)
    named_load = {at for at in said if headers[at].known and headers[at].name == LOAD}
    claims = {at: each for at, each in found.items() if at not in said - named_load} | stated
    sizes = {at: each for at, each in claims.items() if each.gives_size}
    if not stated and (not sizes or (earlier is None and _reads_as_it_is(grid, headers, claims))):
        return headers, Load(), []
    first = min(
        stated or sizes,
        key=lambda at: (
            at not in said,
            not _varies(grid, at),
            _PREFERRED.index(claims[at].load.name),
        ),
    )
    load = claims[first].load
    own = {at: each for at, each in claims.items() if each.load == load}
    if any(each.field in _SIZES for each in own.values()):
        own = {at: each for at, each in own.items() if each.field}
    taken = {each.field for each in stated.values()}
    own = {at: each for at, each in own.items() if at in stated or each.field not in taken}
    notes = [
        _passed_over(grid.headers[first], grid.headers[at], each)
        for at, each in sizes.items()
        if each.load != load and not stated
    ]
    has_ratio = options.stress_ratio is not None or _has(headers, "stress_ratio")
    # A level is by custom the maximum over the strength.
    bare = "stress_max" if load.is_ratio and has_ratio else "stress_amplitude"
    return _placed(grid, headers, own, bare), load, notes


def _has(headers: Sequence[Header], *names: str) -> bool:
    return any(each.known and each.name in names for each in headers)


def _is_sound(header: Header) -> bool:
    """False of a "stress" that may be a share of a strength."""
    if header.name not in STRESSES:
        return True
    return not ("%" in header.unit or header.unit in ("", "-") or _SHARE.fullmatch(header.unit))


def _reads_as_it_is(grid: Grid, headers: Sequence[Header], claims: Mapping[int, Claim]) -> bool:
    """A stress with its unit in the cells, or a tensile, staircase or frequency table."""
    if any(h.known and h.name in STRESSES and at not in claims for at, h in enumerate(headers)):
        return True
    bare = any(each.known and each.name == LOAD and each.unit for each in headers)
    if not _has(headers, *LIVES):
        return bare or _has(headers, *STRENGTHS)
    others = [at for at in claims if headers[at].name != LOAD]
    return not any(_varies(grid, at) for at in others) and any(
        frequency_unit(f"{each.name} [{each.unit}]") is not None and _varies(grid, at)
        for at, each in enumerate(headers)
    )


def _numbers(grid: Grid, at: int) -> Array:
    column = NumberColumn(grid.columns[at])
    values = column.parse(column.evidence or ".").values
    return np.asarray(values[~np.isnan(values)])


def _varies(grid: Grid, at: int) -> bool:
    return len(np.unique(_numbers(grid, at))) > 1


def _placed(
    grid: Grid, headers: Sequence[Header], own: Mapping[int, Claim], bare: str
) -> list[Header]:
    """Stresses and strengths become labels, as nothing relates them to this load."""
    aside = (*STRESS_COLUMNS, *_NO_OTHER_LOAD)
    placed = [replace(each, known=False) if each.name in aside else each for each in headers]
    first: dict[str, int] = {}
    for at, claim in own.items():
        field = claim.field or bare
        if (other := first.setdefault(field, at)) != at:
            name = claim.load.label(field)
            raise DataError(
                f"columns {grid.headers[other]!r} and {grid.headers[at]!r} could each be {name}",
                code="ambiguous-column",
                advice=("choose with ", Setting("columns", {str(at + 1): name})),
            )
        placed[at] = Header(field, claim.unit, known=True, bare=not claim.field)
    return with_labels(grid.headers, placed, reserved=LOAD_FIELDS)


def _passed_over(taken: str, header: str, claim: Claim) -> Note:
    name = claim.load.label(claim.field or "stress_amplitude")
    return Note(
        "unread-column",
        f"The load is read from {taken!r}, and not from {header!r}.",
        ("To use that, give ", Setting("columns", {header: name}), "."),
    )


def _stated(header: Header, text: str) -> Claim:
    """`load_max` and the like are of whatever their unit measures."""
    load, field = LOAD_FIELDS[header.name]
    read = _claim(text)
    unit = header.unit if read is None or header.unit not in ("", _bracketed(text)) else read.unit
    if load == RATIO:
        load = read.load if read and read.unit == unit else load_in(unit)
    if load.is_stress:
        raise DataError(
            f"column {text!r} is a stress, in {unit}" if is_spelled(unit, STRESS)
            else f"column {text!r}: {unit!r} is not a unit of load",
            code="bad-unit",
            advice=("name it as in ", Setting("columns", {text: f"{field} [MPa]"})),
        )  # fmt: skip
    return Claim(load, field, unit)


def _bracketed(text: str) -> str:
    return split_bracket(narrowed(text))[1]


def _as_before(grid: Grid, earlier: Table) -> dict[int, Claim]:
    return {
        grid.headers.index(each.read_from): Claim(
            LOAD_FIELDS[each.name][0], "" if each.assumed else field, each.unit
        )
        for field, each in earlier.other_loads.items()
    }


def _found(grid: Grid, headers: Sequence[Header]) -> dict[int, Claim]:
    found = {}
    for at, (text, header) in enumerate(zip(grid.headers, headers, strict=True)):
        free = not header.known or header.name in (LOAD, *STRESSES)
        if free and (claim := _claim(text)) and len(values := _numbers(grid, at)):
            doubtful = claim.load.is_ratio and not claim.unit and not _SHARE.fullmatch(text)
            if not doubtful or np.abs(values).max() <= _LARGEST_LEVEL:
                found[at] = claim
    return found


def _claim(text: str) -> Claim | None:
    if len(text) > _LONGEST_HEADER:
        return None
    text = narrowed(text).strip()
    name, unit = split_bracket(text)
    if ratio := _ratio(text, "") or (unit in ("%", "-") and _ratio(name, unit)):
        return ratio
    partings = [(text[: gap.start()], text[gap.end() :]) for gap in _BEFORE_UNIT.finditer(text)]
    for words, symbol in ((name, unit), *partings):
        if (said := _words(words)) and (load := _load(*said, symbol)):
            return Claim(load, said[1], symbol)
    return None


def _ratio(text: str, unit: str) -> Claim | None:
    if text in LOAD_FIELDS and LOAD_FIELDS[text][0] == RATIO:
        return Claim(RATIO, LOAD_FIELDS[text][1], unit)
    if share := _SHARE.fullmatch(text):
        words, unit = share["of"], "%" if share["percent"] else unit
    elif level := _LEVEL.fullmatch(text):
        words = level[1]
    else:
        return None
    said = _words(words) if words else ("", "")
    return Claim(RATIO, said[1], unit) if said and said[0] in ("", "stress", "force") else None


def _words(text: str) -> tuple[str, str] | None:
    """The quantity and the field that a header names. Either may be empty."""
    if symbol := _SYMBOL.fullmatch(text.strip()):
        measure = (symbol["measure"] or "").lower()
        if symbol["range"] and measure:
            return None
        measure = "range" if symbol["range"] else _MEASURES.get(measure, measure)
        quantity = _LETTERS.get(symbol["letter"].replace("_", ""), "moment")
        return quantity, measure and f"stress_{measure}"
    name, symbol_after = split_bracket(text)
    return load_words(text) or (_words(name) if _SYMBOL.fullmatch(symbol_after) else None)


def _load(quantity: str, field: str, unit: str) -> Load | None:
    """None unless the unit bears the words out."""
    if quantity == "strain":
        is_own = Load(quantity).label(field) in LOAD_FIELDS
        return Load(quantity) if is_own and (not unit or is_spelled(unit, RELATIVE)) else None
    if not unit or quantity == "stress":
        return None
    dimension = load_dimension(unit)
    if dimension is STRESS:
        return Load(quantity) if quantity == "shear stress" and is_spelled(unit, STRESS) else None
    if DIMENSION_OF.get(quantity) is dimension:
        return Load(quantity)
    # "Load" is said of anything, and a measure alone is of whatever its unit says.
    sure = dimension is TORQUE or dimension is DIMENSION_OF["force"]
    by_unit = quantity == "force" or (not quantity and (sure or field == "stress_amplitude"))
    return load_in(unit) if by_unit and (quantity or dimension is not RELATIVE) else None
