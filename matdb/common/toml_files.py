"""Reads a user's TOML within stated limits.

The standard parser recurses once for each bracket, and its memory grows with the square of a
dotted key's length. So the text is measured before it is parsed.
"""

import codecs
import re
import tomllib
from typing import Any

from fitting.core.errors import DataError

MOST_BYTES = 1_000_000
MOST_DEPTH = 16
MOST_KEY_PARTS = 16
# The parts of all keys and the items of all lists, together.
MOST_WORDS = 20_000
# Python neither reads nor prints a whole number of some thousands of digits.
LONGEST_WORD = 300

_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# Closing quotes are optional, so that a string left open is passed over once, and not searched again.
_TOKEN = re.compile(
    r"""
      (?P<comment> \#[^\n]* )
    | (?P<string>
          "{3} (?: [^"\\]+ | \\. | "(?!"") )* (?: "{3,5} )?
        | '{3} (?: [^']+ | '(?!'') )* (?: '{3,5} )?
        | " (?: [^"\\\n]+ | \\. )* "?
        | ' [^'\n]* '?
      )
    | (?P<word> [\w+:-]+ )
    | (?P<dot> \. )
    | (?P<opening> [\[{] )
    | (?P<closing> [\]}] )
    | (?P<separator> [=,\n] )
    """,
    re.VERBOSE | re.DOTALL,
)


def parse_toml(content: bytes) -> dict[str, Any]:
    """Bad syntax is left as a `TOMLDecodeError`, for the caller to word."""
    if len(content) > MOST_BYTES:
        raise DataError(f"a TOML file may have at most {MOST_BYTES:,} bytes", code="too-large")
    try:
        text = content.decode("utf-16" if content.startswith(_UTF16_MARKS) else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise DataError("a TOML file must be saved as UTF-8", code="bad-encoding") from error
    _check_limits(text)
    return tomllib.loads(text)


def _check_limits(text: str) -> None:
    depth = dots = words = 0
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "dot":
            dots += 1
        elif kind in ("word", "string"):
            words += 1
        else:
            dots = 0
        if kind == "opening":
            depth += 1
        elif kind == "closing":
            depth = max(depth - 1, 0)

        if depth > MOST_DEPTH:
            limit = f"brackets may be nested at most {MOST_DEPTH} deep"
        elif dots >= MOST_KEY_PARTS:
            limit = f"a dotted key may have at most {MOST_KEY_PARTS} parts"
        elif words > MOST_WORDS:
            limit = f"a TOML file may have at most {MOST_WORDS:,} keys and values"
        elif kind == "word" and len(token[0]) > LONGEST_WORD:
            limit = f"a key or a number may have at most {LONGEST_WORD} characters"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise DataError(f"line {line}: {limit}", code="too-large")
