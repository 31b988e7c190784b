"""The test conditions of every row, whether a column or the metadata state them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fitting.core.arrays import Array
from fitting.core.conditions import CONDITION_NAMES
from fitting.core.lot_columns import are_lot_titles
from fitting.core.specimens import Specimens
from matdb.datasets.condition_headers import GROUP, UNNAMED, condition_in
from matdb.datasets.set_points import (
    BLANK,
    Level,
    folded,
    level_of,
    nominal,
    set_points,
)
from matdb.datasets.specimen_table import SpecimenTable
from matdb.reading.headers import split_bracket
from matdb.tables.fields import FIELDS
from matdb.tables.metadata import in_words, with_alloy_and_temper
from matdb.tables.table import Column

_RATIO_OR_FREQUENCY = re.compile(r"\bR\s*[=:]?\s*[-−+]?[\d.,]+|(\bf\s*=\s*)?[\d.,]+\s*k?Hz")
_RANGE = re.compile(r"(.+) to (.+)")
_LOADS = ("stress_amplitude", "strain_amplitude", "load")
_KNOWN: "WeakKeyDictionary[SpecimenTable, list[Condition]]" = WeakKeyDictionary()


class SetPoint(NamedTuple):
    """`codes` are the places of its values among a condition's levels."""

    nominal: Level
    codes: list[int]


@dataclass(frozen=True, eq=False)
class Condition:
    """Each row has a code, which is the place of its value in `levels`. Code 0 is a blank."""

    name: str
    # Which of the known conditions it is, if any: a table may have two columns of one kind.
    kind: str
    columns: tuple[str, ...]
    unit: str
    levels: Sequence[Level]
    codes: Array
    # The rows that come from a file with such a column.
    has_cell: Array

    @property
    def label(self) -> str:
        """What an option calls it."""
        return self.columns[0] if self.columns else self.name

    def among(self, rows: Array) -> list[SetPoint]:
        present = np.unique(self.codes[rows]).tolist()
        levels = [self.levels[code] for code in present]
        return [
            SetPoint(nominal(self.kind, [levels[at] for at in run]), [present[at] for at in run])
            for run in set_points(levels)
        ]

    def matching(self, text: str) -> Array:
        """For each level, whether it is at the set point, or in the range, that `text` gives."""
        if ends := _RANGE.fullmatch(text):
            high = level_of(self.kind, ends[2], self.unit)
            low = level_of(self.kind, ends[1], high.unit)
            if low.is_measured and high.is_measured:
                positions = np.array([each.position for each in self.levels])
                return (positions >= low.position - 1e-6) & (positions <= high.position + 1e-6)
        wanted = level_of(self.kind, text, self.unit)
        return np.array([wanted.is_near(each) for each in self.levels])

    def text_for(self, point: SetPoint, present: Sequence[int]) -> str:
        """What `matching` takes to choose this set point, and no other of those present."""
        if not point.nominal.is_measured:
            return point.nominal.text
        near = [code for code in present if point.nominal.is_near(self.levels[code])]
        if set(near) == set(point.codes):
            return point.nominal.text
        return f"{self.levels[point.codes[0]].text} to {self.levels[point.codes[-1]].text}"


def conditions_of(data: SpecimenTable) -> list[Condition]:
    """Worked out once for a table, however many groups are fitted from it."""
    if data not in _KNOWN:
        table, meaning = data.table, data.meaning
        marks = table.columns["status"].read_from.split(" and ") if "status" in table else []
        columns = [
            each
            for each in table.columns.values()
            if each.name not in FIELDS and each.read_from not in marks
        ]
        sizes = [len(batch.table.rows) for batch in data.batches]
        has_cell = {
            each.name: np.repeat([each.name in batch.table for batch in data.batches], sizes)
            for each in columns
        }
        stated = [(len(each), each.metadata.to_dict()) for each in data.members or [data]]
        if data.members:
            stated = [(size, data.metadata.to_dict() | own) for size, own in stated]
        found = _in_columns(columns, has_cell, meaning.values, meaning.status)
        _KNOWN[data] = _with_metadata(found, stated)
    return _KNOWN[data]


def conditions_carried(specimens: Specimens) -> list[Condition]:
    """For the specimens of a saved fit, whose table is not at hand."""
    columns = [Column(*split_bracket(name), cells) for name, cells in specimens.labels.items()]
    has_cell = {each.name: np.ones(len(specimens), bool) for each in columns}
    found = _in_columns(columns, has_cell, specimens.values, specimens.status)
    return _with_metadata(found, [(len(specimens), specimens.source.details)])


