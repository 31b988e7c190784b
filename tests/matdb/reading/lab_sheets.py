"""Lays synthetic specimens out on a sheet, in one of the many ways that labs do."""

import random
from dataclasses import dataclass, field
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

# The load, the life, the status, a failure, a runout, the specimen.
LANGUAGES = {
    "en": ("Stress amplitude [MPa]", "Cycles to failure", "Status", "failed", "runout", "Specimen"),
    "symbols": ("σa (MPa)", "Nf", "Result", "fracture", "no failure", "ID"),
    "de": ("Spannungsamplitude [MPa]", "Lastwechsel", "Ergebnis", "Bruch", "Durchläufer", "Probe"),
    "fr": ("Amplitude de contrainte (MPa)", "Nombre de cycles", "Résultat", "rupture", "non rupture", "Éprouvette"),
    "es": ("Amplitud de tensión (MPa)", "Ciclos", "Resultado", "rotura", "sin rotura", "Probeta"),
    "it": ("Ampiezza di tensione [MPa]", "Numero di cicli", "Esito", "rotto", "non rotto", "Provino"),
    "zh": ("应力幅 (MPa)", "循环次数", "结果", "断裂", "未断", "试样编号"),
    "ja": ("応力振幅 (MPa)", "繰返し数", "結果", "破断", "未破断", "試験片番号"),
}  # fmt: skip
SHAPES = ("long", "counts", "replicates", "by ratio")
TRAITS = (
    *("offset", "title", "footnote", "statistics", "scratch", "stacked", "transposed", "names"),
    *("merged loads", "merged statuses", "status words", "formats", "hidden", "struck"),
    *("sub-headers", "mean column", "summary row", "units row", "remarks", "side by side"),
)
# A column for each specimen leaves no room for these.
_NOT_TRANSPOSED = {"stacked", "statistics", "scratch", "sub-headers", "summary row", "units row"}
_LOADS, _REPLICATES, _STOP = (420, 360, 310, 260), 3, 10_000_000


class Specimen(NamedTuple):
    group: str
    ratio: float
    load: float
    life: float
    runout: bool


class Cell(NamedTuple):
    value: object
    format: str = "General"
    merges: bool = False


@dataclass
class Line:
    cells: list
    aside: str = ""


