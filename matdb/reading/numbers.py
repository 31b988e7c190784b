"""Numbers as people write them. What a comma or a point means is decided for a whole column."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fitting.core.arrays import Array
from matdb.reading.vocabulary import is_missing, key, words

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_DASHES = str.maketrans("−–‒‐‑’⋅·", "-----'××")
_WRITTEN = re.compile(
    r"""(?P<over>>=?|≥)?\ ?(?P<sign>[-+])?\ ?
    (?: 10\ ?(?:\^|\*\*)\ ?(?P<power>[-+]?\d{1,3}) (?![\d.,])
      | (?P<digits>\d{1,3}(?:[\ ']\d{3}(?!\d))+(?:[.,]\d+)? | [.,]?\d[\d.,]*)
        (?: (?:[eE]|\ ?[x×*]\ ?10\ ?(?:\^|\*\*)\ ?) (?P<exponent>[-+]?\d{1,3}) (?![\d.,]) )? )
    \ ?(?P<rest>(?:[^\d].*)?)""",
    re.VERBOSE | re.ASCII,
)
_PLAIN_COLUMN = re.compile(r"[\d.eE+\-\n]*", re.ASCII)
_THREE_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_LONGEST = 60
_SAMPLED_UNITS = 100
# Anything larger is a bad cell, not a measurement.
LARGEST = 1e30


class Exact(str):
    """A number from a spreadsheet cell, whose point is surely a decimal point."""

    __slots__ = ()


class Written(NamedTuple):
    """A number taken apart, but with its separators still undecided."""

    digits: str
    sign: int
    exponent: int | None
    runout: bool
    unit: str

    def marks(self) -> set[str]:
        """The decimal marks under which this can be read."""
        return {mark for mark in ".," if self.value(mark) is not None}

    def value(self, decimal: str) -> float | None:
        if self.exponent is not None:
            decimal = "," if "," in self.digits else "."  # a mantissa is never grouped
        group = "," if decimal == "." else "."
        whole, _, fraction = re.sub("[ ']", "", self.digits).partition(decimal)
        if group in whole:
            grouped = re.fullmatch(rf"[1-9]\d{{0,2}}(?:\{group}\d{{3}})+", whole)
            if not grouped or self.exponent is not None or re.search("[ ']", self.digits):
                return None
        if not (whole.replace(group, "") + fraction).isdecimal():
            return None
        return self.sign * float(f"{whole.replace(group, '') or 0}.{fraction}e{self.exponent or 0}")


def tidy(text: str) -> str:
    """Plain digits, spaces and signs, with superscripts after a caret."""
    if text.isascii():
        return text
    raised = _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text)
    return unicodedata.normalize("NFKC", raised).translate(_DASHES).replace("\u200b", "").strip()


def written(cell: str) -> Written | None:
    match = _WRITTEN.fullmatch(tidy(cell)) if len(cell) <= _LONGEST else None
    if match is None:
        return None
    rest, exponent = match["rest"].strip(), match["power"] or match["exponent"]
    marked = rest == "+" or key(rest.strip("()[] ")) in words("runout")
    sign = -1 if match["sign"] == "-" else 1
    return Written(
        match["digits"] or "1",
        sign,
        int(exponent) if exponent else None,
        bool(match["over"]) or marked,
        "" if marked else rest,
    )


def looks_numeric(cell: str) -> bool:
    found = written(cell)
    return found is not None and (
        found.unit.lower() in ("", "%", "mpa", "ksi", "psi", "cycles")
        or found.unit.startswith("N/mm")
    )


@dataclass(frozen=True, eq=False)
class Parsed:
    values: Array
    runouts: Array
    bad: Array
    unit: str = ""


class NumberColumn:
    """`evidence` is the decimal mark that the cells prove; `doubtful` a cell that reads both ways."""

    def __init__(self, cells: Sequence[str] | Array) -> None:
        self.cells, self.plain = cells, _plain(cells)
        self.forms: dict[str, Written | None] = {}
        self.evidence: str | None = None
        self.doubtful: str | None = None
        if self.plain is None:
            self.forms = {
                cell: written(cell) for cell in dict.fromkeys(cells) if not is_missing(cell)
            }
            self._weigh(
                {
                    c: f.marks()
                    for c, f in self.forms.items()
                    if f
                    and f.exponent is None
                    and not isinstance(c, Exact)
                    and re.search("[.,]", f.digits)
                }
            )
        elif not isinstance(cells, np.ndarray):
            self._weigh_points(
                cell
                for cell in cells
                if "." in cell and "e" not in cell.lower() and not isinstance(cell, Exact)
            )

    @property
    def has_hundreds(self) -> bool:
        """Beside 950, a cell of 1.200 is more likely 1200 than it is 1.2."""
        return not isinstance(self.cells, np.ndarray) and any(
            len(cell) > 2 and cell.isdecimal() for cell in self.cells
        )

    def _weigh_points(self, dotted: Iterable[str]) -> None:
        for cell in dotted:
            if not _THREE_DECIMALS.fullmatch(cell):
                self.evidence, self.doubtful = ".", None
                return
            self.doubtful = self.doubtful or cell

    def _weigh(self, marks: dict[str, set[str]]) -> None:
        proofs = [next(iter(each)) for each in marks.values() if len(each) == 1]
        if proofs:
            self.evidence = max(".,", key=proofs.count)
        else:
            self.doubtful = next((cell for cell, each in marks.items() if each), None)

    def parse(self, decimal: str) -> Parsed:
        if self.plain is not None and (decimal == "." or not (self.doubtful or self.evidence)):
            return Parsed(self.plain, np.zeros(len(self.plain), bool), np.abs(self.plain) > LARGEST)
        forms = self.forms or {cell: written(cell) for cell in dict.fromkeys(self.cells) if cell}
        units = [form.unit for form in forms.values() if form and form.unit]
        unit = max(dict.fromkeys(units[:_SAMPLED_UNITS]), key=units.count, default="")
        read = {
            cell: form.value("." if isinstance(cell, Exact) else decimal)
            if form and form.unit in ("", unit)
            else None
            for cell, form in forms.items()
        }
        numbers = {cell: np.inf if value is None else value for cell, value in read.items()}
        values = np.array([numbers.get(cell, np.nan) for cell in self.cells])
        marked = {cell for cell, form in forms.items() if form and form.runout}
        return Parsed(
            values,
            np.array([cell in marked for cell in self.cells]),
            np.abs(values) > LARGEST,
            unit,
        )


def rough_values(cells: Sequence[str] | Array) -> Array:
    """For judging what a column is: the likeliest number of each cell, or else NaN."""
    column = NumberColumn(cells)
    parsed = column.parse(column.evidence or ".")
    return np.where(parsed.bad, np.nan, parsed.values)


def _plain(cells: Sequence[str] | Array) -> Array | None:
    """The quick way, for a column that is already as Python writes numbers."""
    if isinstance(cells, np.ndarray):
        return cells
    if not _PLAIN_COLUMN.fullmatch("\n".join(cells)):
        return None
    try:
        return np.array([float(cell) if cell else np.nan for cell in cells])
    except ValueError:
        return None
