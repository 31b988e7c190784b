"""The allowables of several fits as one table, with their conditions as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fitting.core.covers import covers_sentence, whom
from fitting.core.loads import Load
from fitting.core.notes import Note
from fitting.core.wording import Spelling
from fitting.fits.predict_life import Level
from fitting.fits.terms import unit_label
from reports.layout.blocks import Block, Facts, Table
from reports.layout.numbers import significant
from reports.text.allowables import legend, marked
from reports.text.lineup import Member, NotGiven, label_of, merged_notes, names_in, varying

Row = Mapping[str, Any]
# Every table has a column for it already.
_RATIO = "stress_ratio"
_MEASURES = ("_max", "_min", "_amplitude", "_range", "_mean")


class Given(NamedTuple):
    """The cells of one fit, by ratio and then by life; or the one strength of a staircase."""

    member: Member
    rows: Sequence[Row]
    notes: Sequence[Note]


@dataclass(frozen=True, eq=False)
class Combined:
    given: Sequence[Given]
    not_given: Sequence[NotGiven]
    level: Level
    lives: Sequence[float]

    @property
    def members(self) -> list[Member]:
        return [each.member for each in self.given]

    @property
    def warnings(self) -> list[Note]:
        return merged_notes({each.member.label: each.notes for each in self.given})

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "label": member.label,
                "conditions": dict(member.columns),
                **row,
                **_origin(member),
                "load": {"name": member.fit.load.name, "unit": member.fit.stress_unit},
            }
            for member, rows, _ in self.given
            for row in rows
        ]

    def flat_rows(self) -> list[dict[str, Any]]:
        """All have the same keys, the conditions first. One named like a key of ours is renamed."""
        rows: list[dict[str, Any]] = [
            {"label": member.label, "conditions": member.columns}
            | _with_units_in_keys(member.fit.load, row)
            | _origin(member)
            for member, own, _ in self.given
            for row in own
        ]
        ours = [key for key in names_in(rows) if key != "conditions"]
        names = [name for name in names_in(each.columns for each in self.members) if name != _RATIO]
        headers = {name: f"{name} (condition)" if name in ours else name for name in names}
        return [
            {header: row["conditions"].get(name) for name, header in headers.items()}
            | {key: row.get(key) for key in (*ours[1:], "label")}
            for row in rows
        ]

    def blocks(self, spelling: Spelling) -> list[Block]:
        blocks = self._tables() if self.given else []
        if self.not_given:
            reasons = [[each.label, each.reason.spelled(spelling)] for each in self.not_given]
            blocks += ["No allowables can be given for these:"]
            blocks += [f"{label}: {reason}" for label, reason in reasons]
        return blocks

    def _tables(self) -> list[Block]:
        columns = [each.columns for each in self.members]
        differing = varying(columns)
        shared = [(name, value) for name, value in columns[0].items() if name not in differing]
        keys = [{name: own.get(name, "") for name in differing} for own in columns]
        headers = [name for name in differing if name != _RATIO]
        leads = [[key[name] for name in headers] for key in keys]
        if len(set(map(label_of, keys))) < len(keys) or not differing:
            headers = ["Fit", *headers]
            leads = [[each.label, *lead] for each, lead in zip(self.members, leads, strict=True)]
        if len({each.fit.recipe.model for each in self.members}) > 1:
            headers = [*headers, "Model"]
            for each, lead in zip(self.members, leads, strict=True):
                lead.append(each.fit.recipe.model)
        title = f"Allowables at {self.level}, rounded down."
        if len({each.fit.covers for each in self.members}) == 1:
            title += f" {covers_sentence(self.members[0].fit.covers)}"
        else:
            headers = [*headers, "Covers"]
            for each, lead in zip(self.members, leads, strict=True):
                lead.append(whom(each.fit.covers))
        blocks: list[Block] = [Facts(shared), title] if shared else [title]
        grids: dict[str, list[list[str]]] = {}
        strengths = []
        for lead, (member, rows, _) in zip(leads, self.given, strict=True):
            if not member.fit.curve.gives_life:
                strengths.append([*lead, *_strength(rows[0])])
                continue
            for key, title in _measures(member).items():
                grids.setdefault(title, []).extend(
                    [*lead, *line] for line in self._lines(rows, key)
                )
        lives = [f"{significant(life)}\u00a0\u00a0" for life in self.lives]
        text = range(len(headers))
        for title, lines in grids.items():
            blocks += [f"{title} at cycles:", Table([*headers, "R", *lives], lines, text)]
        if strengths:
            blocks.append(Table([*headers, "Strength", "Of", "At cycles"], strengths, text))
        cells = [row for each in self.given for row in each.rows if "limited_by" in row]
        return [*blocks, *legend(cells)]

    def _lines(self, rows: Sequence[Row], key: str) -> list[list[str]]:
        width = len(self.lives)
        return [
            [f"{rows[at]['stress_ratio']:g}", *(marked(row, key) for row in rows[at : at + width])]
            for at in range(0, len(rows), width)
        ]


def _with_units_in_keys(load: Load, row: Row) -> dict[str, Any]:
    """So that a torque and a stress never share a column. A load that is not known is left out."""
    found = {}
    for key, cell in row.items():
        if isinstance(cell, dict):
            found[_header(load, key, cell["unit"])] = cell["value"]
        elif cell is not None or not key.endswith(_MEASURES):
            found[key] = cell
    return found


def _header(load: Load, field: str, unit: str) -> str:
    return f"{load.label(field)} [{unit_label(load, unit)}]"


def _origin(member: Member) -> dict[str, Any]:
    fit = member.fit
    return {
        "model": fit.recipe.model,
        "fit": None if fit.standing is None else fit.standing.address,
        "source": fit.source.name + (" (synthetic)" if fit.source.synthetic else ""),
        "content_hash": fit.source.content_hash,
    }


def _measures(member: Member) -> dict[str, str]:
    """The keys of a row that are tabulated, each with the title of its table."""
    fit = member.fit
    if fit.life_curve.load_dimension != "stress":
        return {fit.life_curve.load: fit.life_curve.load}
    return {
        name: _header(fit.load, name, fit.stress_unit)
        for name in ("stress_max", "stress_amplitude")
    }


def _strength(row: Row) -> list[str]:
    strength, life = row["strength"], row.get("cycles")
    mark = " r" if row.get("from_record") is False else ""
    return [
        f"{significant(strength['value'], 4, down=True)} {strength['unit']}{mark}",
        str(row.get("measure", "")),
        "" if life is None else significant(life),
    ]
