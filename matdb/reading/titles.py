"""What the title of a block says about its specimens."""

import re
from typing import NamedTuple

from fitting.core.specimens import FAILED, RUNOUT
from matdb.reading.vocabulary import key, words

_RATIO = re.compile(
    r"(?:(?<![\w-])R|(?i:(?:stress|load) ratio)(?:,? R)?)(?:\s*[=:]\s*|\s+)"
    r"([-−–+]?\s?\d*[.,]?\d+)(?![\w/]|[.,]\d|\s*(?:mm|µm|in\b|%))"
)
_PARTS = re.compile(r"\([^()]*\)|(?:(?! [-–] )[^,;:()])+")
_SPECIMENS = re.compile(r"\b(?:specimens?|samples?|tests?|data|results?)\b", re.IGNORECASE)
_LIMIT = re.compile(
    r"\s*(?:\(|\bat\b)[^()a-z]*(?:\d[e\d]*)?[^()a-z]*(?:cycles)?\)?$", re.IGNORECASE
)


class Title(NamedTuple):
    """Each is empty if the title does not say. `group` is all that is not a ratio or a status."""

    group: str
    ratio: str
    status: str


def read_title(text: str, with_ratio: bool = True) -> Title:
    ratio = status = ""
    if with_ratio and len(found := _RATIO.findall(text)) == 1:
        ratio = re.sub("[−–]", "-", found[0]).replace(",", ".").replace(" ", "")
        text = _RATIO.sub("", text)
    if status := _status(_LIMIT.sub("", text)):
        return Title("", ratio, status)
    for part in _PARTS.findall(text):
        if said := _status(part):
            status, text = said, text.replace(part, "")
    return Title(" ".join(text.replace("()", "").split()).strip(",;:-– "), ratio, status)


def _status(text: str) -> str:
    word = key(_SPECIMENS.sub("", text).strip("()–, "))
    forms = {word, word.removesuffix("s")}
    if forms & words("runout"):
        return RUNOUT
    return FAILED if forms & words("failed") else ""
