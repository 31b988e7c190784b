"""What a number format adds to a number. Its rounding is ignored, since no digit should be lost."""

import operator
import re
from datetime import datetime, timedelta
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?\d*\.?\d+(?:e[-+]?\d+)?)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?", "general", "@")
_DAY_MILLISECONDS = 86_400_000
# The formats that a workbook names by number alone, where they add anything.
BUILT_IN = {
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "yyyy-mm-dd"),
    9: "0%",
    10: "0%",
    46: "[h]",
}

# A number that is shown with more: the text before it, its stored value, the text after it, and
# the power of ten by which it is shown larger. A plain tuple, so that it leaves the worker as it is.
Shown = tuple[str, float, str, int]


class _Section(NamedTuple):
    condition: tuple[str, float] | None
    before: str
    after: str
    power: int
    has_digits: bool
    is_date: bool
    is_duration: bool


class NumberFormat:
    def __init__(self, code: str, from_1904: bool = False) -> None:
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append(token)
        # A fourth section is for text.
        self._sections = [_section(part) for part in parts[:3] if "@" not in part] or [_section([])]
        self._from_1904 = from_1904
        self.is_date = self._sections[0].is_date
        self.is_plain = not any(
            each.is_date or each.power or (each.before + each.after).strip("-–()")
            for each in self._sections
        ) and not (self._sections[0].before or self._sections[0].after)

    def shown(self, value: float) -> float | str | Shown:
        section = self._section_for(value)
        if section.is_date:
            return _date(value, section.is_duration, self._from_1904)
        before, after = section.before, section.after
        if not section.has_digits:
            if value in (-1, 0, 1):  # a code that is shown as a word, or a zero as a dash
                return before if any(map(str.isalpha, before)) else value
            before, after = (before[0], "") if before.startswith((">", "≥")) else ("", before)
        if value < 0:
            before, after = before.strip("-−( "), after.strip("-) ")
        return (before, value, after, section.power) if before or after or section.power else value

    def _section_for(self, value: float) -> _Section:
        sections = self._sections
        if len(sections) == 1:
            return sections[0]
        by_sign = [(">" if len(sections) > 2 else ">=", 0.0), ("<", 0.0)]
        for section, usual in zip(sections[:-1], by_sign, strict=False):
            comparison, limit = section.condition or usual
            if _COMPARE[comparison](value, limit):
                return section
        return sections[-1]


def _section(tokens: list[str]) -> _Section:
    codes = [token.lower() for token in tokens]
    digits = [at for at, code in enumerate(codes) if code in _DIGITS]
    first, end = (digits[0], digits[-1] + 1) if digits else (len(codes), len(codes))
    power = 2 * codes.count("%")
    while end < len(codes) and codes[end] in (",", "."):
        power -= 3 * (codes[end] == ",")
        end += 1
    if "." in codes[first:end]:  # commas scale before the point too
        whole = "".join(codes[first : codes.index(".", first)])
        power -= 3 * (len(whole) - len(whole.rstrip(",")))
    is_duration = any(re.fullmatch(r"\[(h+|m+|s+)\]", code) for code in codes)
    # Seconds may have decimals; other digits show that a letter is only part of a unit.
    is_date = is_duration or (
        any(code in ("d", "m", "y", "h", "s") for code in codes)
        and (not digits or "s.0" in "".join(codes))
    )
    condition = next(filter(None, map(_CONDITION.fullmatch, codes)), None)
    before, after = _literal(tokens[:first]).removesuffix("."), _literal(tokens[end:])
    if before == "%":
        before, after = "", "%"
    return _Section(
        (condition[1], float(condition[2])) if condition else None,
        before,
        after,
        power,
        bool(digits),
        is_date,
        is_duration,
    )


def _literal(tokens: list[str]) -> str:
    """Colours, conditions, currencies and padding say nothing about a test."""
    return "".join(
        token[1:] if token[0] == "\\" else token.strip('"')
        for token in tokens
        if len(token) == 1 or token[0] not in "[_*"
    ).strip()


def _date(days: float, is_duration: bool, from_1904: bool) -> str:
    # Excel counts a 29 February 1900, which there never was.
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if days < 60 else 30)
    try:
        span = timedelta(milliseconds=round(days * _DAY_MILLISECONDS))
        moment = start + span
    except (OverflowError, ValueError):
        return "#NUM!"
    if is_duration:
        return str(span)
    if 0 <= days < 1:
        return str(moment.time())
    return str(moment.date() if days.is_integer() else moment)