@dataclass
class LabSheet:
    shape: str
    language: str
    traits: set
    rng: random.Random = field(repr=False)
    specimens: list = field(default_factory=list, repr=False)

    @classmethod
    def drawn(cls, seed):
        rng = random.Random(seed)
        traits = {each for each in TRAITS if rng.random() < 0.35}
        if "transposed" in traits:
            traits -= _NOT_TRANSPOSED
        if {"stacked", "side by side"} <= traits:
            traits -= {"hidden", "struck"}  # a row then holds specimens of both blocks
        return cls(rng.choice(SHAPES), rng.choice(list(LANGUAGES)), traits, rng)

    @property
    def options(self):
        return {f"{each}_rows": "skip" for each in ("hidden", "struck") if each in self.traits}

    def save(self, path):
        lines = []
        for group in ("7075-T6", "2024-T3") if "stacked" in self.traits else ("",):
            block = [*[Line([Cell(group)])] * bool(group), *self._block(group)]
            if lines and "side by side" in self.traits:
                lines = _side_by_side(lines, block)
            else:
                lines += [*[Line([])] * bool(lines), *block]
        book = openpyxl.Workbook()
        self._write(book.active, lines)
        book.save(path)

    def _lives(self, group, ratio, load):
        """The lowest load has two runouts."""
        median = 2e4 * (420 / load) ** 9
        lives = [round(median * 10 ** self.rng.gauss(0, 0.15)) for _ in range(_REPLICATES)]
        if load == _LOADS[-1]:
            lives[1:] = [_STOP, _STOP]
        self.specimens += [Specimen(group, ratio, load, n, n == _STOP) for n in lives]
        return lives

    def _block(self, group):
        load, life, status, *_, name = LANGUAGES[self.language]
        if self.shape == "replicates":
            header = [load, "R", *(f"{life} {n + 1}" for n in range(_REPLICATES))]
            rows = [
                [self._load(s), Cell(-1), *map(self._life, self._lives(group, -1, s))]
                for s in _LOADS
            ]
        elif self.shape == "by ratio":
            header = [load, f"{life}, R = -1", f"{life}, R = 0.1"]
            rows = [
                [self._load(s), *map(self._life, pair)]
                for s in _LOADS
                for pair in zip(self._lives(group, -1, s), self._lives(group, 0.1, s), strict=True)
            ]
        else:
            header = [load, "R", life, *[status] * ("status words" in self.traits)]
            rows = [row for s in _LOADS for row in self._long_rows(s, self._lives(group, -1, s))]
            header += ["Number of specimens"] * (self.shape == "counts")
            if "names" in self.traits and self.shape == "long":
                header = [name, *header]
                rows = [[Cell(f"S{group[:1]}{n}"), *row] for n, row in enumerate(rows, 1)]
        if "mean column" in self.traits and self.shape == "replicates":
            header.append("Average")
            for row in rows:
                row.append(Cell(fmean(int(str(each.value).lstrip(">")) for each in row[2:])))
        if "remarks" in self.traits:
            header.append("Remarks")
            self.rng.choice(rows[:-2]).append(Cell("origin at a pore"))
        lines = [Line(row) for row in rows]
        for how in ("hidden", "struck"):
            if how in self.traits:
                at = self.rng.randrange(len(rows) - 2)
                lines.insert(lines.index(Line(rows[at])), Line(_scrapped(rows[at]), how))
        if "summary row" in self.traits and header[0] == load:
            lines.append(Line([Cell("Average"), Cell(None), Cell(1_234_567.8)]))
        return [*(Line(list(map(Cell, row))) for row in self._header_rows(header)), *lines]

    def _header_rows(self, header):
        load, life, *_ = LANGUAGES[self.language]
        upper, lower = list(header), [None] * len(header)
        if "units row" in self.traits:
            upper[header.index(load)], lower[header.index(load)] = load[: -len(" [MPa]")], "MPa"
        if "sub-headers" in self.traits and self.shape == "replicates":
            form = self.rng.choice(["{}", "Test {}"])
            upper[2 : 2 + _REPLICATES] = [life, *[None] * (_REPLICATES - 1)]
            lower[2 : 2 + _REPLICATES] = [form.format(n + 1) for n in range(_REPLICATES)]
        return [upper, lower] if any(lower) else [upper]

    def _long_rows(self, load, lives):
        words = LANGUAGES[self.language][3:5]
        counted = [(life, len(list(same))) for life, same in groupby(lives)]
        for life, count in counted if self.shape == "counts" else [(life, 1) for life in lives]:
            row = [self._load(load), Cell(-1), self._life(life)]
            if "status words" in self.traits:
                status = Cell(words[life == _STOP], merges="merged statuses" in self.traits)
                row[2:] = [self._life(life, marked=False), status]
            yield row + [Cell(count)] * (self.shape == "counts")

    def _load(self, load):
        shown = '0" MPa"' if "formats" in self.traits else "General"
        return Cell(load, shown, "merged loads" in self.traits)

    def _life(self, life, marked=True):
        mark = ">" if marked and life == _STOP else ""
        if "formats" in self.traits:
            return Cell(life, '">"#,##0' if mark else "#,##0")
        return Cell(f">{life}" if mark else life)

    def _write(self, sheet, lines):
        turned = "transposed" in self.traits
        top = self.rng.randint(2, 6) if "offset" in self.traits else 1
        left = self.rng.randint(2, 4) if "offset" in self.traits else 1
        if "title" in self.traits:
            sheet.cell(top, left, "Synthetic fatigue tests, report 17")
            top += self.rng.randint(1, 2) + ("stacked" in self.traits)

        def place(line, at):
            return (top + at, left + line) if turned else (top + line, left + at)

        for number, line in enumerate(lines):
            for at, cell in enumerate(line.cells):
                written = sheet.cell(*place(number, at), cell.value)
                written.number_format = cell.format
                written.font = Font(strike=line.aside == "struck")
            if line.aside == "hidden" and turned:
                sheet.column_dimensions[get_column_letter(left + number)].hidden = True
            elif line.aside == "hidden":
                sheet.row_dimensions[top + number].hidden = True
        for at in range(max(len(line.cells) for line in lines)):
            column = [(n, line.cells[at : at + 1]) for n, line in enumerate(lines)]
            for cells, run in groupby(column, lambda each: each[1]):
                numbers = [n for n, _ in run]
                if cells and cells[0].merges and len(numbers) > 1:
                    sheet.merge_cells(None, *place(numbers[0], at), *place(numbers[-1], at))
        self._write_around(sheet, top, left)

    def _write_around(self, sheet, top, left):
        right, bottom = sheet.max_column, sheet.max_row
        if "statistics" in self.traits:
            first = top + self.rng.randint(0, 2)
            for n, pair in enumerate([("Mean", 812_345.6), ("Std dev", 0.21), ("Count", 12)]):
                for at, value in enumerate(pair):
                    sheet.cell(first + n, right + 2 + at, value)
        if "scratch" in self.traits:
            sheet.cell(self.rng.randint(top, bottom), right + 6, 3.14159)
        if "footnote" in self.traits:
            sheet.cell(bottom + 2, left, "Tested in laboratory air")


def _side_by_side(left, right):
    width = 1 + max(len(line.cells) for line in left)
    return [
        Line([*a.cells, *[Cell(None)] * (width - len(a.cells)), *b.cells])
        for a, b in zip(left, right, strict=True)
    ]


def _scrapped(row):
    """A test like this one that must not be read: its lives are none of the table's."""
    return [
        Cell("X" + cell.value[1:])
        if str(cell.value).startswith("S")
        else cell._replace(value=cell.value // 7)
        if isinstance(cell.value, int) and cell.value > max(_LOADS)
        else cell
        for cell in row
    ]
