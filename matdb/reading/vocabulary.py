"""Looks words up in the files of `words/`.

Case, spaces and punctuation do not matter, and Greek letters may be spelled out.
"""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

_SPELLED = {"σ": "sigma", "ς": "sigma", "ε": "eps", "epsilon": "eps", "δ": "delta", "∆": "delta"}
_SPELLINGS = re.compile("|".join(_SPELLED))
_AFTER_SUMMARY = re.compile(r"[(=]| (?:of|at|for|life|cycles)\b| \d+ ?[A-Za-z]", re.IGNORECASE)
_IGNORED = re.compile(r"[\s_.,:;'’?#*$\\{}]|-(?!>)")
_TOO_LONG_FOR_A_SUMMARY = 60


def key(text: str) -> str:
    lowered = unicodedata.normalize("NFKC", text).lower()
    return _IGNORED.sub("", _SPELLINGS.sub(lambda match: _SPELLED[match[0]], lowered))


@cache
def _word_lists() -> list[dict[str, Any]]:
    paths = sorted((files(__package__) / "words").iterdir(), key=lambda path: path.name)
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


@cache
def section(name: str) -> dict[str, Any]:
    """A section may be spread over several files."""
    return {
        heading: words for file in _word_lists() for heading, words in file.get(name, {}).items()
    }


@cache
def meanings(name: str) -> dict[str, str]:
    """For one section, the heading that each word stands under."""
    return {key(word): heading for heading, words in section(name).items() for word in words}


@cache
def words(heading: str) -> frozenset[str]:
    return frozenset(key(word) for word in section("words")[heading])


@cache
def _missing() -> frozenset[str]:
    return frozenset(["", *section("words")["missing"]])


def is_missing(cell: str) -> bool:
    return cell.lower() in _missing()


def is_summary(cell: str) -> bool:
    """Such as 'Average', 'Mean life' or 'Average 400 MPa'."""
    return len(cell) < _TOO_LONG_FOR_A_SUMMARY and key(_AFTER_SUMMARY.split(cell)[0]) in words(
        "summary"
    )
