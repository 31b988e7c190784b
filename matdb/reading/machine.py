"""Test machine output: loops or peaks, in one block or in many under repeated headers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from fitting.core.errors import DataError
from fitting.core.notes import Note, name_rows
from fitting.core.wording import Setting, Wording
from matdb.common.units import COUNT, FORCE, STRAIN, STRESS, factor
from matdb.reading.chosen_cells import chosen_cells
from matdb.reading.grid import Grid, padded_columns, texts
from matdb.reading.headers import Header, count_unit, name_and_unit, split_bracket
from matdb.reading.headings import MOST_HEADER_ROWS, Row, best_headers
from matdb.reading.naming import numbered, stated_columns
from matdb.reading.number_columns import read_numbers
from matdb.reading.numbers import looks_numeric, written
from matdb.reading.options import ReadingOptions
from matdb.reading.sheet import Sheet
from matdb.reading.uncounted_cycles import counted_cycles, how_counted
from matdb.reading.vocabulary import key, meanings, section
from matdb.tables.fields import LARGEST_STRAIN

_SIGNALS = {"strain": STRAIN, "stress": STRESS, "force": FORCE}
_DIMENSIONS = {
    f"{name}{end}": dimension
    for name, dimension in _SIGNALS.items()
    for end in ("", "_max", "_min")
}
_NOISE = re.compile(r"^(?:ch(?:annel)?\s*\d+|axial|achse\s*\d*)\s+|\s+\d$", re.IGNORECASE)
# Instron names the controller and the transducer: Load(8800 (0,1):Load):Maximum (kN).
_TRANSDUCER = re.compile(r"\((?:[^()]|\([^()]*\))*:(?!\s*(?:Trans|Diam|Lat))[^():]*\)")
_COUNTERS = ("cycle_number", "segments")
_TOO_LONG_FOR_A_HEADER = 120
# A cycle, a strain and a load.
_NUMBERS_IN_A_READING = 3
# A record with no unit whose typical strain is this large is in percent.
_LARGEST_MEDIAN_STRAIN = LARGEST_STRAIN / 3
_PERCENT = 0.01
_MOST_CYCLES = 1e12
_LONGEST_LABEL, _LONGEST_SHOWN_CELL = 80, 30
# Keeps 1.001 thousand cycles from being rounded down to 1,000.
_FLOAT_ERROR = 1e-6


class _Channel(NamedTuple):
    at: int
    header: Header


@dataclass(frozen=True, eq=False)
class Channels:
    """Stresses are in `stress_unit`. `read_as` says how the columns were taken."""

    values: Mapping[str, Array]
    specimens: Array | None
    stress_unit: str
    read_as: str
    notes: tuple[Note, ...]


@lru_cache(maxsize=1024)
def _channel(text: str) -> Header:
    short = len(text) < _TOO_LONG_FOR_A_HEADER
    for name, unit in name_and_unit(_TRANSDUCER.sub("", text)) if short else ():
        word = key(_NOISE.sub("", name))
        if channel := meanings("channels").get(word) or next(
            (c for c in section("channels") if key(c) == word), None
        ):
            return Header("segments" if _in_segments(unit) else channel, unit, known=True)
        if word == "count" and unit.lower() in ("cycles", "segments"):
            return Header("segments" if _in_segments(unit) else "cycle_number", unit, known=True)
    return Header(*split_bracket(text))


def _in_segments(unit: str) -> bool:
    return unit.lower().startswith("segment")


def read_channels(sheet: Sheet, options: ReadingOptions, area_mm2: float | None) -> Channels:
    sheet, _, said = chosen_cells(sheet, options)
    grid, notes, in_blocks = _joined_blocks(sheet)
    notes += said
    stated = stated_columns(grid.headers, options.columns, list(section("channels")), _channel)
    # Blocks under repeated headers are cycles picked from a test, which only a counter can place.
    chosen = _choose(grid.headers, stated, area_mm2 is not None, needs_counter=in_blocks)
    counter = next((name for name in _COUNTERS if name in chosen), None)
    signals = {at: header for name, (at, header) in chosen.items() if name in _DIMENSIONS}
    parsed = read_numbers(grid, signals, options, _DIMENSIONS)
    values = {"cycle_number": _cycle_numbers(grid, *chosen[counter])} if counter else {}
    unit = "MPa"
    for at, header in signals.items():
        name, own = header.name, header.unit or parsed[at].unit
        values[name.replace("force", "stress")] = (
            parsed[at].values
            * factor(own, _DIMENSIONS[name])
            / (area_mm2 or 1.0 if "force" in name else 1.0)
        )
        unit = own if name.startswith("stress") else unit
        if name.startswith("strain"):
            _check_strain(values[name], own, grid.headers[at] or str(at + 1), name)
    values |= {
        name: column / factor(unit, STRESS)
        for name, column in values.items()
        if name.startswith("stress")
    }
    whole = ~np.isnan(sum(values.values()))
    if not whole.any():
        raise DataError("no row has a cycle, a strain and a load together", code="no-rows")
    if not whole.all():
        notes.append(
            Note(
                "skipped-rows", f"Not read, as a value is missing: {name_rows(grid.rows[~whole])}."
            )
        )
    names = (
        np.array(texts(grid.columns[chosen["specimen"].at]), object)[whole]
        if "specimen" in chosen
        else None
    )
    values = {name: column[whole] for name, column in values.items()}
    if counter is None:
        placed = {*stated, *(channel.at for channel in chosen.values())}
        values["cycle_number"] = counted_cycles(grid, whole, values["strain"], names, placed)
        notes.append(how_counted())
    read_as = ", ".join(f"{grid.headers[at]!r} as {name}" for name, (at, _) in chosen.items())
    return Channels(
        values,
        names,
        unit,
        f"{sheet.described_as}; {read_as}",
        tuple(notes),
    )


def _check_strain(strain: Array, unit: str, header: str, name: str) -> None:
    """A stated unit is believed as far as any test could go."""
    typical = np.median(np.abs(np.nan_to_num(strain)))
    if typical < (_LARGEST_MEDIAN_STRAIN if unit in ("", "-") else 2 * LARGEST_STRAIN):
        return
    if factor(unit, STRAIN) == 1 and typical * _PERCENT < 2 * LARGEST_STRAIN:
        raise DataError(
            "the strains can only be percentages",
            code="impossible-value",
            advice=("give ", Setting("columns", {header: f"{name} [%]"})),
        )
    raise DataError(
        f"column {header!r}: a strain of {typical:.0%} is beyond any fatigue test",
        code="impossible-value",
        advice=(
            "give its true unit, as in ",
            Setting("columns", {header: f"{name} [microstrain]"}),
        ),
    )


def _blocks(sheet: Sheet) -> Iterator[tuple[tuple[str, ...], list[int]]]:
    """Each run of rows of numbers, with the headers above it."""
    above, members, headers = list[Row](), list[int](), tuple[str, ...]()
    for at, row in enumerate(sheet.rows):
        numeric = 0
        for cell in row:
            numeric += looks_numeric(cell)
            if numeric == _NUMBERS_IN_A_READING:
                break
        # A number or two after words is a line of the machine's log, such as its time stamp.
        if (
            numeric == _NUMBERS_IN_A_READING
            or (headers and looks_numeric(row[0]))
            or (numeric == 2 and sum(map(bool, row)) <= _NUMBERS_IN_A_READING)
        ):
            if above:
                depth, found, _ = best_headers(above, lambda text: _channel(text).known)
                # A line of the log, such as "Test paused", starts no new table.
                headers, above = tuple(found) if depth and len(found) >= len(row) else headers, []
            members.append(at)
        else:
            if members:
                yield headers, members
            above, members = [*above, row][-MOST_HEADER_ROWS:], []
    if members:
        yield headers, members


def _joined_blocks(sheet: Sheet) -> tuple[Grid, list[Note], bool]:
    """And whether other lines stand between the readings."""
    blocks: dict[tuple[str, ...], list[int]] = {}
    for headers, members in _blocks(sheet):
        blocks.setdefault(headers, []).extend(members)
    if not blocks:
        raise DataError("no rows of numbers were found", code="no-table")
    best = max(
        blocks,
        key=lambda headers: (sum(_channel(text).known for text in headers), len(blocks[headers])),
    )
    members = blocks.pop(best)
    named, columns = padded_columns(best, [sheet.rows[at] for at in members])
    others = [sheet.numbers[at] for rows in blocks.values() for at in rows]
    notes = (
        [Note("skipped-rows", f"Not read, being under other headers: {name_rows(others)}.")]
        if others
        else []
    )
    return (
        Grid(
            named,
            columns,
            np.array([sheet.numbers[at] for at in members]),
            delimiter=sheet.delimiter,
        ),
        notes,
        members[-1] - members[0] >= len(members),
    )


def _choose(
    headers: Sequence[str], stated: Mapping[int, Header], has_area: bool, *, needs_counter: bool
) -> dict[str, _Channel]:
    found = {header.name: _Channel(at, header) for at, header in stated.items() if header.known}
    rivals = {}
    for at, text in enumerate(headers):
        if (
            at not in stated
            and (header := _channel(text)).known
            and found.setdefault(header.name, _Channel(at, header)).at not in (at, *stated)
        ):
            rivals[header.name] = at
    load = "force" if has_area else "stress"
    for ends in (("",), ("_max", "_min")):
        needed = [name + end for name in ("strain", load) for end in ends]
        counter = [name for name in _COUNTERS if name in found][:1]
        countable = ends == ("",) and not needs_counter
        if (counter or countable) and all(name in found for name in needed):
            if doubled := [name for name in (*counter, *needed) if name in rivals]:
                raise DataError(
                    f"several columns could be {doubled[0]}",
                    code="ambiguous-column",
                    advice=("try ", Setting("columns", {str(rivals[doubled[0]] + 1): doubled[0]})),
                )
            return {name: found[name] for name in (*counter, *needed, "specimen") if name in found}
    lacking = [
        name
        for name, kinds in (("cycle_number", _COUNTERS), ("strain", ("strain",)), (load, (load,)))
        if not any(f.startswith(kinds) for f in found)
    ]
    advice: Wording = ("name them with ", Setting("columns", {"HEADER": "CHANNEL [UNIT]"}))
    if "stress" in lacking and any(name.startswith("force") for name in found):
        advice = (advice, ", or give ", Setting("area"), " to use the force")
    missing = " or ".join(lacking or ["matching maximum and minimum"])
    raise DataError(
        f"there is no {missing} column among {numbered(headers)}",
        code="missing-column",
        advice=advice,
    )


def _cycle_numbers(grid: Grid, at: int, header: Header) -> Array:
    """A label such as '50% Nf: Cycle 5200' counts by its last number. Two segments make a cycle."""
    cells, numbers = texts(grid.columns[at]), {"": np.nan}
    for cell in set(cells) - {""}:
        label = re.fullmatch(r".*[^\W\d][\s:#]*(\d{1,12})", cell[-_LONGEST_LABEL:], re.ASCII)
        form = written(cell) if looks_numeric(cell) else written(label[1]) if label else None
        readings = {form.value(mark) for mark in form.marks()} if form else set()
        if len(readings) > 1 and grid.delimiter == ",":
            readings = {form and form.value(".")}
        if len(readings) != 1 or not 0 <= (number := readings.pop() or 0.0) < _MOST_CYCLES:
            raise DataError(
                f"column {grid.headers[at]!r}: {cell[:_LONGEST_SHOWN_CELL]!r} is not plainly a cycle number",
                code="bad-cell",
            )
        numbers[cell] = number
    found = np.array([numbers[cell] for cell in cells])
    if header.name == "segments" or _in_segments(header.unit):
        return np.asarray(np.ceil(found / 2))
    return np.asarray(
        np.floor(found * factor(count_unit(header.unit) or header.unit, COUNT) + _FLOAT_ERROR)
    )
