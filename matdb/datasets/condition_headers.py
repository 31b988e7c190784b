"""Which test condition a column holds, by its header and, where that is unclear, its cells."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache

from matdb.datasets.set_points import degrees, folded, known_words, level_of
from matdb.reading.headers import split_bracket
from matdb.reading.vocabulary import section
from matdb.tables.table import Column

# A condition of no known kind, and the titles of blocks or series.
UNNAMED, GROUP = "unnamed", "group"
_TRAILING_UNIT = re.compile(
    r"(.+?)(?:[\s_,/]+|(?=[°º℃℉]))((?:deg(?:rees?)?[\s_.]*|[°º]\s*)?[CFK℃℉]|mm|in)", re.IGNORECASE
)
_FURTHER_GROUP = re.compile(r"group_\d+")
_LONGEST_HEADER = 80
# A set value is shared by several specimens, unlike a time or a measured size.
_SPECIMENS_AT_A_SETTING = 3


@cache
def _names() -> dict[str, str]:
    return {folded(word): name for name, words in section("conditions").items() for word in words}


def _cores(letters: str) -> Iterator[str]:
    """The header, and what is left of it as words such as "test" are taken from its ends."""
    found = [letters]
    for each in found:
        yield each
        for word in sorted(known_words("around")):
            shorter = (each.removeprefix(word), each.removesuffix(word))
            found += [rest for rest in dict.fromkeys(shorter) if rest and rest not in found]


def _named(name: str) -> str | None:
    # A symbol may stand beside the words: "Temperature T", "Stress concentration factor Kt".
    without_symbol = re.sub(r"[\s,]+(T|K_?t|r|ρ)$", "", name)
    for text in dict.fromkeys((name, without_symbol)):
        for core in _cores(folded(text)):
            if core in _names() or core == "t":
                return _names().get(core, core)
    return None


@lru_cache(maxsize=1024)
def _read_header(header: str) -> tuple[str | None, str]:
    if len(header) > _LONGEST_HEADER:
        return None, ""
    if _FURTHER_GROUP.fullmatch(header):
        return GROUP, ""
    name, unit = split_bracket(header)
    if not unit and (parts := _TRAILING_UNIT.fullmatch(name)) and (found := _named(parts[1])):
        return found, parts[2]
    if found := _named(name):
        return found, unit
    return ("kt" if folded(unit) == "kt" else None), ""


def condition_in(column: Column) -> tuple[str | None, str]:
    """The condition, if it holds one, and the unit of its numbers."""
    name, unit = _read_header(column.name)
    if name is None:
        return None, ""
    unit = (column.unit or unit).strip("-–")
    if name not in ("temperature", "notch_radius") and not column.is_numeric:
        unit = ""
    cells = [cell for cell in dict.fromkeys(column.values.tolist()) if level_of("", cell).text]
    if name == "t":
        return _bare_t(column, unit, cells), unit
    if name == "perhaps_loading":
        modes = known_words("modes")
        failure = folded(column.name) in ("mode", "modo", "type", "tipo")
        named = [any(mode in folded(str(cell)) for mode in modes) for cell in cells]
        return ("loading" if named and (all(named) if failure else any(named)) else None), ""
    if name == "temperature" and cells and all(re.fullmatch(r"[TH]\d+|O", str(c)) for c in cells):
        return "temper", ""
    if name == "surface" and unit and column.is_numeric:
        return None, ""  # an area, or a measured roughness
    return name, unit


def _bare_t(column: Column, unit: str, cells: list[str | float]) -> str | None:
    """T may as well be a thickness, a time or a torque."""
    if unit:
        return "temperature" if degrees(unit) else None
    if any(level_of("temperature", cell).unit in ("°C", "°F", "K") for cell in cells):
        return "temperature"
    if any(level_of("temperature", cell).spelling == "room" for cell in cells):
        return "temperature"
    is_set = len(cells) * _SPECIMENS_AT_A_SETTING <= len(column.values)
    return UNNAMED if is_set and "T" in column.name else None
