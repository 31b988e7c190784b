"""What a header says: which field, in which unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from fitting.core.fields import LIVES, STRESS_PROPERTIES
from matdb.common.units import COUNT, FORCE, STRAIN, STRESS, Dimension, is_spelled
from matdb.reading.header_words import is_wording, read_words
from matdb.reading.numbers import tidy
from matdb.reading.vocabulary import key, meanings, section
from matdb.tables.fields import FIELDS, LOAD, NUMERIC_FIELDS

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))", re.DOTALL)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+|(?=[%×])")
_POWER = re.compile(
    r"(?:in)?[x×*]?(?:10\^([3-6])|1e\+?0?([36])|1(0{3}|0{6}))(?:cycles|ciclos|cicli|次|回)?"
)
_SCALE_NAMES = {3: "thousands", 4: "ten thousands", 5: "hundred thousands", 6: "millions"}
_ANY_BRACKET = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)")
_UNIT_AT_END = re.compile(r"(.+?)(?:([MG]Pa|ksi|pct|percent)|/\s*([^/]+))", re.IGNORECASE)
_FULL_WIDTH = str.maketrans("（）［］【】〔〕／，％\u3000", "()[][][]/,% ")
# Longer text is prose, not a header; it is only searched for a unit in brackets.
_LONGEST, _LONGEST_WITH_UNIT = 120, 480
_MOST_WORDS_IN_A_NAME = 6
_FIELD_KEYS = {key(name): name for name in FIELDS}


class Rank(IntEnum):
    """How a header names its field, the surest first."""

    USUAL = 0
    WORDED = 1
    QUALIFIED = 2
    ODD_UNIT = 3


@dataclass(frozen=True)
class Header:
    """`name` is a field if `known`. A `weak` one yields to any other claim; a `bare` one is assumed.

    `basis` tells a net stress from a gross one, and the like.
    """

    name: str
    unit: str = ""
    known: bool = False
    weak: bool = False
    bare: bool = False
    rank: Rank = Rank.USUAL
    basis: str = ""


def split_bracket(text: str) -> tuple[str, str]:
    match = _BRACKETED.fullmatch(text) if len(text) <= _LONGEST_WITH_UNIT else None
    return (match[1], (match[2] or match[3] or "").strip()) if match and match[1] else (text, "")


def name_and_unit(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header, the likeliest first."""
    yield split_bracket(text)
    for gap in _BEFORE_UNIT.finditer(text):
        name, unit = text[: gap.start()], text[gap.end() :].strip("[]() ")
        if name and (
            count_unit(unit)
            or unit.lower() == "reversals"
            or any(is_spelled(unit, each) for each in (STRESS, STRAIN, FORCE))
        ):
            yield name, unit


def count_unit(unit: str) -> str | None:
    """'thousands' for x1000, 10^3, kcycles and the like."""
    power = _POWER.fullmatch(re.sub(r"[\s,.]", "", tidy(unit).lower()))
    if power:
        return _SCALE_NAMES[int(power[1] or power[2] or len(power[3]))]
    return meanings("count_scales").get(key(unit)) or (
        key(unit) if key(unit) in _SCALE_NAMES.values() else None
    )


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    if len(text) > _LONGEST or not any(map(str.isalpha, text)):
        return Header(*split_bracket(text))
    plain = narrowed(text)
    usual, worded = _by_usual_name(plain), _by_words(plain)
    if usual is None:
        return worded or Header(*split_bracket(text))
    if not usual.unit or usual.name not in NUMERIC_FIELDS or _is_unit(usual.unit, usual.name):
        found = replace(usual, basis=worded.basis) if worded else usual
        return found if plain == text else replace(found, rank=Rank.WORDED)
    if worded or is_wording(usual.unit):
        return worded or Header(*split_bracket(text))
    # The unit may be a rare one. If it is none, reading the column says so.
    return replace(usual, rank=Rank.ODD_UNIT) if usual.name in LIVES or plain != text else usual


def narrowed(text: str) -> str:
    """With plain brackets in place of the full-width ones of Chinese and Japanese."""
    return text.translate(_FULL_WIDTH)


