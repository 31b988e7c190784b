"""Warnings, and the phrases that messages share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fitting.core import wording
from fitting.core.wording import PYTHON, TERMINAL, Setting, Spelling, Wording


@dataclass(frozen=True, init=False, repr=False)
class Note:
    """A warning about a result.

    Attributes:
        code: What kind of warning it is. Codes are stable, so programs may test them.
        statement: What is doubtful.
        advice: What to do about it; empty if there is nothing to suggest.
        message: The statement, then the advice.
        about: The constants that it concerns, if any.

    Example:
        >>> note = matdb.load("synthetic-7075-t6511").warnings[0]
        >>> note.code
        'synthetic'
    """

    code: str
    stated: tuple[wording.Part, ...]
    advised: tuple[wording.Part, ...]
    about: tuple[str, ...]

    def __init__(
        self, code: str, statement: Wording, advice: Wording = "", about: Iterable[str] = ()
    ) -> None:
        parts = {"stated": _flat(statement), "advised": _flat(advice)}
        vars(self).update(parts, code=code, about=tuple(about))

    def __repr__(self) -> str:
        return f"Note({self.code!r}, {self.message!r})"

    @property
    def statement(self) -> str:
        """What is doubtful."""
        return PYTHON.text(self.stated)

    @property
    def advice(self) -> str:
        """What to do about it."""
        return PYTHON.text(self.advised)

    @property
    def message(self) -> str:
        """The statement, then the advice."""
        return self.spelled(PYTHON)

    @property
    def settings(self) -> list[Setting]:
        """The options that it names."""
        return wording.settings_in(self.stated, self.advised)

    def spelled(self, spelling: Spelling) -> str:
        """The whole message, as one place spells it."""
        return spelling.message(self.stated, self.advised)

    def within(self, before: Wording) -> "Note":
        """The same warning, with words before its statement."""
        return Note(self.code, (before, self.stated), self.advised, self.about)

    def to_dict(self) -> dict[str, Any]:
        """The warning as plain data.

        Returns:
            What the commands print in JSON, with options spelled as flags.

        Example:
            >>> matdb.load("synthetic-7075-t6511").warnings[0].to_dict()["code"]
            'synthetic'
        """
        found: dict[str, Any] = {
            "code": self.code,
            "message": self.spelled(TERMINAL),
            "statement": TERMINAL.text(self.stated),
            "advice": TERMINAL.text(self.advised),
        }
        if self.about:
            found["about"] = list(self.about)
        if not all(isinstance(part, str) for part in (*self.stated, *self.advised)):
            # So that a saved warning can still be spelled for another place.
            found["parts"] = [wording.to_json(self.stated), wording.to_json(self.advised)]
        return found

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Note":
        """The inverse of `to_dict`. What matdb 0.1 saved has a message alone, which stays whole."""
        if "parts" in saved:
            statement, advice = map(wording.from_json, saved["parts"])
        else:
            statement, advice = saved.get("statement", saved["message"]), saved.get("advice", "")
        return cls(saved["code"], statement, advice, saved.get("about", ()))


def _flat(text: Wording) -> tuple[wording.Part, ...]:
    """With neighbouring texts joined, so that equal messages are equal however they were built."""
    parts: list[wording.Part] = []
    for part in wording.parts_of(text):
        if parts and isinstance(part, str) and isinstance(parts[-1], str):
            parts[-1] += part
        else:
            parts.append(part)
    return tuple(parts)


SYNTHETIC = Note(
    "synthetic", "These data are synthetic: generated, not measured. Do not design with them."
)


def name_rows(rows: Iterable[int], most: int = 12) -> str:
    """Row numbers as runs, such as 'rows 2-5, 9'."""
    ordered = sorted(int(row) for row in rows)
    runs: list[list[int]] = []
    for row in ordered:
        if runs and row <= runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    text = ", ".join(
        str(first) if first == last else f"{first}-{last}" for first, last in runs[:most]
    )
    if len(runs) > most:
        text += f" and {sum(row > runs[most - 1][1] for row in ordered):,} more"
    return f"row {text}" if len(ordered) == 1 else f"rows {text}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"