def condition_named(data: SpecimenTable, name: str) -> Condition | None:
    """By one of its columns; or by its own name, unless another column has that."""
    found = conditions_of(data)
    for each in found:
        if name in each.columns:
            return each
    if name in data.table:
        return None
    headers = {c.name: (c.read_from, c.header) for c in data.table.columns.values()}
    for each in found:
        if any(name in headers[column] for column in each.columns):
            return each
    return next((each for each in found if each.name == name), None)


def _in_columns(
    columns: Iterable[Column],
    has_cell: Mapping[str, Array],
    values: Mapping[str, Array],
    status: Array,
) -> list[Condition]:
    found: list[Condition] = []
    for column in columns:
        kind, unit = condition_in(column)
        if kind is None:
            continue
        places: dict[Level, int] = {BLANK: 0}
        cells = column.values.tolist()
        code_of = {
            cell: places.setdefault(level_of(kind, cell, unit), len(places))
            for cell in dict.fromkeys(cells)
        }
        codes = np.array([code_of[cell] for cell in cells], int)
        name = kind if kind in CONDITION_NAMES else column.name
        new = Condition(
            name, kind, (column.name,), unit, list(places), codes, has_cell[column.name]
        )
        if not codes.any() or (kind in (GROUP, UNNAMED) and _is_no_condition(new, values, status)):
            continue
        at = next((at for at, each in enumerate(found) if each.name == name), None)
        if at is None:
            found.append(new)
        elif ((found[at].codes > 0) & (codes > 0)).any():
            found.append(replace(new, name=column.name if column.name != name else f"{name} 2"))
        else:
            found[at] = _merged(found[at], new)
    return found


def _is_no_condition(titles: Condition, values: Mapping[str, Array], status: Array) -> bool:
    """Blocks may part the lots, the stress ratios, the load levels or the outcomes of one curve."""
    texts = [each.text for each in titles.levels[1:]]
    if len(texts) < 2:
        return False
    if len({folded(_RATIO_OR_FREQUENCY.sub("", text)) for text in texts}) == 1:
        return any(_RATIO_OR_FREQUENCY.search(text) for text in texts)
    if are_lot_titles(texts):
        return True
    blocks = len(np.unique(titles.codes))
    loads = [values[name] for name in _LOADS if name in values][:1]
    return any(
        len(set(zip(titles.codes.tolist(), each.tolist(), strict=True)))
        == len(set(each.tolist()))
        == blocks
        for each in (*loads, status)
    )


def _merged(first: Condition, second: Condition) -> Condition:
    """Files may head one condition differently. `second` fills the blanks of `first`."""
    moved = np.where(second.codes > 0, second.codes + len(first.levels) - 1, 0)
    return replace(
        first,
        columns=(*first.columns, *second.columns),
        levels=[*first.levels, *second.levels[1:]],
        codes=np.where(first.codes > 0, first.codes, moved),
        has_cell=first.has_cell | second.has_cell,
    )


def _with_metadata(
    in_columns: Sequence[Condition], stated: Sequence[tuple[int, Mapping[str, object]]]
) -> list[Condition]:
    """`stated` gives the number of rows and the metadata of each set, end to end."""
    found = {each.name: each for each in in_columns}
    sizes, abouts = [size for size, _ in stated], [about for _, about in stated]
    for name in CONDITION_NAMES:
        if name not in ("alloy", "temper"):
            texts = [about.get(name) for about in abouts]
        elif name in found:
            texts = [with_alloy_and_temper(about).get(name) for about in abouts]
            if name == "alloy" and "material" not in found:
                texts = [t or about.get("material") for t, about in zip(texts, abouts, strict=True)]
        else:
            texts = [None if "material" in about else about.get(name) for about in abouts]
        levels = [level_of(name, in_words(text or "")) for text in texts]
        if not any(each.text for each in levels):
            continue
        codes = np.repeat([at if each.text else 0 for at, each in enumerate(levels, 1)], sizes)
        new = Condition(
            name, name, (), levels[0].unit, [BLANK, *levels], codes, np.zeros(len(codes), bool)
        )
        found[name] = _merged(found[name], new) if name in found else new
    return [found[name] for name in dict.fromkeys([*CONDITION_NAMES, *found]) if name in found]