def _by_words(text: str) -> Header | None:
    for name, unit in _partings(text):
        reading = read_words(name, _measured_in(unit))
        if reading is None:
            continue
        if NUMERIC_FIELDS.get(reading.field) is COUNT:
            if reading.scale and unit:
                continue
            unit = reading.scale or count_unit(unit) or unit
        elif reading.scale:
            continue
        if _suits(unit, reading.field):
            rank = Rank.QUALIFIED if reading.qualified else Rank.WORDED
            weak = reading.bare or reading.field == LOAD
            return Header(reading.field, unit, True, weak, reading.bare, rank, reading.basis)
    return None


def _partings(text: str) -> Iterator[tuple[str, str]]:
    """The words and the unit, wherever the unit may stand; and last, words alone."""
    for bracket in _ANY_BRACKET.finditer(text):
        unit = (bracket[1] or bracket[2] or "").strip()
        yield f"{text[: bracket.start()]} {text[bracket.end() :]}", unit
    # In "Total cycles 1" the number is that of a replicate; a last N is a symbol.
    yield from ((name, unit) for name, unit in name_and_unit(text) if unit not in ("", "1", "N"))
    if ending := _UNIT_AT_END.fullmatch(text):
        yield ending[1], ending[2] or ending[3]
    yield text, ""


def _measured_in(unit: str) -> str:
    if is_spelled(unit, STRESS):
        return "stress"
    return "strain" if is_spelled(unit, STRAIN) and unit not in ("-", "1") else ""


def _suits(unit: str, field: str) -> bool:
    if not unit:
        # Without its unit a property would only block the fit, and "Charge" is a batch in German.
        return field not in (*STRESS_PROPERTIES, LOAD)
    return is_spelled(unit, FORCE) if field == LOAD else _is_unit(unit, field)


def _by_usual_name(text: str) -> Header | None:
    if scale := meanings("count_scales").get(key(split_bracket(text)[0])):
        return Header("cycles", scale, known=True)
    for name, unit in name_and_unit(text):
        inner = _field(unit, "")
        found = _field(name, unit) or _field(" ".join(split_bracket(name)), unit)
        if found and inner and inner.name == "reversals" and found.name in ("cycles", "reversals"):
            return Header("reversals", known=True)
        if (
            found
            and inner
            and not _is_unit(unit, found.name)
            and (found.bare or inner.name == found.name)
        ):
            # In "Life (Nf)" the bracket holds a symbol, not a unit.
            found, unit = (inner if found.bare else found), ""
        if found:
            counted = NUMERIC_FIELDS.get(found.name) is COUNT
            return Header(
                found.name,
                (counted and count_unit(unit)) or unit,
                known=True,
                weak=found.weak,
                bare=found.bare,
            )
    return None


def _is_unit(unit: str, field: str) -> bool:
    dimension: Dimension | None = NUMERIC_FIELDS.get(field)
    return dimension is not None and is_spelled(unit, dimension)


def _field(name: str, unit: str) -> Header | None:
    if found := _one_name(key(name), unit):
        return found
    parts = re.split(r"[\s,]+", name.strip())
    for cut in range(1, min(len(parts), _MOST_WORDS_IN_A_NAME + 1)):
        pair = [_one_name(key("".join(side)), unit) for side in (parts[:cut], parts[cut:])]
        if pair[0] and pair[1]:
            vague, precise = sorted((pair[0], pair[1]), key=lambda each: not each.bare)
            if vague.name == precise.name or (
                vague.bare and _quantity(vague) == _quantity(precise)
            ):
                return Header(
                    precise.name, known=True, weak=vague.weak and precise.weak, bare=precise.bare
                )
    return None


def _quantity(header: Header) -> str:
    """'stress' of stress_max."""
    return header.name.partition("_")[0]


def _one_name(word: str, unit: str) -> Header | None:
    field = _FIELD_KEYS.get(word) or meanings("fields").get(word)
    if field == LOAD and is_spelled(unit, STRESS):
        return Header("stress_amplitude", known=True, weak=True, bare=True)
    if field:
        return Header(field, known=True, weak=field == LOAD)
    if field := meanings("weak_fields").get(word):
        return Header(field, known=True, weak=True)
    if field := meanings("bare").get(word):
        return Header(field, known=True, weak=True, bare=True)
    options = [name for name in section("by_unit").get(word, ()) if unit and _is_unit(unit, name)]
    return Header(options[0], known=True, weak=True) if options else None
