"""The catalogue, and the summary of one table, as blocks."""

from collections.abc import Mapping, Sequence
from typing import Any

from fitting.core.loads import Load
from fitting.fits.terms import shown_name, unit_label
from reports.layout.blocks import Block, Facts, Heading, Table
from reports.layout.numbers import cell, words

Entry = Mapping[str, Any]
_MOST_ROWS = 500
_SYNTHETIC = "SYNTHETIC, not measurements"


def catalogue_blocks(catalogue: Mapping[str, Sequence[Entry]]) -> list[Block]:
    sets = [
        [
            each["name"],
            each["kind"],
            f"{each['rows']:,}",
            _home(each, "revision"),
            *_described(each["metadata"]),
        ]
        for each in catalogue["datasets"]
    ]
    fits = [
        [
            each["name"],
            each["model"],
            each["origin"],
            _home(each, "version"),
            "; ".join(f"{name} {text}" for name, text in each["conditions"].items()),
            each["source"] + (f" ({_SYNTHETIC})" if each["synthetic"] else ""),
        ]
        for each in catalogue["fits"]
    ]
    materials = [
        [each["name"], str(each["revision"]), _fact(each["metadata"])]
        for each in catalogue["materials"]
    ]
    tables = [
        Table(
            ["Data set", "Kind", "Rows", "Where", "Material", "Kt", "Description"],
            sets,
            (0, 1, 3, 4, 6),
        ),
        Table(["Fit", "Model", "Origin", "Where", "Conditions", "From"], fits, range(6)),
        Table(["Material", "Revision", "Properties"], materials, (0, 2)),
    ]
    return [table for table in tables if table.rows] or ["Nothing matches."]


def material_blocks(material: Entry) -> list[Block]:
    facts = [(words(name), _fact(value)) for name, value in material["metadata"].items()]
    revised = ", ".join(f"{each['name']}@{each['revision']}" for each in material["revised"])
    just_stored = ", just stored" if material["changed"] else ""
    facts = [("Revision", f"{material['revision']}{just_stored}"), *facts]
    if revised:
        facts.append(("Sets revised", revised))
    return [Heading(material["name"]), Facts(facts)]


def _home(entry: Entry, number: str) -> str:
    if entry["bundled"]:
        return "bundled"
    marks = [f"store @{entry[number]}"]
    if entry.get("stale"):
        marks.append("STALE")
    if entry["retired"]:
        marks.append("retired")
    if released := entry.get("released_version"):
        marks.append("released" if entry.get("released") else f"@{released} released")
    return ", ".join(marks)


def _described(metadata: Entry) -> list[str]:
    parts = [_SYNTHETIC if metadata.get("synthetic") else "", metadata.get("description")]
    return [metadata.get("material", ""), cell(metadata.get("kt")), ": ".join(filter(None, parts))]


def dataset_blocks(summary: Entry) -> list[Block]:
    metadata = summary["metadata"]
    revision = f", revision {summary['revision']}" if summary["revision"] else ""
    label = f" ({_SYNTHETIC})" if metadata.get("synthetic") else ""
    headers = [_column(each) for each in summary["columns"]]
    facts = [
        ("Table", f"{summary['kind']}, {summary['rows']:,} rows{revision}"),
        ("Columns", ", ".join(headers)),
    ]
    facts += [(words(name), _fact(value)) for name, value in metadata.items()]
    if len(summary["files"]) > 1:
        facts += [("From", _file(each)) for each in summary["files"]]
    facts += [("Excluded", f"row {each['row']}: {each['reason']}") for each in summary["excluded"]]
    blocks: list[Block] = [
        Heading(summary["name"] + label),
        Facts([*facts, ("Content hash", summary["content_hash"])]),
    ]
    if levels := summary["levels"]:
        load = Load(summary["load"]["name"])
        blocks += _table(
            [{shown_name(load, n): _rounded(n, v) for n, v in row.items()} for row in levels],
            unit_label(load, summary["stress_unit"]),
        )
        blocks.append(
            "Standard deviations are of log10 life: divisor n - 1, and for the population n. "
            "Runouts count at the life where they were stopped."
        )
    return [*blocks, *_table(summary["specimens"], "")] if "specimens" in summary else blocks


def _file(file: Entry) -> str:
    first, last, offset = file["first_row"], file["last_row"], file["row_offset"]
    own = f" (its rows {first - offset}-{last - offset})" if offset else ""
    return f"rows {first}-{last}: {file['name'] or 'a table with no file'}{own}"


def _column(column: Entry) -> str:
    header = column["name"] + (f" [{column['unit']}]" if column["unit"] else "")
    origin = "" if column["read_from"] in (header, "") else f" from {column['read_from']!r}"
    assumed = " (assumed)" if column["assumed"] else ""
    return f"{header}{origin}{assumed}"


def _fact(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(
            f"{name}: {_fact(v)}" if isinstance(v, dict) else f"{name} {_fact(v)}"
            for name, v in value.items()
        )
    if isinstance(value, list):
        return ", ".join(value)
    return "yes" if value is True else cell(value)


def _rounded(name: str, value: Any) -> object:
    if "sd_log" in name and value is not None:
        return f"{value:.3f}"
    return round(value, 3) if name == "stress_ratio" and value is not None else value


def _table(rows: Sequence[Entry], unit: str) -> list[Block]:
    headers = [
        f"{name} [{unit}]" if isinstance(value, dict) else name.replace("population_sd", "pop_sd")
        for name, value in rows[0].items()
    ]
    text = [
        i
        for i, (name, v) in enumerate(rows[0].items())
        if isinstance(v, str) and "sd_log" not in name
    ]
    table = Table(
        headers, [[cell(value) for value in row.values()] for row in rows[:_MOST_ROWS]], text
    )
    more = len(rows) - _MOST_ROWS
    return [table, f"{more:,} more rows are in the JSON."] if more > 0 else [table]
