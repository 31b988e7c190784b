"""Finds the force, torque, ratio or other load of a table that has no stress or strain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.fields import LIVES, LOAD, STRAINS, STRENGTHS, STRESS_COLUMNS
from fitting.core.frequency_units import frequency_unit
from fitting.core.loads import Load
from fitting.core.notes import Note
from fitting.core.stress_cycle import STRESSES
from fitting.core.wording import Setting
from matdb.common.units import STRESS, is_spelled
from matdb.reading.grid import Grid
from matdb.reading.headers import Header, narrowed, split_bracket
from matdb.reading.load_headers import SHARE_OF_STRENGTH, SIZES, Claim, read_load
from matdb.reading.naming import column_position, with_labels
from matdb.reading.numbers import NumberColumn
from matdb.reading.options import ReadingOptions
from matdb.tables.fields import LOAD_FIELDS, RATIO
from matdb.tables.loads import load_in
from matdb.tables.table import Table

# A "stress level" above this has more likely lost its unit.
_LARGEST_LEVEL = 1.5
# A displacement is more often a response than what was controlled.
_PREFERRED = (
    "shear stress",
    RATIO.name,
    "force",
    "torque",
    "moment",
    "strain",
    "shear strain",
    "displacement",
)
_NO_OTHER_LOAD = (*STRESSES, *STRAINS, "cycle_number", "blocks", "limit_stress")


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
    if any(each.field in SIZES for each in own.values()):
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
    return not (
        "%" in header.unit or header.unit in ("", "-") or SHARE_OF_STRENGTH.fullmatch(header.unit)
    )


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
    read = read_load(text)
    unit = header.unit if read is None or header.unit not in ("", _bracketed(text)) else read.unit
    if load == RATIO:
        load = read.load if read and read.unit == unit else load_in(unit)
    if load.is_stress:
        is_stress = is_spelled(unit, STRESS)
        problem = "a unit of stress" if is_stress else "not a unit of load"
        raise DataError(
            f"column {text!r}: {unit!r} is {problem}",
            code="bad-unit",
            advice=(
                "name it with ",
                Setting(
                    "columns", {text: f"{field} [{unit}]" if is_stress else f"{header.name} [UNIT]"}
                ),
            ),
        )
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
        if free and (claim := read_load(text)) and len(values := _numbers(grid, at)):
            doubtful = (
                claim.load.is_ratio and not claim.unit and not SHARE_OF_STRENGTH.fullmatch(text)
            )
            if not doubtful or np.abs(values).max() <= _LARGEST_LEVEL:
                found[at] = claim
    return found
