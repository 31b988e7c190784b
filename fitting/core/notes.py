"""Warnings, and the wording that messages share."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """A warning: `code` is stable, for programs; `message` is for people."""

    code: str
    message: str

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}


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


def flag(option: str) -> str:
    """An argument's name as the command line spells it."""
    return "--" + option.replace("_", "-")
