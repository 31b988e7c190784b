"""Reads a header word by word: a quantity, its measure and any qualifiers, in any order."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from matdb.reading.vocabulary import key, section

Tags = frozenset[str]
_GAP = re.compile(r"[\s_.,:;'’?#*$\\{}()\[\]=\-–]+|(?<=[a-z])(?=[A-Z])")
_ACCENT = re.compile("[\u0300-\u036f]")
_SCALES = frozenset({"thousands", "millions"})
_GRAMMAR = frozenset({"symbol", "subscript", "filler", "echo"})
# Stresses on different sections, or of different kinds, are not measures of one cycle.
_BASES = frozenset({"net", "gross", "axial", "bending"})
_NARROWING = _BASES | {"nominal", "applied", "measured", "stabilised", "total"}
_LONGEST_SYMBOL, _LONGEST_LINK = 2, 3
_MOST_WORDS = 12


class Reading(NamedTuple):
    """`qualified` if a word narrows the field, as 'net' does. `scale` is a unit of count."""

    field: str
    bare: bool
    qualified: bool
    basis: str
    scale: str


@lru_cache(maxsize=1024)
def _letters(text: str) -> str:
    return _ACCENT.sub("", unicodedata.normalize("NFD", key("".join(_GAP.split(text)))))


@cache
def _lexicon() -> dict[str, list[Tags]]:
    """What each word may say. A field's usual name says all that the field does."""
    words: dict[str, list[Tags]] = {}
    for heading, listed in section("header_words").items():
        for word in listed:
            words.setdefault(_letters(word), []).append(frozenset(heading.split()))
    for echoed, listed in section("echoes").items():
        for word in listed:
            words.setdefault(_letters(word), []).append(frozenset({"echo", echoed}))
    for quantity, entry in section("quantities").items():
        for measures, field in entry.get("fields", {}).items():
            for name in (field, *section("fields").get(field, ())):
                tags = {quantity, *measures.split()}
                if name.endswith("/2"):
                    tags = tags - {"amplitude"} | {"half", "range"}
                words.setdefault(_letters(name), [frozenset(tags | _bases_in(name))])
    return words


@cache
def _beginnings() -> frozenset[str]:
    return frozenset(word[:end] for word in _lexicon() for end in range(1, len(word) + 1))


def _ends(letters: str, start: int) -> range:
    """Where a word that starts here may end, the farthest first."""
    end = start
    while end < len(letters) and letters[start : end + 1] in _beginnings():
        end += 1
    return range(end, start, -1)


def _bases_in(name: str) -> Tags:
    return _BASES.intersection(name.split())


@lru_cache(maxsize=256)
def _words(text: str) -> list[Tags] | None:
    """What each word says, taking the longest that fits first; None if any is unknown."""
    chunks = [_letters(chunk) for chunk in _GAP.split(text)]
    letters, gaps = "".join(chunks), {0, *accumulate(map(len, chunks))}
    lexicon, dead_ends = _lexicon(), set[tuple[int, Tags]]()

    def rest(start: int, before: Tags) -> list[Tags] | None:
        if start == len(letters):
            return []
        if (start, before) not in dead_ends:
            for end in _ends(letters, start):
                word = letters[start:end]
                for tags in lexicon.get(word, ()):
                    fits = _may_stand(word, tags, before, start in gaps, end in gaps)
                    # At either end it is no link word: the last of "ε_in" means inelastic.
                    fits &= not _is_link(word, tags) or (start > 0 and end < len(letters))
                    if fits and (after := rest(end, tags)) is not None:
                        return [tags, *after]
            dead_ends.add((start, before))
        return None

    found = rest(0, frozenset())
    return found if found and len(found) <= _MOST_WORDS else None


def _may_stand(word: str, tags: Tags, before: Tags, opens: bool, closes: bool) -> bool:
    """A letter or two can be found inside any word, so they count only where a symbol would be."""
    if "subscript" in tags:
        return bool(before & {"symbol", "subscript"})
    if _is_link(word, tags):
        return not before & {"symbol", "subscript"}
    if len(word) > _LONGEST_SYMBOL or not word.isascii() or not word.isalpha():
        return True
    return opens or {"range", "symbol"} <= before or (closes and _is_whole_word(word, before))


def _is_link(word: str, tags: Tags) -> bool:
    return "filler" in tags and word.isascii() and len(word) <= _LONGEST_LINK


def _is_whole_word(word: str, before: Tags) -> bool:
    """As in 'cyclesnf' and 'specimenid'; a last 's' only makes a plural."""
    return word != "s" and not before & _GRAMMAR


def is_wording(text: str) -> bool:
    """Whether this is made of known words, as a remark in brackets is and a unit is not."""
    found = _words(_spaced(text))
    return found is not None and not all(tags & _GRAMMAR for tags in found)


def _spaced(text: str) -> str:
    """Chinese and Japanese leave no space before or after a symbol."""
    return re.sub(r"[\u3040-\u9fff]+", r" \g<0> ", unicodedata.normalize("NFKC", text))


def read_words(text: str, of_unit: str = "") -> Reading | None:
    """`of_unit` is the quantity that the column's unit measures, if that is known."""
    words = _words(_spaced(text))
    if words is None:
        return None
    said = {tag for tags in words if "echo" not in tags for tag in tags}
    if any(not tags - {"echo"} <= said for tags in words if "echo" in tags):
        return None
    quantities = section("quantities")
    named = said & quantities.keys()
    said -= named
    if named == {"force"} and of_unit == "stress":
        named = {"stress"}
    elif (
        not named and of_unit and not said & {"symbol", "filler"} and said - _NARROWING - {"level"}
    ):
        named = {of_unit}
    if len(named) != 1 or len(said & _SCALES) > 1:
        return None
    entry = quantities[named.pop()]
    measures = said - _GRAMMAR - _SCALES - set(entry.get("qualifiers", ()))
    fields = (f for stated, f in entry.get("fields", {}).items() if set(stated.split()) == measures)
    field = next(fields, None)
    bare = field is None and not measures and "bare" in entry
    if field is None and not bare:
        return None
    basis, scale = " ".join(sorted(said & _BASES)), "".join(said & _SCALES)
    return Reading(field or entry["bare"], bare, bool(said & _NARROWING), basis, scale)


def load_words(text: str) -> tuple[str, str] | None:
    """The quantity of load that these words name, and the field of its measure. Either may be empty."""
    words = _words(_spaced(text))
    if words is None:
        return None
    quantities = section("quantities")
    said = {tag for tags in words if "echo" not in tags for tag in tags} - _GRAMMAR
    named, stress = said & quantities.keys(), quantities["stress"]
    measures = said - named - set(stress["qualifiers"]) - {"total"}
    if named & {"force", "torque", "moment"}:
        measures -= {"part"}
    fields = {frozenset(stated.split()): field for stated, field in stress["fields"].items()}
    field = fields.get(frozenset(measures)) if measures else ""
    if len(named) > 1 or field in (None, "stress_ratio") or not (named or field):
        return None
    return "".join(named).replace("_", " "), str(field)


def mentions(text: str, quantity: str) -> bool:
    """Whether a word for this quantity is in the text, whatever else is."""
    letters, chunks = _letters(text), {_letters(chunk) for chunk in _GAP.split(_spaced(text))}
    return any(
        word in chunks or (word in letters and not (word.isascii() and len(word) <= _LONGEST_LINK))
        for word in _words_for(quantity)
    )


def _words_for(quantity: str) -> Iterator[str]:
    return (
        word
        for word, senses in _lexicon().items()
        if quantity in senses[0] and "echo" not in senses[0]
    )
