"""What a word or a phrase says of whether a specimen failed."""

import re
from collections.abc import Sequence
from functools import cache

from fitting.core.specimens import FAILED, OUTSIDE_GAUGE, RUNOUT
from matdb.reading.vocabulary import is_missing, key, words

MENTIONS_RUNOUT = re.compile(
    r"run.?out|censored|suspended|durchl|\bdnf\b|no failure|not (fail|br[eo])|unbroken|survived"
    r"|(kein|ohne) bruch|nicht gebrochen|(non|sans|pas de)[ -](rupture|rompu)|(sin|no) rot[uoa]"
    r"|(senza|non) rott|未断|未破[断坏]|破断せず|(?-i:^RO\b(?![-_]?\d+$))",
    re.IGNORECASE,
)
_PADDING = re.compile(
    r"^(?:specimen|sample|test|probe|[ée]prouvette|essai|probeta|provino)s? "
    r"| (?:found|detected|observed|occurred)\.?$",
    re.IGNORECASE,
)
_LONGEST_PHRASE = 60
_MOST_STATUS_WORDS = 12


@cache
def _statuses() -> dict[str, str]:
    failed = words("failed") | words("cracked")

    def negated(stems: frozenset[str]) -> list[str]:
        before = [no + stem for no in words("negation_before") for stem in stems]
        return before + [stem + no for no in words("negation_after") for stem in stems]

    # Short stems and arrows would make words of names, such as 'Nero' or 'Sandl'.
    runouts = frozenset(word for word in words("runout") if len(word) > 3)
    return {
        **dict.fromkeys(negated(runouts), FAILED),
        **dict.fromkeys(negated(failed), RUNOUT),
        **dict.fromkeys(failed, FAILED),
        **dict.fromkeys(words("failed_outside_gauge"), OUTSIDE_GAUGE),
        **dict.fromkeys(words("runout"), RUNOUT),
    }


def status_of(cell: str, as_status: bool = False) -> str | None:
    """None if the cell is not a status word. `as_status` is for a column that is known to hold them."""
    if is_missing(cell):
        return ""
    word = key(_PADDING.sub("", cell) if " " in cell and len(cell) < _LONGEST_PHRASE else cell)
    return RUNOUT if as_status and word in words("runout_as_status") else _statuses().get(word)


def column_meaning(cells: Sequence[str]) -> dict[str, str]:
    """Empty, unless these distinct cells are all status words and one of them is for a failure."""
    if len(cells) > _MOST_STATUS_WORDS:
        return {}
    said = {
        cell: RUNOUT if key(cell) in words("runout_beside_failed") else status_of(cell, True)
        for cell in cells
    }
    known = {cell: status for cell, status in said.items() if status is not None}
    return known if len(known) == len(said) and FAILED in known.values() else {}


def tells_of_failure(phrase: str) -> bool:
    """Such as 'broke at the shoulder', with nothing in it that could turn that round."""
    parts = [key(part) for part in re.findall(r"[\w'’]+", phrase)]
    return (
        any(_statuses().get(part) == FAILED for part in parts)
        and not any(part in words("negation_before") or part == "before" for part in parts)
        and not MENTIONS_RUNOUT.search(phrase)
    )
