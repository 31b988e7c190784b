"""What a header says of a force, torque, ratio or other load that is no normal stress."""

import re
from typing import NamedTuple

from fitting.core.loads import Load
from matdb.common.units import RELATIVE, STRESS, TORQUE, is_spelled, load_dimension
from matdb.reading.header_words import load_words
from matdb.reading.headers import narrowed, split_bracket
from matdb.tables.fields import DIMENSION_OF, LOAD_FIELDS, RATIO
from matdb.tables.loads import load_in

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
SHARE_OF_STRENGTH = re.compile(
    rf"(?P<of>.*?)[\s,]*[(\[]?\s*(?:/|(?P<percent>%|percent)\s*(?:of)?)\s*{_STRENGTH}\s*[)\]]?",
    re.IGNORECASE,
)
_LEVEL = re.compile(r"(.*(?:stress|load))[\s_]level(?:,? S)?", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+")
_LONGEST_HEADER = 120
SIZES = ("stress_amplitude", "stress_max", "stress_range")


class Claim(NamedTuple):
    """`field` is empty where the header does not say which measure it is."""

    load: Load
    field: str
    unit: str

    @property
    def gives_size(self) -> bool:
        return not self.field or self.field in SIZES


def read_load(text: str) -> Claim | None:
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
    if share := SHARE_OF_STRENGTH.fullmatch(text):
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
    if found := load_words(text):
        return found
    # As in "Load amplitude, Fa". The symbol may give the measure, but must not contradict it.
    name, _, last = re.sub(r"[(),]", " ", text).strip().rpartition(" ")
    if _SYMBOL.fullmatch(last) and (worded := load_words(name)) and (short := _words(last)):
        measures = {worded[1], short[1]} - {""}
        return (worded[0], "".join(measures)) if len(measures) < 2 else None
    return None


def _load(quantity: str, field: str, unit: str) -> Load | None:
    """None unless the unit bears the words out."""
    if quantity in ("strain", "shear strain"):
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
