"""Old against new, histories and verifications, as blocks."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.covers import covers_sentence, whom
from fitting.core.notes import count, name_rows
from fitting.core.options import GENERAL_OPTIONS
from fitting.fits.predict_life import Level
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import significant, words

Entry = Mapping[str, Any]
# A history gives these on its line for the recipe, or not at all.
_NOT_OPTIONS = ("distribution", "seed", "resamples")


def difference_blocks(found: Entry) -> list[Block]:
    blocks: list[Block] = [Facts([(words(side), _side(found[side])) for side in ("old", "new")])]
    rows = [[each["name"], each["unit"], *_change(each, 6)] for each in found["constants"]]
    blocks.append(Table(["Constant", "Unit", "Old", "New", "Change"], rows, (0, 1)))
    if cells := found["allowables"]:
        level = Level(found["reliability"], found["confidence"])
        unit = f" [{cells[0]['unit']}]" if cells[0]["unit"] else ""
        rows = [
            [
                _number(each["stress_ratio"], 4),
                _number(each["cycles"], 6),
                *_change(each, 4, level.confidence is not None),
            ]
            for each in cells
        ]
        blocks += [
            Heading(f"{words(cells[0]['of'])}{unit}: {level}"),
            Table(["R", "Cycles", "Old", "New", "Change"], rows, ()),
        ]
        if level.confidence is not None:
            blocks.append(_whom_each_covers(found["old"]["covers"], found["new"]["covers"]))
    return [*blocks, refit_outcome(found) + "."] if "changed" in found else blocks


def _whom_each_covers(old: str, new: str) -> str:
    if old == new:
        return covers_sentence(new)
    return f"The old values cover {whom(old)}, and the new ones {whom(new)}."


def history_blocks(found: Entry) -> list[Block]:
    blocks: list[Block] = [Heading(f"{found['name']} ({found['type']})")]
    for entry in found["entries"]:
        number = entry.get("revision") or entry["version"]
        marks = "".join(f", {mark}" for mark in ("released", "stale") if entry.get(mark))
        title = f"{entry['action']} by {entry['author']}, {entry['created_at']}{marks}"
        fits = [
            f"{each['name']}@{each['version']}"
            for each in found.get("fits", ())
            if each["revision"] == number
        ]
        facts = [
            ("Message", entry["message"]),
            *_details(entry),
            ("Fits", ", ".join(fits) if "rows" in entry else ""),
        ]
        blocks.append(
            Facts(
                [
                    (f"@{number}".ljust(12), title),
                    *((f"  {name}", text) for name, text in facts if text),
                ]
            )
        )
        if "allowables" in entry:
            blocks += released_blocks(entry["allowables"])
    return blocks


def released_blocks(record: Entry) -> list[Block]:
    """The table that a release recorded, and its level."""
    if not (cells := record["rows"]):
        return []
    level = Level(record["reliability"], record["confidence"])
    unit = f" [{record['unit']}]" if record["unit"] else ""
    title, down = f"{words(record['of'])}{unit} as released: {level}", level.confidence is not None
    covered = [covers_sentence(record["covers"])] if record.get("covers") else []
    if cells[0]["cycles"] is None:
        return [f"{title}: {_number(cells[0]['value'], 4, down)}", *covered]
    rows: dict[float, list[str]] = {}
    for cell in cells:
        rows.setdefault(cell["stress_ratio"], []).append(_number(cell["value"], 4, down))
    lives = [significant(life) for life in dict.fromkeys(cell["cycles"] for cell in cells)]
    table = [[f"R = {ratio:g}", *values] for ratio, values in rows.items()]
    return [title, Table(["At cycles:", *lives], table), *covered]


def inputs_text(inputs: Sequence[Entry]) -> str:
    return " + ".join(
        each["name"] + (f"@{each['revision']}" if each["revision"] else "") for each in inputs
    )


def _details(entry: Entry) -> list[tuple[str, str]]:
    facts = []
    if "rows" in entry:
        facts += [("Content", f"{count(entry['rows'], 'row')}, hash {entry['content_hash']}")]
        facts += [
            ("File", f"{each['name'] or 'standard input'}, SHA-256 {each['sha256']}")
            for each in entry["files"]
        ]
        facts += [
            ("Excluded", f"row {each['row']}: {each['reason']}") for each in entry["excluded"]
        ]
        facts += [("Included", name_rows(entry["included"]) if entry["included"] else "")]
    for name, change in entry.get("changes", {}).items():
        old, new = (", ".join(each) if isinstance(each, list) else each for each in change.values())
        facts.append(("Set", f"{name}: {new or 'cleared'}" + (f" (was {old})" if old else "")))
    if "constants" in entry:
        constants = [
            f"{n} {significant(each['value'])} {each['unit']}".strip()
            for n, each in entry["constants"].items()
        ]
        recipe, fitted = entry["recipe"], any(entry["counts"].values())
        chosen = f", where {recipe['where']}" if recipe["where"] else ""
        data = inputs_text(entry["inputs"]) or entry["source"] or ""
        if entry["synthetic"]:
            data += " (SYNTHETIC)"
        if fitted:
            data += f": {_counts(entry['counts'])}"
            chosen += f", seed {recipe['seed']}"
        facts += [
            ("Data", data),
            (
                "Recipe",
                f"{entry['model']}, {recipe['method']}, {recipe['distribution']}{chosen}; {entry['software']}",
            ),
            ("Fixed", _pairs(recipe["fixed"])),
            ("Options", _pairs(_options(recipe))),
            *(("Stated", _pairs(each["read_with"] or {})) for each in entry["inputs"]),
            ("Constants", ", ".join(constants)),
        ]
    return facts


def _options(recipe: Entry) -> Entry:
    general = [name for name in GENERAL_OPTIONS if name not in _NOT_OPTIONS]
    return {**recipe["options"], **{name: recipe.get(name) for name in ("automatic", *general)}}


def _pairs(values: Entry) -> str:
    return ", ".join(
        name if v is True else f"{name} {v}"
        for name, v in values.items()
        if v is not None and v is not False
    )


def _counts(counts: Entry) -> str:
    return "{failed:,} failed, {censored:,} censored, {excluded:,} left out".format(**counts)


def _side(side: Entry) -> str:
    text = f"{side['model']} of {inputs_text(side['inputs']) or side['source']}"
    if side["version"]:
        released = " (released)" if side["released"] else ""
        text = f"{side['name']}@{side['version']}{released}: {text}"
    if side["synthetic"]:
        text += " (SYNTHETIC)"
    if any(side["counts"].values()):
        text += f"; {_counts(side['counts'])}"
    return text


def _number(value: float | None, digits: int, down: bool = False) -> str:
    return "-" if value is None else significant(value, digits, down=down)


def signed_percent(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 2) + 0.0:+.2f}%"


def _change(row: Entry, digits: int, down: bool = False) -> list[str]:
    return [
        _number(row["old"], digits, down),
        _number(row["new"], digits, down),
        signed_percent(row["change_percent"]),
    ]


def refit_outcome(refit: Entry) -> str:
    if refit["changed"]:
        return f"Stored as version {refit['version']}"
    return (
        "Dry run: nothing is stored"
        if refit["differs"]
        else f"Nothing changed: version {refit['version']} stands"
    )
