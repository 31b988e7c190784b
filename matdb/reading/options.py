"""What the user says about a file that the file does not say itself."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from fitting.core.errors import DataError, UsageError
from fitting.core.wording import Setting, Wording
from matdb.common.lists import Pairs, pairs

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_ALWAYS_STORED = ("stress_ratio", "sheet", "decimal", "encoding")


@dataclass(frozen=True)
class ReadingOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    stress_ratio: float | None = None
    runout_when: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    ratio_is_default: bool = False
    range: str | None = None
    hidden_rows: str | None = None
    struck_rows: str | None = None
    # Whether a condition will choose the rows, so that a fault matters only in those. Never stored.
    defer_faults: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        if self.decimal not in (None, *_DECIMAL_MARKS):
            raise UsageError(
                (Setting("decimal"), f" must be point or comma, not {self.decimal!r}"),
                code="unknown-choice",
            )
        for name in ("hidden_rows", "struck_rows"):
            if (given := getattr(self, name)) not in (None, "keep", "skip"):
                raise UsageError(
                    (Setting(name), f" must be keep or skip, not {given!r}"), code="unknown-choice"
                )

    @property
    def decimal_mark(self) -> str | None:
        return _DECIMAL_MARKS.get(self.decimal or "")

    def to_dict(self) -> dict[str, Any]:
        """As it is stored. An option that matdb 0.1 lacked appears only if it was given."""
        return {
            name: value
            for name, value in asdict(self).items()
            if (value is not None or name in _ALWAYS_STORED) and name != "defer_faults"
        }

    def refuse_sheet(self) -> None:
        """For a file that is not a workbook."""
        if self.sheet is not None:
            raise DataError(
                (Setting("sheet"), " is for workbooks, and this is not one"),
                code="inapplicable-option",
            )


def if_stored() -> Wording:
    """Ends advice that only a new reading of the file can follow."""
    return (" For a stored table, import its file again with ", Setting("replace", True), " too.")


def column_fields(given: Pairs) -> dict[str, str]:
    found = pairs(given, Setting("columns", "HEADER=FIELD [UNIT]"))
    return {header: str(meaning) for header, meaning in found.items()}


def runout_marks(given: Pairs) -> dict[str, list[str]]:
    """A header may be given more than once, or with a list of values."""
    found: dict[str, list[str]] = {}
    for part in [given] if given is None or isinstance(given, Mapping | str) else given:
        for header, value in pairs(part, Setting("runout_when", "HEADER=VALUE")).items():
            found.setdefault(header, []).extend(
                map(str, value if isinstance(value, list | tuple) else [value])
            )
    return found
