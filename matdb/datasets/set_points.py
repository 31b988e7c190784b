"""The values that a condition takes, and which of them are one and the same."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from matdb.common.units import conversion
from matdb.reading.vocabulary import is_missing, key, section

# How far apart the values measured around one set point may lie: 9 K, which takes in a room at
# 18 to 27 °C, or 1.5 % of the absolute temperature if that is more; and shares of the others.
_KELVIN, _SHARE_OF_KELVIN = 9.0, 0.015
_SHARES = {"kt": 0.04, "notch_radius": 0.1}
_ONE_SPAN = 1 + 1e-9
_FREEZING, _ROOM_CELSIUS = 273.15, 22.5
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_AMOUNT = re.compile(rf"(?:kt\s*=?\s*)?({_NUMBER})\s*(\D*)", re.IGNORECASE)
_DEGREES = {"c": "°C", "celsius": "°C", "f": "°F", "fahrenheit": "°F", "k": "K", "kelvin": "K"}
NOT_STATED = "not stated"


class Level(NamedTuple):
    """One value. A number has a `position`, on a scale where one set point spans 1 at most."""

    text: str
    spelling: str
    position: float = math.nan
    number: float = math.nan
    unit: str = ""

    @property
    def is_measured(self) -> bool:
        return not math.isnan(self.position)

    def is_near(self, other: "Level") -> bool:
        if self.is_measured:
            return abs(self.position - other.position) <= _ONE_SPAN
        return not other.is_measured and self.spelling == other.spelling


BLANK = Level("", "")


def unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def folded(text: str) -> str:
    return key(unaccented(text))


@cache
def known_words(heading: str) -> frozenset[str]:
    return frozenset(map(folded, section("condition_words")[heading]))


def degrees(unit: str) -> str | None:
    """The usual spelling of a unit of temperature, if it is one."""
    letters = re.sub(r"[°˚\s_.]|deg(rees?)?|grad|^o", "", unaccented(unit).lower())
    return _DEGREES.get(letters)


def level_of(condition: str, cell: str | float, unit: str = "") -> Level:
    """`unit` is the column's, for a cell that has none."""
    if not isinstance(cell, str):
        return BLANK if math.isnan(cell) else _numbered(condition, float(cell), unit)
    text = " ".join(cell.split())
    # "None" is an answer: no coating, no notch.
    if is_missing(text) and text.lower() != "none":
        return BLANK
    word = folded(text)
    if condition == "temperature" and word in known_words("room"):
        return Level("room", "room", _position(condition, _ROOM_CELSIUS, "°C"))
    if condition == "kt" and word in known_words("smooth"):
        return _numbered(condition, 1.0, "")
    if condition == "environment" and word in known_words("air"):
        return Level(text, "air")
    if amount := _AMOUNT.fullmatch(text.replace("−", "-")):
        own = amount[2].strip()
        # A comma before three digits parts thousands.
        number = float(re.sub(r"(?<=[1-9]),(?=\d{3}$)", "", amount[1]).replace(",", "."))
        level = _numbered(condition, number, own or unit)
        if level.is_measured or (unit and not own):
            return level
    return Level(text, _spelling(text))


def _spelling(text: str) -> str:
    """Points and signs stay, since 1.5 is not 15, nor is -45 the same as 45."""
    return re.sub(r"[\s_]|(?<=\w)-|-(?!\d)|\.$", "", unaccented(text).casefold())


def _numbered(condition: str, number: float, unit: str) -> Level:
    if condition == "temperature":
        unit = degrees(unit) or unit
    text = f"{number + 0.0:.12g} {unit}".strip()
    return Level(text, _spelling(text), _position(condition, number, unit), number, unit)


def _position(condition: str, number: float, unit: str) -> float:
    if condition == "temperature":
        celsius = {"": number, "°C": number, "°F": (number - 32) / 1.8, "K": number - _FREEZING}
        kelvin, corner = celsius.get(unit, math.nan) + _FREEZING, _KELVIN / _SHARE_OF_KELVIN
        if kelvin > corner:
            return (1 + math.log(kelvin / corner)) / _SHARE_OF_KELVIN
        return kelvin / _KELVIN
    if condition not in _SHARES or not 0 < number < math.inf:
        return math.nan
    scale: float | None = 1.0
    if unit not in ("", "-"):
        scale = _millimetres(unit) if condition == "notch_radius" else None
    return math.nan if scale is None else math.log(number * scale) / _SHARES[condition]


@cache
def _millimetres(unit: str) -> float | None:
    return conversion(unit, "mm")


def set_points(levels: Sequence[Level]) -> list[list[int]]:
    """The places of the levels that are one condition: numbers in order, then words, then blanks."""
    measured = sorted(
        (at for at, each in enumerate(levels) if each.is_measured),
        key=lambda at: levels[at].position,
    )
    found, waiting = [], [measured] if measured else []
    while waiting:
        run = waiting.pop()
        if levels[run[0]].is_near(levels[run[-1]]):
            found.append(run)
            continue
        # At the widest gap; in an even chain, at the one nearest the middle.
        gaps = np.diff([levels[at].position for at in run]).round(6)
        widest = np.flatnonzero(gaps == gaps.max()) + 1
        cut = widest[np.abs(widest - len(run) / 2).argmin()]
        waiting += [run[cut:], run[:cut]]
    worded: dict[str, list[int]] = {}
    for at, each in enumerate(levels):
        if not each.is_measured:
            worded.setdefault(each.spelling, []).append(at)
    return found + [worded[word] for word in sorted(worded, key=lambda word: not word)]


def nominal(condition: str, levels: Sequence[Level]) -> Level:
    """What to call one set point: the roundest number among its values, or its first spelling."""
    if len(levels) == 1 or not levels[0].is_measured:
        return levels[0]
    if room := [each for each in levels if math.isnan(each.number)]:
        return room[0]
    unit = levels[0].unit
    numbers = [each.number for each in levels if each.unit == unit]
    low, high = min(numbers), max(numbers)
    for digits in range(-2, 7):
        for step in (10.0**-digits, 10.0**-digits / 2):
            if low <= (number := round(round((low + high) / 2 / step) * step, 9)) <= high:
                return _numbered(condition, number, unit)
    return levels[0]
